"""Which of a recording's rises teach the patient's model, and as what."""

from dataclasses import dataclass

import numpy as np

from ecg_review.arrays import Bools, Ints
from ecg_review.detectors.adaptive import Lessons
from ecg_review.detectors.alarm import MERGE_S
from ecg_review.detectors.rises import Decisions, Rises
from ecg_review.detectors.svm import SvmModel
from ecg_review.review.record import Record


@dataclass(frozen=True)
class TeachingRules:
    rise_near_verdict_s: float = 20.0
    rise_before_onset_s: float = 60.0
    rise_after_onset_s: float = 90.0
    after_seizure_s: float = 300.0
    """The heart stays unsettled after a seizure, so its rises then are not taken for ordinary ones."""


RULES = TeachingRules()


def rise_at(rises: Rises, time: float) -> int | None:
    """The rise that a verdict at this time is about."""
    after = int(np.searchsorted(rises.ends, time - 1e-6))
    near = [index for index in (after, after - 1) if 0 <= index < len(rises)]
    distances = [max(rises.starts[index] - time, time - rises.ends[index], 0.0) for index in near]
    if not near or min(distances) > RULES.rise_near_verdict_s:
        return None
    return near[distances.index(min(distances))]


def rises_within(rises: Rises, start: float, stop: float) -> slice:
    return slice(int(np.searchsorted(rises.ends, start)), int(np.searchsorted(rises.starts, stop)))


def lessons_of(record: Record, start: SvmModel, decisions: Decisions) -> tuple[Lessons, Ints]:
    """The lessons, and the number of the rise that each comes from."""
    rises = decisions.rises
    clean = ~rises.noisy
    for mark in record.marks:
        if mark.kind == "artefact":
            clean[rises_within(rises, mark.onset, mark.end)] = False
    judged, is_seizure = np.zeros(len(rises), bool), np.zeros(len(rises), bool)
    assumed = np.isnan(decisions.times) & record.is_done
    for verdict in record.verdicts:
        if verdict.kind != "rejected":
            assumed[rises_within(rises, verdict.time - MERGE_S, verdict.time + MERGE_S)] = False
        if (index := rise_at(rises, verdict.time)) is not None:
            judged[index], is_seizure[index] = True, verdict.kind == "accepted"
            clean[index] &= verdict.kind != "unsure"
    for seizure in record.seizures:
        first = seizure.reference_onset - RULES.rise_before_onset_s
        assumed[rises_within(rises, min(first, seizure.onset), seizure.end + RULES.after_seizure_s)] = False
        # Seizures that came with the file wait for the review's end: until then they test the model.
        if seizure.origin == "reviewer" or record.is_done:
            window = rises_within(rises, first, seizure.reference_onset + RULES.rise_after_onset_s)
            _label_strongest(decisions, window, clean & ~judged, is_seizure)
    indices = np.flatnonzero(clean & (judged | is_seizure | assumed))
    rows = rises.rows(start.features)[rises.lasts[indices]]
    return Lessons(rows, is_seizure[indices], (assumed & ~judged)[indices]), indices


def _label_strongest(decisions: Decisions, window: slice, free: Bools, is_seizure: Bools) -> None:
    """A seizure teaches once, by its strongest rise, unless an accepted alarm stands for it already."""
    if free[window].any() and not is_seizure[window].any():
        is_seizure[window.start + np.argmax(np.where(free[window], decisions.scores[window], -np.inf))] = True
