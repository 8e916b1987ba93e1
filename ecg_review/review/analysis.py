"""Everything that is slow to work out about one recording. It is made in a worker, then only read."""

from dataclasses import dataclass
from functools import cached_property

from ecg_review.detectors import Alarm, Model
from ecg_review.detectors.rises import Decisions, Rises
from ecg_review.detectors.svm import SvmModel
from ecg_review.heart.findings import Finding, cardiac_findings
from ecg_review.heart.measure import Heart
from ecg_review.heart.tachogram import Tachogram
from ecg_review.review.corrections import Correction, corrected
from ecg_review.review.record import Recipe, Record


@dataclass(frozen=True, eq=False)
class Analysis:
    recipe: Recipe
    measured: Heart
    corrections: tuple[Correction, ...]
    heart: Heart
    """With the corrections."""
    rises: Rises
    start_model: Model
    start_decisions: Decisions | None
    """None for a method that does not score rises."""
    start_alarms: list[Alarm]

    @classmethod
    def of(cls, measured: Heart, record: Record, start_model: Model) -> "Analysis":
        heart = corrected(measured, record.corrections)
        rises = Rises.of(heart)
        decisions = start_model.decide(rises) if isinstance(start_model, SvmModel) else None
        alarms = decisions.alarms() if decisions else start_model.alarms(heart)
        return cls(record.recipe, measured, record.corrections, heart, rises, start_model, decisions, alarms)

    def fits(self, record: Record, start_model: Model) -> bool:
        same_beats = self.recipe == record.recipe and self.corrections == record.corrections
        return same_beats and self.start_model is start_model

    @cached_property
    def tachogram(self) -> Tachogram:
        return Tachogram.of(self.heart.beats, self.heart.absent)

    @cached_property
    def findings(self) -> list[Finding]:
        return cardiac_findings(self.heart)

    @property
    def absent_s(self) -> float:
        return sum(stop - start for start, stop in self.heart.absent)

    @property
    def noisy_s(self) -> float:
        return sum(stop - start for start, stop in self.heart.noisy)
