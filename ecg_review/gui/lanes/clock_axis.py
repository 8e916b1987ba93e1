"""A time axis in clock time."""

import math
from datetime import datetime

import pyqtgraph as pg

from ecg_review.wording import DAY_S, clock_text, seconds_after_midnight

_STEPS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, DAY_S)


class ClockAxis(pg.AxisItem):
    def __init__(self) -> None:
        super().__init__("bottom", maxTickLength=3)
        self._start: datetime | None = None
        self._spans_days = False

    def set_recording(self, start: datetime | None, duration: float) -> None:
        self._start, self._spans_days = start, duration > DAY_S
        self.picture = None
        self.update()

    def tickValues(self, minVal: float, maxVal: float, size: float) -> list[tuple[float, list[float]]]:
        least = (maxVal - minVal) * (110 if self._spans_days else 85) / max(size, 1)
        step = next((step for step in _STEPS_S if step >= least), math.ceil(least / DAY_S) * DAY_S)
        return [(step, clock_ticks(self._start, minVal, maxVal, step))]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        texts = (clock_text(self._start, value, with_day=self._spans_days) for value in values)
        return [text[:-3] if spacing >= 300 else text for text in texts]


def clock_ticks(start: datetime | None, first: float, last: float, step: float) -> list[float]:
    """The times between `first` and `last` at which the clock shows a multiple of `step`."""
    offset = seconds_after_midnight(start)
    numbers = range(math.ceil((first + offset) / step), math.floor((last + offset) / step) + 1)
    return [number * step - offset for number in numbers]
