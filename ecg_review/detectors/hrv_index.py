"""The epileptic index of Giannakakis et al. (2019): a weighted sum of HRV parameters against a baseline."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ecg_review.arrays import Floats, Span, overlap, runs
from ecg_review.detectors.alarm import Alarm, merged
from ecg_review.detectors.hrv_baseline import RULES as BASELINE_RULES
from ecg_review.detectors.hrv_baseline import index_inputs, quiet_baseline, windows_touching
from ecg_review.detectors.personal import Reading
from ecg_review.detectors.values import entry, number, numbers
from ecg_review.errors import InputError
from ecg_review.heart.hrv import Hrv, measure_hrv
from ecg_review.heart.hrv_rules import ENVELOPE, NAMES
from ecg_review.heart.hrv_rules import RULES as HRV_RULES
from ecg_review.heart.measure import Heart
from ecg_review.progress import Progress, unreported
from ecg_review.recording import Recording

METHOD = "hrv-index"


@dataclass(frozen=True)
class IndexRules:
    threshold_deviations: float = 4.36
    """By Cantelli's inequality, at most 5 % of any distribution lies this far above its mean."""
    held_s: float = 5.0
    least_deviation: float = 0.01
    """In the index's units, where a seizure is about one. It keeps a paced heart's threshold finite."""


RULES = IndexRules()
_HELD_STEPS = math.ceil(RULES.held_s / HRV_RULES.step_s)


@dataclass(frozen=True, eq=False)
class Index:
    names: tuple[str, ...]
    weights: Floats
    baseline: tuple[float, float] | None = None
    """The sum's mean and deviation over the patient's baseline. Without it, each recording gives its own."""

    def sums(self, rows: Floats) -> Floats:
        return np.asarray((rows[:, [NAMES.index(name) for name in self.names]] * self.weights).sum(axis=1))

    def against(self, baseline_rows: Floats) -> "Index":
        sums = self.sums(baseline_rows)
        return replace(self, baseline=(float(sums.mean()), max(float(sums.std()), RULES.least_deviation)))

    def scores(self, rows: Floats) -> Floats:
        """-1 at the baseline's mean, and 0 at the threshold."""
        assert self.baseline is not None
        mean, deviation = self.baseline
        return (self.sums(rows) - mean) / (RULES.threshold_deviations * deviation) - 1

    def parameters(self) -> dict[str, Any]:
        values: dict[str, Any] = {"names": list(self.names), "weights": self.weights.tolist()}
        return values | (
            dict(zip(("mean", "deviation"), self.baseline, strict=True)) if self.baseline else {}
        )

    @classmethod
    def from_parameters(cls, values: Mapping[str, Any], known: tuple[str, ...]) -> "Index":
        names = tuple(entry(values, "names", list))
        if not names or not all(name in known for name in names):
            raise ValueError("'names' must name HRV parameters that this version has")
        index = cls(names, numbers(values, "weights", len(names)))
        if "mean" not in values:
            return index
        return replace(index, baseline=(number(values, "mean"), number(values, "deviation", positive=True)))


@dataclass(frozen=True, eq=False)
class HrvIndex:
    from_beats: Index
    with_envelope: Index | None = None
    """Takes over where there is an ECG. Only a fit that selected the envelope has one."""
    about: Mapping[str, Any] = field(default_factory=dict)
    method: str = METHOD

    def alarms(self, heart: Heart) -> list[Alarm]:
        return self.read_hrv(measure_hrv(heart), heart).alarms

    def read(self, recording: Recording, heart: Heart, progress: Progress = unreported) -> Reading:
        if not len(heart.beats):
            raise InputError(
                f"{recording.path}: the hrv-index method needs heartbeats, and none were found. "
                "Say which channel is the ECG, or use the method eeg-ecg."
            )
        hrv = measure_hrv(heart, recording if self.with_envelope else None, progress)
        reading = self.read_hrv(hrv, heart)
        if np.isnan(reading.scores).all() and self.from_beats.baseline is None:
            raise InputError(
                f"{recording.path}: it has no {BASELINE_RULES.shortest_s:g} s of clean heartbeats to take a "
                "baseline from. Use a longer recording, or run `ecg-review personalise` for this patient."
            )
        progress(1.0)
        return reading

    def read_hrv(self, hrv: Hrv, heart: Heart) -> Reading:
        rows = index_inputs(hrv)
        has_envelope = np.isfinite(hrv.column(ENVELOPE)).any()
        index = self.with_envelope if self.with_envelope and has_envelope else self.from_beats
        if index.baseline is None:
            is_usable = np.isfinite(index.sums(rows)) & ~windows_touching(hrv.times, heart.noisy)
            if not (quiet := quiet_baseline(rows, is_usable)).any():
                return Reading([], hrv.times, np.full(len(rows), np.nan))
            index = index.against(rows[quiet])
        return held_above(hrv.times, index.scores(rows), heart.noisy)

    def parameters(self) -> dict[str, Any]:
        values = {"from_beats": self.from_beats.parameters()}
        return values | ({"with_envelope": self.with_envelope.parameters()} if self.with_envelope else {})

    @classmethod
    def from_parameters(cls, method: str, values: Mapping[str, Any], about: Mapping[str, Any]) -> "HrvIndex":
        from_beats = Index.from_parameters(entry(values, "from_beats", dict), NAMES[:-1])
        if "with_envelope" not in values:
            return cls(from_beats, None, about, method)
        return cls(
            from_beats, Index.from_parameters(entry(values, "with_envelope", dict), NAMES), about, method
        )


def held_above(times: Floats, scores: Floats, noisy: list[Span]) -> Reading:
    """An alarm sounds once the score has been above zero for 5 s. Each value stands until the next.

    It sounds again at each further whole number, so that a raised level cannot hide a seizure on top of it.
    """
    alarms, lengths = [], {}
    for first, last in runs(scores > 0):
        if last - first >= _HELD_STEPS:
            held = sliding_window_view(scores[first:last], _HELD_STEPS).min(axis=1)
            levels = np.ceil(np.maximum.accumulate(held))
            for start in (first + np.flatnonzero(np.diff(levels, prepend=0))).tolist():
                time = float(times[start]) + RULES.held_s
                is_noisy = overlap(noisy, time - HRV_RULES.window_s, time) > 0
                alarms.append(Alarm(time, float(scores[start:last].max()), is_noisy))
                lengths[time] = float(times[last - 1]) + HRV_RULES.step_s - time
    alarms = merged(alarms)
    return Reading(alarms, times, scores, {alarm.time: lengths[alarm.time] for alarm in alarms})
