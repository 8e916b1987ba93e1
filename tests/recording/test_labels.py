"""What channel labels and annotation texts are taken to mean."""

import pytest

from ecg_review.recording.annotation import in_order, make_annotation
from ecg_review.recording.channel import make_channel
from ecg_review.recording.seizure_types import seizure_type, seizure_types
from ecg_review.recording.vocabulary import is_doubtful, means_seizure
from tests.recording.make import seizures


@pytest.mark.parametrize(
    "text",
    [
        *(
            "Seizure",
            "SEIZURE",
            "SZ",
            "sz_foc_ia",
            "SZ1",
            "Seizure #2",
            "Seizure no. 2",
            "seiz",
            "ＳＺ",
            "fnsz",
        ),
        *("Seizure onset", "SeizureStart", "GTCS", "FIAS", "Focal impaired awareness", "Anfall", "crise"),
        *("non-convulsive seizure", "Seizure, no aura", "Seizure, rolls over", "Seizure with lights off"),
        *("Seizure with post-ictal confusion", "Comment/Seizure", "sz_foc: possibly not epileptic?"),
    ],
)
def test_texts_that_are_seizures(text):
    assert means_seizure(text)


@pytest.mark.parametrize(
    "text",
    [
        *("no seizure", "No Seizure", "NO_SZ", "NoSeizure", "non-seizure", "not a seizure", "nonseizure"),
        *(
            "no clinical or electrographic seizure",
            "Seizure: no",
            "seizure-free",
            "seizure ruled out",
            "bckg",
        ),
        *("post-ictal", "postictal", "interictal spike", "pre-seizure", "after seizure", "pseudo-seizure"),
        *(
            "Seizure end",
            "End of seizure",
            "sz_end",
            "SZ OFF",
            "Seizure end (EEG)",
            "kein Anfall",
            "size",
            "",
        ),
        *("psychogenic seizure", "seizure button", "seizure=false", "[note] seizure at breakfast"),
    ],
)
def test_texts_that_are_not(text):
    assert not means_seizure(text)
    assert not is_doubtful(text)


@pytest.mark.parametrize(
    "text", ["seizure?", "?sz", "possible seizure", "seizure-like", "r/o seizure", "sz_foc?"]
)
def test_a_suspicion_is_doubtful_and_no_seizure(text):
    assert is_doubtful(text)
    assert not means_seizure(text)


def test_every_szcore_code_is_a_seizure_of_its_own_type():
    assert all(means_seizure(code) and seizure_type(f"{code}: note") == code for code in seizure_types())


@pytest.mark.parametrize("length", [0, 0.004])
def test_onset_and_end_markers_make_one_seizure(length):
    marks = [(40, "Seizure end"), (10, "Seizure onset"), (20, "chewing"), (90, "SZ")]
    found = in_order(make_annotation(onset, length, text) for onset, text in marks)
    assert seizures(found) == [(10, 30), (90, length)]


def test_a_seizure_with_a_length_may_say_how_it_ended():
    assert make_annotation(5, 120, "Seizure ended by midazolam").is_seizure


@pytest.mark.parametrize(
    ("kind", "labels"),
    [
        (
            "ecg",
            ["ECG", "EKG EKG", "EEG EKG1-REF", "POL ECG2", "ECGL", "LECG", "ecg_sd", "MLII", "V5", "CM5"],
        ),
        ("eeg", ["Fp1", "EEG T3-LE", "FP1-F7", "C3M2", "C4:A1", "Fc5.", "POL T1", "EEG(sec)", "D17"]),
        ("other", ["ECG HR", "HR", "SpO2", "O2 Sat", "EOG E1-Cz", "EMG chin", "POL $A1", "Status", "Photic"]),
    ],
)
def test_labels_give_the_kind_of_channel(kind, labels):
    assert {label: make_channel(label, 256, "uV").kind for label in labels} == dict.fromkeys(labels, kind)
