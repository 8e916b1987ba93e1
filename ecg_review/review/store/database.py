"""An SQLite file of the workspace: its schema, its version, and its faults in a user's words."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

from ecg_review.errors import InputError
from ecg_review.places import make_private

FORMAT_VERSION = 1
_BUSY_TIMEOUT_S = 10.0
_DAMAGE = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)
_CURES = {
    sqlite3.SQLITE_FULL: "Free some disk space, then try again.",
    sqlite3.SQLITE_IOERR: "Check that its drive is connected and has room, then try again.",
    sqlite3.SQLITE_BUSY: "Another program is holding it; close that, then try again.",
}
_OTHER_CURE = "Make its folder writable, or set ECG_REVIEW_HOME to another."


class Damaged(InputError):
    def __init__(self, path: Path, cause: object) -> None:
        super().__init__(
            f"{path}: the workspace is damaged ({cause}), and has been left as it is. "
            "`ecg-review workspace restore` sets it aside and goes back to the automatic backup."
        )
        self.path = path


class Database:
    """Every transaction has a connection of its own, so any thread may use this."""

    def __init__(self, path: Path, schema: Sequence[str]) -> None:
        self.path = path
        with self._faults():
            make_private(path.parent)
            if not path.exists():
                path.touch(mode=0o600)
        with self.reading() as connection:
            version = _version(connection)
        if version > FORMAT_VERSION:
            raise InputError(
                f"{path}: this workspace is from a newer version of ECG Review (format {version}). "
                "Upgrade the program to open it."
            )
        if version == 0:
            with self.writing() as connection:
                if _version(connection) == 0:  # Another process may have been quicker.
                    for statement in (*schema, f"PRAGMA user_version = {FORMAT_VERSION}"):
                        connection.execute(statement)

    def check(self) -> None:
        with self.reading() as connection:
            if not _version(connection) or connection.execute("PRAGMA quick_check(1)").fetchone() != ("ok",):
                raise Damaged(self.path, "it fails its check")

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
            connection.execute("PRAGMA secure_delete = ON")
            connection.execute("BEGIN IMMEDIATE")
            yield connection
            connection.execute("COMMIT")

    @contextmanager
    def _faults(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, OSError) as error:
            code, cause = (
                getattr(error, "sqlite_errorcode", 0) & 0xFF,
                getattr(error, "strerror", None) or error,
            )
            if code in _DAMAGE:
                raise Damaged(self.path, cause) from error
            raise InputError(
                f"{self.path}: the workspace cannot be used ({cause}). {_CURES.get(code, _OTHER_CURE)}"
            ) from error


def _version(connection: sqlite3.Connection) -> int:
    return int(connection.execute("PRAGMA user_version").fetchone()[0])
