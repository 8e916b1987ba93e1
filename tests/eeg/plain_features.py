"""The features of one epoch, written plainly with scipy and PyWavelets: the oracle, and the speed to beat."""

import warnings

import numpy as np
import pywt
from scipy import linalg, signal, stats

BANDS_HZ = {"delta": (1, 4), "theta": (4, 8), "alpha": (8, 13), "beta": (13, 30), "gamma": (30, 45)}


def plain_features(epoch):
    centred = epoch - epoch.mean()
    return {"mean": epoch.mean()} | _in_time(centred) | _in_frequency(centred) | _in_wavelets(centred)


def _in_time(x):
    lower, median, upper = np.percentile(x, [25, 50, 75])
    return {
        "minimum": x.min(),
        "maximum": x.max(),
        "quartile_1": lower,
        "median": median,
        "quartile_3": upper,
        "quartile_range": upper - lower,
        "range": np.ptp(x),
        "variance": x.var(),
        "deviation": x.std(),
        "absolute_deviation": np.abs(x).mean(),
        "skewness": stats.skew(x),
        "kurtosis": stats.kurtosis(x, fisher=False),
        "energy": x @ x,
        "shannon_entropy": stats.entropy(x**2),
        "log_energy_entropy": np.log(x**2 + 1e-6).mean(),
        "positive_peaks": len(signal.argrelmax(x)[0]),
        "negative_peaks": len(signal.argrelmin(x)[0]),
        "zero_crossings": np.count_nonzero(np.diff(x > 0)),
    }


def _in_frequency(x):
    lags = np.correlate(x, x, "full")[len(x) - 1 :][:7]
    weights = linalg.solve_toeplitz(lags[:-1], lags[1:])
    hertz, density = signal.periodogram(x, len(x), "hann", detrend=False)
    hertz = hertz.round()
    inside = (hertz > 0) & (hertz < len(x) / 2)
    hertz, density = hertz[inside], density[inside]
    return {
        **{f"autoregression_{lag}": weight for lag, weight in enumerate(weights, 1)},
        "spectral_density": density.mean(),
        "strongest_hz": hertz[density.argmax()],
        "weakest_hz": hertz[density.argmin()],
        "spectral_entropy": stats.entropy(density),
        **{
            f"{name}_energy": density[(hertz >= low) & (hertz < high)].sum()
            for name, (low, high) in BANDS_HZ.items()
        },
    }


def _in_wavelets(x):
    with warnings.catch_warnings(action="ignore"):  # That a second is short for eight levels.
        approximation, *details = pywt.wavedec(x, "db16", "symmetric", level=8)
    powers = np.array([np.mean(band**2) for band in details[::-1]])
    shares = powers / powers.sum()
    return {
        **{f"wavelet_d{level}_rms": np.sqrt(power) for level, power in enumerate(powers, 1)},
        "wavelet_a8_rms": np.sqrt(np.mean(approximation**2)),
        **{f"wavelet_d{level}_share": share for level, share in enumerate(shares, 1)},
        "wavelet_entropy": stats.entropy(shares),
        "wavelet_mean_level": shares @ np.arange(1, 9),
        "wavelet_strongest_level": shares.argmax() + 1,
        "wavelet_largest": max(np.abs(band).max() for band in details),
    }
