"""The workspace's SQLite file: its schema, its version, and its faults in a user's words."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from ecg_review.errors import InputError

FORMAT_VERSION = 1
_BUSY_TIMEOUT_S = 10.0
_SCHEMA = (
    """CREATE TABLE log (
        id INTEGER PRIMARY KEY, patient TEXT NOT NULL, fingerprint TEXT NOT NULL, reviewer TEXT NOT NULL,
        at TEXT NOT NULL, action TEXT NOT NULL, summary TEXT NOT NULL, changes TEXT NOT NULL)""",
    "CREATE INDEX log_of_patient ON log (patient, id)",
    """CREATE TABLE recordings (
        fingerprint TEXT PRIMARY KEY, path BLOB NOT NULL, duration REAL NOT NULL, start TEXT,
        start_date_known INTEGER NOT NULL, is_simulated INTEGER NOT NULL,
        seizures TEXT NOT NULL DEFAULT '[]')""",
    """CREATE TABLE visits (
        patient TEXT NOT NULL, fingerprint TEXT NOT NULL, at TEXT NOT NULL,
        PRIMARY KEY (patient, fingerprint))""",
    """CREATE TABLE measurements (
        fingerprint TEXT NOT NULL, recipe TEXT NOT NULL, stamp TEXT NOT NULL, lead INTEGER,
        noisy TEXT NOT NULL, absent TEXT NOT NULL, beats BLOB NOT NULL, PRIMARY KEY (fingerprint, recipe))""",
    "CREATE TABLE preferences (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
)
_CURES = {
    sqlite3.SQLITE_FULL: "Free some disk space, then try again.",
    sqlite3.SQLITE_BUSY: "Another program is holding it; close that, then try again.",
    sqlite3.SQLITE_CORRUPT: "It has been left untouched. Restore it from a backup, or move it aside.",
    sqlite3.SQLITE_NOTADB: "It has been left untouched. Restore it from a backup, or move it aside.",
}
_OTHER_CURE = "Make its folder writable, or set ECG_REVIEW_HOME to another."


class Database:
    """Every transaction has a connection of its own, so any thread may use this."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / "workspace.sqlite"
        with self._faults():
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            if not self.path.exists():
                self.path.touch(mode=0o600)
        with self.reading() as connection:
            version = _version(connection)
        if version > FORMAT_VERSION:
            raise InputError(
                f"{self.path}: this workspace is from a newer version of ECG Review (format {version}). "
                "Upgrade the program to open it."
            )
        if version == 0:
            with self.writing() as connection:
                if _version(connection) == 0:  # Another process may have been quicker.
                    for statement in (*_SCHEMA, f"PRAGMA user_version = {FORMAT_VERSION}"):
                        connection.execute(statement)

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        # Unlike a plain path, this address never makes an empty database where the file has vanished.
        address = f"{self.path.absolute().as_uri()}?mode=rw"
        with (
            self._faults(),
            closing(sqlite3.connect(address, _BUSY_TIMEOUT_S, isolation_level=None, uri=True)) as connection,
        ):
            yield connection

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """All of it is on the disk when the block ends, or none of it."""
        with self.reading() as connection:
            connection.execute("PRAGMA synchronous = FULL")
            connection.execute("BEGIN IMMEDIATE")
            yield connection
            connection.execute("COMMIT")

    @contextmanager
    def _faults(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, OSError) as error:
            cure = _CURES.get(getattr(error, "sqlite_errorcode", 0) & 0xFF, _OTHER_CURE)
            cause = getattr(error, "strerror", None) or error
            raise InputError(f"{self.path}: the workspace cannot be used ({cause}). {cure}") from error


def _version(connection: sqlite3.Connection) -> int:
    return int(connection.execute("PRAGMA user_version").fetchone()[0])
