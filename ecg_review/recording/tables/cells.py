"""Numbers, times and dates as people type them."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta

from ecg_review.recording.edf.header import MONTHS

SECONDS_PER_UNIT = {
    **dict.fromkeys(("ms", "msec", "millisecond", "milliseconds"), 1e-3),
    **dict.fromkeys(
        ("s", "sec", "secs", "sek", "second", "seconds", "sekunden", "seconden", "secondes"), 1.0
    ),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes", "minuten"), 60.0),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600.0),
}
_BLANK = {"", "n/a", "na", "nan", "none", "null", "-", "–", "—", "#n/a"}
_GROUPING = re.compile(r"(?<=\d)[ \u00a0\u202f'’](?=\d{3}(?!\d))")
_CLOCK = re.compile(
    r"(\d{1,4}):(\d{1,2})(?::(\d{1,2}))?([.,]\d+)? ?([ap]\.?m\.?)?|(\d{1,2})\.(\d\d)\.(\d\d)", re.IGNORECASE
)
_DATE = re.compile(r"(\d{1,4})([-/. ])(\d{1,2}|[A-Za-z]{3,9})\2(\d{1,4})")
_MONTH_FIRST = re.compile(r"(?:[A-Za-z]{3,9},? )?([A-Za-z]{3,9})\.? (\d{1,2}),? (\d{4})")
_DAY_NUMBER = re.compile(r"(?:d|day) ?(\d{1,3})(?!\d)", re.IGNORECASE)
_HARMLESS_WORDS = {*SECONDS_PER_UNIT, *map(str.lower, MONTHS), "am", "pm", "nan", "inf", "t", "z", "e"}

SPREADSHEET_EPOCH = date(1899, 12, 30)
"""Day zero of the numbers that a spreadsheet shows for dates that have lost their format."""


@dataclass(frozen=True)
class ClockText:
    """Two or three numbers with colons between them."""

    seconds: float
    is_short: bool
    """Only two were given; `seconds` takes them for hours and minutes."""
    has_meridiem: bool

    @property
    def is_time_of_day(self) -> bool:
        """16:13.23 is minutes and seconds, or a slip of the finger; it is not 13.23 minutes past four."""
        return not (self.is_short and self.seconds % 60)


def is_blank(cell: str) -> bool:
    return cell.lower() in _BLANK


def plain_text(cell: str) -> str:
    """With full-width digits, odd spaces and split accents in their usual form."""
    return cell if cell.isascii() else unicodedata.normalize("NFKC", cell)


def quoted(cell: str) -> str:
    """The cell as a message may show it: without its words, which could be a patient's name."""
    masked = re.sub(r"[^\W\d_]+", lambda word: word[0] if word[0].lower() in _HARMLESS_WORDS else "…", cell)
    if not cell:
        return "nothing"
    return repr(masked[:40]) if re.search(r"\w", masked) else "text"


def is_time(cell: str) -> bool:
    """Whether the cell holds a number, a length of time or a time of day."""
    text = plain_text(cell)
    return (
        parse_seconds(text, ".", 1.0) is not None
        or parse_clock(split_offset(split_date(text)[1])[0]) is not None
    )


def split_offset(cell: str) -> tuple[str, float | None]:
    """A time of day, and the seconds by which its ISO offset says that it is ahead of UTC."""
    found = re.fullmatch(r"(\d\d?:\d\d[\d:.,]*) ?(?:Z|UTC|GMT|(?:UTC|GMT)?([+-])(\d\d):?(\d\d)?)", cell)
    is_range = found and found[2] == "-" and found[1].count(":") == 1  # As 10:00-10:05 is.
    if found is None or is_range or int(found[3] or 0) > 14:
        return cell, None
    return found[1], (-1 if found[2] == "-" else 1) * (3600.0 * int(found[3] or 0) + 60 * int(found[4] or 0))


def split_remark(cell: str) -> tuple[str, str]:
    """A time, and what somebody wrote after it. A word in capitals may be a time zone, and is no remark."""
    for found in (
        []
        if is_time(cell)
        else reversed(list(re.finditer(r"(?<=[\dmMsZ]) *(?=[(\[])|[,;]? +(?=[^\W\d]|- )", cell[:80])))
    ):
        time, remark = cell[: found.start()], cell[found.end() :]
        is_clock = parse_number(time) is None or remark.startswith(("(", "["))
        if is_clock and is_time(time) and not re.match(r"[A-Z]{1,3}T\b|\(?(ms|min|h)\b", remark):
            return time, remark
    return cell, ""


def decimal_marks(cells: Iterable[str], separator: str) -> list[str]:
    """Which decimal marks a table may be using. Two mean that its cells, like 1,234, cannot tell."""
    undecided = False
    for cell in cells:
        found = re.fullmatch(r"[+-]?([\d.,]*)([.,])(\d+)\s*[a-z]*", _GROUPING.sub("", cell))
        if found is None or _CLOCK.fullmatch(cell) or found[2] in found[1]:
            continue
        if len(found[3]) != 3 or not re.fullmatch(r"[1-9]\d{0,2}", found[1]):
            return [found[2]]
        undecided |= found[2] == ","
    if not undecided:
        return ["."]
    return [","] if separator == ";" else [".", ","]


def parse_number(cell: str, decimal: str = ".") -> float | None:
    text = _GROUPING.sub("", cell).replace("−", "-")
    thousands = "," if decimal == "." else "."
    if re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}(\{thousands}\d{{3}})+(\{decimal}\d*)?", text):
        text = text.replace(thousands, "")
    if not re.fullmatch(r"[+-]?(\d{1,15}([.,]\d*)?|[.,]\d+)([eE][+-]?\d{1,2})?", text):
        return None
    return float(text.replace(",", "."))


def parse_seconds(cell: str, decimal: str, seconds_per_unit: float) -> float | None:
    """A plain number in the column's unit, or one that names its own, like "90 s" or "1 min 30 s"."""
    if (number := parse_number(cell, decimal)) is not None:
        return number * seconds_per_unit
    text = _GROUPING.sub("", cell.lower())
    if not re.fullmatch(r"([\d.,]+\s*[a-z]+\.?\s*){1,3}", text):
        return None
    parts = re.findall(r"([\d.,]+)\s*([a-z]+)\.?\s*", text)
    numbers = [parse_number(digits, decimal) for digits, _ in parts]
    total = 0.0
    for number, (_, unit) in zip(numbers, parts, strict=True):
        if number is None or unit not in SECONDS_PER_UNIT:
            return None
        total += number * SECONDS_PER_UNIT[unit]
    return total


def parse_clock(cell: str) -> ClockText | None:
    found = _CLOCK.fullmatch(cell.replace("\u202f", " "))
    if found is None:
        return None
    hours, minutes, seconds = found.group(1, 2, 3) if found[1] else found.group(6, 7, 8)
    if int(minutes) > 59 or int(seconds or 0) > 59 or (found[5] and int(hours) > 12):
        return None
    hour = int(hours) % 12 + 12 * found[5].lower().startswith("p") if found[5] else int(hours)
    fraction = float("0" + (found[4] or "").replace(",", "."))
    total = hour * 3600 + int(minutes) * 60 + (int(seconds) + fraction if seconds else fraction * 60)
    return ClockText(total, is_short=seconds is None, has_meridiem=bool(found[5]))


def split_date(cell: str) -> tuple[str, str]:
    """The date that leads a cell, if any, and the rest."""
    found = _DATE.match(cell) or _MONTH_FIRST.match(cell) or _DAY_NUMBER.match(cell)
    rest = re.fullmatch(r"[T ,_-]+(\d.*)", cell[found.end() :]) if found else None
    return (found[0], rest[1]) if found and rest else ("", cell)


def parse_day_number(cell: str) -> int | None:
    """Which day of the recording "D2", "Day 2" or a bare 2 in a column of days means."""
    found = _DAY_NUMBER.fullmatch(cell) or re.fullmatch(r"(\d{1,3})", cell)
    return int(found[1]) if found else None


def parse_date(cell: str, *, day_first: bool) -> date | None:
    if serial := re.fullmatch(r"(\d{5})([.,]0*)?", cell):
        return SPREADSHEET_EPOCH + timedelta(days=int(serial[1]))
    if worded := _MONTH_FIRST.match(cell):
        cell = f"{worded[2]} {worded[1]} {worded[3]}"
    cell = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", cell)
    found = _DATE.match(cell)
    if found is None:
        return None
    first, mark, middle, last = found.groups()
    named = middle[:3].upper() in MONTHS
    if not (named or middle.isdecimal()):
        return None
    month = MONTHS.index(middle[:3].upper()) + 1 if named else int(middle)
    if len(first) == 4:
        year, day = int(first), int(last)
    else:
        year, day = int(last), int(first)
        if not (day_first or named or mark == "."):
            day, month = month, day
    try:
        return date(year if year > 99 else year + (1900 if year >= 85 else 2000), month, day)
    except ValueError:
        return None
