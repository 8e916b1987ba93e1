"""Second-order Butterworth sections. scipy.signal has them, but takes a second to import."""

import math

Biquad = tuple[float, float, float, float, float]
"""b0, b1, b2, a1, a2."""


def butterworth(cutoff_hz: float, rate: float, *, high_pass: bool) -> Biquad:
    warped = math.tan(math.pi * min(cutoff_hz / rate, 0.45))
    scale = 1 / (1 + math.sqrt(2) * warped + warped**2)
    gain = scale if high_pass else warped**2 * scale
    middle = -2 * gain if high_pass else 2 * gain
    return gain, middle, gain, 2 * (warped**2 - 1) * scale, (1 - math.sqrt(2) * warped + warped**2) * scale
