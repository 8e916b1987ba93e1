"""The loops of the pass. Arrays run over traces first, then over seconds."""

import numpy as np
from numpy.typing import NDArray

from ecg_review.arrays import Bools, Floats, Ints, Singles
from ecg_review.jit import summing_kernel

Spectra = NDArray[np.complex64]
_TINY = np.float32(1e-18)


@summing_kernel
def resample(samples: Floats, starts: Ints, phases: Ints, taps: Floats, out: Floats) -> None:
    """Next to a gap, where the filter has nothing to hold on to, the latest sample stands in."""
    count = taps.shape[1]
    for channel in range(len(samples)):
        row = samples[channel]
        for index in range(len(starts)):
            start, phase, total = np.uint64(starts[index]), phases[index], 0.0
            for tap in range(count):
                total += row[start + np.uint64(tap)] * taps[phase, tap]
            out[channel, index] = total if total == total else row[start + np.uint64(count - 1)]


@summing_kernel
def extremes(samples: Floats, edges: Ints, ranges: Floats, shares: Floats) -> None:
    """Each second's range, and the share of its samples at either end of that. NaN if any is missing."""
    for channel in range(len(samples)):
        for second in range(len(edges) - 1):
            row = samples[channel, edges[second] : edges[second + 1]]
            # A rail that holds for much of a second is met by every fourth sample too.
            low, high = row[0], row[0]
            for index in range(0, len(row), 4):
                low, high = min(low, row[index]), max(high, row[index])
            total, count = 0.0, 0
            for index in range(len(row)):
                total += row[index]
                count += (row[index] == low) | (row[index] == high)
            ranges[channel, second] = high - low if np.isfinite(total) else np.nan
            shares[channel, second] = count / len(row)


@summing_kernel
def cancel_hum(spectra: Spectra, firsts: Ints, lasts: Ints, lag: int, span: int, least: int) -> Singles:
    """Quieten, in place, whatever keeps its phase like a machine. Returns each window's power before that.

    The turn of a bin's phase over `lag` seconds is the same every time for a hum, and never for long in a
    brain. Only the turn's direction counts, so that a burst of artefact cannot outvote the other seconds.
    """
    traces, seconds, bins = spectra.shape
    before = np.zeros((traces, seconds, bins), np.float32)
    real, imaginary = np.empty((seconds, bins), np.float32), np.empty((seconds, bins), np.float32)
    along, across = np.zeros((seconds + 1, bins), np.float32), np.zeros((seconds + 1, bins), np.float32)
    gains = np.empty(bins, np.float32)
    for trace in range(traces):
        for now in range(seconds):
            for k in range(bins):
                real[now, k], imaginary[now, k] = spectra[trace, now, k].real, spectra[trace, now, k].imag
            for k in range(bins):
                before[trace, now, k] = real[now, k] * real[now, k] + imaginary[now, k] * imaginary[now, k]
            then = max(now - lag, 0)
            a, b, c, d = real[now], imaginary[now], real[then], imaginary[then]
            for k in range(bins):
                x, y = a[k] * c[k] + b[k] * d[k], b[k] * c[k] - a[k] * d[k]
                gains[k] = np.float32(1) / (np.sqrt(x * x + y * y) + _TINY)
            for sums, e, f, sign in ((along, a, b, np.float32(1)), (across, b, a, np.float32(-1))):
                old, new = sums[now], sums[now + 1]
                for k in range(bins):
                    new[k] = old[k] + (e[k] * c[k] + sign * f[k] * d[k]) * gains[k]
        for now in range(seconds):
            first, last = firsts[trace, now], lasts[trace, now]
            low, high = max(first + lag, now + 1 - span), min(max(now + 1, first + least), last)
            if high - low < 2 * lag + 1:
                continue
            then, sign = (now - lag, np.float32(1)) if now - lag >= first else (now + lag, np.float32(-1))
            share = np.float32(1 / (high - low))
            chance = np.float32(min(0.3 + 1.7 / np.sqrt(high - low), 0.93))
            slope = np.float32(3) / (np.float32(1) - chance)
            a, b, c, d = real[now], imaginary[now], real[then], imaginary[then]
            x_high, x_low, y_high, y_low = along[high], along[low], across[high], across[low]
            for k in range(bins):
                x, y = x_high[k] - x_low[k], sign * (y_high[k] - y_low[k])
                length = np.sqrt(x * x + y * y) + _TINY
                x, y = x / length, y / length
                e, f = a[k] - (x * c[k] - y * d[k]), b[k] - (x * d[k] + y * c[k])
                left = np.sqrt(np.float32(0.5) * (e * e + f * f) / (a[k] * a[k] + b[k] * b[k] + _TINY))
                sure = min(max((length * share - chance) * slope, np.float32(0)), np.float32(1))
                gains[k] = np.float32(1) - sure * (np.float32(1) - min(left, np.float32(1)))
            for k in range(bins):
                spectra[trace, now, k] = complex(a[k] * gains[k], b[k] * gains[k])
    return before


@summing_kernel
def moments(waves: Singles, out: Singles) -> None:
    """How peaked and how lopsided each wave is, then the same of its slope."""
    for index in range(len(waves)):
        wave = waves[index]
        second = third = fourth = slope_second = slope_third = slope_fourth = np.float32(0)
        for k in range(len(wave) - 1):
            value, slope = wave[k], wave[k + 1] - wave[k]
            square, slope_square = value * value, slope * slope
            second += square
            third += square * value
            fourth += square * square
            slope_second += slope_square
            slope_third += slope_square * slope
            slope_fourth += slope_square * slope_square
        second, slope_second = second + _TINY, slope_second + _TINY
        out[index, 0] = len(wave) * fourth / (second * second)
        out[index, 1] = len(wave) * slope_fourth / (slope_second * slope_second)
        out[index, 2] = np.sqrt(len(wave) / second) * third / second
        out[index, 3] = np.sqrt(len(wave) / slope_second) * slope_third / slope_second


@summing_kernel
def averaged(values: Singles, usable: Bools, firsts: Ints, lasts: Ints, span: int) -> Singles:
    """Over the last `span` windows or, where a run has only just begun, over its first."""
    out = np.zeros_like(values)
    for trace in range(len(values)):
        for now in range(values.shape[1]):
            if usable[trace, now]:
                low = max(firsts[trace, now], now + 1 - span)
                high = min(low + span, lasts[trace, now])
                share, target = np.float32(1 / (high - low)), out[trace, now]
                for then in range(low, high):
                    source = values[trace, then]
                    for k in range(len(target)):
                        target[k] += share * source[k]
    return out
