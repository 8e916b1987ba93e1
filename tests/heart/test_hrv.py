import csv
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ecg_review import open_recording
from ecg_review.errors import InputError
from ecg_review.heart.epoch_figures import HEART_FIGURES, heart_figures
from ecg_review.heart.hrv.rules import NAMES, SPECTROGRAM_LINES, SPECTROGRAM_TOP_HZ
from ecg_review.heart.hrv.time_domain import is_normal
from ecg_review.heart.hrv.windows import Hrv, HrvTracker, measure_hrv
from ecg_review.heart.measure import Heart
from ecg_review.review.hrv_table import hrv_csv
from tests.heart.simulated import RATE, ArrayRecording, ecg

AS_IN_NEUROKIT = {
    "mean_rr_ms": "HRV_MeanNN",
    "sdnn_ms": "HRV_SDNN",
    "rmssd_ms": "HRV_RMSSD",
    "pnn50_percent": "HRV_pNN50",
    "triangular_index": "HRV_HTI",
}


def beats_with(interval_at, duration, scatter_s=0.003):
    random, beats = np.random.default_rng(0), [0.1]
    while beats[-1] < duration:
        beats.append(beats[-1] + interval_at(beats[-1]) + random.normal(0, scatter_s))
    return np.array(beats)


def two_rhythms(time):
    """800 ms² at 0.1 Hz, and 200 ms² at 0.25 Hz."""
    return 0.8 + 0.04 * np.sin(2 * np.pi * 0.1 * time) + 0.02 * np.sin(2 * np.pi * 0.25 * time)


def hrv_of(beats):
    return HrvTracker(keeps_spectra=True).feed(beats)


def by_neurokit(function, beats, **options):
    with warnings.catch_warnings(action="ignore"):
        neurokit = pytest.importorskip("neurokit2")
        table = getattr(neurokit, function)({"RRI": 1000 * np.diff(beats), "RRI_Time": beats[1:]}, **options)
    return table.iloc[0]


def assert_time_domain_as_in_neurokit(beats, ends):
    hrv = hrv_of(beats)
    for end in ends:
        first, last = np.searchsorted(beats, [end - 30, end], side="right")
        theirs = by_neurokit("hrv_time", beats[first - 1 : last])
        ours = {name: hrv.column(name)[hrv.times == end][0] for name in AS_IN_NEUROKIT}
        assert ours == pytest.approx(
            {name: theirs[other] for name, other in AS_IN_NEUROKIT.items()}, rel=1e-9
        )


def test_time_domain_parameters_equal_neurokits():
    assert_time_domain_as_in_neurokit(beats_with(two_rhythms, 200, 0.03), [40, 100, 180])


def test_they_equal_neurokits_on_real_beats(data):
    beats = open_recording(data / "szdb" / "p2" / "sz02_beats.tsv").beats[:3000]
    # At 200 Hz many differences are exactly 50 ms, and neurokit2 lets rounding decide those.
    beats = beats + np.random.default_rng(0).uniform(0, 1e-4, len(beats))
    assert_time_domain_as_in_neurokit(beats, [300, 900, 1500])


def test_band_powers_are_those_put_in_and_those_of_neurokits_welch_spectrum():
    beats = beats_with(two_rhythms, 900)
    hrv, theirs = hrv_of(beats), by_neurokit("hrv_frequency", beats, normalize=False)
    ours = dict(zip(NAMES, np.median(hrv.values[30:], axis=0), strict=True))
    assert [ours["lf_ms2"], ours["hf_ms2"], ours["total_power_ms2"]] == pytest.approx(
        [800, 200, 1000], rel=0.15
    )
    assert [ours["lf_ms2"], ours["hf_ms2"]] == pytest.approx([theirs["HRV_LF"], theirs["HRV_HF"]], rel=0.15)
    assert [ours["lf_percent"], ours["hf_percent"]] == pytest.approx([80, 20], abs=3)
    assert hrv.column("lf_over_hf")[30:] == pytest.approx(
        hrv.column("lf_ms2")[30:] / hrv.column("hf_ms2")[30:]
    )
    assert [ours["lf_peak_hz"], ours["hf_peak_hz"]] == pytest.approx([0.1, 0.25], abs=0.005)


def test_the_spectrum_follows_a_chirp():
    slope = 0.33 / 600
    hrv = hrv_of(
        beats_with(lambda time: 0.7 + 0.04 * np.sin(2 * np.pi * (0.05 + slope * time / 2) * time), 600)
    )
    peaks = (hrv.spectra[30:].argmax(axis=1) + 0.5) * SPECTROGRAM_TOP_HZ / SPECTROGRAM_LINES
    assert np.abs(peaks - (0.05 + slope * hrv.times[30:])).max() < 0.025


def test_rate_counts_and_triangle_of_a_known_histogram():
    bins = np.repeat(np.arange(-5, 6), 6 - np.abs(np.arange(-5, 6)))
    intervals = np.random.default_rng(0).permutation((100.5 + bins) / 128)
    hrv = hrv_of(np.cumsum([0.5, *intervals, 5]))
    row = dict(zip(NAMES, hrv.values[hrv.times == 30][0], strict=True))
    assert (row["triangular_index"], row["tinn_ms"]) == (6, 12 * 1000 / 128)
    assert row["nn50"] == (np.abs(np.diff(intervals)) > 0.05).sum() > 0
    assert row["heart_rate_bpm"] == pytest.approx((60 / intervals).mean())
    assert row["heart_rate_deviation_bpm"] == pytest.approx((60 / intervals).std(ddof=1))


def test_an_interval_is_ectopic_from_40_per_cent_off_the_five_before():
    steady = [1000.0] * 5
    assert [is_normal(np.array([*steady, last]))[-1] for last in (590, 610, 1390, 1410)] == [
        False,
        True,
        True,
        False,
    ]
    assert is_normal(np.array(steady + [500.0] * 8))[-4:].all()


def test_a_missed_beat_does_not_count_as_variability():
    beats = beats_with(lambda time: 0.8, 200)
    assert np.nanmax(hrv_of(np.delete(beats, 120)).column("rmssd_ms")) < 8


def test_a_gap_has_no_values_and_they_resume():
    beats = beats_with(two_rhythms, 5000)
    hrv = hrv_of(beats[(beats < 200) | (beats > 4400)])
    assert np.isnan(hrv.values[(hrv.times > 215) & (hrv.times < 4415)]).all()
    assert np.isfinite(hrv.values[hrv.times > 4425, :-1]).all()
    assert np.median(hrv.column("lf_ms2")[hrv.times > 4500]) == pytest.approx(800, rel=0.2)


def test_a_perfectly_regular_heart_has_finite_values():
    assert np.isfinite(hrv_of(np.arange(0.0, 3000)).values[15:, :-1]).all()


TROUBLED = np.delete(beats_with(two_rhythms, 2000, 0.05), [100, 101, 400, *range(700, 760)])
TROUBLED[1500:] += 5000


@settings(max_examples=15)
@given(cuts=st.lists(st.integers(0, len(TROUBLED)), max_size=30))
def test_any_chunking_gives_the_same_values_so_none_sees_a_later_beat(cuts):
    tracker, whole = HrvTracker(keeps_spectra=True), hrv_of(TROUBLED)
    joined = Hrv.joined([tracker.feed(chunk) for chunk in np.split(TROUBLED, sorted(cuts))])
    assert np.array_equal(joined.times, whole.times)
    assert np.array_equal(joined.values, whole.values, equal_nan=True)
    assert np.array_equal(joined.spectra, whole.spectra, equal_nan=True)


def test_the_envelope_follows_the_size_of_the_ecg_in_microvolts():
    beats = beats_with(lambda time: 0.8, 198)
    samples = ecg(beats, 200) * np.where(np.arange(200 * RATE) < 100 * RATE, 1, -2)
    hrv = measure_hrv(Heart(0, beats, [], []), ArrayRecording((samples, RATE)))
    early, late = (hrv.column("envelope_uv")[hrv.times == time][0] for time in (90, 190))
    assert early == pytest.approx(1000 * (samples[:2560].max() - samples[:2560].mean()), rel=0.1)
    assert late == pytest.approx(2 * early, rel=0.03)


def test_the_table_has_a_row_for_each_window_and_no_envelope_without_an_ecg():
    beats = beats_with(two_rhythms, 1200)
    text = hrv_csv(ArrayRecording(beats=beats), Heart(None, beats, [(100, 101)], []))
    rows = {float(row["window_end_s"]): row for row in csv.DictReader(text.splitlines())}
    assert list(rows) == list(range(2, 1201, 2))
    assert float(rows[1100]["mean_rr_ms"]) == pytest.approx(800, abs=5)
    assert (rows[1100]["clock_time"], rows[1100]["envelope_uv"], rows[2]["sdnn_ms"]) == ("00:18:20", "", "")
    assert [time for time, row in rows.items() if row["noisy"] == "1"] == list(range(102, 131, 2))


def test_a_table_without_beats_is_refused():
    with pytest.raises(InputError, match="Say which channel is the ECG"):
        hrv_csv(ArrayRecording((np.zeros(999), RATE)), Heart(None, np.empty(0), [], []))


def test_an_epochs_heart_figures_describe_the_ten_seconds_before_it():
    beats = beats_with(two_rhythms, 60)
    rates = (60 / np.diff(beats))[(beats[1:] >= 30) & (beats[1:] < 40)]
    lower, median, upper = np.percentile(rates, [25, 50, 75])
    expected = [
        rates[-1],
        rates.min(),
        rates.max(),
        rates.mean(),
        rates.var(),
        rates.std(),
        lower,
        median,
        upper,
    ]
    expected += [upper - lower, np.abs(rates - rates.mean()).mean(), np.ptp(rates)]
    too_early, figures, too_late = heart_figures(beats, np.array([1.0, 40.0, 80.0]))
    assert len(HEART_FIGURES) == 12
    assert figures == pytest.approx(expected)
    assert np.isnan([too_early, too_late]).all()
