import pytest

from ecg_review.cli import main
from ecg_review.detectors.registry import load_model, parse_model
from ecg_review.training.scoring.matching import detects
from tests.training.simulated import simulated_cohort, simulated_member, write_cohort, write_member


@pytest.fixture
def ward(tmp_path):
    return str(write_cohort(tmp_path / "ward", simulated_cohort(3)))


@pytest.mark.parametrize("kernel", ["gaussian", "linear"])
def test_a_trained_model_detects_a_new_simulated_patients_seizures(ward, tmp_path, capsys, kernel):
    target, new = tmp_path / "model.json", simulated_member("new", 12)
    assert main(["train", ward, "--method", "fhri-svm", "--kernel", kernel, "-o", str(target)]) == 0
    assert load_model(target).is_linear == (kernel == "linear")
    assert main(["detect", str(write_member(tmp_path, new)), "--model", str(target)]) == 0
    times = [float(line.split("\t")[0]) for line in capsys.readouterr().out.splitlines()[1:]]
    assert all(any(detects(time, onset) for time in times) for onset in new.onsets)


def test_without_options_the_default_method_goes_to_stdout_and_a_bad_file_to_stderr(ward, tmp_path, capsys):
    (tmp_path / "ward" / "p2" / "empty.edf").touch()
    assert main(["train", ward]) == 0
    output = capsys.readouterr()
    assert parse_model(output.out, "stdout").about["name"] == "Sustained rise, 3 patients"
    assert "empty.edf: the file is empty" in output.err


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--method", "magic"], "no method 'magic'"),
        (["--method", "cusum", "--kernel", "linear"], "no choice of kernel"),
        (["--jobs", "0"], "above zero"),
        (["-o", "nowhere/model.json"], "cannot be written"),
        (["-o", "ward/p1/night_events.tsv"], "did not write"),
        (["-o", "ward/p1/night_events.tsv", "--force"], "overwrite its own source"),
    ],
)
def test_a_mistake_is_one_line(ward, tmp_path, monkeypatch, capsys, options, cause):
    monkeypatch.chdir(tmp_path)
    assert main(["train", ward, *options]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
