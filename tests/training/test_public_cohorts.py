"""The published figures, on real recordings. The SeizeIT2 seizures are semi-synthetic."""

import pytest

from ecg_review.detectors.registry import shipped_model
from ecg_review.training import Cohort, evaluate_model, load_cohort
from ecg_review.training.studies.shipped import build, public_cohorts


@pytest.fixture(scope="module")
def cohorts(data, tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ECG_REVIEW_HOME", str(tmp_path_factory.mktemp("workspace")))
        return public_cohorts(data, borrows=True)


@pytest.fixture(scope="module")
def default(cohorts):
    return build(cohorts, "sustained-rise")


def test_extraction_finds_9_of_10_seizures_at_3_false_candidates_an_hour(cohorts):
    overall = evaluate_model(cohorts["szdb"], shipped_model("hri")).overall
    assert (overall.detected, overall.seizures) == (9, 10)
    assert overall.false_alarms_per_hour <= 3


def test_the_default_recipe_meets_its_targets_on_patients_left_out(default):
    _, figures = default
    assert figures["szdb"].detected >= 9
    assert figures["szdb"].false_alarms_per_hour <= 1.2
    assert figures["szdb"].delay <= 25
    assert figures["nsr2db"].false_alarms_per_hour <= 1.2
    assert figures["seizeit2_ictal"].seizures >= 20
    assert figures["seizeit2_ictal"].sensitivity >= 0.8


def test_the_shipped_default_is_what_its_command_builds(default):
    built, shipped = default[0], shipped_model()
    assert built.features == shipped.features
    assert [*built.weights, built.bias] == pytest.approx([*shipped.weights, shipped.bias], abs=0.01)


def test_the_shipped_default_alarms_on_all_four_seizures_of_the_edf_files(cohorts):
    members = [member for member in cohorts["szdb"].members if member.heart.lead is not None]
    overall = evaluate_model(Cohort(members), shipped_model()).overall
    assert (overall.detected, overall.seizures) == (4, 4)


def test_seizeit2_loads_as_bids_with_its_seizure_types(data):
    result = evaluate_model(load_cohort(data / "seizeit2"), shipped_model())
    assert list(result.patients) == ["sub-002", "sub-066", "sub-090"]
    assert list(result.by_type) == ["sz_foc_a_nm_behavior", "sz_foc_ia_m_hyperkinetic"]
