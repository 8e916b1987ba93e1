"""The default beat detector: learnt beat shapes, a noise-adaptive matched filter, and rhythm."""

import numpy as np

from ecg_review.arrays import Floats
from ecg_review.heart import conditioning
from ecg_review.heart.candidates import CandidateFinder
from ecg_review.heart.conditioning import Conditioner
from ecg_review.heart.rhythm import RhythmTracker

LOOK_AHEAD_S = 3.0


class RobustDetector:
    def __init__(self, rate: float) -> None:
        self._rate = rate
        self._conditioner = Conditioner(rate, conditioning.RULES)
        self._finder = CandidateFinder()
        self._tracker = RhythmTracker()
        self._count = 0

    def feed(self, samples: Floats) -> Floats:
        self._count += len(samples)
        return self._beats(np.ascontiguousarray(samples, np.float64))

    def finish(self) -> Floats:
        beats = self._beats(np.full(int(LOOK_AHEAD_S * self._rate), np.nan))
        return beats[beats < self._count / self._rate]

    def _beats(self, samples: Floats) -> Floats:
        traces = self._conditioner.feed(samples)
        if traces is None:
            return np.empty(0)
        candidates, notes = self._finder.feed(traces)
        times: Floats = self._tracker.feed(candidates, len(notes))["time"] - self._conditioner.delay_s
        return times[times >= 0]
