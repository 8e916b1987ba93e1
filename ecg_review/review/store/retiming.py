"""A logged change on another time axis."""

import re
from collections.abc import Callable

from ecg_review.review.store.log import Change

_TIME_IN_KEY = re.compile(r"(?:^|(?<=@))-?\d+\.\d{3}(?=$|#)")
_TIMES = ("time", "onset", "eeg_onset", "clinical_onset", "remove", "add")


def moved_key(key: str, move: Callable[[float], float]) -> str:
    return _TIME_IN_KEY.sub(lambda found: f"{move(float(found[0])):.3f}", key)


def moved(change: Change, move: Callable[[float], float]) -> Change:
    table, key, value = change
    if table == "patient":
        return change
    if table == "setting":
        return (table, key, move(value)) if key == "quiet_until" and value else change
    if value:
        value = value | {name: move(value[name]) for name in _TIMES if value.get(name) is not None}
        if value.get("seizure"):
            value["seizure"] = [move(value["seizure"][0]), value["seizure"][1]]
        if value.get("exclude"):
            value["exclude"] = list(map(move, value["exclude"]))
    return table, moved_key(key, move), value


def time_of(change: Change) -> float | None:
    """That in its key, which never moves, or else its first."""
    _, key, value = change
    if found := _TIME_IN_KEY.search(key):
        return float(found[0])
    times = (*(value.get(name) for name in _TIMES), *(value.get("exclude") or ())) if value else ()
    return next((each for each in times if each is not None), None)
