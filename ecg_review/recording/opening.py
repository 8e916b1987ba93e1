"""Opening whatever a user names."""

import os
from pathlib import Path

from ecg_review import clock
from ecg_review.recording import Recording
from ecg_review.recording.formats import open_file


def open_recording(
    path: str | os.PathLike[str], *, time_zone: str = "", rate: float | None = None
) -> Recording:
    """Open a recording without reading its samples. Raises `InputError` for a file that is none."""
    if time_zone:
        clock.time_zone(time_zone)
    return open_file(Path(path), time_zone, rate)
