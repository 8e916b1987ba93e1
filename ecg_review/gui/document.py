"""The open review, with the signals that its views follow and the workers that keep it current."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from PyQt6.QtCore import QObject

from ecg_review.errors import InputError, NeedsConsent
from ecg_review.gui.qt import Owned, Signal
from ecg_review.gui.worker import Result, Worker
from ecg_review.progress import Progress
from ecg_review.recording import open_recording
from ecg_review.review.findings.finding import Finding
from ecg_review.review.findings.source import Wishes
from ecg_review.review.jobs import AnalysisResult, warm_up
from ecg_review.review.session import ANOTHER_PATIENT, Session
from ecg_review.review.store.marks import Mark
from ecg_review.review.store.models import new_start_notice
from ecg_review.review.store.scans import Scan
from ecg_review.review.store.workspace import Workspace


class Document(Owned):
    opened = Signal()
    """Another recording, or none."""
    changed = Signal()
    found = Signal()
    """A search of the recording has ended, so there may be findings to begin with."""
    selected = Signal()
    told = Signal(str)
    added = Signal(str)
    """More to say after what was last told."""
    saved = Signal()
    failed = Signal(str)
    warned = Signal(str)
    asked = Signal(str, str, object)
    """A question, the title of its yes, and what to do then."""

    def __init__(self, parent: QObject, workspace: Workspace) -> None:
        super().__init__(parent)
        self.workspace = workspace
        self.session: Session | None = None
        self.findings: list[Finding] = []
        """The selected findings; the last is the current one."""
        self._mark_id: str | None = None
        self._wishes = Wishes()
        self.opener, self.analyst, self.scanner = Worker(self), Worker(self), Worker(self)
        self.errands = Worker(self)
        """For exports and training, which must not hold up a rescoring."""
        self.workers = (self.opener, self.errands, self.analyst, self.scanner)
        for worker in self.workers:
            worker.failed.connect(self.failed)

    @property
    def current(self) -> Session:
        """For commands that are enabled only while a recording is open."""
        assert self.session is not None
        return self.session

    @property
    def finding(self) -> Finding | None:
        return self.findings[-1] if self.findings else None

    @property
    def mark(self) -> Mark | None:
        marks = self.session.review.marks if self.session else []
        return next((mark for mark in marks if mark.id == self._mark_id), None)

    def open(
        self,
        path: Path,
        patient: str | None = None,
        then: Callable[[], object] | None = None,
        fingerprint: str | None = None,
    ) -> None:
        """With a fingerprint, only if the file is still that recording."""

        def job(_: Progress) -> Session:
            recording = open_recording(path)
            if fingerprint not in (None, recording.fingerprint):
                raise InputError(f"{path}: another recording has this name now. Use File > Open.")
            return Session(self.workspace, recording, patient)

        self.opener.cancel()
        self.opener.submit("Opening", job, partial(self.offer, then=then))

    def offer(self, session: Session, then: Callable[[], object] | None = None) -> None:
        """Show it, but ask first if it seems to be someone else's."""
        patient = session.patient
        other = self.workspace.reviewed_for_another(patient, session.facts.fingerprint)

        def show() -> None:
            shown = session if other is None else Session(self.workspace, session.source, other)
            shown.hand_over(patient)
            self.show(shown)
            if then:
                then()

        doubts = [ANOTHER_PATIENT] * self.workspace.names_another(patient, session.facts)
        doubts += [f"It has been reviewed under {other}, and that review would move with it."] * bool(other)
        if doubts:
            self.asked.emit(f"Open {session.facts.path.name} for {patient}? {' '.join(doubts)}", "Open", show)
        else:
            show()

    def show(self, session: Session | None) -> None:
        self.analyst.cancel()
        self.scanner.cancel()
        self.session, self.findings, self._mark_id = session, [], None
        if session:
            session.wish(self._wishes)
        self.opened.emit()
        self.changed.emit()
        if session:
            if session.analysis:
                self.found.emit()
            self.analyse()
            try:
                session.file_visit()
            except InputError as error:
                self.failed.emit(f"Verdicts cannot be saved. {error}")
            if notice := new_start_notice(session.log):
                self.warned.emit(notice)

    def wish(self, wishes: Wishes) -> None:
        is_new, self._wishes = wishes != self._wishes, wishes
        if is_new and self.session:
            self.scanner.cancel()
            self.session.wish(wishes)
            self.refresh()
            self.analyse()

    def analyse(self) -> None:
        session = self.current
        if not session.has_annotations:
            self.analyst.submit("Reading annotations", lambda _: session.source.annotations, self._annotated)
        elif session.needs_analysis:
            job = session.analysis_job()
            self.analyst.submit("Analysing", lambda progress: warm_up(job(progress)), self._analysed)
        elif not self.scanner.activity and (scan := session.scan_job()):
            self.scanner.submit(scan.scanner.title, scan, self._scanned)

    def apply(
        self, edit: Callable[[Session], str], then: Callable[[], object] | None = None, *, asks: bool = True
    ) -> bool:
        """Make an edit and say what it did. False if it was refused or awaits consent."""
        session = self.current
        session.asks_first = asks
        try:
            message = edit(session)
        except NeedsConsent as risk:
            self.asked.emit(str(risk), "Go ahead", partial(self.apply, edit, then, asks=False))
            return False
        except InputError as error:
            self.failed.emit(f"Not saved. {error}")
            return False
        finally:
            session.asks_first = False
        self.refresh()
        self.told.emit(message)
        self.saved.emit()
        if session.analysis or self.analyst.activity:
            self.analyse()
        if then:
            then()
        return True

    def catch_up(self) -> None:
        """With what was done in another window."""
        with suppress(InputError):  # The next edit will report it.
            if self.session and self.session.catch_up():
                self.refresh()
                self.analyse()

    def run_errand(
        self, title: str, job: Callable[[Progress], Result], done: Callable[[Result], object]
    ) -> None:
        if self.errands.activity:
            self.failed.emit(
                f"{self.errands.activity[0]} is still going on. Wait for it, or cancel it with Esc."
            )
        else:
            self.errands.submit(title, job, done)

    def select(self, findings: Sequence[Finding]) -> None:
        self.findings = list(findings)
        self.selected.emit()

    def select_mark(self, mark_id: str | None) -> None:
        self._mark_id = mark_id
        self.selected.emit()

    def _annotated(self, _: object) -> None:
        try:
            self.current.adopt_annotations()
        finally:
            self.refresh()
            self.analyse()

    def _analysed(self, result: AnalysisResult) -> None:
        is_first = self.current.analysis is None
        self.current.adopt(result)
        self.refresh()
        if is_first:
            self.found.emit()
        if not self.current.needs_analysis:
            self.analyse()

    def _scanned(self, scans: dict[str, Scan]) -> None:
        self.current.adopt_scans(scans)
        self.refresh()
        self.found.emit()
        if not self.analyst.is_busy:  # Another source may wait, or this one's model may have changed.
            self.analyse()

    def refresh(self) -> None:
        findings = self.current.findings
        again = (
            next((finding for finding in findings if finding.is_same(old)), None) for old in self.findings
        )
        self.findings = [finding for finding in again if finding]
        self.changed.emit()
