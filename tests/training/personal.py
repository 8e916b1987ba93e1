"""Simulated patients for the methods that personalise, to go with `small_model`."""

import numpy as np

from ecg_review.training.evaluation.reviewer import reviewed
from tests.support import simulated_beats, small_model
from tests.training.simulated import member_of

START = small_model()
SEIZURE_BPM = 150


def patient(peaks, name="a", spacing_s=900):
    """A rise to each of these rates in turn. Those to `SEIZURE_BPM` are seizures."""
    rises = {spacing_s * (number + 0.5): peak for number, peak in enumerate(peaks)}
    onsets = [time for time, peak in rises.items() if peak == SEIZURE_BPM]
    return member_of(simulated_beats(rises, spacing_s * len(peaks)), onsets, name)


def restless_peaks(count=24, seizures=(), seed=0):
    """Ordinary rises on both sides of the start model's threshold."""
    peaks = np.random.default_rng(seed).uniform(84, 99, count)
    peaks[list(seizures)] = SEIZURE_BPM
    return peaks.tolist()


def labelled(member, **options):
    return reviewed(member, START.decide(member.rises), **options)
