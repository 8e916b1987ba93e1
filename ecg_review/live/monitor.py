"""Watching one source: prewarnings, verdicts, alerts and notification, in one thread and without a window."""

import queue
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from functools import partial

from ecg_review.detectors.alarm import MERGE_S
from ecg_review.live import alerts, calibration
from ecg_review.live.alerts import URGENT, AlertKind, Alerts, signal_alerts
from ecg_review.live.feedback import Feedback
from ecg_review.live.notify import Notifier, NotifySettings
from ecg_review.live.pipeline import Pipeline, Sounding, with_ecg
from ecg_review.live.prewarning import Prewarning, Prewarnings
from ecg_review.live.session import Picture
from ecg_review.live.stream import Block, Source, Stream, Timer
from ecg_review.live.unsaved import Unsaved
from ecg_review.review.filing import ANOTHER_PATIENT
from ecg_review.review.store.facts import Facts
from ecg_review.review.store.workspace import Workspace, patient_id


@dataclass(frozen=True)
class MonitorRules:
    poll_s: float = 0.1
    look_round_s: float = 0.5
    """How often alerts, the log and the window's picture are brought up to date."""
    store_s: float = 60.0


RULES = MonitorRules()


@dataclass(frozen=True)
class Options:
    patient: str | None = None
    ecg: str | None = None
    is_attended: bool = False
    """Whether anybody can cancel a prewarning. If not, alarms are raised at once and teach nothing."""
    longest_silence_s: float | None = None
    """Monitoring ends after this."""


@dataclass(frozen=True)
class Status:
    """Replaced and never changed, so any thread may read it."""

    prewarning: Prewarning | None = None
    raised: Sounding | None = None
    """The latest alarm that was raised, until somebody acknowledges it."""
    alerts: Alerts = field(default_factory=dict)
    picture: Picture | None = None
    """Only when attended."""
    rate_bpm: float | None = None


class Listener:
    """Called in the monitor's thread."""

    def sounded(self, sounding: Sounding, pipeline: Pipeline) -> None: ...

    def told(self, text: str) -> None: ...


class Monitor:
    """`run` belongs to one thread. `answer`, `report_missed`, `notify_by` and `stop` may come from any."""

    def __init__(
        self,
        workspace: Workspace,
        source: Source,
        options: Options,
        listener: Listener,
        clock: Timer = time.monotonic,
    ) -> None:
        self.source, self.status, self.clock = source, Status(), clock
        self.pipeline: Pipeline | None = None
        self.feedback: Feedback | None = None
        self.notifier = Notifier(NotifySettings() if source.is_replay else NotifySettings.in_force(workspace))
        self._workspace, self._listener = workspace, listener
        self._options = replace(options, patient=options.patient and patient_id(options.patient))
        self._stream: Stream | None = None
        self._opening: list[Block] = []
        self._prewarnings: Prewarnings | None = None
        # A simple queue is safe to use even from a signal handler.
        self._requests: queue.SimpleQueue[Callable[[], object]] = queue.SimpleQueue()
        self._unsaved = Unsaved(clock, listener.told)
        self._notified_at: dict[AlertKind, float] = {}
        self._heard_at = self._looked_at = self._stored_at = clock()
        self._silent_s = 0.0
        self._is_stopping = False

    def answer(self, *, is_seizure: bool) -> None:
        """To the prewarning or the raised alarm that `status` shows now, and to no later one."""
        shown = self.status.prewarning.sounding if self.status.prewarning else self.status.raised
        if shown and self._prewarnings:
            self._requests.put(partial(self._prewarnings.answer, shown, is_seizure))

    def report_missed(self) -> None:
        if self.feedback:
            self._requests.put(partial(self._unsaved.do, self.feedback.suspect))

    def notify_by(self, notifier: Notifier) -> None:
        self._requests.put(partial(self._change_notifier, notifier))

    def stop(self) -> None:
        self._requests.put(partial(setattr, self, "_is_stopping", True))

    def run(self) -> None:
        try:
            while self.step():
                if not self.source.is_behind:
                    with suppress(queue.Empty):
                        self._requests.get(timeout=RULES.poll_s)()
        except Exception:
            if self.feedback:
                self._notify("Monitoring has stopped through a fault. Seizures are not being detected.")
            raise
        finally:
            self.close()

    def step(self) -> bool:
        """Do what is due, and say whether monitoring goes on."""
        while not self._requests.empty():
            self._requests.get()()
        if not self._is_stopping:
            asked_at = self.clock()
            self._read()
            # Time that the monitor itself spends is no silence.
            self._silent_s = 0.0 if self.source.has_ended else asked_at - self._heard_at
        if self._prewarnings:
            self._prewarnings.expire()
        self._publish()
        if self.clock() - self._looked_at >= RULES.look_round_s:
            self._look_round()
        limit = self._options.longest_silence_s
        has_given_up = limit is not None and self._silent_s >= limit
        is_over = (self.source.has_ended or has_given_up) and not self.status.prewarning
        return not (self._is_stopping or is_over)

    def close(self) -> None:
        try:
            self.source.close()
            self._finish()
        finally:
            self.notifier.close()
        for fault in filter(None, (self.notifier.failure, self._unsaved.fault)):
            self._listener.told(fault)

    def _read(self) -> None:
        if self._stream is None and (stream := self.source.connect()):
            self._stream = with_ecg(stream, self._options.ecg) if self._options.ecg else stream
        if self._stream is None or self.source.has_ended:
            return
        self.source.keep_real_time(self.status.prewarning is not None)
        if block := self.source.read():
            self._opening.append(block)
            if self.pipeline or self.source.has_ended or block.stop >= calibration.RULES.opening_s:
                self._feed(self._stream)
            self._heard_at = self.clock()
        if self.source.has_ended:
            self._finish()

    def _feed(self, stream: Stream) -> None:
        pipeline = self.pipeline or self._begin(stream)
        blocks, self._opening = self._opening, []
        for block in blocks:
            self._sound(pipeline.feed(block))

    def _begin(self, stream: Stream) -> Pipeline:
        if stream.file is None:
            stream = replace(stream, start=datetime.now() - timedelta(seconds=self._opening[-1].stop))
        pipeline = Pipeline(stream, self._opening, self._workspace.folder / "recordings", self.clock)
        try:
            feedback = Feedback(
                self._workspace, pipeline, self._options.patient, is_replay=self.source.is_replay
            )
        except BaseException:
            pipeline.recorder.close()
            pipeline.recorder.path.unlink()
            self._stream = None
            raise
        if self._options.is_attended:
            feedback.warm_up()
        self.pipeline, self.feedback = pipeline, feedback
        self._prewarnings = Prewarnings(feedback, self.clock, self._unsaved.do, self._notify)
        self._listener.told(f"Recording to {pipeline.recorder.path}")
        if stream.file and self._workspace.names_another(feedback.session.patient, Facts.of(stream.file)):
            self._listener.told(ANOTHER_PATIENT)
        return pipeline

    def _sound(self, soundings: list[Sounding]) -> None:
        assert self.pipeline is not None
        assert self._prewarnings is not None
        for sounding in soundings:
            # What happened before monitoring began is listed for review, and calls nobody.
            if sounding.alarm.time > self.pipeline.stream.backlog_s - MERGE_S:
                self._prewarnings.begin(sounding, can_be_cancelled=self._options.is_attended)
            self._listener.sounded(sounding, self.pipeline)

    def _finish(self) -> None:
        if self._stream and self._opening:
            self._feed(self._stream)
        if self.pipeline and self.feedback and not self.pipeline.has_ended:
            self._sound(self.pipeline.finish())
            self._unsaved.do(self.feedback.store, is_last=True)
            if clipped := ", ".join(sorted(self.pipeline.recorder.clipped)):
                self._listener.told(
                    f"Some samples lay beyond the recording's range, and are cut off: {clipped}."
                )

    def _look_round(self) -> None:
        self._looked_at = now = self.clock()
        if self.feedback and self.pipeline:
            self._keep_books(self.feedback, now)
            if self._options.is_attended:
                self.status = replace(
                    self.status, picture=self.pipeline.picture(), rate_bpm=self.pipeline.rate_bpm
                )
        found = signal_alerts(self.source, self.pipeline, self._silent_s)
        faults: Alerts = {"workspace": self._unsaved.fault, "notification": self.notifier.failure}
        self._announce(found | {kind: text for kind, text in faults.items() if text})

    def _keep_books(self, feedback: Feedback, now: float) -> None:
        self._unsaved.do(feedback.follow_log)
        if now - self._stored_at >= RULES.store_s:
            self._stored_at = now
            self._unsaved.do(feedback.keep_up if self._options.is_attended else feedback.store)

    def _announce(self, found: Alerts) -> None:
        before, self.status, now = self.status.alerts, replace(self.status, alerts=found), self.clock()
        for kind, text in found.items():
            if text != before.get(kind):
                self._listener.told(text)
            is_due = now - self._notified_at.get(kind, -float("inf")) >= alerts.RULES.repeat_s
            if kind in URGENT and is_due:
                self._notified_at[kind] = now
                self._notify(f"Technical alert: {URGENT[kind]}")
        if (lost := {"silence", "lead", "noise"}) & set(before) and not lost & set(found):
            self._listener.told("The signal is back.")

    def _publish(self) -> None:
        if self._prewarnings:
            self.status = replace(
                self.status, prewarning=self._prewarnings.pending, raised=self._prewarnings.raised
            )

    def _notify(self, text: str) -> None:
        self.notifier.send(text, self.feedback.session.patient if self.feedback else "")

    def _change_notifier(self, notifier: Notifier) -> None:
        if not self.source.is_replay:
            former, self.notifier = self.notifier, notifier
            former.close(0.0)
