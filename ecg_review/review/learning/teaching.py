"""Which of a recording's rises teach the patient's model, and as what."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from ecg_review.arrays import Bools, Ints
from ecg_review.detectors.adaptive import Lessons
from ecg_review.detectors.alarm import MERGE_S
from ecg_review.detectors.rises import Decisions, Rises
from ecg_review.memo import remembered
from ecg_review.review.store.review import Record


@dataclass(frozen=True)
class TeachingRules:
    rise_near_verdict_s: float = 20.0
    rise_before_onset_s: float = 60.0
    rise_after_onset_s: float = 90.0
    after_seizure_s: float = 300.0
    """The heart stays unsettled after a seizure, so its rises then are not taken for ordinary ones."""


RULES = TeachingRules()


@remembered
def rise_at(rises: Rises, time: float) -> int | None:
    """The rise that a verdict at this time is about."""
    after = int(rises.ends.searchsorted(time - 1e-6))
    near = [index for index in (after, after - 1) if 0 <= index < len(rises)]
    distances = [max(rises.starts[index] - time, time - rises.ends[index], 0.0) for index in near]
    if not near or min(distances) > RULES.rise_near_verdict_s:
        return None
    return near[distances.index(min(distances))]


def rises_within(rises: Rises, start: float, stop: float) -> slice:
    return slice(int(rises.ends.searchsorted(start)), int(rises.starts.searchsorted(stop)))


def lessons_of(
    record: Record, features: tuple[str, ...], decisions: Decisions, since: datetime | None = None
) -> tuple[Lessons, Ints]:
    """The lessons, and the number of the rise that each comes from.

    `decisions` are the start model's. What was judged before `since` teaches nothing.
    """

    def is_new(at: datetime | None) -> bool:
        return since is None or (at is not None and at > since)

    rises, is_settled = decisions.rises, is_new(record.done_at)
    usable = ~rises.noisy
    judged, is_seizure = np.zeros(len(rises), bool), np.zeros(len(rises), bool)
    quiet = (np.isnan(decisions.times) | record.is_complete) & is_settled
    quiet &= record.is_done | (rises.ends <= record.quiet_until)
    for verdict in record.verdicts:
        if verdict.kind != "rejected":
            quiet[rises_within(rises, verdict.time - MERGE_S, verdict.time + MERGE_S)] = False
        if (index := rise_at(rises, verdict.time)) is not None:
            judged[index], is_seizure[index] = True, verdict.kind == "accepted"
            usable[index] &= verdict.kind != "unsure" and is_new(verdict.at)
    for mark in record.marks:
        within = rises_within(rises, mark.onset, mark.end)
        if mark.kind == "artefact":
            usable[within] = False
        elif mark.kind == "suspicion":  # The rule for doubtful seizures will leave most of these out.
            is_seizure[within] |= ~judged[within] & is_new(mark.at)
            quiet[within] = False
    for seizure in record.seizures:
        first = seizure.reference_onset - RULES.rise_before_onset_s
        quiet[rises_within(rises, min(first, seizure.onset), seizure.end + RULES.after_seizure_s)] = False
        # Seizures that came with the file wait for the review's end: until then they test the model.
        if (seizure.origin == "reviewer" and is_new(seizure.at)) or (record.is_done and is_settled):
            window = rises_within(rises, first, seizure.reference_onset + RULES.rise_after_onset_s)
            _label_strongest(decisions, window, usable & ~judged, is_seizure)
    indices = np.flatnonzero(usable & (judged | is_seizure | quiet))
    is_assumed = quiet & ~judged & (not record.is_complete)
    return Lessons(
        rises.rows(features)[rises.lasts[indices]], is_seizure[indices], is_assumed[indices]
    ), indices


def _label_strongest(decisions: Decisions, window: slice, free: Bools, is_seizure: Bools) -> None:
    """A seizure teaches once, by its strongest rise, unless an accepted alarm stands for it already."""
    if free[window].any() and not is_seizure[window].any():
        is_seizure[window.start + np.argmax(np.where(free[window], decisions.scores[window], -np.inf))] = True
