"""What the log says of one recording, now."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

from ecg_review.arrays import Span
from ecg_review.detectors.alarm import ALARM_AFTER_ONSET_S, ALARM_BEFORE_ONSET_S
from ecg_review.heart.beats.methods import DEFAULT_BEAT_METHOD
from ecg_review.recording.channel import Kind
from ecg_review.review.store.corrections import Correction
from ecg_review.review.store.log import Entry, replayed
from ecg_review.review.store.marks import Mark

VerdictKind = Literal["accepted", "rejected", "unsure"]


@dataclass(frozen=True)
class Verdict:
    """Tied to a time and not to an alarm, so that it outlives any detector."""

    key: str
    time: float
    kind: VerdictKind
    reviewer: str
    at: datetime
    is_unattended: bool = False
    """Nobody answered the prewarning, which counts as accepting until a reviewer says otherwise."""


@dataclass(frozen=True)
class Recipe:
    """How a recording's beats are found."""

    kinds: tuple[Kind, ...] | None = None
    """None leaves it to the channels' labels."""
    beat_method: str = DEFAULT_BEAT_METHOD


@dataclass(frozen=True)
class Review:
    verdicts: list[Verdict]
    marks: list[Mark]
    corrections: tuple[Correction, ...]
    recipe: Recipe
    bad_channels: frozenset[int]
    is_done: bool
    is_complete: bool = False
    """Every seizure is marked, so that even an unjudged alarm outside them is false."""
    done_at: datetime | None = None
    quiet_until: float = 0.0
    """While monitoring: up to this time, rises without an alarm count as they do in a finished review."""

    @property
    def seizures(self) -> list[Mark]:
        return [mark for mark in self.marks if mark.is_seizure]


def window_of(seizure: Mark) -> Span:
    """When an alarm is the seizure's, in time or late."""
    first, last = sorted((seizure.onset, seizure.reference_onset))
    return first - ALARM_BEFORE_ONSET_S, max(last + ALARM_AFTER_ONSET_S, seizure.end)


def belongs_to(time: float, seizure: Mark) -> bool:
    start, stop = window_of(seizure)
    return start <= time <= stop


def offer_id(verdict_key: str) -> str:
    return f"alarm@{verdict_key}"


def replay(entries: Sequence[Entry], file_marks: Sequence[Mark]) -> Review:
    judged = [(key, value, entry) for key, (value, entry) in replayed(entries, "verdict").items() if value]
    judged.sort(key=lambda each: each[1]["time"])
    logged = replayed(entries, "setting")
    settings = {key: value for key, (value, _) in logged.items()}
    kinds = settings.get("kinds")
    return Review(
        verdicts=[
            Verdict(
                key, value["time"], value["kind"], entry.reviewer, entry.at, value.get("unattended", False)
            )
            for key, value, entry in judged
        ],
        marks=_marks(entries, file_marks, judged),
        corrections=tuple(
            Correction(value["remove"], value["add"], value["exclude"] and tuple(value["exclude"]))
            for value, _ in replayed(entries, "beats").values()
        ),
        recipe=Recipe(kinds and tuple(kinds), settings.get("beat_method") or DEFAULT_BEAT_METHOD),
        bad_channels=frozenset(settings.get("bad_channels", ())),
        is_done=bool(settings.get("done")),
        is_complete=settings.get("done") == "complete",
        done_at=max(
            (entry.at for key, (_, entry) in logged.items() if key in ("done", "quiet_until")), default=None
        ),
        quiet_until=settings.get("quiet_until", 0.0),
    )


def _marks(
    entries: Sequence[Entry], file_marks: Sequence[Mark], judged: list[tuple[str, Any, Entry]]
) -> list[Mark]:
    edited = replayed(entries, "mark")
    marks = [mark for mark in file_marks if mark.id not in edited]
    marks += [
        Mark(key, **value, reviewer=entry.reviewer, at=entry.at)
        for key, (value, entry) in edited.items()
        if value
    ]
    seizures = [mark for mark in marks if mark.is_seizure]
    present = {mark.id for mark in marks}
    # Derived, not stored: so the offer goes with its verdict, and gives way to an annotated seizure.
    for key, value, entry in judged:
        if value["kind"] != "accepted" or offer_id(key) in present:
            continue
        if not any(belongs_to(value["time"], seizure) for seizure in seizures):
            onset, duration = value["seizure"]
            offer = Mark(
                offer_id(key), "seizure", onset, duration, "alarm", reviewer=entry.reviewer, at=entry.at
            )
            seizures.append(offer)
            marks.append(offer)
    return sorted(marks, key=lambda mark: mark.onset)
