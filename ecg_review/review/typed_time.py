"""A time in a recording, as a reviewer types and reads it."""

import re

from ecg_review.errors import InputError
from ecg_review.recording.tables.cells import parse_clock, parse_number
from ecg_review.review.store.workspace import Facts
from ecg_review.wording import DAY_S, seconds_after_midnight


def time_text(facts: Facts, seconds: float) -> str:
    """To a tenth of a second."""
    offset = seconds_after_midnight(facts.start)
    whole, tenths = divmod(round((offset + seconds) * 10), 10)
    return f"{facts.clock(whole - offset)}.{tenths}"


def parse_time(facts: Facts, text: str, near: float) -> float:
    """Clock time, with or without its day, or seconds from the start. `near` settles an unnamed day."""
    found = re.fullmatch(r"\s*(?:[dD](\d{1,4}) +)?(.*?)(?: ?s)?\s*", text, re.DOTALL)
    assert found is not None
    if clock := parse_clock(found[2]):
        seconds = clock.seconds - seconds_after_midnight(facts.start)
        days = [int(found[1]) - 1] if found[1] else range(int(facts.duration // DAY_S) + 2)
        readings = [seconds + day * DAY_S for day in days]
    elif (number := parse_number(found[2])) is not None and not found[1]:
        readings = [number]
    else:
        raise InputError(f"{text!r} is not a time. Type hours:minutes:seconds, or seconds from the start.")
    inside = [each for each in readings if -0.1 <= each <= facts.duration + 0.1]
    if not inside:
        ends = " to ".join(time_text(facts, each) for each in (0, facts.duration))
        raise InputError(f"{text.strip()} is outside the recording, which runs from {ends}.")
    return min(max(min(inside, key=lambda each: abs(each - near)), 0.0), facts.duration)
