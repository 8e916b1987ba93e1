"""What every method gives, and the interface behind which it stands."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

from ecg_review.heart.hri import Hri
from ecg_review.heart.measure import Heart

MERGE_S = 60.0
"""After an alarm has sounded, no other does for this long."""
ALARM_BEFORE_ONSET_S, ALARM_AFTER_ONSET_S = 30.0, 90.0
"""An alarm detects a seizure from this long before its onset until this long after."""


@dataclass(frozen=True)
class Alarm:
    time: float
    """When it would sound."""
    score: float
    """Above zero. The higher, the more like a seizure."""
    noisy: bool = False
    rise: Hri | None = field(default=None, repr=False, compare=False)


class Model(Protocol):
    @property
    def method(self) -> str: ...

    @property
    def about(self) -> Mapping[str, Any]:
        """Its name, training data and scores, as JSON values."""

    def alarms(self, heart: Heart) -> list[Alarm]:
        """In order of time, and merged."""

    def parameters(self) -> dict[str, Any]:
        """The JSON values from which the registry rebuilds it."""


def merged(alarms: Iterable[Alarm]) -> list[Alarm]:
    sounded: list[Alarm] = []
    for alarm in alarms:
        if not sounded or alarm.time - sounded[-1].time >= MERGE_S:
            sounded.append(alarm)
    return sounded
