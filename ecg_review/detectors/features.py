"""The features of a heart-rate increase, as they stand at each beat at which a model may decide."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ecg_review.arrays import Floats
from ecg_review.heart.hri import Hri


@dataclass(frozen=True)
class Feature:
    title: str
    unit: str
    compute: Callable[[Hri], Floats | float]
    """A value for each step, from no later beat than the step's; or one value for all."""


# Model files name their features by these keys, so a key never changes its meaning.
FEATURES = {
    "peak_bpm": Feature("Peak rate", "bpm", lambda hri: hri.step_peak_bpm),
    "start_bpm": Feature("Rate at the start", "bpm", lambda hri: hri.start_bpm),
    "base_bpm": Feature("Rate the minute before", "bpm", lambda hri: hri.base_bpm),
    "steepest_bpm_per_s": Feature("Steepest slope", "bpm/s", lambda hri: hri.step_steepest_bpm_per_s),
    "duration_s": Feature("Length of the rise", "s", lambda hri: hri.step_times - hri.start),
}


def feature_rows(hri: Hri, names: Sequence[str]) -> Floats:
    """A row for each step, and a column for each name."""
    rows = np.empty((len(hri.step_times), len(names)))
    for column, name in enumerate(names):
        rows[:, column] = FEATURES[name].compute(hri)
    return rows
