import numpy as np
import pytest

from ecg_review.heart.tachogram import (
    Tachogram,
    jumps,
    median_filtered,
    trailing_gradient,
    trailing_mean,
    unbroken_runs,
)


def test_the_median_is_of_the_latest_15_rates_also_across_blocks():
    rates = np.random.default_rng(0).uniform(50, 150, 20100)
    filtered = median_filtered(rates)
    assert np.isnan(filtered[:14]).all()
    for index in [14, 15, *range(19990, 20030), 20099]:
        assert filtered[index] == np.median(rates[index - 14 : index + 1])


def test_the_gradient_is_that_of_a_line_through_the_latest_10_rates():
    random = np.random.default_rng(1)
    times, rates = 8e5 + np.cumsum(random.uniform(0.4, 1.2, 40)), random.uniform(50, 150, 40)
    gradient = trailing_gradient(times, rates)
    assert np.isnan(gradient[:9]).all()
    expected = [
        np.polyfit(times[last - 10 : last] - 8e5, rates[last - 10 : last], 1)[0] for last in range(10, 41)
    ]
    assert gradient[9:] == pytest.approx(expected)


def test_a_level_rate_has_a_gradient_of_exactly_zero():
    assert not trailing_gradient(np.arange(30) * 0.83 + 86000, np.full(30, 72.3))[9:].any()


def test_the_mean_is_of_the_latest_minute():
    times = np.arange(100.0)
    assert trailing_mean(times, times)[[0, 10, 99]].tolist() == [0, 5, 69.5]


def test_a_missed_beat_is_a_jump_down_and_one_up():
    assert jumps(np.array([70, 72, 36, 71, 80.0])).tolist() == [False, False, True, True, False]


def test_runs_break_at_an_interval_over_3_s_and_at_a_stated_gap():
    runs = unbroken_runs(np.array([0, 1, 4, 7.1, 8, 9, 10]), [(8.2, 8.7)])
    assert [run.tolist() for run in runs] == [[0, 1, 4], [7.1, 8], [9, 10]]


def test_a_tachogram_has_no_rate_across_a_break():
    course = Tachogram.of(np.concatenate([np.arange(20.0), 30 + np.arange(20) / 2]))
    assert np.flatnonzero(np.isnan(course.raw)).tolist() == [0, 20]
    assert np.flatnonzero(np.isfinite(course.filtered)).tolist() == [*range(15, 20), *range(35, 40)]
    assert course.filtered[[19, 39]].tolist() == [60, 120]


@pytest.mark.parametrize("count", [0, 1, 2])
def test_a_tachogram_of_hardly_any_beats_has_a_value_for_each(count):
    course = Tachogram.of(np.arange(float(count)))
    assert len(course.raw) == len(course.filtered) == count
