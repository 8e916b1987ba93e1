"""Run the test suite on the last commit, with the oldest libraries that it allows or the newest there are.

    python3.11 packaging/check_versions.py oldest [PYTEST ARGUMENTS]
    python3.13 packaging/check_versions.py newest [PYTEST ARGUMENTS]

The Python that runs this script is the one that is tried.
"""

import os
import re
import subprocess
import sys
import tomllib
import venv
from pathlib import Path
from tempfile import TemporaryDirectory

_CHECKOUT = Path(__file__).resolve().parents[1]


def floors(project_file: Path) -> list[str]:
    """Each lower bound of the requirements, as a pin."""
    project = tomllib.loads(project_file.read_text("utf-8"))["project"]
    extras = [each for extra in project["optional-dependencies"].values() for each in extra]
    bounds = (re.match(r"([\w.-]+)(?:\[.*\])?>=([\w.]+)", each) for each in project["dependencies"] + extras)
    return [f"{bound[1]}=={bound[2]}" for bound in bounds if bound]


def check(is_oldest: bool, arguments: list[str]) -> int:
    if data := os.environ.get("ECG_REVIEW_DATA"):
        os.environ["ECG_REVIEW_DATA"] = str(Path(data).resolve())
    with TemporaryDirectory(prefix="ecg-review-") as scratch:
        clone, folder, pins = (Path(scratch, name) for name in ("clone", "env", "pins.txt"))
        subprocess.run(["git", "clone", "--quiet", _CHECKOUT, clone], check=True)
        venv.create(folder, with_pip=True)
        python = folder / ("Scripts" if sys.platform == "win32" else "bin") / "python"
        pins.write_text("\n".join(floors(clone / "pyproject.toml") if is_oldest else []))
        install = ["pip", "install", "--quiet", "--no-compile", "--constraint", pins, "--editable", ".[test]"]
        for words in (install, ["ecg_review", "--version"]):
            subprocess.run([python, "-m", *words], cwd=clone, check=True)
        return subprocess.run([python, "-m", "pytest", "-q", "-n", "2", *arguments], cwd=clone).returncode


if __name__ == "__main__":
    if sys.argv[1:2] not in (["oldest"], ["newest"]):
        sys.exit(__doc__)
    sys.exit(check(sys.argv[1] == "oldest", sys.argv[2:]))
