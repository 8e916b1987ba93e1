"""Counts, lengths and times as people read them."""

from datetime import datetime, timedelta

DAY_S = 86400


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def length_text(seconds: float) -> str:
    if seconds < 10:
        return f"{seconds:.1f} s"
    if seconds < 120:
        return f"{seconds:.0f} s"
    if seconds < 3600:
        return f"{seconds / 60:.0f} min"
    return f"{seconds / 3600:.1f} h"


def seconds_after_midnight(moment: datetime | None) -> float:
    if moment is None:
        return 0.0
    return (moment - moment.replace(hour=0, minute=0, second=0, microsecond=0)) / timedelta(seconds=1)


def clock_text(start: datetime | None, seconds: float, *, with_day: bool = False) -> str:
    """The time of day `seconds` after `start`. A recording with no known start begins at midnight."""
    day, rest = divmod(int(seconds_after_midnight(start) + seconds + 1e-6), DAY_S)
    text = f"{rest // 3600:02d}:{rest // 60 % 60:02d}:{rest % 60:02d}"
    return f"D{day + 1} {text}" if with_day else text
