"""The patient field of an EDF header."""

import re
from datetime import date

from ecg_review.recording.edf.header import MONTHS
from ecg_review.recording.person import Person, make_person

_EDF_PLUS = re.compile(r"(\S+) ([MFX]) (X|(\d\d)-(\w{3})-(\d{4})) (\S+).*", re.IGNORECASE)


def edf_person(field: str) -> Person:
    found = _EDF_PLUS.fullmatch(field)
    if not found:
        return make_person(field)
    number, sex, _, day, month, year, name = found.groups()
    try:
        born = date(int(year), MONTHS.index(month.upper()) + 1, int(day)) if year else None
    except ValueError:
        born = None
    return make_person(name.replace("_", " "), number, born, sex)
