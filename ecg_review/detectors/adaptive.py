"""A linear model that learns from verdicts, after De Cooman et al. (2018). Here +1 is a seizure."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ecg_review.arrays import Bools, Floats
from ecg_review.detectors.alarm import Model
from ecg_review.detectors.svm import SvmModel


@dataclass(frozen=True)
class AdaptiveRules:
    weight_reach: float = 0.2
    """σ: how far the weights may move from the start model's."""
    patient_weight: float = 10.0
    """λ: how many of the start model's points one of the patient's counts for."""
    seizure_step: float = 1.0
    other_step: float = 0.1
    bias_step: float = 0.1
    seizure_error_weight: float = 1.5
    doubtful_percentile: float = 20.0
    doubtful_needs_others: int = 5
    most_seizures_lost: float = 0.05
    """Of the reference seizures that the start model finds, the share that learning may give up."""


RULES = AdaptiveRules()


@dataclass(frozen=True, eq=False)
class Lessons:
    """Clean rises with their labels, in recording time."""

    rows: Floats
    is_seizure: Bools
    is_assumed: Bools
    """Nobody judged it: it counts as no seizure only if it does not alarm."""

    @classmethod
    def joined(cls, parts: Sequence["Lessons"]) -> "Lessons":
        return cls(
            np.concatenate([part.rows for part in parts]),
            np.concatenate([part.is_seizure for part in parts]),
            np.concatenate([part.is_assumed for part in parts]),
        )


@dataclass(frozen=True, eq=False)
class Adaptation:
    model: SvmModel
    used: Bools
    """Which lessons taught. A seizure that looks like the patient's ordinary rises does not."""
    course: Floats
    """The weights, and last the bias, after each lesson."""
    seizures_lost: float
    """The share of the reference seizures that the start model finds and this one does not."""


def can_adapt(model: Model) -> bool:
    if not isinstance(model, SvmModel) or not model.is_linear:
        return False
    return bool(model.reference_is_seizure.any() and not model.reference_is_seizure.all())


def adapt(start: SvmModel, lessons: Lessons, rules: AdaptiveRules = RULES) -> Adaptation:
    """Replay the lessons in order. With none, the result is the start model itself."""
    if not len(lessons.rows):
        return Adaptation(start, np.empty(0, bool), np.empty((0, len(start.features) + 1)), 0.0)
    from ecg_review.detectors.adaptive_replay import replay

    seizures = start.reference_points[start.reference_is_seizure]
    found = seizures[start.outputs(seizures) > 0]
    points = start.standardised(lessons.rows)
    course, used = replay(start, points, lessons.is_seizure, lessons.is_assumed, rules)
    if not used.any():
        return Adaptation(start, used, course, 0.0)
    weights, bias = course[-1, :-1], float(course[-1, -1])
    if len(found):
        # The paper has no such floor, and rejections alone can then talk the model out of real seizures.
        weakest_kept = np.sort(found @ weights)[int(rules.most_seizures_lost * len(found))]
        bias = max(bias, float(-weakest_kept) + 1e-9)
    model = replace(start, weights=weights, bias=bias)
    return Adaptation(model, used, course, float(np.mean(model.outputs(found) <= 0)) if len(found) else 0.0)


def prepare(start: SvmModel) -> None:
    """Compile the replay now, so that the first verdict does not wait for it."""
    adapt(start, Lessons(start.mean[np.newaxis], np.zeros(1, bool), np.zeros(1, bool)))
