"""CSV that a spreadsheet opens without running any of it."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence

_GUARD = "'"
# Spreadsheets skip white space before a formula, and some accept full-width signs. Text that already
# starts with the guard gets another, so that taking one off always gives the original.
_FORMULA = re.compile(r"'*(\s*[-=+@＝＋－＠]|[\t\r\n])")
_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")
# Where the list separator is a semicolon, a spreadsheet splits there, and a formula could follow.
_INNER_FORMULA = re.compile(r"(?<=[;\t\n\r])(?=['\" ]*[-=+@＝＋－＠])")
_INNER_GUARD = re.compile(r"(?<=[;\t\n\r])'(?=['\" ]*[-=+@＝＋－＠])")


def format_csv(rows: Iterable[Sequence[str | float | None]]) -> str:
    """Numbers stay numbers and None is empty. Text that could be a formula gets a leading apostrophe."""
    text = io.StringIO()
    csv.writer(text).writerows([_cell(value) for value in row] for row in rows)
    return text.getvalue()


def unguarded(cell: str) -> str:
    """The text that `format_csv` was given for this cell."""
    if _GUARD not in cell:
        return cell
    text = _INNER_GUARD.sub("", cell)
    return text[1:] if text.startswith(_GUARD) and _FORMULA.match(text, 1) else text


def _cell(value: str | float | None) -> str:
    if isinstance(value, str):
        text = _INNER_FORMULA.sub(_GUARD, value)
        return _GUARD + text if _FORMULA.match(value) and not _NUMBER.fullmatch(value) else text
    if value is None or not math.isfinite(value):
        return ""
    return f"{round(value, 6) + 0:.6f}".rstrip("0").rstrip(".")
