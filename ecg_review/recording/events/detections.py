"""Telling a detector's table of events from a person's."""

SZCORE_COLUMNS = ("onset", "duration", "eventType", "confidence", "channels", "dateTime", "recordingDuration")
NOMINAL_ALARM_S = 10.0
HIGHEST_CONFIDENCE = 0.99
"""What `detect` writes stays below 1, which some data sets give to each of their reviewers' marks."""


def szcore_rows(text: str) -> list[dict[str, str]] | None:
    """None for a table in another layout. A spreadsheet may have saved it with other separators."""
    heading, *lines = text.lstrip("\ufeff").strip().splitlines() or [""]
    for separator in "\t;,":
        if tuple(cell.strip(' "') for cell in heading.split(separator)) == SZCORE_COLUMNS:
            rows = ([cell.strip(' "') for cell in line.split(separator)] for line in lines if line.strip())
            return [dict(zip(SZCORE_COLUMNS, cells, strict=False)) for cells in rows]
    return None


def is_detector_output(text: str) -> bool:
    """SzCORE keeps the column of confidence for programs."""
    events = [row for row in szcore_rows(text) or () if row.get("eventType") != "bckg"]
    try:
        rows = [[float(row[name].replace(",", ".")) for name in ("confidence", "duration")] for row in events]
    except (KeyError, ValueError):
        return False
    is_nominal = bool(rows) and all(duration == NOMINAL_ALARM_S for _, duration in rows)
    return is_nominal or any(confidence < 1 for confidence, _ in rows)
