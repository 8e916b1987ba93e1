"""From a recording to its beats, and the stretches in which they cannot be trusted."""

from dataclasses import dataclass

import numpy as np

from ecg_review.arrays import Floats, Span, merge_spans, runs
from ecg_review.errors import InputError
from ecg_review.heart.beats import CHUNK_SAMPLES, DEFAULT_BEAT_METHOD, create_detector
from ecg_review.heart.erratic import erratic_spans
from ecg_review.heart.leads import best_lead
from ecg_review.heart.spans import inside, without
from ecg_review.progress import Progress, unreported
from ecg_review.recording import Recording

MEASURE_VERSION = 3
"""Raise it when `measure_heart` would give another result, so that cached ones are not reused."""

_CHOOSING_SHARE = 0.05
_SHORTEST_HOLE_S = 0.1
"""Fewer missing samples than this cannot hide a beat."""


@dataclass(frozen=True, eq=False)
class Heart:
    lead: int | None
    """The channel that the beats come from. None for a list of beats, and where there is no usable ECG."""
    beats: Floats
    noisy: list[Span]
    """Where beats were found but may be wrong."""
    absent: list[Span]
    """Where there is no ECG to analyse: gaps, a flat or loose lead, pure noise. No beat lies inside."""


def measure_heart(
    recording: Recording,
    method: str = DEFAULT_BEAT_METHOD,
    progress: Progress = unreported,
    *,
    lead: int | None = None,
) -> Heart:
    """The beats and quality of channel `lead`, or else of the best ECG lead."""
    if lead is not None and not 0 <= lead < len(recording.channels):
        raise InputError(f"{recording.path}: there is no channel {lead + 1}. Choose one that the file has.")
    if recording.beats is not None:
        gaps = merge_spans(recording.gaps)
        return Heart(None, recording.beats, without(erratic_spans(recording.beats), gaps), gaps)
    if lead is None:
        lead = best_lead(recording, lambda share: progress(_CHOOSING_SHARE * share))
    if lead is None:
        return Heart(None, np.empty(0), [], [(0.0, recording.duration)])
    return _measure_lead(
        recording, lead, method, lambda share: progress(_CHOOSING_SHARE + (1 - _CHOOSING_SHARE) * share)
    )


def _measure_lead(recording: Recording, lead: int, method: str, progress: Progress) -> Heart:
    from ecg_review.heart.quality import QualityTracker
    from ecg_review.heart.robust_beats import RobustDetector

    rate, count = float(recording.channels[lead].rate), recording.sample_count(lead)
    detector, quality = create_detector(method, rate), QualityTracker()
    # Quality rests on the robust detector's evidence, whichever detector gives the beats.
    judge = RobustDetector(rate, quality)
    found, holes = [], []
    for first in range(0, count, CHUNK_SAMPLES):
        progress(first / count)
        samples = recording.read_samples([lead], first, min(first + CHUNK_SAMPLES, count))[0]
        judged = judge.feed(samples)
        found.append(judged if method == "robust" else detector.feed(samples))
        holes += _holes(samples, first, rate)
    judged = judge.finish()
    beats = np.concatenate([*found, judged if method == "robust" else detector.finish()])
    missing = [
        (start, min(stop, recording.duration))
        for start, stop in merge_spans(holes)
        if stop - start >= _SHORTEST_HOLE_S
    ]
    noisy, absent = quality.spans(recording.duration, merge_spans([*missing, *recording.gaps]))
    progress(1.0)
    return Heart(lead, beats[~inside(absent, beats)], noisy, absent)


def _holes(samples: Floats, first: int, rate: float) -> list[Span]:
    """The stretches without samples that are long enough to matter, or may go on in the next chunk."""
    present = np.isfinite(samples)
    return [
        ((first + start) / rate, (first + stop) / rate)
        for start, stop in ([] if present.all() else runs(~present))
        if stop - start >= _SHORTEST_HOLE_S * rate or start == 0 or stop == len(samples)
    ]
