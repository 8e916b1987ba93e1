"""A recording held in memory."""

from pathlib import Path

import numpy as np

from ecg_review.recording import Recording
from ecg_review.recording.channel import make_channel

TEN_TWENTY = ["Fp1", "F7", "T3", "T5", "O1", "F3", "C3", "P3", "Fz", "Cz", "Pz"]
TEN_TWENTY += ["Fp2", "F8", "T4", "T6", "O2", "F4", "C4", "P4"]


class Synthetic(Recording):
    """Each signal is a function of time, by label."""

    def __init__(self, signals, duration=60.0, gaps=(), rate=256.0, rates=None, units=None):
        super().__init__(Path("synthetic"))
        self.duration, self.gaps, self.samples_read = duration, list(gaps), 0
        self._signals = list(signals.values())
        self.channels = tuple(
            make_channel(label, (rates or {}).get(label, rate), (units or {}).get(label, "uV"))
            for label in signals
        )

    def _fill(self, indices, first, values):
        self.samples_read += values.size
        times = (first + np.arange(values.shape[1])) / self.channels[indices[0]].rate
        for row, index in enumerate(indices):
            values[row] = self._signals[index](times)
        for start, stop in self.gaps:
            values[:, (times >= start) & (times < stop)] = np.nan

    def _read_annotations(self):
        return []


def sine(hertz, amplitude=100.0, phase=0.7):
    return lambda times: amplitude * np.sin(2 * np.pi * hertz * times + phase)


def channels_of(labels):
    return [make_channel(label, 256, "uV") for label in labels]
