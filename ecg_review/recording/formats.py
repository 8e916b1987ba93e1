"""Choosing the reader for a file, and finding the event table that belongs to it."""

import os
import re
from pathlib import Path

from ecg_review.errors import InputError, reading
from ecg_review.recording.base import Recording
from ecg_review.recording.beat_list import BeatRecording
from ecg_review.recording.edf import EdfRecording
from ecg_review.recording.edf_header import looks_like_edf
from ecg_review.recording.events import read_events
from ecg_review.recording.other_formats import MNE_SUFFIXES, WFDB_SUFFIXES, MneRecording, WfdbRecording

EDF_SUFFIXES = (".edf", ".bdf", ".rec")
BEAT_SUFFIXES = (".tsv", ".txt", ".csv", ".rr", ".ibi")
SUFFIXES = (*EDF_SUFFIXES, *BEAT_SUFFIXES, *MNE_SUFFIXES, *WFDB_SUFFIXES)


def open_recording(path: str | os.PathLike[str]) -> Recording:
    """Open a recording without reading its samples. Raises `InputError` for a file that is none."""
    recording = _open(Path(path))
    if table := _companion_table(recording.path):
        recording.sources.append(table)
        try:
            events = read_events(table, recording.timeline)
        except InputError as error:
            recording.notes.append(f"Its event table was not read. {error}")
        else:
            recording.companion_annotations = events.annotations
            recording.notes += [f"{table.name}: {problem}" for problem in events.problems]
    return recording


def _open(path: Path) -> Recording:
    with reading(path), path.open("rb") as file:
        head = file.read(8)
    name = path.name.lower()
    if not head:
        raise InputError(f"{path}: the file is empty. Copy or export it again.")
    if looks_like_edf(head):
        return EdfRecording(path)
    if name.endswith(BEAT_SUFFIXES):
        return BeatRecording(path)
    if name.endswith(".dat") and path.with_suffix(".lay").exists():
        return MneRecording(path.with_suffix(".lay"))
    if name.endswith(WFDB_SUFFIXES):
        return WfdbRecording(path)
    if name.endswith(MNE_SUFFIXES):
        return MneRecording(path)
    raise InputError(
        f"{path}: not an EDF or BDF file, nor another known kind of recording. "
        "Export it as EDF from the system that made it."
    )


def _companion_table(path: Path) -> Path | None:
    """`NAME_events.tsv` beside the file or, as BIDS allows, in a sibling folder such as `eeg`."""
    stem = re.sub(r"_(beats|rr|ecg|i?eeg|emg|physio)$", "", path.name.removesuffix(".gz").rpartition(".")[0])
    folders = [path.parent]
    if stem.startswith("sub-"):
        session = path.absolute().parent.parent
        folders += [session / "eeg", session / "ieeg", session / "ecg"]
    tables = [folder / f"{name}_events.tsv" for folder in folders for name in (path.stem, stem)]
    return next((table for table in tables if table != path and os.path.isfile(table)), None)  # noqa: PTH113
