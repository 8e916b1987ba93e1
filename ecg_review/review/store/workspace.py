"""The user's patients, their recordings, and preferences."""

import json
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass
from datetime import UTC, datetime
from itertools import count
from pathlib import Path
from typing import Any

from ecg_review.errors import InputError
from ecg_review.places import workspace_folder
from ecg_review.recording import Annotation, Recording
from ecg_review.review.store.database import Damaged, Database
from ecg_review.review.store.identity import differ, identity_of
from ecg_review.wording import DAY_S, clock_text

LOG_NAME, BACKUP_NAME = "workspace.sqlite", "backup.sqlite"
_LONGEST_PATIENT_ID = 100
_LOG_SCHEMA = (
    """CREATE TABLE log (
        id INTEGER PRIMARY KEY AUTOINCREMENT, patient TEXT NOT NULL, fingerprint TEXT NOT NULL,
        reviewer TEXT NOT NULL, at TEXT NOT NULL, action TEXT NOT NULL, summary TEXT NOT NULL,
        changes TEXT NOT NULL)""",
    "CREATE INDEX log_of_patient ON log (patient, id)",
    """CREATE TABLE recordings (
        fingerprint TEXT PRIMARY KEY, path BLOB NOT NULL, duration REAL NOT NULL, start TEXT,
        start_date_known INTEGER NOT NULL, is_simulated INTEGER NOT NULL, identity TEXT NOT NULL,
        seizures TEXT NOT NULL DEFAULT '[]')""",
    """CREATE TABLE visits (
        patient TEXT NOT NULL, fingerprint TEXT NOT NULL, at TEXT NOT NULL,
        PRIMARY KEY (patient, fingerprint))""",
    "CREATE TABLE preferences (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
)
_MEASUREMENT_SCHEMA = (
    """CREATE TABLE measurements (
        fingerprint TEXT NOT NULL, recipe TEXT NOT NULL, stamp TEXT NOT NULL, lead INTEGER,
        noisy TEXT NOT NULL, absent TEXT NOT NULL, beats BLOB NOT NULL, PRIMARY KEY (fingerprint, recipe))""",
)


@dataclass(frozen=True)
class Facts:
    """What the workspace remembers of a recording, so that it teaches even when its file is away."""

    fingerprint: str
    path: Path
    duration: float
    start: datetime | None
    start_date_known: bool
    is_simulated: bool
    identity: Mapping[str, str]
    annotations: tuple[Annotation, ...] = ()
    has_eeg: bool = False

    @classmethod
    def of(cls, recording: Recording, annotations: tuple[Annotation, ...] = ()) -> "Facts":
        when = (recording.duration, recording.start, recording.start_date_known)
        who = (recording.is_simulated, identity_of(recording))
        return cls(
            recording.fingerprint,
            recording.path.absolute(),
            *when,
            *who,
            annotations,
            bool(recording.indices("eeg")),
        )

    def clock(self, seconds: float) -> str:
        """With the day, if the recording is longer than one."""
        return clock_text(self.start, seconds, with_day=self.duration > DAY_S)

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
        log = self.folder / LOG_NAME
        if os.path.exists(self.folder / BACKUP_NAME) and not (log.exists() and log.stat().st_size):  # noqa: PTH110
            raise Damaged(log, "it is missing or empty")
        self.database = Database(log, _LOG_SCHEMA)
        self.check()

    def check(self) -> None:
        """SQLite checks its own structure, but not the text in it."""
        self.database.check()
        with self.database.reading() as connection:
            if connection.execute("SELECT 1 FROM log WHERE NOT json_valid(changes)").fetchone():
                raise Damaged(self.database.path, "an entry cannot be read")

    @property
    def measurements(self) -> Database:
        """A file of their own, since they are large and can be made again; the log stays small to back up."""
        return Database(self.folder / "beats.sqlite", _MEASUREMENT_SCHEMA)

    def patients(self) -> list[str]:
        with self.database.reading() as connection:
            rows = connection.execute("SELECT patient FROM visits UNION SELECT patient FROM log").fetchall()
        return sorted((patient for (patient,) in rows), key=str.casefold)

    def patient_for(self, recording: Recording) -> str:
        """Whom it was last opened for; or else a new patient, since a file's name proves no identity."""
        with self.database.reading() as connection:
            query = "SELECT patient FROM visits WHERE fingerprint = ?1 ORDER BY "
            query += "patient IN (SELECT patient FROM log WHERE fingerprint = ?1) DESC, at DESC"
            if row := connection.execute(query, [recording.fingerprint]).fetchone():
                return str(row[0])
        stem = "".join(filter(str.isprintable, recording.path.stem)).strip()[:60] or "patient"
        name = "Simulated" if recording.is_simulated else re.sub(r"^(sub-[^_]+)_.*", r"\1", stem)
        return self.free_id(name)

    def reviewed_for_another(self, patient: str, fingerprint: str) -> str | None:
        """Under whom the recording has a review, if it has none under this patient."""
        with self.database.reading() as connection:
            query = "SELECT patient FROM log WHERE fingerprint = ? ORDER BY patient = ? DESC, id DESC LIMIT 1"
            row = connection.execute(query, (fingerprint, patient)).fetchone()
        return str(row[0]) if row and row[0] != patient else None

    def free_id(self, name: str) -> str:
        taken = set(self.patients())
        numbered = (name if number == 1 else f"{name[:90]} ({number})" for number in count(1))
        return next(each for each in numbered if each not in taken)

    def names_another(self, patient: str, facts: Facts) -> bool:
        """Whether the header names someone else than do all of this patient's that name a person."""
        known = self.recordings_of(patient)
        named = [each.identity for each in known if each.identity.keys() & facts.identity.keys()]
        return bool(named) and all(differ(identity, facts.identity) for identity in named)

    def note_visit(self, patient: str, facts: Facts) -> None:
        start = facts.start and facts.start.isoformat()
        row = (facts.fingerprint, os.fsencode(facts.path), facts.duration, start, facts.start_date_known)
        with self.database.writing() as connection:
            connection.execute(
                "INSERT INTO recordings VALUES (?, ?, ?, ?, ?, ?, ?, '[]') "
                "ON CONFLICT (fingerprint) DO UPDATE SET path = excluded.path, duration = excluded.duration",
                (*row, facts.is_simulated, json.dumps(facts.identity)),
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
        return sorted((_facts(row) for row in rows), key=lambda facts: facts.order)

    def recent(self, limit: int = 8) -> list[tuple[str, Path, str]]:
        """Patients, files and fingerprints, the latest first."""
        with self.database.reading() as connection:
            query = "SELECT patient, path, fingerprint FROM visits NATURAL JOIN recordings ORDER BY at DESC"
            rows = connection.execute(query).fetchmany(limit)
        return [(patient, Path(os.fsdecode(path)), fingerprint) for patient, path, fingerprint in rows]

    def preferences(self) -> dict[str, Any]:
        with self.database.reading() as connection:
            return {
                name: json.loads(value) for name, value in connection.execute("SELECT * FROM preferences")
            }

    def save_preferences(self, values: Mapping[str, Any]) -> None:
        with self.database.writing() as connection:
            rows = [(name, json.dumps(value)) for name, value in values.items()]
            connection.executemany("REPLACE INTO preferences VALUES (?, ?)", rows)


def _facts(row: Sequence[Any]) -> Facts:
    fingerprint, path, duration, start, is_dated, is_simulated, identity, seizures = row
    when = (duration, datetime.fromisoformat(start) if start else None, bool(is_dated))
    annotations = tuple(Annotation(onset, length, text, True) for onset, length, text in json.loads(seizures))
    return Facts(
        fingerprint, Path(os.fsdecode(path)), *when, bool(is_simulated), json.loads(identity), annotations
    )
