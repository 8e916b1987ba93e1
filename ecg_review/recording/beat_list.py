"""Recordings that hold only beats: a list of beat times, or of the intervals between them."""

import hashlib
import re
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

import numpy as np

from ecg_review.arrays import Floats
from ecg_review.errors import InputError
from ecg_review.recording.annotation import Annotation
from ecg_review.recording.base import Recording
from ecg_review.recording.cells import decimal_marks, parse_number
from ecg_review.recording.tabular import Row, read_text, split_text

LONGEST_INTERVAL_S = 3.0
"""Without the ECG, a longer interval cannot be told from lost signal: it is a gap."""

_PLAUSIBLE_MEDIAN_S = (0.2, 3.0)
_INTERVAL_HEADING = re.compile(r"(?<![a-z])(r-?ri?|ibi|nni?|intervals?)(?![a-z])", re.IGNORECASE)
_TIME_HEADING = re.compile(r"time|beat|onset|peak", re.IGNORECASE)
_EVENT_HEADING = re.compile(r"duration|event_?type|trial_type", re.IGNORECASE)
_CURE = "A beats file lists one beat time or RR interval a line, in seconds or milliseconds."


class BeatRecording(Recording):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self.beats = beats = _beat_times(path, *_read_column(path, read_text(path, [])))
        self.duration = float(beats[-1])
        long = np.flatnonzero(np.diff(beats) > LONGEST_INTERVAL_S + 1e-9)
        self.gaps = [(float(beats[index]), float(beats[index + 1])) for index in long]
        if beats[0] > LONGEST_INTERVAL_S:
            self.gaps.insert(0, (0.0, float(beats[0])))
        self._milliseconds = np.round(beats * 1000).astype("<i8")

    @cached_property
    def fingerprint(self) -> str:
        """Of the beats and not the text, so that saving the list another way keeps its verdicts."""
        return hashlib.sha256(self._milliseconds.tobytes()).hexdigest()[:32]

    def _fill(self, indices: Sequence[int], first: int, values: Floats) -> None:
        raise IndexError("a list of beats has no channels")

    def _read_annotations(self) -> list[Annotation]:
        return []


def _read_column(path: Path, text: str) -> tuple[Floats, str]:
    """The numbers, and the heading above them."""
    heading, _, body = text.partition("\n")
    if re.fullmatch(r"[\d.\n]+", body) and not re.search(r"[\t;,|]|^\W*\d", heading):
        plain = body
    else:
        heading, plain = "", text if re.fullmatch(r"[\d.\n]+", text) else ""
    if plain.strip():  # The usual export, which may have a million lines.
        try:
            return np.array(plain.split(), float), heading
        except ValueError:
            pass  # The careful reading below names the line.

    sheet = split_text(path, text)
    rows = [row for row in sheet.rows if not row.cells[0].startswith("#")]
    if sheet.separator == "," and _is_one_column(rows):
        rows = [Row(row.line, [",".join(row.cells).rstrip(",")]) for row in rows]
    first = next((index for index, row in enumerate(rows) if _holds_numbers(row)), None)
    if first is None:
        raise InputError(f"{path}: not an EDF file, and no beats were found in it. {_CURE}")
    headings = rows[first - 1].cells if first else []
    rows = rows[first:]
    if any(_EVENT_HEADING.search(cell) for cell in headings) and _column(headings, _INTERVAL_HEADING) is None:
        raise InputError(f"{path}: this is an event table, not a recording. Open the recording it describes.")
    column = _choose_column(path, headings, rows[0])
    cells = [row.cell(column) for row in rows]
    decimal = decimal_marks(cells, sheet.separator)[-1]
    if decimal == "," and any(re.fullmatch(r"\d{3}", cell) for cell in cells) and _all_grouped(cells):
        decimal = "."  # 950 beside 1,020 can only be milliseconds.
    values = []
    for row, cell in zip(rows, cells, strict=True):
        if (value := parse_number(cell, decimal)) is None:
            raise InputError(f"{path}: line {row.line} has {cell[:40]!r} where a number belongs. {_CURE}")
        values.append(value)
    return np.array(values), headings[column] if column < len(headings) else ""


def _holds_numbers(row: Row) -> bool:
    filled = [cell for cell in row.cells if cell]
    return any(parse_number(cell) is not None for cell in filled) and not filled[0][0].isalpha()


def _all_grouped(cells: list[str]) -> bool:
    return all(re.fullmatch(r"\d+(,\d{3})?", cell) for cell in cells)


def _is_one_column(rows: list[Row]) -> bool:
    """Whether the commas are decimal marks, as in 0,812, and no heading names two columns."""
    numeric = [row for row in rows if _holds_numbers(row)]
    headings = rows[: rows.index(numeric[0])] if numeric else rows
    split_number = all(re.fullmatch(r"\d+(,\d+)?", ",".join(row.cells)) for row in numeric[:100])
    return split_number and not (headings and len(headings[-1].cells) > 1)


def _column(headings: list[str], pattern: re.Pattern[str]) -> int | None:
    return next((index for index, cell in enumerate(headings) if pattern.search(cell)), None)


def _choose_column(path: Path, headings: list[str], first_row: Row) -> int:
    numeric = [index for index, cell in enumerate(first_row.cells) if parse_number(cell) is not None]
    for pattern in (_INTERVAL_HEADING, _TIME_HEADING):
        if (column := _column(headings, pattern)) in numeric:
            return column
    if len(numeric) > 1:
        raise InputError(f"{path}: several columns hold numbers. Head the right one 'RR' or 'time'.")
    return numeric[0]


def _beat_times(path: Path, values: Floats, heading: str) -> Floats:
    if len(values) < 2:
        raise InputError(f"{path}: fewer than two beats were found. {_CURE}")
    steps = np.diff(values)
    if _INTERVAL_HEADING.search(heading) or (not heading and path.stem.lower().endswith("_rr")):
        are_times = False
    else:
        are_times = bool(_TIME_HEADING.search(heading)) or float(np.mean(steps > 0)) > 0.9
    intervals = steps if are_times else values
    if values[0] < 0 or (intervals <= 0).any():
        position = 1 if values[0] < 0 else int(np.argmax(intervals <= 0)) + 1 + are_times
        fault = "is not later than the one before" if are_times and position > 1 else "is not above zero"
        raise InputError(f"{path}: value number {position} ({values[position - 1]:g}) {fault}. Correct it.")
    median = float(np.median(intervals))
    for per_second in (1, 1000):
        if _PLAUSIBLE_MEDIAN_S[0] <= median / per_second <= _PLAUSIBLE_MEDIAN_S[1]:
            return (values if are_times else np.concatenate([[0.0], np.cumsum(values)])) / per_second
    raise InputError(f"{path}: a typical interval of {median:g} is no heartbeat in s or ms. {_CURE}")
