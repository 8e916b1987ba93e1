"""Annotations that can be edited: seizures, artefact, sleep and notes."""

import secrets
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, fields
from datetime import datetime
from typing import Any, Literal

from ecg_review.recording import Annotation
from ecg_review.recording.annotation import NO_SIGNS, Signs
from ecg_review.recording.seizure_types import UNTYPED_SEIZURE, seizure_type, seizure_types

MarkKind = Literal["seizure", "artefact", "sleep", "note", "baseline", "suspicion"]
Origin = Literal["file", "import", "reviewer", "alarm", "program"]
KINDS: tuple[MarkKind, ...] = ("seizure", "artefact", "sleep", "note", "baseline", "suspicion")
"""A baseline is a quiet stretch for the HRV index. A suspicion says that a seizure was somewhere in it."""
_ORIGINS = {"file": "the file", "import": "an event table", "program": "a program"}


@dataclass(frozen=True)
class Mark:
    id: str
    kind: MarkKind
    onset: float
    duration: float
    origin: Origin = "reviewer"
    """A mark from an alarm is only offered: its edges are the heart's until someone adjusts them."""
    seizure_type: str = UNTYPED_SEIZURE
    eeg_onset: float | None = None
    clinical_onset: float | None = None
    note: str = ""
    signs: Signs = NO_SIGNS
    reviewer: str = ""
    at: datetime | None = None

    @property
    def end(self) -> float:
        return self.onset + self.duration

    @property
    def is_seizure(self) -> bool:
        return self.kind == "seizure"

    @property
    def is_from_alarm(self) -> bool:
        """It exists only because an alarm was accepted, so it cannot show how much a detector finds."""
        return self.id.startswith(offer_id(""))

    @property
    def origin_text(self) -> str:
        source = "an accepted alarm" if self.is_from_alarm else _ORIGINS.get(self.origin, "")
        return ", ".join(filter(None, (source, self.reviewer)))

    @property
    def reference_onset(self) -> float:
        """What delays count from: the EEG onset where one is set, then the clinical one."""
        return next(time for time in (self.eeg_onset, self.clinical_onset, self.onset) if time is not None)

    @property
    def title(self) -> str:
        if self.is_seizure and self.seizure_type != UNTYPED_SEIZURE:
            return seizure_types().get(self.seizure_type, self.seizure_type)
        return (self.kind == "note" and " ".join(self.note.split())) or self.kind.capitalize()

    def stored(self) -> dict[str, Any]:
        """The log's entry says who and when."""
        names = (field.name for field in fields(self) if field.name not in ("id", "reviewer", "at"))
        return {name: getattr(self, name) for name in names} | {"signs": asdict(self.signs)}

    @classmethod
    def from_stored(cls, key: str, value: Mapping[str, Any], reviewer: str, at: datetime) -> "Mark":
        values: dict[str, Any] = {**value, "signs": Signs(**value.get("signs", {}))}
        return cls(key, **values, reviewer=reviewer, at=at)


def offer_id(verdict_key: str) -> str:
    return f"alarm@{verdict_key}"


def new_id() -> str:
    return secrets.token_hex(6)


def marks_of(annotations: Iterable[Annotation], origin: Origin) -> list[Mark]:
    """A file's own annotations are known by their kind and onset, so that edits find them again."""
    marks = []
    seen: Counter[str] = Counter()
    for each in annotations:
        kind: MarkKind = "seizure" if each.is_seizure else "note"
        name = f"{kind}@{each.onset:.3f}"
        seen[name] += 1
        key = f"{name}#{seen[name]}" if origin == "file" else new_id()
        code = seizure_type(each.text) if each.is_seizure else UNTYPED_SEIZURE
        source = "program" if each.is_detection else origin
        marks.append(
            Mark(key, kind, each.onset, each.duration, source, code, note=each.text, signs=each.signs)
        )
    return marks


def annotations_of(mark: Mark) -> list[Annotation]:
    """The mark as a file's annotations, worded so that reading them back finds the same seizures."""
    if not mark.is_seizure:
        label = "" if mark.kind == "note" else mark.kind.capitalize()
        return [
            Annotation(
                mark.onset, mark.duration, ": ".join(filter(None, (label, mark.note))) or "Note", False
            )
        ]
    as_written = mark.origin == "file" and not mark.reviewer
    label = "Seizure" if mark.seizure_type == UNTYPED_SEIZURE else mark.seizure_type
    found = [Annotation(mark.onset, mark.duration, mark.note if as_written else label, True)]
    # A note such as "no convulsions" in the seizure's own text would read as its denial.
    if not as_written and mark.note.strip().casefold() not in ("", "seizure", mark.seizure_type):
        found.append(Annotation(mark.onset, 0.0, f"Note: {mark.note}", False))
    onsets = (("EEG onset", mark.eeg_onset), ("Clinical onset", mark.clinical_onset))
    return found + [Annotation(time, 0.0, text, False) for text, time in onsets if time is not None]
