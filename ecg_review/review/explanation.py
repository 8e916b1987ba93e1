"""Why an alarm has its score, and what the patient's model has made of the verdicts."""

from dataclasses import dataclass

import numpy as np

from ecg_review.arrays import Floats
from ecg_review.detectors.features import FEATURES, feature_rows
from ecg_review.detectors.svm import SvmModel
from ecg_review.heart.hri import Hri
from ecg_review.review.analysis import Analysis
from ecg_review.review.items import Item
from ecg_review.review.marks import Mark
from ecg_review.review.record import ALARM_AFTER_ONSET_S, ALARM_BEFORE_ONSET_S
from ecg_review.review.session import Session
from ecg_review.review.teaching import rise_at, rises_within
from ecg_review.wording import counted, length_text

COURSE_S = (-40.0, 100.0)
"""How much of the heart rate around the start of a rise is compared."""


@dataclass(frozen=True)
class Pull:
    title: str
    value: float
    unit: str
    pull: float | None
    """What it adds to the score, against a rise of average features. A curved model has no such figure."""


@dataclass(frozen=True, eq=False)
class Course:
    seconds: Floats
    bpm: Floats


def pulls(session: Session, rise: Hri) -> list[Pull]:
    """At the beat that gave the score."""
    model = session.learning.model
    if not isinstance(model, SvmModel):
        return []
    rows = feature_rows(rise, model.features)
    points = model.standardised(rows)
    step = int(np.argmax(model.outputs(points))) if model.early else -1
    shares = (points[step] * model.weights).tolist() if model.is_linear else [None] * len(model.features)
    return [
        Pull(FEATURES[name].title, value, FEATURES[name].unit, share)
        for name, value, share in zip(model.features, rows[step].tolist(), shares, strict=True)
    ]


def course(analysis: Analysis, start: float) -> Course:
    rates = analysis.tachogram
    part = slice(*np.searchsorted(rates.times, np.add(COURSE_S, start)))
    return Course(rates.times[part] - start, rates.filtered[part])


def seizure_courses(session: Session, besides: Item) -> list[Course]:
    """The patient's seizures in all recordings, each aligned on the start of its rise."""
    return [
        course(case.analysis, start)
        for case in session.learning.cases
        for start in (_rise_start(case.analysis, seizure) for seizure in case.record.seizures)
        if not (case is session.case and abs(start - besides.start) < ALARM_BEFORE_ONSET_S)
    ]


def _rise_start(analysis: Analysis, seizure: Mark) -> float:
    onset = seizure.reference_onset
    hris = analysis.rises.hris[
        rises_within(analysis.rises, onset - ALARM_BEFORE_ONSET_S, onset + ALARM_AFTER_ONSET_S)
    ]
    return hris[0].start if hris else onset


def why_it_does_not_teach(session: Session, item: Item) -> str:
    """For an alarm that has been accepted or rejected. Empty if it does teach."""
    if session.case is None or session.learning.adaptation is None:
        return ""
    index = rise_at(session.case.analysis.rises, item.time)
    if index is None:
        return "It does not teach the model: there is no rise at that time."
    position = np.flatnonzero(session.case.teaching[1] == index)
    if not len(position):
        return "It does not teach the model: its beats are noisy."
    if not session.learning.used_in(session.case)[position[0]]:
        return "It does not teach the model: it looks like this patient's ordinary rises."
    return ""


def model_title(session: Session) -> str:
    method = session.start_model.method
    learns = session.learning.adaptation is not None
    return f"{method}, {counted(session.learning.verdict_count, 'verdict')}" if learns else method


def why_no_alarms(session: Session) -> str:
    """Why the list is empty. Time that could not be analysed is never called quiet."""
    analysis, tally = session.analysis, session.tally
    if session.recording.beats is None and not session.recording.indices("ecg"):
        return "There are no alarms because no channel is labelled as ECG, so the heart rate is unknown."
    if analysis is None or tally is None:
        return "The recording has not been analysed."
    if len(analysis.heart.beats) < 2:
        return "There are no alarms because no beats could be found in the ECG."
    share = tally.analysable_s / session.facts.duration
    return (
        "No alarms."
        if share > 0.99
        else f"No alarms in the {share:.0%} of the recording that could be analysed."
    )


def learning_text(session: Session) -> str:
    name = session.start_model.about.get("name", session.start_model.method)
    adaptation = session.learning.adaptation
    if adaptation is None:
        return f"Start model: {name}." + (" It does not learn from verdicts." if session.case else "")
    if not adaptation.used.any():
        return f"Start model: {name}. It has learned nothing from this patient yet."
    is_seizure = np.concatenate([case.teaching[0].is_seizure for case in session.learning.cases])
    seizures, others = int((adaptation.used & is_seizure).sum()), int((adaptation.used & ~is_seizure).sum())
    return (
        f"Start model: {name}. It has learned from {counted(seizures, 'seizure')} and "
        f"{counted(others, 'other rise')} of this patient. Estimated cost: it now misses "
        f"{adaptation.seizures_lost:.0%} of the training seizures that it found at the start."
    )


def tally_lines(session: Session) -> list[str]:
    tally, analysis = session.tally, session.analysis
    if tally is None or analysis is None:
        return []
    hours = f"{length_text(tally.analysable_s)} of {length_text(session.facts.duration)} analysable"
    lines = [hours + (f", {length_text(analysis.noisy_s)} noisy" if analysis.noisy_s else "")]
    if tally.false_alarms_per_hour is None:
        return lines
    found = (
        f"Seizures found: {tally.found} of {len(tally.outcomes)}" if tally.outcomes else "No seizure marked"
    )
    found += "" if tally.median_delay is None else f", delay {tally.median_delay:.0f} s"
    bound = "at most " if tally.unjudged else ""
    return [found, f"False alarms: {bound}{tally.false_alarms_per_hour:.1f} an hour", *lines]
