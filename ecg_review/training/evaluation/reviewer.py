"""A simulated reviewer, who labels a recording's rises as verdicts in the window would."""

from dataclasses import dataclass

import numpy as np

from ecg_review.arrays import Bools, Floats
from ecg_review.detectors.alarm import MERGE_S
from ecg_review.detectors.rises import Decisions, Rises
from ecg_review.training.cohort.labelled import ORDINARY, SEIZURE, UNKNOWN, Labelled
from ecg_review.training.cohort.members import Record
from ecg_review.training.scoring.matching import RULES as MATCH_RULES
from ecg_review.training.scoring.matching import merged_times


@dataclass(frozen=True)
class ReviewerRules:
    """Those by which a review teaches."""

    rise_before_onset_s: float = 60.0
    rise_after_onset_s: float = 90.0
    after_seizure_s: float = 300.0


RULES = ReviewerRules()


def unlabelled(record: Record) -> Labelled:
    labels = np.full(len(record.rises), UNKNOWN)
    return Labelled(record.rises, labels, record.duration, record.heart.absent, record.onsets.tolist())


def reviewed(
    record: Record, decisions: Decisions, *, done: bool = True, wrong: Bools | None = None
) -> Labelled:
    """Every alarm of `decisions` is judged. Marking the recording done labels the silent rises too.

    `wrong` tells for each rise whether its label is turned round.
    """
    rises = record.rises
    judged = np.isin(decisions.times, merged_times(decisions.times[np.isfinite(decisions.times)]))
    is_seizure = judged & _in_a_seizure(record, decisions.times)
    quiet = np.isnan(decisions.times) & done
    for time in decisions.times[is_seizure].tolist():
        quiet &= ~_within(rises, time - MERGE_S, time + MERGE_S)
    for seizure in record.seizures if done else ():
        first = seizure.onset - RULES.rise_before_onset_s
        quiet &= ~_within(rises, first, seizure.end + RULES.after_seizure_s)
        window = _within(rises, first, seizure.onset + RULES.rise_after_onset_s)
        free = window & ~rises.noisy & ~judged
        if free.any() and not is_seizure[window].any():
            is_seizure[np.argmax(np.where(free, decisions.scores, -np.inf))] = True
    known = ~rises.noisy & (judged | is_seizure | quiet)
    said = is_seizure if wrong is None else is_seizure ^ wrong
    labels = np.where(known, np.where(said, SEIZURE, ORDINARY), UNKNOWN)
    return Labelled(rises, labels, record.duration, record.heart.absent, record.onsets.tolist())


def wrong_labels(record: Record, share: float, run: int) -> Bools:
    """Seeded by the run and the recording, so that the rest of the cohort does not change the draw."""
    return np.random.default_rng([run, len(record.heart.beats)]).random(len(record.rises)) < share


def _in_a_seizure(record: Record, times: Floats) -> Bools:
    """A reviewer also accepts an alarm that comes too late to count as a detection."""
    inside = np.zeros(len(times), bool)
    for seizure in record.seizures:
        last = max(seizure.onset + MATCH_RULES.after_onset_s, seizure.end)
        inside |= (times >= seizure.onset - MATCH_RULES.before_onset_s) & (times <= last)
    return inside


def _within(rises: Rises, start: float, stop: float) -> Bools:
    return (rises.ends >= start) & (rises.starts < stop)
