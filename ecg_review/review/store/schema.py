"""The tables of the review log, by format version. A released version never changes."""

_VERSION_1 = (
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
MEASUREMENTS = (
    """CREATE TABLE measurements (
        fingerprint TEXT NOT NULL, recipe TEXT NOT NULL, stamp TEXT NOT NULL, lead INTEGER,
        noisy TEXT NOT NULL, absent TEXT NOT NULL, beats BLOB NOT NULL, PRIMARY KEY (fingerprint, recipe))""",
)


_VERSION_2 = (
    "ALTER TABLE recordings ADD COLUMN reading TEXT NOT NULL DEFAULT '{}'",
    "ALTER TABLE recordings ADD COLUMN samples TEXT NOT NULL DEFAULT '[]'",
    "ALTER TABLE visits ADD COLUMN stay TEXT NOT NULL DEFAULT ''",
    "ALTER TABLE visits ADD COLUMN standing TEXT NOT NULL DEFAULT '{}'",
    "CREATE INDEX log_of_recording ON log (fingerprint)",
    "CREATE TABLE people (patient TEXT PRIMARY KEY, name TEXT NOT NULL, number TEXT NOT NULL, born TEXT)",
    "CREATE TABLE refilings (id INTEGER PRIMARY KEY, source TEXT NOT NULL, target TEXT NOT NULL, "
    "moved TEXT NOT NULL)",
)
LOG_VERSIONS = (_VERSION_1, _VERSION_2)
