"""Checking an export with pyedflib, which is stricter than our own reader, before it is put in place."""

import os
from pathlib import Path

from ecg_review.errors import InputError
from ecg_review.recording.edf.writer import EdfLayout

_MOST_SIGNALS = 640


def read_back(scratch: Path, target: Path, layout: EdfLayout, records: int, annotations: int) -> list[str]:
    """Notes for the user. pyedflib opens no file with gaps."""
    import pyedflib

    if len(layout.signals) >= _MOST_SIGNALS or (os.name == "nt" and not str(scratch).isascii()):
        return [
            "pyedflib cannot open this many channels, or a folder of this name, so the copy was "
            "not read back."
        ]
    try:
        with pyedflib.EdfReader(str(scratch)) as reader:
            found = (reader.getNSamples().tolist(), reader.annotations_in_file)
    except OSError as error:
        cause = str(error).rpartition(": ")[2]
        raise InputError(
            f"{target}: not written, as pyedflib refuses the copy ({cause}). Please report this."
        ) from error
    if found != ([records * each.samples_per_record for each in layout.signals], annotations):
        raise InputError(
            f"{target}: not written, as pyedflib reads other contents than were meant. Please report this."
        )
    return []
