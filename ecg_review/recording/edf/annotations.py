"""The time-stamped annotation lists in an EDF+ record."""

import re
from dataclasses import dataclass

from ecg_review.recording.edf.header import decode_text

_NUMBER = rb"\d{1,12}(?:[.,]\d*)?"
_STAMP = re.compile(rb"([+-]" + _NUMBER + rb")(?:\x15(" + _NUMBER + rb")?)?")


@dataclass(frozen=True)
class TimedText:
    onset: float
    duration: float
    text: str


def _seconds(raw: bytes | None) -> float:
    return float(raw.replace(b",", b".")) if raw else 0.0


def record_onset(raw: bytes) -> float | None:
    """When the record starts, by the stamp that opens its first annotation signal."""
    stamp = _STAMP.match(raw)
    # A stamp that has a text times that text, and not the record.
    is_bare = stamp and not raw[stamp.end() + 1 : stamp.end() + 2].strip(b"\x14\0")
    return _seconds(stamp[1]) if stamp and is_bare else None


def parse_lists(raw: bytes) -> tuple[list[TimedText], int]:
    """The annotations in one record's bytes, and the number of texts that had no readable time."""
    entries, unreadable = [], 0
    for listing in re.findall(rb"[^\0]+", raw):
        parts = listing.split(b"\x14")
        stamp = None
        awaits_text = False
        for position, part in enumerate(parts):
            # Nihon Kohden leaves out the NUL between lists, so a stamp may follow a text directly.
            # A text such as "+5" differs from it in coming first or last after its own stamp.
            found = None if awaits_text else _STAMP.fullmatch(part)
            if found and (position == 0 or position + 2 < len(parts)):
                stamp, awaits_text = found, True
                continue
            awaits_text = False
            if part and stamp:
                entries.append(TimedText(_seconds(stamp[1]), _seconds(stamp[2]), decode_text(part)))
            elif part.strip():
                unreadable += 1
    return entries, unreadable
