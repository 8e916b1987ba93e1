import json

import pytest

from ecg_review.detectors.registry import model_text, parse_model, shipped_model
from ecg_review.training.fitting.one_class import fit_one_class
from ecg_review.training.fitting.patient_specific import fit_patient_specific
from tests.support import command
from tests.training.personal import START, labelled, patient, restless_peaks
from tests.training.simulated import simulated_cohort, write_cohort, write_member

PUBLIC_KEYS = {"seizures", "detected", "false_alarms_per_hour", "ppv", "delay", "patients"}


@pytest.fixture(scope="module")
def ward(tmp_path_factory):
    return write_cohort(tmp_path_factory.mktemp("ward"), simulated_cohort(2, hours=4.2))


@pytest.mark.parametrize(
    ("options", "method"),
    [
        (["--feedback"], "adaptive"),
        (["--method", "patient-specific"], "patient-specific"),
        (["--method", "one-class"], "one-class"),
    ],
)
def test_each_way_to_personalise_is_replayed_on_patients_left_out(ward, capsys, options, method):
    status, out, _ = command(capsys, "evaluate", ward, "--json", *options)
    result = json.loads(out)
    assert status == 0 and result.keys() >= PUBLIC_KEYS
    assert (result["method"], result["left_out"], result["seizures"], result["problems"]) == (
        method,
        True,
        4,
        [],
    )
    assert result["detected"] >= 3
    assert result["false_alarms"] <= result["beside"]["start"]["false_alarms"]


def test_wrong_verdicts_are_replayed_from_a_finished_model_without_seizures(tmp_path, capsys):
    healthy = write_cohort(tmp_path / "healthy", simulated_cohort(1, hours=0.6, seizures=0))
    status, out, _ = command(capsys, "evaluate", healthy, "--shipped", "--wrong", 0.1)
    assert status == 0
    for words in ("one finished model", "10 % of them wrong, in 40 seeded runs", "Retrained SVM", "t-tests"):
        assert words in out


@pytest.mark.parametrize("fit", [fit_patient_specific, fit_one_class])
def test_a_fitted_model_survives_its_file_and_is_scored_as_it_is(tmp_path, capsys, fit):
    model = fit(START, [labelled(patient(restless_peaks(17, [3])))])
    later = patient(restless_peaks(6, [2], seed=1))
    (path := tmp_path / "own.json").write_text(model_text(model))
    assert parse_model(path.read_text(), path).alarms(later.heart) == model.alarms(later.heart)
    write_member(tmp_path / "later" / "a", later)
    _, out, _ = command(
        capsys, "evaluate", tmp_path / "later", "--method", model.method, "--model", path, "--json"
    )
    result = json.loads(out)
    assert (result["method"], result["detected"], "beside" in result) == (model.method, 1, False)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["evaluate", "--feedback", "--method", "cusum"], "does not learn"),
        (["evaluate", "--wrong", "10"], "from 0 to 1"),
        (["evaluate", "--method", "one-class", "--wrong", "0.1"], "reads no verdicts"),
        (["evaluate", "--feedback", "--figures", "scores.png"], "Leave out --figures"),
        (["evaluate", "--method", "one-class", "--model", "cusum.json"], "cannot be personalised"),
        (["train", "--method", "one-class"], "personalise"),
        (["train", "--method", "patient-specific"], "personalise"),
    ],
)
def test_a_wrong_choice_is_refused_before_the_cohort_is_read(tmp_path, monkeypatch, capsys, words, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "cusum.json").write_text(model_text(shipped_model("cusum")))
    status, out, error = command(capsys, *words, "no such folder")
    assert (status, out) == (2, "")
    assert cause in error
