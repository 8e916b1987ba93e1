"""Writing files so that nothing is lost."""

import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ecg_review.errors import InputError


@contextmanager
def writing(target: Path, sources: Iterable[Path] = ()) -> Iterator[Path]:
    """Yield a scratch path that becomes `target` only once it is whole. No source is replaced."""
    try:
        if target.exists() and any(source.exists() and target.samefile(source) for source in sources):
            raise InputError(f"{target}: this would overwrite its own source. Choose another name.")
        if target.exists() and not target.is_file():
            raise InputError(f"{target}: this is a folder or a device. Name a file to write.")
        scratch = target.with_name(f".{secrets.token_hex(4)}.part{target.suffix}")
        scratch.touch(exist_ok=False)
        try:
            yield scratch
            with scratch.open("rb+") as file:
                os.fsync(file.fileno())
            scratch.replace(target)
        finally:
            with suppress(OSError):
                scratch.unlink()
    except OSError as error:
        raise InputError(
            f"{target}: cannot be written ({error.strerror or error}). "
            "Choose a folder that exists, is writable and has room."
        ) from error


def refuse_recording(target: Path) -> None:
    """A slip of the hand must not put a table or a picture in a recording's place."""
    head = b""
    with suppress(OSError):
        if target.is_file():
            with target.open("rb") as file:
                head = file.read(8)
    if head in (b"0       ", b"\xffBIOSEMI"):
        raise InputError(f"{target}: this would overwrite a recording. Choose another name.")


def write_text(target: Path, text: str, sources: Iterable[Path] = (), encoding: str = "utf-8") -> None:
    refuse_recording(target)
    with writing(target, sources) as scratch:
        scratch.write_text(text, encoding=encoding, newline="")
