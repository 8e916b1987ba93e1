import pytest
from scipy import stats

from ecg_review.training.scoring.statistics import (
    Figures,
    averaged,
    pooled,
    rate_interval,
    share_interval,
    summed,
)


@pytest.mark.parametrize("hits", [0, 3, 9, 10])
def test_a_shares_interval_is_the_exact_binomial_one(hits):
    assert share_interval(hits, 10) == pytest.approx(tuple(stats.binomtest(hits, 10).proportion_ci()))


def test_a_rates_interval_is_the_exact_poisson_one():
    assert rate_interval(10, 2) == pytest.approx((4.795 / 2, 18.39 / 2), abs=0.001)
    assert rate_interval(0, 1) == pytest.approx((0, 3.689), abs=0.001)


def test_overall_weighs_seizures_and_hours_and_the_average_weighs_patients():
    patients = [Figures(9, 9, 90, 9.0, (10.0,) * 9), Figures(1, 0, 0, 1.0), Figures(0, 0, 20, 10.0)]
    overall, average = pooled(patients), averaged(patients)
    assert (overall.sensitivity, overall.false_alarms_per_hour, overall.ppv) == (0.9, 5.5, 9 / 119)
    assert (average.sensitivity, average.false_alarms_per_hour, average.delay) == (0.5, 4, 10)


def test_patients_who_differ_widen_the_interval():
    alike, unlike = (
        [Figures(0, 0, count, 100.0) for count in counts] for counts in ([100] * 4, [10, 10, 10, 370])
    )
    assert pooled(alike).intervals["false_alarms_per_hour"] == rate_interval(400, 400)
    low, high = pooled(unlike).intervals["false_alarms_per_hour"]
    assert low < 0.2 < 2 < high


def test_what_nothing_defines_is_none():
    empty = summed([Figures(0, 0, 0, 0.0)])
    assert [empty.sensitivity, empty.false_alarms_per_hour, empty.ppv, empty.delay] == [None] * 4
    assert pooled([empty]).intervals == {}
