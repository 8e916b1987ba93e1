from importlib import import_module

import pytest


@pytest.mark.parametrize(
    ("study", "rest"),
    [
        ("personal", []),
        ("scores", []),
        *((name, ["out"]) for name in ("shipped", "eeg", "one_class_reference")),
    ],
)
def test_a_study_names_the_data_folder_that_is_missing(study, rest, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(SystemExit) as ending:
        import_module(f"ecg_review.training.studies.{study}").main(["nowhere", *rest])
    assert ending.value.code == 2
    assert "nowhere" in capsys.readouterr().err
