import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ecg_review import open_recording
from ecg_review.eeg.epoch_features import EEG_FEATURES, epoch_features
from ecg_review.eeg.epochs import EpochCutter, channel_name, read_seconds
from tests.eeg.plain_features import plain_features


def noise(seconds=4, channels=3, count=256):
    white = np.random.default_rng(0).normal(0, 5, (seconds, channels, count))
    return white + white.cumsum(axis=2)


def assert_plain(epochs):
    for epoch, row in zip(
        epochs.reshape(-1, epochs.shape[2]), epoch_features(epochs).reshape(-1, 55), strict=True
    ):
        assert dict(zip(EEG_FEATURES, row, strict=True)) == pytest.approx(
            plain_features(epoch), rel=1e-4, abs=1e-5
        )


@pytest.mark.parametrize("count", [64, 173, 250, 512])
def test_the_55_features_equal_the_plain_version(count):
    assert_plain(noise(count=count))


def test_they_equal_it_on_a_real_seizure(data):
    recording = open_recording(data / "siena" / "PN00" / "PN00-1_seizure.edf")
    assert_plain(EpochCutter(17, 250, 250).feed(read_seconds(recording, range(17), 20, 23)))


def test_an_offset_changes_only_the_mean():
    moved = epoch_features(noise() + 20000) - epoch_features(noise())
    assert moved[..., 0] == pytest.approx(20000)
    assert np.abs(moved[..., 1:]).max() < 1e-4


def test_an_epoch_has_the_same_features_alone_as_among_others():
    epochs = noise(100)
    alone = np.concatenate([epoch_features(epochs[[second]][:, [1]]) for second in range(100)])
    assert np.array_equal(alone, epoch_features(epochs)[:, [1]])


@pytest.mark.parametrize(
    "spoil", [lambda x: x.fill(7.0), lambda x: x.put(9, np.nan), lambda x: x.put(9, np.inf)]
)
def test_a_flat_or_broken_second_has_no_features_and_spoils_no_other(spoil):
    epochs, expected = noise(), epoch_features(noise())
    spoil(epochs[2, 1])
    expected[2, 1] = np.nan
    assert np.array_equal(epoch_features(epochs), expected, equal_nan=True)


def test_only_the_wanted_families_are_computed():
    wanted = np.zeros((3, 55), bool)
    wanted[0, EEG_FEATURES.index("kurtosis")] = wanted[2, EEG_FEATURES.index("theta_energy")] = True
    features = epoch_features(noise(), wanted)
    assert np.array_equal(features[:, wanted], epoch_features(noise())[:, wanted])
    assert np.isnan(features[:, 1, 1:]).all()
    assert np.isnan(features[..., EEG_FEATURES.index("wavelet_entropy")]).all()


@settings(max_examples=20)
@given(cuts=st.lists(st.integers(0, 2000), max_size=12), rate=st.sampled_from([173.61, 200, 256]))
def test_any_chunking_gives_the_same_epochs(cuts, rate):
    samples, cutter = noise(1, 2, 2000)[0], EpochCutter(2, rate, 200)
    epochs = np.concatenate([cutter.feed(chunk) for chunk in np.split(samples, sorted(cuts), axis=1)])
    assert len(epochs) == int(2000 / rate)
    assert np.array_equal(epochs, EpochCutter(2, rate, 200).feed(samples))


@pytest.mark.parametrize("rate", [240, 256, 1024])
def test_another_rate_gives_the_same_rhythm_and_size(rate):
    wave = 50 * np.sin(2 * np.pi * 6 * np.arange(rate) / rate + 1)
    features = dict(
        zip(EEG_FEATURES, epoch_features(EpochCutter(1, rate, 250).feed(wave[None]))[0, 0], strict=True)
    )
    assert (features["strongest_hz"], features["positive_peaks"]) == (6, 6)
    assert features["variance"] == pytest.approx(1250, rel=0.01)


@pytest.mark.parametrize(
    ("labels", "name"),
    [
        (("T3", "t7", "EEG T3-Ref", "EEG T7"), "T7"),
        (("FP1-F7", "EEG Fp1 - F7"), "Fp1-F7"),
        (("C3-A2",), "C3-A2"),
    ],
)
def test_spellings_of_one_signal_share_a_name(labels, name):
    assert {channel_name(label) for label in labels} == {name}
