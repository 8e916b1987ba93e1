from dataclasses import replace

import numpy as np
import pytest

from ecg_review import open_recording
from ecg_review.detectors.personal import Annotated
from ecg_review.detectors.registry import model_text, parse_model
from ecg_review.errors import InputError
from ecg_review.heart.hrv.windows import measure_hrv
from ecg_review.heart.measure import Heart, measure_heart
from ecg_review.training.fitting.hrv_index import fit_hrv_index
from ecg_review.training.fitting.hrv_index.cases import HrvCourse, cases_of, pairs_of
from ecg_review.training.fitting.hrv_index.selection import mrmr
from tests.heart.simulated import ArrayRecording
from tests.support import simulated_beats


def patient(onsets, duration, seed=0, **marks):
    """Simulated beats, with a seizure of a minute at each onset."""
    beats = simulated_beats(dict.fromkeys(onsets, 120), duration)
    beats += np.random.default_rng(seed).normal(0, 0.01, len(beats))
    seizures = [(onset, onset + 60) for onset in onsets]
    return Annotated(ArrayRecording(beats=beats), Heart(None, beats, [], []), seizures, **marks)


def course_of(annotated, **options):
    return HrvCourse.of(measure_hrv(annotated.heart), annotated.heart, annotated.seizures, **options)


@pytest.fixture(scope="module")
def model():
    return fit_hrv_index([patient([900, 2400, 3900], 5000)])


def test_the_index_finds_a_new_seizure_of_the_patient_and_nothing_else(model):
    new = patient([700], 1500, seed=1)
    alarms = parse_model(model_text(model), "stored").read(new.recording, new.heart, lambda _: None).alarms
    assert [alarm.time for alarm in alarms] == pytest.approx([712], abs=10)


def test_the_fit_reports_what_it_found(model):
    about = model.about
    rate = next(row for row in about["statistics"] if row["name"] == "heart_rate_bpm")
    course = dict(zip(about["course"]["seconds"], about["course"]["means"]["heart_rate_bpm"], strict=True))
    assert len(about["ranking"]) == 17
    assert {row["name"] for row in about["ranking"] if row["selected"]} == set(model.from_beats.names)
    assert (rate["baseline"], rate["ictal"]) == pytest.approx((60, 105), abs=5)
    assert rate["p"] < 0.01
    assert (course[-60], course[40]) == pytest.approx((60, 118), abs=4)
    assert [row["accuracy"] > 0.9 for row in about["classifiers"]] == [True] * 6
    assert len(about["anticipation_s"]) == 3
    assert np.median(about["anticipation_s"]) == pytest.approx(-12, abs=10)


def test_marks_on_an_ordinary_heart_score_no_better_than_chance():
    onsets = range(700, 6000, 1000)
    about = fit_hrv_index([replace(patient([], 6500), seizures=[(at, at + 60) for at in onsets])]).about
    assert max(row["accuracy"] for row in about["classifiers"]) < 0.7
    assert about["anticipation_s"].count(None) >= 5


def test_mrmr_puts_a_weaker_new_feature_before_a_copy_of_the_best():
    random, labels = np.random.default_rng(0), np.arange(4000) % 2 == 0
    best, weaker, idle = random.normal(0, 3, (3, 4000)) + np.outer([3, 2, 0], np.where(labels, 1, -1))
    order, relevance = mrmr(np.column_stack([idle, best, best, weaker]), labels)
    assert order[0] in (1, 2)
    assert order[1] == 3
    assert relevance[0] < 0.01


def test_pairs_go_both_ways_and_folds_share_no_window():
    one, other = cases_of([course_of(patient([900, 2400], 3500))])
    pairs, labels = pairs_of([one, other])
    assert np.array_equal(pairs[labels], -pairs[~labels], equal_nan=True)
    assert (pairs[labels, 2] > 0).all()
    assert other.control.min() - one.control.max() >= 15
    early, late = one.halves()
    assert min(late.ictal.min() - early.ictal.max(), late.control.min() - early.control.max()) >= 15


def test_sleep_artefact_and_the_time_after_a_seizure_are_not_interictal():
    course = course_of(patient([1000], 2000), sleep=[(100, 200)], artefact=[(400, 500)], postictal_s=300)
    marks = dict(zip(course.hrv.times, course.is_interictal, strict=True))
    assert [time for time in (80, 150, 300, 450, 800, 1030, 1300, 1500) if marks[time]] == [
        80,
        300,
        800,
        1500,
    ]


def test_sleep_can_be_kept_in():
    asleep = patient([600], 900, sleep=[(0, 900)])
    with pytest.raises(InputError, match="Mark a baseline"):
        fit_hrv_index([asleep])
    about = fit_hrv_index([asleep], leaves_out_sleep=False).about
    assert (about["baseline"]["is_marked"], about["anticipation_s"]) == (False, [])


def test_a_marked_baseline_sets_the_threshold():
    marked = patient([600], 900, sleep=[(0, 900)], baseline=[(100, 400)])
    reading = fit_hrv_index([marked]).read(marked.recording, marked.heart)
    inside = reading.scores[(reading.times >= 130) & (reading.times <= 400)]
    assert inside.mean() == pytest.approx(-1)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"seizures": []}, "no seizure is annotated. Mark one"),
        ({"heart": Heart(None, np.empty(0), [], [])}, "no heartbeats were found. Say which channel"),
        ({"artefact": [(590, 700)]}, "take artefact marks off them"),
        ({"baseline": [(100, 130)]}, "Mark about five quiet minutes"),
    ],
)
def test_what_a_fit_lacks_is_named_with_the_cure(change, message):
    with pytest.raises(InputError, match=message):
        fit_hrv_index([replace(patient([600], 900), **change)])


def test_one_real_recording_is_enough_to_find_the_patients_other_seizures(data):
    first, other = (open_recording(data / "szdb" / "p2" / name) for name in ("sz04.edf", "sz03_beats.tsv"))
    model = fit_hrv_index(
        [Annotated(first, measure_heart(first), [(each.onset, each.end) for each in first.seizures])]
    )
    times = np.array([alarm.time for alarm in model.read(other, measure_heart(other)).alarms])
    assert len(model.about["ranking"]) == 18
    assert [((times > each.onset - 30) & (times < each.onset + 90)).any() for each in other.seizures] == [
        True,
        True,
    ]
    assert len(times) < 25
