"""Simulated EEG with spike-and-wave discharges, held in memory."""

from pathlib import Path

import numpy as np

from ecg_review.detectors.personal import Annotated
from ecg_review.heart.measure import Heart
from ecg_review.recording import Recording
from ecg_review.recording.channel import make_channel

LABELS = ("Fp1", "T3", "C4", "O2")
FOCUS = "T3"


class SimulatedEeg(Recording):
    """Only `FOCUS` shows the discharges. Each label has its own noise, whatever the order."""

    def __init__(self, duration, seizures=(), *, seed=0, rate=128, labels=LABELS, name="night.edf"):
        super().__init__(Path(name))
        self.duration = float(duration)
        self.channels = tuple(make_channel(label, rate, "uV") for label in labels)
        self.samples = np.array([_trace(label, duration, seizures, seed, rate) for label in labels])

    def _fill(self, indices, first, values):
        values[:] = self.samples[list(indices), first : first + values.shape[1]]

    def _read_annotations(self):
        return []


def _trace(label, duration, seizures, seed, rate):
    """The same signal at any rate that is a multiple of 128 Hz."""
    from scipy.signal import lfilter, resample_poly

    times = np.arange(round(duration * 128)) / 128
    random = np.random.default_rng([seed, *label.encode()])
    trace = lfilter([8], [1, -0.8], random.normal(size=len(times)))
    for start, stop in seizures if label == FOCUS else ():
        phase = 2 * np.pi * 3 * (times - start)
        trace += ((times >= start) & (times < stop)) * (120 * np.sin(phase) + 200 * np.cos(phase / 2) ** 40)
    return trace if rate == 128 else resample_poly(trace, rate // 128, 1)


def annotated(duration, seizures=(), *, beats=(), **options):
    heart = Heart(None, np.array(beats, float), [], [])
    return Annotated(SimulatedEeg(duration, seizures, **options), heart, list(seizures))
