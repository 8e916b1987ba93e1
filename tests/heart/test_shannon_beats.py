"""What is its own. The tests that every beat detector must pass are in test_beats.py."""

import numpy as np

from ecg_review.heart.beats.methods import create_detector, detect_beats
from ecg_review.heart.beats.shannon import LOOK_AHEAD_S
from tests.heart.public import labelled_ecg
from tests.heart.simulated import RATE, ecg, f1, steady_beats


def test_a_beat_is_given_within_the_look_ahead():
    detector, waits = create_detector("shannon", RATE), []
    for count, chunk in enumerate(np.split(ecg(steady_beats(72, 0, 30), 30), 240), 1):
        waits += list(count / 8 - detector.feed(chunk))
    assert len(waits) > 20
    assert max(waits) <= LOOK_AHEAD_S + 1 / 8


def test_beats_on_the_borders_of_blocks_count_once():
    beats = np.arange(1.0, 40) + np.resize([-0.004, 0, 0.004], 39)
    assert f1(detect_beats(ecg(beats, 40), RATE, method="shannon"), beats, 0.02) == 1


def test_a_pause_is_not_filled():
    beats = np.concatenate([steady_beats(70, 0, 20), steady_beats(70, 25, 40)])
    assert f1(detect_beats(ecg(beats, 40), RATE, method="shannon"), beats) == 1


def test_real_beats_are_found(data):
    samples, rate, beats = labelled_ecg(min((data / "mitdb").glob("*.hea")))
    assert f1(detect_beats(samples, rate, method="shannon"), beats) > 0.99
