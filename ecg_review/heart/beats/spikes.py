"""Taking out a pacemaker's spikes, which are narrower than any wave of the heart."""

from dataclasses import dataclass

import numpy as np

from ecg_review.arrays import Floats
from ecg_review.jit import kernel


@dataclass(frozen=True)
class SpikeRules:
    lowest_rate_hz: float = 120.0
    """Below it, a narrow QRS is one sample too."""
    half_width_s: float = 0.009
    least_over_flanks: float = 6.0


RULES = SpikeRules()


class SpikeRemover:
    """Gives every sample, the last few of each chunk with the next."""

    def __init__(self, rate: float) -> None:
        self._reach = int(rate * RULES.half_width_s + 0.25) if rate >= RULES.lowest_rate_hz else 0
        self._kept = np.full(3 * self._reach, np.nan)

    def feed(self, samples: Floats) -> Floats:
        if not self._reach:
            return samples
        joined = np.concatenate([self._kept, samples])
        cleaned = np.empty(max(len(joined) - 6 * self._reach, 0))
        _clean(joined, self._reach, RULES.least_over_flanks, cleaned)
        self._kept = joined[len(cleaned) :].copy()
        return cleaned


@kernel
def _clean(samples: Floats, reach: int, ratio: float, cleaned: Floats) -> None:
    """A spike stands far out from the samples on either side, where the signal is level."""
    count = len(cleaned)
    for at in range(count):
        cleaned[at] = samples[np.uint64(at + 3 * reach)]
    for at in range(count + 2 * reach if count else 0):
        before, after = samples[np.uint64(at + reach)], samples[np.uint64(at + 3 * reach)]
        flanks = abs(before - samples[np.uint64(at)]) + abs(after - samples[np.uint64(at + 4 * reach)])
        if abs(2 * samples[np.uint64(at + 2 * reach)] - before - after) > ratio * (
            flanks + abs(after - before)
        ):
            for inner in range(max(at - 2 * reach + 1, 0), min(at, count)):
                cleaned[inner] = (before + after) / 2
