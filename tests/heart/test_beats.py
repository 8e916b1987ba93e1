import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ecg_review.errors import InputError
from ecg_review.heart.beats.methods import BEAT_METHODS, DEFAULT_BEAT_METHOD, create_detector, detect_beats
from tests.heart.public import labelled_ecg, wearable_run
from tests.heart.simulated import RATE, between, during, ecg, f1, matched, muscle_noise, steady_beats, waves

each_method = pytest.mark.parametrize("method", BEAT_METHODS)
BEATS = steady_beats(72, 0, 60)
CLEAN = ecg(BEATS, 60)


def troubled():
    samples = CLEAN.copy()
    samples[during(10, 20)] += 0.6 * muscle_noise(10)
    samples[during(25, 27.3)] = np.nan
    samples[during(35, 39)] = 4.0
    return samples


def test_the_robust_detector_is_the_default():
    assert DEFAULT_BEAT_METHOD == "robust"
    assert np.array_equal(detect_beats(troubled(), RATE), detect_beats(troubled(), RATE, method="robust"))


@each_method
@pytest.mark.parametrize("rate", [100, 128, 173.61, 256, 500, 2048])
def test_every_beat_is_found_at_any_rate(method, rate):
    assert f1(detect_beats(ecg(BEATS, 60, rate), rate, method=method), BEATS, 0.04) == 1


@pytest.mark.parametrize("rate", [100, 256, 2048])
def test_intervals_are_true_to_a_millisecond(rate):
    errors = detect_beats(ecg(BEATS, 60, rate), rate) - BEATS
    assert np.diff(errors).std() < 0.001
    assert abs(errors.mean()) < 0.01


@each_method
@pytest.mark.parametrize(("scale", "offset"), [(-1, 0), (1e-6, 0), (1e6, 0), (-1000, 30000)])
def test_polarity_scale_and_offset_do_not_matter(method, scale, offset):
    expected = detect_beats(troubled(), RATE, method=method)
    assert detect_beats(scale * troubled() + offset, RATE, method=method) == pytest.approx(expected, abs=1e-6)


@each_method
@settings(max_examples=25)
@given(cuts=st.lists(st.integers(0, len(CLEAN)), max_size=40), rate=st.sampled_from([200.0, RATE, 301.7]))
def test_any_chunking_gives_the_same_beats(method, cuts, rate):
    samples, detector = troubled(), create_detector(method, rate)
    found = [detector.feed(chunk) for chunk in np.split(samples, sorted(cuts))]
    assert np.array_equal(
        np.concatenate([*found, detector.finish()]), detect_beats(samples, rate, method=method)
    )


def test_a_beat_is_given_within_three_seconds():
    detector, waits = create_detector("robust", RATE), []
    for count, sample in enumerate(troubled(), 1):
        waits += list(count / RATE - detector.feed(np.array([sample])))
    assert len(waits) > 50
    assert max(waits) <= 3
    assert detector.finish().min() >= 60 - 3


@pytest.mark.parametrize("bpm", [25, 40, 120, 180, 250])
def test_slow_and_fast_hearts_are_followed(bpm):
    beats = steady_beats(bpm, 0, 60)
    assert f1(detect_beats(ecg(beats, 60), RATE), beats, 0.04) > 0.99


@pytest.mark.parametrize(("before", "after"), [(70, 140), (140, 70), (200, 40), (60, 200)])
def test_a_sudden_change_of_rate_is_followed(before, after):
    beats = np.concatenate([steady_beats(before, 0, 30), steady_beats(after, 30, 60)])
    assert f1(detect_beats(ecg(beats, 60), RATE), beats) > 0.99


def test_an_irregular_rhythm_is_not_smoothed():
    beats = np.cumsum(np.random.default_rng(3).uniform(0.35, 1.4, 80))
    assert f1(detect_beats(ecg(beats, beats[-1] + 1), RATE), beats, 0.03) == 1


def test_wide_early_beats_count_and_tall_t_waves_do_not():
    normal = steady_beats(35, 0, 60)
    early = normal[:-1] + 0.55
    samples = ecg(normal, 60, t_wave=0.9) + waves(early, -1.6, 0.022, 60)
    assert f1(detect_beats(samples, RATE), np.sort(np.concatenate([normal, early]))) == 1


def test_a_rise_is_followed_through_muscle_noise_that_fools_the_derivative_detector():
    beats = np.cumsum(60 / np.interp(np.arange(200), [30, 90], [70, 160]))
    samples = ecg(beats, beats[-1] + 0.3)
    samples[during(30, 80)] += 0.6 * muscle_noise(50)
    assert f1(detect_beats(samples, RATE), beats, 0.04) > 0.98
    assert f1(detect_beats(samples, RATE, method="derivative"), beats, 0.04) < 0.8


@pytest.mark.parametrize("hum_hz", [50, 60])
def test_mains_hum_as_large_as_the_beats_is_ignored(hum_hz):
    hum = 0.5 * np.sin(2 * np.pi * hum_hz * np.arange(len(CLEAN)) / RATE)
    assert f1(detect_beats(CLEAN + hum, RATE), BEATS) > 0.99


@each_method
@pytest.mark.parametrize("filler", [np.nan, np.inf, 0.0, 5.0])
@pytest.mark.parametrize("start", [0, 20])
def test_beats_resume_after_a_stretch_without_signal(method, filler, start):
    samples = CLEAN.copy()
    samples[during(start, start + 12)] = filler
    found = detect_beats(samples, RATE, method=method)
    resumed = start + 12 + (2 if method == "robust" else 11)
    assert len(between(found, start + 0.5, start + 11.5)) == 0
    assert f1(between(found, resumed, 60), between(BEATS, resumed, 60)) == 1


@pytest.mark.parametrize("start", [0, 20])
def test_beats_resume_within_five_seconds_of_a_huge_artefact(start):
    samples = CLEAN.copy()
    samples[during(start, start + 3)] += waves(np.array([0.3, 1.1, 1.5, 2.6]), 200, 0.015, 3)
    assert f1(between(detect_beats(samples, RATE), start + 8, 60), between(BEATS, start + 8, 60)) == 1


@pytest.mark.parametrize("gain", [0.05, 0.3, 20])
def test_beats_resume_within_five_seconds_of_a_change_of_gain(gain):
    samples = CLEAN.copy()
    samples[during(30, 60)] *= gain
    assert f1(between(detect_beats(samples, RATE), 35, 60), between(BEATS, 35, 60)) == 1


def test_clipped_beats_are_found():
    assert f1(detect_beats(CLEAN.clip(-0.1, 0.45), RATE), BEATS) == 1


@each_method
@pytest.mark.parametrize("samples", [[], [1.0], np.zeros(5000), np.full(5000, np.nan)])
def test_no_signal_has_no_beats(method, samples):
    assert len(detect_beats(samples, RATE, method=method)) == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"samples": np.zeros((2, 9)), "rate": RATE}, "one ECG lead"),
        ({"samples": CLEAN, "rate": 10}, "10 Hz"),
        ({"samples": CLEAN, "rate": np.nan}, "cannot show beats"),
        ({"samples": CLEAN, "rate": RATE, "method": "other"}, "robust, derivative"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        detect_beats(**arguments)


@pytest.mark.parametrize(("folder", "least"), [("mitdb", 0.993), ("nstdb", 0.94)])
def test_reference_beats_are_found(data, folder, least):
    hits = total = 0
    for header in sorted((data / folder).glob("*.hea")):
        samples, rate, truth = labelled_ecg(header)
        found = detect_beats(samples, rate)
        hits, total = hits + matched(found, truth), total + len(found) + len(truth)
    assert 2 * hits / total >= least


def test_a_wearable_recovers_from_its_artefact(data):
    recording = wearable_run(data, "090", "03")
    beats = detect_beats(recording.read(0, 0, recording.duration), recording.channels[0].rate)
    rates = 60 / np.diff(between(beats, 2533, 2600))
    assert len(rates) > 85
    assert 70 < rates.min() <= rates.max() < 105
