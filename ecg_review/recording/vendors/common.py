"""What the readers of devices' formats share."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PureWindowsPath

from ecg_review.errors import InputError

# Opening through a library swaps the process's warning filters, which two threads must not do at once.
OPENING = threading.Lock()


@contextmanager
def any_fault_named(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # These readers report a damaged file with any kind of exception.
        if isinstance(error, FileNotFoundError) and error.filename:
            cause = f"{Path(error.filename).name} is missing"
        elif isinstance(error, OSError | ImportError | NotImplementedError):
            cause = " ".join(str(error).split())[:200]
        else:
            # Their messages quote lines of the header, which may name the patient.
            cause = "it is damaged, or not of the format that its name suggests"
        raise InputError(
            f"{path}: cannot be read ({cause}). Keep its companion files beside it, or export it as EDF."
        ) from error


def beside(path: Path, suffix: str) -> Path | None:
    """The file of the same name with this suffix, in either case."""
    return next(
        (each for each in map(path.with_suffix, (suffix.lower(), suffix.upper())) if each.is_file()), None
    )


def named_beside(path: Path, name: str) -> Path:
    """The file that a header names, by a path of another computer perhaps, and in any case."""
    wanted = PureWindowsPath(name).name
    if path.with_name(wanted).is_file():
        return path.with_name(wanted)
    if found := [each for each in path.parent.iterdir() if each.name.casefold() == wanted.casefold()]:
        return found[0]
    raise FileNotFoundError(2, "", wanted)
