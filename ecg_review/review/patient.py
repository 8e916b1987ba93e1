"""A patient's recordings and their one model, which is a replay of everything judged in them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ecg_review.arrays import Bools, Ints
from ecg_review.detectors import Model
from ecg_review.detectors.adaptive import Adaptation, Lessons, adapt, can_adapt
from ecg_review.detectors.registry import DEFAULT_METHOD, parse_model, shipped_model
from ecg_review.detectors.svm import SvmModel
from ecg_review.progress import Progress, unreported
from ecg_review.review.analysis import Analysis
from ecg_review.review.log import Entry, Log, replayed
from ecg_review.review.marks import marks_of
from ecg_review.review.measurements import stored
from ecg_review.review.record import Record, replay
from ecg_review.review.teaching import lessons_of
from ecg_review.review.workspace import Facts, Workspace


@dataclass(frozen=True, eq=False)
class Case:
    """One recording as reviewed. It needs no file."""

    facts: Facts
    record: Record
    analysis: Analysis

    @cached_property
    def teaching(self) -> tuple[Lessons, Ints]:
        """Only for a start model that can adapt."""
        start, decisions = self.analysis.start_model, self.analysis.start_decisions
        assert isinstance(start, SvmModel)
        assert decisions is not None
        return lessons_of(self.record, start.features, decisions)


@dataclass(frozen=True, eq=False)
class Learning:
    model: Model
    verdict_count: int
    adaptation: Adaptation | None = None
    """None for a method that does not learn from verdicts."""
    cases: Sequence[Case] = ()

    def used_in(self, case: Case) -> Bools:
        """For each of the case's lessons, whether it taught."""
        if self.adaptation is None:
            return np.empty(0, bool)
        first = sum(len(each.teaching[1]) for each in self.cases[: self.cases.index(case)])
        return self.adaptation.used[first : first + len(case.teaching[1])]


def learn(start: Model, cases: Sequence[Case]) -> Learning:
    """Lessons go in recording time, so the order of the clicks cannot matter."""
    ordered = sorted(cases, key=lambda case: case.facts.order)
    count = sum(len(case.record.verdicts) for case in cases)
    if not (cases and isinstance(start, SvmModel) and can_adapt(start)):
        return Learning(start, count, cases=ordered)
    adaptation = adapt(start, Lessons.joined([case.teaching[0] for case in ordered]))
    return Learning(adaptation.model, count, adaptation, ordered)


def start_model_of(log: Log) -> Model:
    """The same object for as long as the choice stands."""
    choice, _ = replayed(log.all_in_force(), "patient").get("start_model", (None, None))
    if choice and "text" in choice:
        return _parsed(choice["text"])
    return shipped_model(choice["method"] if choice else DEFAULT_METHOD)


@lru_cache(maxsize=8)
def _parsed(text: str) -> Model:
    return parse_model(text, "The patient's model")


def load_cases(
    workspace: Workspace,
    patient: str,
    entries: Sequence[Entry],
    start: Model,
    progress: Progress = unreported,
) -> list[Case]:
    """The recordings that these entries are about, from their stored beats."""
    reviewed = {entry.fingerprint for entry in entries}
    known = [facts for facts in workspace.recordings_of(patient) if facts.fingerprint in reviewed]
    cases = []
    for number, facts in enumerate(known):
        progress(number / len(known))
        own = [entry for entry in entries if entry.fingerprint == facts.fingerprint]
        record = replay(own, marks_of(facts.annotations, "file"))
        if heart := stored(workspace, facts.fingerprint, record.recipe):
            cases.append(Case(facts, record, Analysis.of(heart, record, start)))
    return cases
