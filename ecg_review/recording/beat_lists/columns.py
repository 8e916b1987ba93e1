"""Finding the column of beat times or RR intervals in an export."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ecg_review import limits
from ecg_review.arrays import Floats
from ecg_review.errors import InputError
from ecg_review.recording.tables.cells import decimal_marks, is_blank, parse_number, plain_text, quoted
from ecg_review.recording.tables.text import Row, split_text

CURE = "A beats file lists one beat time or RR interval a line, in seconds or milliseconds."
INTERVAL_HEADING = re.compile(
    r"(?i)(?<![a-z])(r[-_ ]?r(i|ms)?|ibi|nni?|intervals?)(?![a-z])|beat.to.beat|rrint"
)
TIME_HEADING = re.compile(r"(?i)time|onset|peak|^t\b|^sec")
_BEAT_HEADING = re.compile(r"(?i)beat")
_EVENT_HEADING = re.compile(r"(?i)^(event_?type|trial_type|end|stop)|seizure")
_SIGNAL_HEADING = re.compile(r"(?i)^(e[ck]g|eeg|lead)[^a-z]*([mµu]v)?\W*$")
_OWN_UNIT = re.compile(r"(?<=\d) ?(ms|msec|s|sec)$")
_REMARK = re.compile(r"#(?![A-Z/0]+[!?]?$)|```|[-=]{3}")
_PLAIN = re.compile(r"[\d.\n]+")


@dataclass(frozen=True)
class Column:
    values: Floats
    heading: str
    times: Floats | None = None
    """The numbers of another column, which may be the times of these intervals."""


def read_column(path: Path, text: str) -> Column:
    if column := _read_plain(text):
        return column
    rows, separator = _rows(path, text)
    first = _first_data_row(rows)
    if first is None:
        raise InputError(f"{path}: not an EDF file, and no beats were found in it. {CURE}")
    headings, rows = _headings(rows[:first]), rows[first:]
    _refuse_other_tables(path, headings)
    if len(rows) == 1 and len(rows[0].cells) > 4:
        rows = [Row(rows[0].line, [cell]) for cell in rows[0].cells if cell]
    chosen, other = _choose_columns(path, headings, rows)
    values = _numbers(rows, chosen, separator)
    if np.isnan(values).any():
        row = rows[int(np.argmax(np.isnan(values)))]
        raise InputError(
            f"{path}: line {row.line} has {quoted(row.cell(chosen))} where a number belongs. {CURE}"
        )
    times = None if other is None else _numbers(rows, other, separator)
    return Column(values, Row(0, headings).cell(chosen), times)


def _read_plain(text: str) -> Column | None:
    """The usual export, which may have a million lines: digits and points, below at most one heading."""
    heading, _, body = text.partition("\n")
    if _PLAIN.fullmatch(heading):
        heading, body = "", text
    elif re.search(r"[\t;,|]", heading) or not _is_heading(heading):
        return None
    cells = body.split()
    if not _PLAIN.fullmatch(body) or not cells or ("." in body and _is_grouped(cells, ".")):
        return None
    try:
        return Column(np.array(cells, float), heading)
    except ValueError:
        return None  # The careful reading names the line.


def _rows(path: Path, text: str) -> tuple[list[Row], str]:
    sheet = split_text(path, text, limits.BEAT_LIST)
    for row in sheet.rows:  # In place, as a month has millions.
        row.cells[:] = [_OWN_UNIT.sub("", plain_text(cell)) for cell in row.cells]
    rows = [row for row in sheet.rows if not _REMARK.match(row.cells[0])]
    if sheet.separator == "," and _is_one_column(rows):
        rows = [Row(row.line, [",".join(row.cells).rstrip(",")]) for row in rows]
    return rows, sheet.separator


def _is_heading(cell: str) -> bool:
    named = any(pattern.search(cell) for pattern in (INTERVAL_HEADING, TIME_HEADING, _BEAT_HEADING))
    return named and not _SIGNAL_HEADING.search(cell)


def _has_number(row: Row) -> bool:
    return any(parse_number(cell) is not None for cell in row.cells)


def _first_data_row(rows: list[Row]) -> int | None:
    """Titles may hold numbers too, so the data begins below the last heading that has numbers under it."""
    below_heading = [
        position + 1
        for position, row in enumerate(rows[:100])
        for index, cell in enumerate(row.cells)
        if _is_heading(cell)
        and any(parse_number(each.cell(index)) is not None for each in rows[position + 1 : position + 4])
    ]
    if below_heading:
        first = below_heading[-1]
        return first + bool(
            re.fullmatch(r"(\W*(ms|s|sec|(milli)?seconds|bpm|units?)\b)+\W*", " ".join(rows[first].cells))
        )
    for position, row in enumerate(rows):
        leading = next((cell for cell in row.cells if cell), "")
        if (_has_number(row) and not leading[0].isalpha()) or (is_blank(leading) and leading.isalpha()):
            return position
    return None


def _headings(above: list[Row]) -> list[str]:
    named = [row.cells for row in above[-2:] if any(map(_is_heading, row.cells))]
    return named[-1] if named else above[-1].cells if above else []


def _refuse_other_tables(path: Path, headings: list[str]) -> None:
    if any(map(INTERVAL_HEADING.search, headings)):
        return
    has_durations = len(headings) > 1 and any("duration" in cell.lower() for cell in headings)
    if has_durations or (len(headings) > 1 and any(map(_EVENT_HEADING.search, headings))):
        raise InputError(f"{path}: this is an event table, not a recording. Open the recording it describes.")
    if any(map(_SIGNAL_HEADING.search, headings)):
        raise InputError(f"{path}: this table holds a signal's samples, not beats. Export it as EDF.")


def _is_one_column(rows: list[Row]) -> bool:
    """Whether the commas are decimal marks, as in 0,812, and do not part two columns."""
    first = _first_data_row(rows)
    if first is None or (first and sum(map(bool, rows[first - 1].cells)) > 1):
        return False
    sample = rows[first : first + 100]
    is_numbered = len(sample) >= 30 and _is_counter(sample, 0)
    return not is_numbered and all(re.fullmatch(r"\d+(,\d+)?", ",".join(row.cells)) for row in sample)


def _is_counter(rows: list[Row], column: int) -> bool:
    cells = [row.cell(column) for row in rows[:100]]
    return cells in ([str(first + step) for step in range(len(cells))] for first in (0, 1))


def _choose_columns(path: Path, headings: list[str], rows: list[Row]) -> tuple[int, int | None]:
    """The column to read, and one that may time its intervals."""
    numeric = sorted(
        {index for row in rows[:5] for index, cell in enumerate(row.cells) if parse_number(cell) is not None}
    )
    if not numeric:
        raise InputError(f"{path}: not an EDF file, and no beats were found in it. {CURE}")
    numeric = [index for index in numeric if not _is_counter(rows, index)] or numeric
    for pattern in (INTERVAL_HEADING, TIME_HEADING, _BEAT_HEADING):
        if named := [index for index in numeric if pattern.search(Row(0, headings).cell(index))]:
            return named[0], numeric[0] if numeric[0] != named[0] else None
    if len(numeric) == 1:
        return numeric[0], None
    if len(numeric) == 2 and timing_scale(*(_numbers(rows, index, "") for index in numeric)):
        return numeric[1], numeric[0]
    raise InputError(f"{path}: several columns hold numbers. Head the right one 'RR' or 'time'.")


def timing_scale(times: Floats, intervals: Floats) -> float | None:
    """The factor from the unit of `times` to that of `intervals`, if each time ends its interval."""
    steps = np.diff(times)
    if len(steps) and (steps > 0).all():
        for scale in (1.0, 1000.0, 0.001):
            if np.mean(np.isclose(steps * scale, intervals[1:], rtol=0.005)) > 0.7:
                return scale
    return None


def _is_grouped(cells: list[str], mark: str) -> bool:
    """950 beside 1,020 or 1.020 can only be milliseconds."""
    pattern = re.compile(rf"\d{{3}}|[1-9]\d?\{mark}\d{{3}}")
    return all(map(pattern.fullmatch, cells)) and any(len(cell) == 3 for cell in cells)


def _numbers(rows: list[Row], column: int, separator: str) -> Floats:
    """NaN where a cell holds none."""
    cells = [row.cell(column) for row in rows]
    if _is_grouped(cells, ".") or _is_grouped(cells, ","):
        cells = [re.sub(r"[.,]", "", cell) for cell in cells]
    decimal = decimal_marks(cells, separator)[-1]
    parsed = {cell: parse_number(cell, decimal) for cell in set(cells)}
    return np.array([parsed[cell] for cell in cells], float)
