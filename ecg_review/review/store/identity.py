"""Whether two recordings' headers name different people. Only digests are kept, never the names."""

import hashlib
import re
from collections.abc import Mapping

from ecg_review.recording import Recording
from ecg_review.recording.edf.header import MONTHS
from ecg_review.recording.edf.reader import EdfRecording

_BLANKS = {"x", "unknown", "anonymous", "anonymized", "anonymised", "no", "name", "none", "patient"}
_EDF_PLUS = re.compile(r"(?P<code>\S+) [MFX] (?P<birth>X|\d\d-\w{3}-\d{4}) (?P<name>\S+).*", re.IGNORECASE)


def identity_of(recording: Recording) -> dict[str, str]:
    recording = max((part.recording for part in recording.parts), key=lambda each: len(each.person.text))
    person, day = recording.person, recording.person.birth_date
    fields = {
        "code": person.number,
        "name": person.name,
        "birth": f"{day:%d}-{MONTHS[day.month - 1]}-{day.year}" if day else "",
    }
    if isinstance(recording, EdfRecording):
        found = _EDF_PLUS.fullmatch(recording.header.patient)
        fields = found.groupdict() if found else {"text": recording.header.patient}
    words = {
        field: sorted(set(re.findall(r"[^\W_]+", value.casefold())) - _BLANKS)
        for field, value in fields.items()
    }
    return {
        field: hashlib.sha256(" ".join(each).encode()).hexdigest()[:16]
        for field, each in words.items()
        if each
    }


def agree(one: Mapping[str, str], other: Mapping[str, str]) -> bool:
    """A birth date alone does not say who somebody is."""
    shared = one.keys() & other.keys()
    return not differ(one, other) and any(one[field] == other[field] for field in shared - {"birth"})


def differ(one: Mapping[str, str], other: Mapping[str, str]) -> bool:
    """A code may change from one stay to the next, so it counts only where nothing else is given."""
    shared = one.keys() & other.keys()
    return any(one[field] != other[field] for field in shared - {"code"} or shared)
