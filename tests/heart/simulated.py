"""Simulated ECG with known beats, and a recording to hold it."""

from pathlib import Path

import numpy as np

from ecg_review.recording import Channel, Recording

RATE = 256.0


class ArrayRecording(Recording):
    """Leads as (samples, rate) pairs, or else a list of beats."""

    def __init__(self, *leads, gaps=(), beats=None):
        super().__init__(Path("simulated"))
        self._leads = [samples for samples, _ in leads]
        self.channels = tuple(Channel(f"ECG{n}", rate, "mV", "ecg") for n, (_, rate) in enumerate(leads))
        self.duration = len(leads[0][0]) / leads[0][1] if leads else float(beats[-1])
        self.gaps, self.beats = list(gaps), beats

    def _fill(self, indices, first, values):
        for row, index in zip(values, indices, strict=True):
            row[:] = self._leads[index][first : first + len(row)]

    def _read_annotations(self):
        return []


def steady_beats(bpm, start, stop):
    """Beat times that sway a little, as with breathing."""
    times = np.arange(start + 0.4, stop - 0.3, 60 / bpm)
    return times + 0.03 * 60 / bpm * np.sin(1.5 * times)


def waves(times, height, width_s, duration, rate=RATE):
    """A bell curve at each time."""
    samples = np.zeros(round(duration * rate))
    for time, width in zip(times, np.broadcast_to(width_s, len(times)), strict=True):
        near = np.arange(max(int((time - 5 * width) * rate), 0), min((time + 5 * width) * rate, len(samples)))
        samples[near.astype(int)] += height * np.exp(-0.5 * ((near / rate - time) / width) ** 2)
    return samples


def ecg(beats, duration, rate=RATE, *, noise=0.01, t_wave=0.3, qrs_s=0.01, seed=0):
    """R waves of height 1 at the beats, with P, Q, S and T waves, a wandering baseline and white noise."""
    pace = np.sqrt(np.clip(np.diff(beats, prepend=2 * beats[0] - beats[1]), 0, 1.3))
    parts = [
        (beats - 0.17 * pace, 0.13, 0.022),
        (beats - 2.5 * qrs_s, -0.1, qrs_s),
        (beats, 1.0, qrs_s),
        (beats + 2.8 * qrs_s, -0.25, qrs_s),
        (beats + 0.28 * pace, t_wave, 0.045 * pace),
    ]
    samples = sum(waves(*part, duration, rate) for part in parts)
    wander = 0.08 * np.sin(2 * np.pi * 0.23 * np.arange(len(samples)) / rate)
    return samples + wander + np.random.default_rng(seed).normal(0, noise, len(samples))


def muscle_noise(duration, rate=RATE, seed=1):
    """Noise of unit deviation that rises from 10 to 40 Hz, as EMG does."""
    count = round(duration * rate)
    spectrum = np.fft.rfft(np.random.default_rng(seed).normal(size=count))
    noise = np.fft.irfft(spectrum * np.interp(np.fft.rfftfreq(count, 1 / rate), [10, 40], [0.05, 1]), count)
    return noise / noise.std()


def during(start, stop, rate=RATE):
    return slice(round(start * rate), round(stop * rate))


def between(times, start, stop):
    return times[(times > start) & (times < stop)]


def matched(found, truth, tolerance_s=0.15):
    """How many beats pair off, one to one, with true ones."""
    count = position = 0
    for time in found:
        while position < len(truth) and truth[position] < time - tolerance_s:
            position += 1
        if position < len(truth) and truth[position] <= time + tolerance_s:
            count, position = count + 1, position + 1
    return count


def f1(found, truth, tolerance_s=0.15):
    return 2 * matched(found, truth, tolerance_s) / (len(found) + len(truth))
