"""Time in which a detector could not have found what it looks for."""

from dataclasses import dataclass


@dataclass(frozen=True, order=True)
class Blind:
    start: float
    stop: float
    reason: str
