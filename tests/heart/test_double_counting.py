"""One heartbeat, counted once. The ECG is simulated."""

import numpy as np
import pytest

from ecg_review import detect_beats, open_recording
from ecg_review.heart.erratic import doubled_spans
from ecg_review.heart.measure import measure_heart
from ecg_review.recording.pair import WithPair, find_pair
from tests.heart.simulated import RATE, ArrayRecording, ecg, f1, steady_beats, waves
from tests.support import command, onsets


@pytest.mark.parametrize("bpm", [50, 75, 120])
@pytest.mark.parametrize(("height", "width_s"), [(1.0, 0.02), (1.8, 0.03), (-1.5, 0.025)])
def test_a_tall_narrow_t_wave_is_no_beat(bpm, height, width_s):
    beats = steady_beats(bpm, 0, 60)
    samples = ecg(beats, 60, t_wave=0) + waves(beats + 0.29 * (60 / bpm) ** 0.5, height, width_s, 60)
    assert f1(detect_beats(samples, RATE), beats, 0.05) > 0.99


@pytest.mark.parametrize("rate", [200, 256, 500, 1000])
@pytest.mark.parametrize("lead_s", [0.04, 0.22, 0.3])
def test_a_pacing_spike_is_no_beat(rate, lead_s):
    beats = steady_beats(70, 0, 60)
    samples = ecg(beats, 60, rate)
    for sample in range(max(round(0.004 * rate), 1)):
        samples[((beats - lead_s) * rate).astype(int) + sample] += 4
    assert f1(detect_beats(samples, rate), beats, 0.06) > 0.99


def test_a_second_wave_that_looks_like_the_first_is_flagged():
    beats = steady_beats(70, 0, 60)
    heart = measure_heart(ArrayRecording((ecg(np.sort(np.append(beats, beats + 0.28)), 60), RATE)))
    assert sum(stop - start for start, stop in heart.noisy) > 50


@pytest.mark.parametrize("pattern", [[0.45, 1.1], [0.3, 0.3], [0.8, 0.8, 0.34, 1.2]])
def test_bigeminy_a_fast_heart_and_single_early_beats_are_not_flagged(pattern):
    assert doubled_spans(np.cumsum(pattern * 40)) == []


def test_two_electrodes_make_an_ecg():
    beats, shared = steady_beats(70, 0, 60), np.random.default_rng(0).normal(0, 3, round(60 * RATE))
    recording = ArrayRecording((shared + ecg(beats, 60), RATE), (shared, RATE))
    paired = WithPair(recording, find_pair(recording.channels, "ecg0 - ECG1"))
    assert f1(measure_heart(paired).beats, beats) == 1 > f1(measure_heart(recording, lead=0).beats, beats)


def test_a_pair_is_named_on_the_command_line(capsys, simulated_edf):
    label = open_recording(simulated_edf).channels[0].label
    status, out, _ = command(capsys, "detect", simulated_edf, "--ecg", f"ECG-{label}")
    assert (status, len(onsets(out))) == (0, 3)
    assert "two channels" in command(capsys, "detect", simulated_edf, "--ecg", "ECG-ECG")[2]


def test_the_peaked_t_waves_of_the_public_case(capsys, data):
    assert command(capsys, "beats", data / "cases/peaked_t.edf")[1].count("\n") == 351
    (onset,) = onsets(command(capsys, "detect", data / "cases/peaked_t.edf")[1])
    assert 176 < onset < 215
