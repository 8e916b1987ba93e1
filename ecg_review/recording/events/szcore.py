"""Events as SzCORE's tab-separated table, and its vocabulary of seizure types."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from ecg_review.recording.annotation import Annotation
from ecg_review.recording.events.detections import SZCORE_COLUMNS
from ecg_review.recording.events.reader import BACKGROUND
from ecg_review.recording.timeline import Timeline

UNTYPED_SEIZURE = "sz"
# The reference scorer counts an event without length as both a miss and a false alarm.
_SHORTEST_EVENT_S = 1.0


@dataclass(frozen=True)
class SzcoreEvent:
    onset: float
    duration: float
    event_type: str = UNTYPED_SEIZURE
    confidence: float | None = None
    channels: tuple[str, ...] = ()


@cache
def seizure_types() -> dict[str, str]:
    """SzCORE's code for each ILAE seizure type, and a name to show for it."""
    text = files("ecg_review.resources").joinpath("seizure_types.json").read_text("utf-8")
    return dict(json.loads(text))


def seizure_type(text: str) -> str:
    """The code that an annotation's text starts with, or the one for a seizure of no stated type."""
    first = text.partition(" ")[0].rstrip(":").lower()
    return next((code for code in seizure_types() if code.lower() == first), UNTYPED_SEIZURE)


def seizure_events(annotations: Iterable[Annotation]) -> list[SzcoreEvent]:
    return [
        SzcoreEvent(each.onset, each.duration, seizure_type(each.text))
        for each in annotations
        if each.is_seizure
    ]


def format_szcore(events: Iterable[SzcoreEvent], timeline: Timeline) -> str:
    start = f"{timeline.start:%Y-%m-%d %H:%M:%S}" if timeline.start and timeline.start_date_known else "n/a"
    ordered = sorted(events, key=lambda event: event.onset)
    lines = [SZCORE_COLUMNS]
    for event in ordered or [SzcoreEvent(0.0, timeline.duration, BACKGROUND)]:
        duration = event.duration or min(_SHORTEST_EVENT_S, max(timeline.duration - event.onset, 0.0))
        confidence = "n/a" if event.confidence is None else f"{event.confidence:.2f}"
        times = (f"{event.onset:.2f}", f"{duration:.2f}")
        channels = ",".join(" ".join(label.split()) for label in event.channels) or "n/a"
        lines.append((*times, event.event_type, confidence, channels, start, f"{timeline.duration:.2f}"))
    return "".join("\t".join(line) + "\n" for line in lines)
