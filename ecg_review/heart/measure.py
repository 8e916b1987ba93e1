"""From a recording to its beats, and the stretches in which they cannot be trusted."""

from dataclasses import dataclass

import numpy as np

from ecg_review.arrays import Floats, Span
from ecg_review.heart.beats import CHUNK_SAMPLES, DEFAULT_BEAT_METHOD, create_detector
from ecg_review.progress import Progress, unreported
from ecg_review.recording import Recording

MEASURE_VERSION = 1
"""Raise it when `measure_heart` would give another result, so that cached ones are not reused."""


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
    recording: Recording, method: str = DEFAULT_BEAT_METHOD, progress: Progress = unreported
) -> Heart:
    if recording.beats is not None:
        return Heart(None, recording.beats, [], list(recording.gaps))
    leads = recording.indices("ecg")
    if not leads:
        return Heart(None, np.empty(0), [], [(0.0, recording.duration)])
    lead, found = leads[0], []
    detector, count = create_detector(method, recording.channels[lead].rate), recording.sample_count(lead)
    for first in range(0, count, CHUNK_SAMPLES):
        progress(first / count)
        found.append(
            detector.feed(recording.read_samples([lead], first, min(first + CHUNK_SAMPLES, count))[0])
        )
    return Heart(lead, np.concatenate([*found, detector.finish()]), [], list(recording.gaps))
