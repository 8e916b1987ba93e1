"""Whom a file's header names. Never log it. It is stored only when a user adopts it."""

import re
import unicodedata
from dataclasses import dataclass
from datetime import date
from typing import Literal

Sex = Literal["female", "male", ""]

# What programs and people write where they have no name or number to give.
_BLANKS = frozenset(
    {"x", "xx", "xxx", "unknown", "anonymous", "anonymized", "anonymised", "anonym", "anon", "no", "name"}
    | {"noname", "none", "patient", "n", "a", "na"}
)
_SEXES: dict[str, Sex] = {
    **dict.fromkeys(("f", "female", "w", "weiblich", "v", "vrouw"), "female"),
    **dict.fromkeys(("m", "male", "männlich", "man"), "male"),
}
# The zeros of the calendars that programs count from stand for an empty field.
_NO_BIRTH_DATES = (date(1899, 12, 30), date(1900, 1, 1))


@dataclass(frozen=True, repr=False)
class Person:
    """A field that the header leaves open is empty. False if all are."""

    name: str = ""
    """As the header spells it. Of a plain EDF, whose field has no parts, the whole field."""
    number: str = ""
    birth_date: date | None = None
    sex: Sex = ""

    def __bool__(self) -> bool:
        return bool(self.name or self.number or self.birth_date or self.sex)

    @property
    def text(self) -> str:
        born = f"born {self.birth_date}" if self.birth_date else ""
        return ", ".join(filter(None, (self.name, self.number and f"no. {self.number}", born)))

    def __repr__(self) -> str:
        return "Person(...)"  # Tracebacks and logs show this.


def make_person(name: str = "", number: str = "", birth_date: date | None = None, sex: str = "") -> Person:
    """From a header's fields, without their placeholders."""
    return Person(
        _given(name),
        _given(number) if number.strip(" 0") not in ("", "-1") else "",
        None if birth_date in _NO_BIRTH_DATES else birth_date,
        _SEXES.get(sex.strip().casefold(), ""),
    )


def _given(text: str) -> str:
    is_blank = set(re.findall(r"[^\W_]+", text.casefold())) <= _BLANKS
    return "" if is_blank else " ".join(text.split())


def are_different(one: Person, other: Person) -> bool:
    """A number may change from one stay to the next, so it counts only where no name is given."""
    names = [
        set(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", each.name).casefold()))
        for each in (one, other)
    ]
    told: list[bool] = [not (names[0] <= names[1] or names[1] <= names[0])] if all(names) else []
    told += [one.birth_date != other.birth_date] if one.birth_date and other.birth_date else []
    if not all(names) and one.number and other.number:
        told.append(one.number.casefold() != other.number.casefold())
    return any(told) or len({one.sex, other.sex} - {""}) > 1
