import json

import pytest

from ecg_review.cli import main
from ecg_review.detectors.registry import model_text, shipped_model
from tests.training.simulated import simulated_cohort, write_cohort


@pytest.fixture
def ward(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "cusum.json").write_text(model_text(shipped_model("cusum")))
    return str(write_cohort(tmp_path / "ward", simulated_cohort(3)))


def test_the_json_has_its_public_keys(ward, capsys):
    assert main(["evaluate", ward, "--method", "cusum", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["seizures"], result["left_out"]) == (6, True)
    assert [each["patient"] for each in result["patients"]] == ["p1", "p2", "p3"]
    assert result["detected"] == sum(each["detected"] for each in result["patients"]) >= 5
    assert result["false_alarms_per_hour"] == result["false_alarms"] / result["hours"]
    assert result["ppv"] == result["detected"] / (result["detected"] + result["false_alarms"])
    assert result["intervals"]["delay"][0] <= result["delay"] <= result["intervals"]["delay"][1]


def test_text_and_figures(ward, tmp_path, capsys):
    assert main(["evaluate", ward, "--figures", "scores.png"]) == 0
    text = capsys.readouterr().out
    for words in ("each left out", "6 of 6", "Patient average", "SzCORE", "tachycardia", "p3"):
        assert words in text
    assert (tmp_path / "scores.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("options", [["--model", "cusum.json"], ["--shipped", "--method", "cusum"]])
def test_a_finished_model_is_scored_on_one_patient_without_seizures(ward, tmp_path, capsys, options):
    healthy = write_cohort(tmp_path / "healthy", simulated_cohort(1, seizures=0))
    assert main(["evaluate", str(healthy), "--json", "--figures", "scores.svg", *options]) == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["method"], result["left_out"], result["sensitivity"]) == ("cusum", False, None)
    assert result["hours"] == pytest.approx(2, abs=0.01)


@pytest.mark.parametrize(
    ("patients", "seizures", "cause"), [(1, 2, "it has 1 patient"), (2, 0, "no seizure")]
)
def test_one_patient_or_no_seizure_gets_a_clear_message(tmp_path, capsys, patients, seizures, cause):
    folder = write_cohort(tmp_path / "ward", simulated_cohort(patients, seizures=seizures))
    assert main(["evaluate", str(folder), "--method", "hri-svm"]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert f"{folder}: {cause}" in line


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--figures", "scores.doc"], "PNG, PDF or SVG"),
        (["--model", "cusum.json", "--method", "hri"], "its method is cusum"),
        (["--shipped", "--method", "hri-svm", "--kernel", "linear"], "Leave out --kernel"),
    ],
)
def test_a_mistake_is_one_line(ward, capsys, options, cause):
    assert main(["evaluate", ward, *options]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
