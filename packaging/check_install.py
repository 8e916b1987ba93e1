"""Install the last commit as a wheel and from a git URL, and try each as an ordinary user. Linux only.

    python3 packaging/check_install.py

Under root, use a Python that every user may run, such as the system's.
"""

import subprocess
import sys
import venv
import zipfile
from pathlib import Path

from trial import User, make_read_only, require, scratch_folder, try_basics, try_read_only_home

_CHECKOUT = Path(__file__).resolve().parents[1]


def check() -> None:
    with scratch_folder() as scratch:
        clone = scratch / "clone"
        subprocess.run(["git", "clone", "--quiet", _CHECKOUT, clone], check=True)
        for name in ("wheel", "git"):
            print(f"\nFrom {name}", flush=True)
            folder = scratch / name
            venv.create(folder, with_pip=True, symlinks=True)
            pip = [str(folder / "bin" / "pip"), "--quiet", "--disable-pip-version-check"]
            source = _wheel(pip, clone) if name == "wheel" else f"git+{clone.as_uri()}"
            subprocess.run([*pip, "install", source], check=True)
            make_read_only(folder)
            program = folder / "bin" / "ecg-review"
            recording, alarms = try_basics(program, User(scratch / f"{name}-home"))
            try_read_only_home(program, recording, alarms, scratch / f"{name}-read-only-home")


def _wheel(pip: list[str], clone: Path) -> str:
    subprocess.run([*pip, "wheel", "--no-deps", "--wheel-dir", clone / "dist", clone], check=True)
    (wheel,) = (clone / "dist").glob("*.whl")
    places = {"ecg_review": "ecg_review", "resources": "ecg_review/resources", "docs": "ecg_review/manual"}
    wanted = {
        f"{place}/{name}"
        for folder, place in places.items()
        for name in subprocess.check_output(["git", "ls-files"], cwd=clone / folder, text=True).splitlines()
    }
    with zipfile.ZipFile(wheel) as archive:
        missing = sorted(wanted - set(archive.namelist()))
    require(
        not missing,
        f"{wheel.name} holds all {len(wanted)} files" + "".join(f"\n  lacks {n}" for n in missing),
    )
    return str(wheel)


if __name__ == "__main__":
    if sys.argv[1:]:
        sys.exit(__doc__)
    check()
