"""Which files of a folder are recordings, and whose."""

import os
import re
from pathlib import Path

from ecg_review.errors import InputError
from ecg_review.recording.formats import BEAT_SUFFIXES, SUFFIXES

# A cohort's folders hold other tables and notes too, so a list of beats must say so in its name.
_BEAT_LIST = re.compile(r"(^|[_.-])(beats|rr|ibi)(\.\w+)?$")
_HEADERS = {".dat": (".hea", ".lay"), ".eeg": (".vhdr",)}
_BIDS_ENDING = re.compile(r"_(ecg|i?eeg|emg|mov|physio|beats|rr)\.[\w.]+$")
_BIDS_PREFERENCE = ("ecg", "beats", "rr", "physio", "eeg", "ieeg")
_BIDS_EEG_PREFERENCE = ("eeg", "ieeg")


def find_recordings(folder: Path, *, wants_eeg: bool = False) -> tuple[list[tuple[str, Path]], list[str]]:
    """Each recording with its patient, and a sentence for whatever had to be left out."""
    try:
        entries = sorted(entry for entry in folder.iterdir() if not entry.name.startswith("."))
    except OSError as error:
        raise InputError(
            f"{folder}: not a folder that can be read ({error.strerror}). "
            "Name a folder that holds a folder for each patient."
        ) from error
    patients = [entry for entry in entries if entry.is_dir()]
    subjects = [entry for entry in patients if entry.name.startswith("sub-")]
    if subjects and (folder / "dataset_description.json").exists():
        patients = subjects  # BIDS keeps copies and code in its other folders.
    found: list[tuple[str, Path]] = []
    problems = [
        f"{entry}: left out, as it is in no patient's folder." for entry in entries if _is_recording(entry)
    ]
    for patient in patients:
        paths = _one_for_each_run(
            _recordings_under(patient, problems), _BIDS_EEG_PREFERENCE if wants_eeg else _BIDS_PREFERENCE
        )
        found += [(patient.name, path) for path in paths]
        if not paths:
            problems.append(f"{patient}: left out, as no recording was found in it.")
    if not found:
        raise InputError(
            f"{folder}: no patient's folder with a recording was found. Put each patient's recordings "
            "(EDF, NAME_beats.tsv or NAME_rr.txt) in a folder of their own inside it."
        )
    return found, problems


def _recordings_under(folder: Path, problems: list[str]) -> list[Path]:
    def report(error: OSError) -> None:
        problems.append(f"{error.filename}: left out, as it cannot be read ({error.strerror}).")

    paths = []
    for parent, folders, names in os.walk(folder, onerror=report):
        folders[:] = [name for name in folders if not name.startswith(".")]
        paths += [Path(parent, name) for name in names if not name.startswith(".")]
    return sorted(filter(_is_recording, paths))


def _is_recording(path: Path) -> bool:
    name = path.name.lower()
    if not name.endswith(SUFFIXES) or path.is_dir():
        return False
    if name.endswith(BEAT_SUFFIXES):
        return bool(_BEAT_LIST.search(name))
    return not any(path.with_suffix(header).exists() for header in _HEADERS.get(path.suffix.lower(), ()))


def _one_for_each_run(paths: list[Path], preference: tuple[str, ...]) -> list[Path]:
    """BIDS may keep one run in a file for each kind of signal. Its seizures must count once."""
    runs: dict[Path | str, list[tuple[int, Path]]] = {}
    for path in paths:
        ending = _BIDS_ENDING.search(path.name) if path.name.startswith("sub-") else None
        if ending is None:
            runs[path] = [(0, path)]
        elif ending[1] in preference:
            run = str(path.parent.parent / path.name[: ending.start()])
            runs.setdefault(run, []).append((preference.index(ending[1]), path))
    return sorted(min(files)[1] for files in runs.values())
