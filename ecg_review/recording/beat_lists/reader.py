"""Recordings that hold only beats: a list of beat times, or of the intervals between them."""

import hashlib
import re
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

import numpy as np

from ecg_review import limits
from ecg_review.arrays import Floats
from ecg_review.errors import InputError
from ecg_review.recording.annotation import Annotation
from ecg_review.recording.base import Recording
from ecg_review.recording.beat_lists.columns import (
    CURE,
    INTERVAL_HEADING,
    TIME_HEADING,
    Column,
    read_column,
    timing_scale,
)
from ecg_review.recording.tables.text import read_text
from ecg_review.wording import DAY_S, counted

LONGEST_INTERVAL_S = 3.0
"""Without the ECG, a longer interval cannot be told from lost signal: it is a gap."""

_PLAUSIBLE_MEDIAN_S = (0.2, 3.0)
_CALENDAR_FROM_S = 400 * DAY_S
"""A first beat that is later than this counts from a date, as Unix time does."""


class BeatRecording(Recording):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        column = read_column(path, read_text(path, [], limits.BEAT_LIST))
        self.beats = beats = _beat_times(path, column, self.notes)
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


def _beat_times(path: Path, column: Column, notes: list[str]) -> Floats:
    values = column.values
    if re.search(r"(?i)sample|index", column.heading):
        raise InputError(f"{path}: its beats are counted in samples. Convert them to seconds.")
    if len(values) < 2:
        raise InputError(f"{path}: fewer than two beats were found. {CURE}")
    if not (values < 1e17).all():
        raise InputError(f"{path}: it holds a number too large to be a time. {CURE}")
    are_times = _are_times(path, column)
    intervals = np.diff(values) if are_times else values
    if values[0] < 0 or (intervals < 0).any():
        position = 1 if values[0] < 0 else int(np.argmax(intervals < 0)) + 1 + are_times
        fault = "is earlier than the one before" if are_times and position > 1 else "is negative"
        raise InputError(f"{path}: value number {position} ({values[position - 1]:g}) {fault}. Correct it.")
    per_second = _per_second(path, float(np.median(intervals)), column.heading)
    if empty := int(np.sum(intervals == 0)):
        notes.append(f"Left out: {counted(empty, 'interval')} of zero length.")
    beats = np.unique(values if are_times else _summed(column)) / per_second
    if beats[0] > _CALENDAR_FROM_S:
        notes.append("The beat times count from a calendar date; here they count from the first beat.")
        beats = np.round(beats - beats[0], 6)
    limits.DURATION.check(path, beats[-1])
    return beats


def _are_times(path: Path, column: Column) -> bool:
    """No heart slows with every beat, so in all but a short list the numbers outweigh their heading."""
    rising = float(np.mean(np.diff(column.values) > 0))
    if len(column.values) > 20:
        return rising > 0.9
    if INTERVAL_HEADING.search(column.heading) or (not column.heading and path.stem.lower().endswith("_rr")):
        return False
    return bool(TIME_HEADING.search(column.heading)) or rising > 0.9


def _summed(column: Column) -> Floats:
    """Where the export also times its intervals, those times keep the stretches that it left out."""
    if column.times is not None and (scale := timing_scale(column.times, column.values)):
        times = column.times * scale
        opening = times[0] - column.values[0]
        return np.concatenate([[opening], times]) if opening >= 0 else times
    return np.concatenate([[0.0], np.cumsum(column.values)])


def _per_second(path: Path, median: float, heading: str) -> int:
    says_milliseconds = re.search(r"(?i)(?<![a-z])(ms|msec|milli)", heading)
    for per_second in (1000,) if says_milliseconds else (1, 1000):
        if _PLAUSIBLE_MEDIAN_S[0] <= median / per_second <= _PLAUSIBLE_MEDIAN_S[1]:
            return per_second
    unit = "ms" if says_milliseconds else "s or ms"
    raise InputError(f"{path}: a typical interval of {median:g} is no heartbeat in {unit}. {CURE}")
