"""Everything that is slow to work out about one recording. It is made in a worker, then only read."""

from dataclasses import astuple, dataclass, field, replace
from functools import cached_property, lru_cache
from typing import cast

import numpy as np

from ecg_review.arrays import total_s
from ecg_review.detectors import Alarm, Model
from ecg_review.detectors.personal import Reading, SignalModel
from ecg_review.detectors.rises import Decisions, Rises
from ecg_review.detectors.tuning import UNTUNED, Gate, RiseModel, Tuning, decisions_of, step_scores, untuned
from ecg_review.heart.measure import Heart
from ecg_review.heart.tachogram import Tachogram
from ecg_review.memo import remembered
from ecg_review.progress import Progress, unreported
from ecg_review.recording import Recording
from ecg_review.review.store.corrections import Correction, corrected
from ecg_review.review.store.models import Choice
from ecg_review.review.store.review import Recipe, Review

_REMEMBERED_MODELS = 4
"""The start model, the present one, and a previewed or proposed one are each asked for again and again."""


@dataclass(frozen=True, eq=False)
class Candidates:
    """Rises found with loose thresholds. Stricter ones only mask steps, which is quick and drops no rise."""

    rises: Rises
    thresholds: Tuning
    _decided: dict[tuple[Model, Tuning], Decisions | None] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, heart: Heart, thresholds: Tuning) -> "Candidates":
        return cls(thresholds.rises(heart), thresholds)

    def cover(self, tuning: Tuning) -> bool:
        return loosest(self.thresholds, tuning) == self.thresholds

    def decide(self, model: Model) -> Decisions | None:
        """None for a method that does not score rises."""
        key, known = untuned(model), self._decided
        decisions = known.pop(key, None) or self._decide(*key)
        known[key] = decisions
        for stale in list(known)[:-_REMEMBERED_MODELS]:
            known.pop(stale, None)
        return decisions

    def _decide(self, model: Model, tuning: Tuning) -> Decisions | None:
        if not _scores_rises(model):
            return None
        plain = cast(RiseModel, model)
        scores = step_scores(plain, self.rises) + tuning.sensitivity
        decisions = decisions_of(self.rises, scores, early=plain.early)
        if tuning.rules == self.thresholds.rules:
            return decisions
        masked = np.where(self._gate.passes(tuning), scores, -np.inf)
        return replace(decisions, times=decisions_of(self.rises, masked, early=plain.early).times)

    @cached_property
    def _gate(self) -> Gate:
        return Gate(self.rises)


@remembered
def _scores_rises(model: Model) -> bool:
    """Checking a protocol takes longer than scoring a day."""
    return isinstance(model, RiseModel)


@lru_cache(maxsize=32)
def loosest(one: Tuning, other: Tuning) -> Tuning:
    return replace(Tuning(*map(min, astuple(one), astuple(other))), sensitivity=0.0)


@dataclass(frozen=True, eq=False)
class Analysis:
    recipe: Recipe
    measured: Heart
    corrections: tuple[Correction, ...]
    heart: Heart
    """With the corrections."""
    candidates: Candidates
    start_model: Model
    start_decisions: Decisions | None
    """The reference model's, against which suppression shows."""
    start_alarms: list[Alarm]
    reading: Reading | None = None

    @classmethod
    def of(
        cls,
        measured: Heart,
        review: Review,
        choice: Choice,
        last: "Analysis | None" = None,
        recording: Recording | None = None,
        progress: Progress = unreported,
    ) -> "Analysis":
        """What still holds of the last one is reused."""
        if last and last.measured is measured and last.fits(review, choice):
            return last
        thresholds, model = loosest(UNTUNED, choice.tuning), choice.model
        is_same = last is not None and last.measured is measured and last.corrections == review.corrections
        heart = last.heart if last and is_same else corrected(measured, review.corrections)
        is_found = last and is_same and last.candidates.thresholds == thresholds
        candidates = last.candidates if last and is_found else Candidates.of(heart, thresholds)
        reading = (
            model.read(recording, heart, progress) if recording and isinstance(model, SignalModel) else None
        )
        own = candidates.decide(model)
        alarms = own.alarms() if own else reading.alarms if reading else model.alarms(heart)
        reference = candidates.decide(choice.reference)
        return cls(
            review.recipe, measured, review.corrections, heart, candidates, model, reference, alarms, reading
        )

    def fits(self, review: Review, choice: Choice) -> bool:
        same_beats = self.recipe == review.recipe and self.corrections == review.corrections
        same_rises = self.candidates.thresholds == loosest(UNTUNED, choice.tuning)
        return same_beats and same_rises and self.start_model is choice.model

    @property
    def rises(self) -> Rises:
        return self.candidates.rises

    @cached_property
    def tachogram(self) -> Tachogram:
        return Tachogram.of(self.heart.beats, self.heart.absent)

    @property
    def has_heart_rate(self) -> bool:
        return len(self.heart.beats) >= 2

    @cached_property
    def absent_s(self) -> float:
        return total_s(self.heart.absent)

    @cached_property
    def noisy_s(self) -> float:
        return total_s(self.heart.noisy)
