"""An editable install finds every file. A wheel holds only what pyproject.toml lists."""

import ast
import configparser
import plistlib
import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path
from xml.etree import ElementTree

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
SETUPTOOLS = PROJECT["tool"]["setuptools"]


def shipped_files():
    """Each with the name of the package whose folder holds it."""
    for package, folder in SETUPTOOLS["package-dir"].items():
        for path in (ROOT / folder).rglob("*"):
            if path.is_file() and "__pycache__" not in path.parts and not path.name.startswith("."):
                yield ".".join([package, *path.relative_to(ROOT / folder).parts[:-1]]), path


def canonical(requirement):
    return re.sub(r"[-_.]+", "-", re.match(r"[\w.-]+", requirement)[0]).lower()


def test_every_package_is_listed():
    assert {package for package, _ in shipped_files()} == set(SETUPTOOLS["packages"])


def test_every_resource_is_listed():
    resources = [(package, path) for package, path in shipped_files() if path.suffix != ".py"]
    assert ("ecg_review.resources", ROOT / "resources" / "icon.svg") in resources
    patterns = SETUPTOOLS["package-data"]
    assert [path for package, path in resources if not any(map(path.match, patterns["*"]))] == []


def test_every_imported_library_is_declared():
    modules = set()
    for path in (ROOT / "ecg_review").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                names = (
                    [node.module] if isinstance(node, ast.ImportFrom) else [each.name for each in node.names]
                )
                modules |= {name.partition(".")[0] for name in names}
    project, providers = PROJECT["project"], packages_distributions()
    extras = [
        each
        for name, listed in project["optional-dependencies"].items()
        if name not in ("test", "lint", "benchmark")
        for each in listed
    ]
    # dask[distributed] brings the second.
    declared = {*map(canonical, project["dependencies"] + extras), "ecg-review", "distributed"}
    libraries = modules - sys.stdlib_module_names
    assert "numpy" in libraries
    assert [
        name for name in libraries if declared.isdisjoint(map(canonical, providers.get(name, [name])))
    ] == []


def test_each_desktop_is_told_of_the_same_files():
    folder, entry = ROOT / "packaging", configparser.ConfigParser(interpolation=None)
    entry.read(folder / "linux" / "ecg-review.desktop")
    types = ElementTree.parse(folder / "linux" / "ecg-review.xml").getroot()
    assert entry["Desktop Entry"]["MimeType"] == "".join(f"{each.get('type')};" for each in types)
    linux = [each.get("pattern").removeprefix("*.") for each in types.iterfind(".//{*}glob")]
    (macos,) = plistlib.loads((folder / "macos" / "Info.plist").read_bytes())["CFBundleDocumentTypes"]
    windows = re.findall(r"Classes\\\.(\w+)", (folder / "windows" / "ecg-review.iss").read_text())
    assert linux == macos["CFBundleTypeExtensions"] == windows == ["edf", "bdf"]
