"""Give verdicts, each for the alarm nearest a time in seconds. They teach the patient's model."""

import argparse

from ecg_review.cli import opening
from ecg_review.cli.terminal import deliver, seconds
from ecg_review.errors import InputError
from ecg_review.review import edits
from ecg_review.review.explanation import model_title, why_no_alarms
from ecg_review.review.findings.queue import Finding, nearest
from ecg_review.review.session import Session
from ecg_review.review.store.backup import back_up
from ecg_review.review.store.review import VerdictKind

_FARTHEST_S = 120.0
"""A time further than this from every alarm is a slip, and must not judge some other event."""
_FLAGS: dict[str, VerdictKind] = {"accept": "accepted", "reject": "rejected", "unsure": "unsure"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    opening.add_file(parser)
    parser.add_argument("--patient", metavar="ID", required=True, help="a new ID makes a new patient")
    jobs = {
        "--accept": "the alarm is a seizure",
        "--reject": "the alarm is false",
        "--unsure": "the alarm cannot be judged; it teaches nothing",
        "--missed": "a seizure began here, with or without an alarm",
    }
    for flag, job in jobs.items():
        parser.add_argument(flag, metavar="T", type=seconds, action="append", default=[], help=job)
    parser.add_argument("--done", action="store_true", help="rises without an alarm were no seizures")


def run(arguments: argparse.Namespace) -> None:
    if not any(getattr(arguments, flag) for flag in (*_FLAGS, "missed", "done")):
        raise InputError(
            f"{arguments.file}: no verdict was given. Add --accept, --reject, --missed or --done."
        )
    session = opening.analysed(arguments, saves=True)
    # Every time is checked before anything is saved, and against the list as the user saw it.
    for time in (time for flag in (*_FLAGS, "missed") for time in getattr(arguments, flag)):
        if time > session.facts.duration:
            raise InputError(
                f"{arguments.file}: {time:g} s is outside the recording. "
                f"Give 0 to {session.facts.duration:.0f} s."
            )
    chosen: dict[Finding, VerdictKind] = {}
    for flag, kind in _FLAGS.items():
        for time in getattr(arguments, flag):
            if chosen.setdefault(finding := _alarm_near(session, time), kind) != kind:
                raise InputError(
                    f"{arguments.file}: the alarm at {finding.time:.0f} s has two verdicts. Give it one."
                )
    for kind in _FLAGS.values():
        if findings := [finding for finding in chosen if chosen[finding] == kind]:
            deliver(edits.judge(session, findings, kind) + "\n")
    for time in arguments.missed:
        deliver(edits.mark_missed(session, time) + "\n")
    if arguments.done:
        deliver(edits.set_done(session, True) + "\n")
    back_up(session.workspace)
    deliver(f"Detector: {model_title(session)}.\n")


def _alarm_near(session: Session, time: float) -> Finding:
    finding = nearest(session.findings, time)
    if finding is None:
        raise InputError(f"{session.source.path}: {why_no_alarms(session)} Use --missed to mark a seizure.")
    if abs(finding.time - time) > _FARTHEST_S:
        raise InputError(
            f"{session.source.path}: no alarm is near {time:g} s; the nearest is at {finding.time:.0f} s. "
            "Give that time, or use --missed to mark a seizure."
        )
    return finding
