"""A patient's seizures and learning over all their recordings."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

import numpy as np

from ecg_review.arrays import Floats
from ecg_review.review.findings.finding import Finding
from ecg_review.review.findings.queue import Queue
from ecg_review.review.findings.tally import Outcome, tally_of
from ecg_review.review.learning.forecast import Forecast, forecast_of
from ecg_review.review.learning.patient import Case, Learning, why_it_does_not_teach
from ecg_review.review.learning.safety import is_found
from ecg_review.review.learning.silence import rates_around
from ecg_review.review.session import Session
from ecg_review.review.store.review import Verdict, belongs_to
from ecg_review.wording import DAY_S, counted, seconds_after_midnight

PERIOD_S = DAY_S / 2
_CLEAR_RISE_BPM = 20.0
_SUITABLE_SHARE = 2 / 3
_ENOUGH_SEIZURES = 3


@dataclass(frozen=True)
class Day:
    """The part of one recording that falls on one calendar day."""

    title: str
    case: Case
    midnight: float
    """In the recording's seconds, so negative on its first day."""


def days_of(cases: Sequence[Case]) -> list[Day]:
    days = []
    for case in cases:
        facts = case.facts
        offset = seconds_after_midnight(facts.start)
        for number in range(max(int(np.ceil((offset + facts.duration) / DAY_S)), 1)):
            if facts.start and facts.start_date_known:
                title = str(np.datetime64(facts.start.date()) + np.timedelta64(number, "D"))
            else:
                title = facts.path.stem[-14:] + (f", day {number + 1}" if number else "")
            days.append(Day(title, case, number * DAY_S - offset))
    return days


@dataclass(frozen=True, eq=False)
class DiaryEntry:
    """One recording's seizures and findings, as its own list and report have them."""

    outcomes: Sequence[Outcome]
    findings: Sequence[Finding]
    """Those that are accepted or still open, besides alarms that a seizure stands for."""


def entries_of(session: Session) -> dict[Case, DiaryEntry]:
    entries = {}
    for case in session.learning.cases:
        queue = session.queue if case is session.case else Queue.of(session.given(case))
        seizures = case.review.seizures
        findings = [
            each
            for each in queue.findings
            if each.state not in ("rejected", "suppressed")
            and not (each.kind.is_seizure and any(belongs_to(each.time, seizure) for seizure in seizures))
        ]
        entries[case] = DiaryEntry(tally_of(case, queue).outcomes, findings)
    return entries


def recorded_before(cases: Sequence[Case]) -> Floats:
    """With the recordings laid end to end: where each starts and, last, where they end."""
    return np.cumsum([0.0, *(case.facts.duration for case in cases)])


def false_alarms_by_period(forecast: Forecast) -> tuple[Floats, Floats]:
    """The periods' edges, and their rates. A last period of under half the length joins the one before."""
    starts = recorded_before(forecast.cases)
    times = np.concatenate([own + start for own, start in zip(forecast.false_alarms, starts, strict=False)])
    end = max(starts[-1], 1.0)
    edges = np.append(np.arange(max(round(end / PERIOD_S), 1)) * PERIOD_S, end)
    return edges, np.histogram(times, edges)[0] * PERIOD_S / np.diff(edges)


def lesson_times(learning: Learning) -> Floats:
    """When each lesson came, with the recordings laid end to end."""
    parts = zip(learning.cases, learning.teachings, recorded_before(learning.cases), strict=False)
    return np.concatenate(
        [np.empty(0), *(case.analysis.rises.ends[indices] + start for case, (_, indices), start in parts)]
    )


def left_out(learning: Learning) -> list[tuple[Case, Verdict, str]]:
    """The verdicts that teach nothing, each with its reason."""
    rows = []
    for case in learning.cases:
        reasons = why_it_does_not_teach(learning, case, case.review.verdicts)
        rows += [
            (case, verdict, reason)
            for verdict, reason in zip(case.review.verdicts, reasons, strict=True)
            if reason
        ]
    return rows


def suitability(learning: Learning) -> str:
    seizures = [(case, each) for case in learning.cases for each in case.review.seizures]
    known = [
        (rates[1] - rates[0], is_found(case.alarm_times(learning.model), each))
        for case, each in seizures
        if (rates := rates_around(case.analysis.heart, each.reference_onset))
    ]
    if not known:
        return "No seizure with a heart rate is marked yet, so whether the method suits is not known."
    clear, found = sum(rise >= _CLEAR_RISE_BPM for rise, _ in known), sum(found for _, found in known)
    if found >= _SUITABLE_SHARE * len(known):
        text = "Detection by heart rate seems to suit this patient"
    elif clear >= _SUITABLE_SHARE * len(known):
        text = "This patient's seizures raise the heart rate, but the model needs tuning to find them"
    else:
        text = "Detection by heart rate will miss many of this patient's seizures"
    text += ", though these are few to judge by." if len(known) < _ENOUGH_SEIZURES else "."
    text += f" The model {forecast_of(learning).text}."
    text += (
        f" The rate rises by {_CLEAR_RISE_BPM:g} bpm or more in {clear} of {counted(len(known), 'seizure')}"
    )
    text += f" (median {median(rise for rise, _ in known):+.0f} bpm)."
    if all(each.is_from_alarm for _, each in seizures):
        text += " All were found by their alarms: only the EEG can show those without a rise."
    return text
