from dataclasses import astuple

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ecg_review.heart.hri import HriExtractor, extract_hris
from tests.training.simulated import beats_of, seizure_beats


def restless_beats(seed):
    """Twenty minutes with many rises, some missed beats and a few holes."""
    random = np.random.default_rng(seed)
    times = np.append(0, np.cumsum(random.uniform(5, 35, 60)))
    bpm = np.where(random.random(61) < 0.3, random.uniform(100, 150, 61), random.uniform(55, 70, 61))
    beats = beats_of(times, bpm, scatter=0.02, seed=seed)
    kept = random.random(len(beats)) > 0.01
    for start in random.uniform(0, times[-1], 3):
        kept &= (beats < start) | (beats > start + random.uniform(2, 20))
    return beats[kept]


def plain(hris):
    return [[np.asarray(value).tolist() for value in astuple(hri)] for hri in hris]


def test_a_rise_is_measured_from_its_start_to_its_peak():
    (hri,) = extract_hris(seizure_beats(70, 130, 25))
    assert (hri.base_bpm, hri.start_bpm, hri.rest_bpm, hri.peak_bpm) == pytest.approx(
        (70, 70, 70, 130), abs=1.5
    )
    assert 885 < hri.start < 908
    assert 925 < hri.peak_time <= hri.end < 945
    assert hri.is_clean
    assert hri.significant_at_end


@pytest.mark.parametrize(
    ("times", "bpm"),
    [
        pytest.param([0, 900], [70, 70], id="level"),
        pytest.param([0, 600, 700, 900], [70, 70, 130, 130], id="never steep"),
        pytest.param([0, 600, 603, 900], [32, 32, 41.5, 41.5], id="under 10 bpm"),
        pytest.param([0, 600, 605, 900], [80, 80, 97, 97], id="too near the resting rate"),
        pytest.param(
            [0, 200, 400, 600, 604, 900], [60, 60, 110, 110, 124, 124], id="too near the minute before"
        ),
    ],
)
def test_an_insignificant_rise_is_no_hri(times, bpm):
    assert extract_hris(beats_of(times, bpm)) == []


def test_the_resting_rate_outlives_a_gap():
    awake = beats_of([400, 700, 705, 900], [80, 80, 97, 97])
    (hri,) = extract_hris(np.append(beats_of([0, 300], [60, 60]), awake))
    assert hri.rest_bpm == pytest.approx(60)


def test_a_few_false_beats_make_no_rise():
    beats = beats_of([0, 900], [70, 70])
    assert extract_hris(np.sort(np.append(beats, beats[500:503] + 0.4))) == []


def test_a_burst_of_false_beats_is_not_clean():
    beats = beats_of([0, 900], [70, 70])
    false = beats[500:530] + np.random.default_rng(0).uniform(0.2, 0.6, 30)
    hris = extract_hris(np.sort(np.append(beats, false)))
    assert hris
    assert not any(hri.is_clean for hri in hris)


def test_a_rise_that_the_recording_cuts_short_is_kept():
    beats = seizure_beats()
    (hri,) = extract_hris(beats[beats < 920])
    assert hri.end == beats[beats < 920][-1]


@settings(max_examples=40)
@given(st.integers(0, 10**6), st.lists(st.integers(0, 1800), max_size=60))
def test_any_chunking_gives_the_same_rises(seed, cuts):
    beats, extractor = restless_beats(seed), HriExtractor()
    chunked = [hri for chunk in np.split(beats, sorted(cuts)) for hri in extractor.feed(chunk)]
    assert chunked
    assert plain(chunked + extractor.interrupt()) == plain(extract_hris(beats))


def test_fed_beat_by_beat_a_rise_is_given_at_its_last_beat():
    beats, extractor = restless_beats(1)[:700], HriExtractor()
    given_at = [(index, hri) for index in range(700) for hri in extractor.feed(beats[index : index + 1])]
    assert plain([hri for _, hri in given_at] + extractor.interrupt()) == plain(extract_hris(beats))
    assert given_at
    assert all(hri.end == beats[index] or beats[index] - beats[index - 1] > 3 for index, hri in given_at)


@settings(max_examples=40)
@given(st.integers(0, 10**6), st.floats(0.05, 0.95))
def test_no_rise_spans_a_gap(seed, share):
    beats = restless_beats(seed)
    broken = max(extract_hris(beats), key=lambda hri: hri.end - hri.start)
    start = broken.start + share * (broken.end - broken.start)
    gap = (start, start + 0.3)
    for hri in extract_hris(beats[(beats < gap[0]) | (beats > gap[1])], [gap]):
        assert np.diff(hri.beats).max() <= 3 + 1e-9
        assert hri.end < gap[0] or hri.beats[0] > gap[1]
