"""A review's marks and alarms in forms that other programs read."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from ecg_review.errors import InputError
from ecg_review.files import write_text
from ecg_review.recording import Annotation
from ecg_review.recording.events.szcore import SzcoreEvent, format_szcore
from ecg_review.recording.tables.safe_csv import format_csv
from ecg_review.review.session import Session
from ecg_review.review.store.marks import annotations_of

EVENT_SUFFIXES = (".tsv", ".csv")


def all_annotations(session: Session) -> list[Annotation]:
    """The file's own as edited, the reviewers' marks, and each verdict."""
    marks = [annotation for mark in session.review.marks for annotation in annotations_of(mark)]
    alarms = [
        Annotation(each.time, 0.0, f"Heart-rate alarm, {each.kind}", False)
        for each in session.review.verdicts
    ]
    return sorted(marks + alarms, key=lambda annotation: annotation.onset)


def events_job(session: Session, suffix: str) -> Callable[[Path], None]:
    """The events as they are now, for writing later."""
    if suffix.lower() == ".csv":
        if session.needs_analysis and not session.is_growing:
            raise InputError(
                f"{session.facts.path}: the analysis is not complete. Export once it has finished."
            )
        # Spreadsheets take a CSV for UTF-8 only if it starts with the byte-order mark.
        text, encoding = _events_as_csv(session), "utf-8-sig"
    else:
        text, encoding = _seizures_as_szcore(session), "utf-8"
    return partial(write_text, text=text, sources=session.source.sources, encoding=encoding)


def _seizures_as_szcore(session: Session) -> str:
    events = [SzcoreEvent(each.onset, each.duration, each.seizure_type) for each in session.review.seizures]
    return format_szcore(events, session.source.timeline)


def _events_as_csv(session: Session) -> str:
    rows = [
        (
            mark.onset,
            mark.duration,
            mark.seizure_type if mark.is_seizure else mark.kind,
            mark.note,
            mark.reviewer,
        )
        for mark in session.review.marks
    ]
    rows += [
        (finding.time, 0.0, "alarm", finding.state, finding.verdict.reviewer if finding.verdict else "")
        for finding in session.findings
    ]
    body = [
        (round(onset, 3), round(duration, 3), session.clock(onset), kind, text, reviewer)
        for onset, duration, kind, text, reviewer in sorted(rows, key=lambda row: row[0])
    ]
    return format_csv([("onset", "duration", "clock time", "type", "description", "reviewer"), *body])
