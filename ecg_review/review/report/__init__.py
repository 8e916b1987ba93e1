"""The PDF for the patient's file."""

from collections.abc import Callable
from pathlib import Path

from ecg_review.progress import Progress
from ecg_review.review.report.snapshot import Snapshot
from ecg_review.review.session import Session

__all__ = ["report_job"]


def report_job(session: Session) -> Callable[[Path, Progress], None]:
    """The job writes the review as it stands now, and touches the session no more."""
    snapshot = Snapshot.of(session)

    def job(target: Path, progress: Progress) -> None:
        progress(0.0)
        # matplotlib is slow to import, so the worker does it.
        from ecg_review.review.report.document import write_report

        write_report(snapshot, target, progress)

    return job
