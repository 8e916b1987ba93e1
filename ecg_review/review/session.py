"""One recording, open for one patient. The window and the commands are both views of this."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ecg_review.detectors import Model
from ecg_review.detectors.adaptive import can_adapt, prepare
from ecg_review.detectors.rises import Decisions
from ecg_review.detectors.svm import SvmModel
from ecg_review.heart.measure import Heart
from ecg_review.progress import Progress, portion, unreported
from ecg_review.recording import Recording
from ecg_review.review.analysis import Analysis
from ecg_review.review.corrections import corrected
from ecg_review.review.items import Item, list_items
from ecg_review.review.log import Change, Entry, Log
from ecg_review.review.marks import Mark, marks_of
from ecg_review.review.measurements import measured, with_kinds
from ecg_review.review.patient import Case, Learning, learn, load_cases, start_model_of
from ecg_review.review.record import replay
from ecg_review.review.tally import Tally, tally_of
from ecg_review.review.workspace import Facts, Workspace, patient_id
from ecg_review.wording import DAY_S, clock_text, counted


@dataclass(frozen=True)
class Workup:
    analysis: Analysis
    other_entries: list[Entry]
    other_cases: list[Case]


class Session:
    """Its state is always the replay of the log. Slow work is handed out as jobs that touch no state."""

    def __init__(self, workspace: Workspace, recording: Recording, patient: str | None = None) -> None:
        self.workspace = workspace
        self.facts = Facts.of(recording)
        self.log = Log(
            workspace, workspace.patient_for(recording) if patient is None else patient_id(patient)
        )
        self.source = recording
        """With the kinds that its labels suggest. `recording` has the reviewer's."""
        self.case: Case | None = None
        self.decisions: Decisions | None = None
        self.items: list[Item] = []
        self.tally: Tally | None = None
        self.has_annotations = False
        self._workup: Workup | None = None
        self._file_marks: list[Mark] = []
        self._is_filed = False
        self._replay()

    @classmethod
    def analysed(
        cls, workspace: Workspace, recording: Recording, patient: str | None, progress: Progress = unreported
    ) -> "Session":
        session = cls(workspace, recording, patient)
        session.adopt_annotations()
        session.adopt(session.analysis_job()(progress))
        return session

    @property
    def patient(self) -> str:
        return self.log.patient

    @property
    def analysis(self) -> Analysis | None:
        return self._workup.analysis if self._workup else None

    @property
    def history(self) -> list[Entry]:
        return [entry for entry in self.log.entries if entry.fingerprint == self.facts.fingerprint]

    @property
    def needs_analysis(self) -> bool:
        workup = self._workup
        fits = workup and workup.analysis.fits(self.record, self.start_model)
        return not (workup and fits and workup.other_entries == self._other_entries())

    def clock(self, seconds: float) -> str:
        return clock_text(self.facts.start, seconds, with_day=self.facts.duration > DAY_S)

    def file_visit(self) -> None:
        """List the recording among the patient's, and among the recent files."""
        self.workspace.note_visit(self.patient, self.facts)
        self._is_filed = True
        if self.facts.annotations:
            self.workspace.note_seizures(self.facts)

    def adopt_annotations(self) -> None:
        """Quick once `source.annotations` has been read, which may take a pass over the file."""
        self.facts = replace(self.facts, annotations=tuple(self.source.annotations))
        self._file_marks, self.has_annotations = marks_of(self.facts.annotations, "file"), True
        self._replay()
        if self._is_filed:
            self.workspace.note_seizures(self.facts)

    def analysis_job(self) -> Callable[[Progress], Workup]:
        """What is still valid of the last analysis is reused."""
        record, start, entries, last = self.record, self.start_model, self._other_entries(), self._workup
        patient = self.patient

        def job(progress: Progress) -> Workup:
            if last and last.analysis.recipe == record.recipe:
                heart = last.analysis.measured
            else:
                heart = measured(self.workspace, self.source, record.recipe, portion(progress, 0, 0.9))
            analysis = (
                last.analysis
                if last and last.analysis.fits(record, start)
                else Analysis.of(heart, record, start)
            )
            if last and last.other_entries == entries and last.analysis.start_model is start:
                others = last.other_cases
            else:
                others = load_cases(self.workspace, patient, entries, start, portion(progress, 0.9, 1))
            return Workup(analysis, entries, others)

        return job

    def adopt(self, workup: Workup) -> None:
        self._workup = workup
        self._replay()

    def edit(self, summary: str, changes: Sequence[Change]) -> str:
        """Save first and show after. Returns what it did, for the status line."""
        if not self._is_filed:
            self.file_visit()
        self.log.append(self.facts.fingerprint, summary, changes)
        return self._replay_and_tell(summary)

    def step(self, action: Literal["undo", "redo"]) -> str:
        entry = self.log.step(self.facts.fingerprint, action)
        done = "Undone" if action == "undo" else "Redone"
        return self._replay_and_tell(f"{done}: {entry.summary}" if entry else f"Nothing to {action}")

    def hand_over(self, patient: str) -> None:
        if (name := patient_id(patient)) != self.patient:
            self.file_visit()
            self.log.hand_over(self.facts.fingerprint, name)
            self.log = Log(self.workspace, name)
            self._replay()

    def _other_entries(self) -> list[Entry]:
        return [entry for entry in self.log.all_in_force() if entry.fingerprint != self.facts.fingerprint]

    def _replay(self) -> None:
        self.record = replay(self.log.in_force(self.facts.fingerprint), self._file_marks)
        self.recording = with_kinds(self.source, self.record.recipe)
        self.start_model: Model = start_model_of(self.log)
        self.heart: Heart | None = None
        """With every correction, even one that the analysis has yet to catch up with."""
        self.learning = Learning(self.start_model, len(self.record.verdicts))
        if self._workup is None:
            return
        analysis = self._workup.analysis
        is_current = analysis.corrections == self.record.corrections
        self.heart = analysis.heart if is_current else corrected(analysis.measured, self.record.corrections)
        self.case = Case(self.facts, self.record, analysis)
        self.learning = learn(analysis.start_model, [*self._workup.other_cases, self.case])
        model = self.learning.model
        self.decisions = analysis.start_decisions
        if model is not analysis.start_model and isinstance(model, SvmModel):
            self.decisions = model.decide(analysis.rises)
        self.items = list_items(analysis, self.decisions, self.record.verdicts)
        self.tally = tally_of(analysis, self.items, self.record.seizures, self.facts.duration)

    def _replay_and_tell(self, summary: str) -> str:
        before = self.items
        self._replay()
        return ". ".join([summary, *_effects(before, self.items)]) + "."


def warm_up(workup: Workup) -> Workup:
    """Do in the worker what a window would otherwise wait for at its first drawing and first verdict."""
    _ = workup.analysis.tachogram, workup.analysis.findings
    start = workup.analysis.start_model
    if isinstance(start, SvmModel) and can_adapt(start) and len(workup.analysis.rises):
        prepare(start)
    return workup


def _effects(before: list[Item], after: list[Item]) -> list[str]:
    """What happened to the alarms that nobody touched."""
    times = np.array([item.time for item in before])

    def former(item: Item) -> Item | None:
        position = int(np.searchsorted(times, item.time))
        return next(
            (each for each in before[max(position - 1, 0) : position + 1] if each.is_same(item)), None
        )

    pairs = [(earlier.state if (earlier := former(item)) else None, item) for item in after]
    touched = [item.time for state, item in pairs if item.verdict and state != item.state]
    suppressed = [item.time for state, item in pairs if (state, item.state) == ("unjudged", "suppressed")]
    raised = sum(item.state == "unjudged" and state in (None, "suppressed") for state, item in pairs)
    effects = []
    if suppressed:
        are_later = bool(touched) and min(suppressed) > max(touched)
        effects.append(
            f"{counted(len(suppressed), 'later alarm' if are_later else 'other alarm')} suppressed"
        )
    if raised:
        effects.append(f"{counted(raised, 'more alarm')} to judge")
    return effects
