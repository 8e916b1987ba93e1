"""The quality of a list of beats, which only its intervals can show."""

from dataclasses import dataclass

import numpy as np

from ecg_review.arrays import Floats, Span, merge_spans, runs


@dataclass(frozen=True)
class ErraticRules:
    shortest_interval_s: float = 0.22
    jump_ratio: float = 1.4
    repeat_ratio: float = 1.15
    window_intervals: int = 16
    least_odd_intervals: int = 7


RULES = ErraticRules()


def erratic_spans(beats: Floats) -> list[Span]:
    """Where too many intervals jump. A lone ectopic beat, bigeminy and trigeminy do not count."""
    logs = np.log(np.diff(beats))
    odd = logs < np.log(RULES.shortest_interval_s)
    jumps = np.abs(logs[3:] - logs[2:-1]) > np.log(RULES.jump_ratio)
    nearest = np.minimum(np.abs(logs[3:] - logs[1:-2]), np.abs(logs[3:] - logs[:-3]))
    odd[3:] |= jumps & (nearest > np.log(RULES.repeat_ratio))
    places, reach = np.flatnonzero(odd), RULES.least_odd_intervals - 1
    crowded = places[reach:] - places[:-reach] < RULES.window_intervals
    return merge_spans(
        (float(beats[places[first]]), float(beats[places[last - 1 + reach] + 1]))
        for first, last in runs(crowded)
    )
