"""The identity of an EDF+ that is recorded live. Its content grows, so its header has to name it."""

import hashlib
import re
import secrets
from pathlib import Path
from typing import BinaryIO

from ecg_review.errors import reading

# The standard fixes only the first five characters of the reserved field. An export writes that field
# anew, so a clip does not inherit the identity.
_CONTINUITY_AT = 196
_MARK_AT = 197
_RECORD_DURATION_AT = 244
_MARK = re.compile(rb" live:[0-9a-f]{32} ")
_RECORD_COUNT_AT = 236


def write_identity(file: BinaryIO) -> None:
    file.seek(_MARK_AT)
    file.write(f" live:{secrets.token_hex(16)} ".encode())
    file.seek(0, 2)


def write_continuity(file: BinaryIO, *, has_gaps: bool) -> None:
    """Many readers refuse EDF+D, so a recording is marked so only from its first gap on."""
    file.seek(_CONTINUITY_AT)
    file.write(b"D" if has_gaps else b"C")
    file.seek(0, 2)


def read_identity(path: Path, header_size: int) -> str | None:
    """None for any other file. The start time counts too, in case another program cuts a clip."""
    with reading(path), path.open("rb") as file:
        header = file.read(header_size)
    if not _MARK.fullmatch(header[_MARK_AT:_RECORD_COUNT_AT]):
        return None
    lasting = header[168:_CONTINUITY_AT] + header[_MARK_AT:_RECORD_COUNT_AT] + header[_RECORD_DURATION_AT:]
    return hashlib.sha256(lasting).hexdigest()[:32]
