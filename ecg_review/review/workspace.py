"""The user's patients, their recordings, and preferences."""

import json
import os
import re
from collections.abc import Mapping
from dataclasses import astuple, dataclass
from datetime import UTC, datetime
from itertools import count
from pathlib import Path
from typing import Any

from ecg_review.errors import InputError
from ecg_review.places import workspace_folder
from ecg_review.recording import Annotation, Recording
from ecg_review.review.database import Database

_LONGEST_PATIENT_ID = 100


@dataclass(frozen=True)
class Facts:
    """What the workspace remembers of a recording, so that it teaches even when its file is away."""

    fingerprint: str
    path: Path
    duration: float
    start: datetime | None
    start_date_known: bool
    is_simulated: bool
    annotations: tuple[Annotation, ...] = ()

    @classmethod
    def of(cls, recording: Recording, annotations: tuple[Annotation, ...] = ()) -> "Facts":
        when = (recording.duration, recording.start, recording.start_date_known)
        return cls(
            recording.fingerprint, recording.path.absolute(), *when, recording.is_simulated, annotations
        )

    @property
    def order(self) -> tuple[datetime, str]:
        """Recording time. Undated recordings fall back on their content, never on when they were opened."""
        return self.start or datetime.min, self.fingerprint


def patient_id(text: str) -> str:
    name = text.strip()
    if not name or len(name) > _LONGEST_PATIENT_ID or not name.isprintable():
        raise InputError(f"A patient ID needs 1 to {_LONGEST_PATIENT_ID} printable characters. Type another.")
    return name


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="microseconds")


class Workspace:
    def __init__(self, folder: Path | None = None) -> None:
        self.folder = folder or workspace_folder()
        self.database = Database(self.folder)

    def patients(self) -> list[str]:
        with self.database.reading() as connection:
            rows = connection.execute("SELECT patient FROM visits UNION SELECT patient FROM log").fetchall()
        return sorted((patient for (patient,) in rows), key=str.casefold)

    def patient_for(self, recording: Recording) -> str:
        """Whom it was last opened for; or else a new patient, since a file's name proves no identity."""
        with self.database.reading() as connection:
            query = "SELECT patient FROM visits WHERE fingerprint = ? ORDER BY at DESC"
            if row := connection.execute(query, [recording.fingerprint]).fetchone():
                return str(row[0])
        stem = "".join(filter(str.isprintable, recording.path.stem)).strip()[:60] or "patient"
        name = "Simulated" if recording.is_simulated else re.sub(r"^(sub-[^_]+)_.*", r"\1", stem)
        taken = set(self.patients())
        return next(each for n in count(1) if (each := name if n == 1 else f"{name} ({n})") not in taken)

    def note_visit(self, patient: str, facts: Facts) -> None:
        start = facts.start and facts.start.isoformat()
        row = (facts.fingerprint, os.fsencode(facts.path), facts.duration, start, facts.start_date_known)
        with self.database.writing() as connection:
            connection.execute(
                "INSERT INTO recordings (fingerprint, path, duration, start, start_date_known, is_simulated) "
                "VALUES (?, ?, ?, ?, ?, ?) ON CONFLICT (fingerprint) DO UPDATE SET path = excluded.path",
                (*row, facts.is_simulated),
            )
            connection.execute("REPLACE INTO visits VALUES (?, ?, ?)", (patient, facts.fingerprint, now()))

    def note_seizures(self, facts: Facts) -> None:
        seizures = json.dumps([astuple(each)[:3] for each in facts.annotations if each.is_seizure])
        with self.database.writing() as connection:
            query = "UPDATE recordings SET seizures = ?1 WHERE fingerprint = ?2 AND seizures != ?1"
            connection.execute(query, (seizures, facts.fingerprint))

    def recordings_of(self, patient: str) -> list[Facts]:
        with self.database.reading() as connection:
            rows = connection.execute(
                "SELECT recordings.* FROM recordings JOIN visits USING (fingerprint) WHERE patient = ?",
                [patient],
            ).fetchall()
        return sorted((_facts(*row) for row in rows), key=lambda facts: facts.order)

    def recent(self, limit: int = 8) -> list[tuple[str, Path]]:
        """Patients and files, the latest first."""
        with self.database.reading() as connection:
            query = "SELECT patient, path FROM visits NATURAL JOIN recordings ORDER BY at DESC LIMIT ?"
            return [
                (patient, Path(os.fsdecode(path))) for patient, path in connection.execute(query, [limit])
            ]

    def preferences(self) -> dict[str, Any]:
        with self.database.reading() as connection:
            return {
                name: json.loads(value) for name, value in connection.execute("SELECT * FROM preferences")
            }

    def save_preferences(self, values: Mapping[str, Any]) -> None:
        with self.database.writing() as connection:
            rows = [(name, json.dumps(value)) for name, value in values.items()]
            connection.executemany("REPLACE INTO preferences VALUES (?, ?)", rows)


def _facts(
    fingerprint: str,
    path: bytes,
    duration: float,
    start: str | None,
    dated: int,
    simulated: int,
    seizures: str,
) -> Facts:
    annotations = tuple(Annotation(onset, length, text, True) for onset, length, text in json.loads(seizures))
    began = datetime.fromisoformat(start) if start else None
    return Facts(
        fingerprint, Path(os.fsdecode(path)), duration, began, bool(dated), bool(simulated), annotations
    )
