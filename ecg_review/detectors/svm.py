"""A support vector machine on the features of each rise: HRI-SVM and fHRI-SVM of De Cooman et al. (2017)."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ecg_review.arrays import Bools, Floats
from ecg_review.detectors.alarm import Alarm
from ecg_review.detectors.features import FEATURES
from ecg_review.detectors.rises import Decisions, Rises
from ecg_review.heart.measure import Heart


@dataclass(frozen=True, eq=False)
class SvmModel:
    method: str
    features: tuple[str, ...]
    mean: Floats
    deviation: Floats
    weights: Floats
    """One for each standardised feature."""
    bias: float
    early: bool
    """Whether it decides at every beat of a rise, and not only at its end."""
    reference_points: Floats
    """A standardised sample of what it was trained on, which anchors its adaptation to a patient."""
    reference_is_seizure: Bools
    about: Mapping[str, Any] = field(default_factory=dict)

    @property
    def is_linear(self) -> bool:
        """Only a linear model can learn from verdicts, and tell each feature's pull on a score."""
        return True

    def standardised(self, rows: Floats) -> Floats:
        return (rows - self.mean) / self.deviation

    def outputs(self, points: Floats) -> Floats:
        return points @ self.weights + self.bias

    def decide(self, rises: Rises) -> Decisions:
        if not len(rises):
            return Decisions(rises, np.empty(0), np.empty(0))
        outputs = self.outputs(self.standardised(rises.rows(self.features)))
        if self.early:
            scores = np.maximum.reduceat(outputs, rises.firsts)
            times = np.fmin.reduceat(np.where(outputs > 0, rises.step_times, np.nan), rises.firsts)
        else:
            scores = outputs[rises.lasts]
            times = np.where((scores > 0) & (rises.step_times[rises.lasts] == rises.ends), rises.ends, np.nan)
        return Decisions(rises, scores, times)

    def alarms(self, heart: Heart) -> list[Alarm]:
        return self.decide(Rises.of(heart)).alarms()

    def parameters(self) -> dict[str, Any]:
        return {
            "features": list(self.features),
            "mean": self.mean.tolist(),
            "deviation": self.deviation.tolist(),
            "weights": self.weights.tolist(),
            "bias": self.bias,
            "early": self.early,
            "reference_seizures": self.reference_points[self.reference_is_seizure].tolist(),
            "reference_others": self.reference_points[~self.reference_is_seizure].tolist(),
        }

    @classmethod
    def from_parameters(cls, method: str, values: Mapping[str, Any], about: Mapping[str, Any]) -> "SvmModel":
        features = tuple(values["features"])
        if unknown := [name for name in features if name not in FEATURES]:
            raise ValueError(f"it uses a feature that this version lacks, {unknown[0]!r}")
        mean, deviation, weights = (
            np.array(values[key], float).reshape(len(features)) for key in ("mean", "deviation", "weights")
        )
        seizures, others = (
            np.array(values[key], float).reshape(-1, len(features))
            for key in ("reference_seizures", "reference_others")
        )
        points = np.concatenate([seizures, others])
        is_seizure = np.arange(len(points)) < len(seizures)
        bias, early = float(values["bias"]), bool(values["early"])
        return cls(method, features, mean, deviation, weights, bias, early, points, is_seizure, about)
