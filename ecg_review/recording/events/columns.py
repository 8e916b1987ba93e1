"""Which row of a table is its heading, and what each column holds."""

import re
import unicodedata
from pathlib import Path

from ecg_review.errors import InputError
from ecg_review.recording.tables.cells import SECONDS_PER_UNIT, is_time, parse_number
from ecg_review.recording.tables.text import Row, Sheet

Columns = dict[str, list[int]]

_UNIT = r"( in)?( (m?s|secs?|seconds|min|minutes|hh?|mm|ss))*"
# Tried in this order: "End date" is not the end, "End time" is, and "Seizure type" is a label.
_HEADINGS = {
    "side": r"^(laterali[sz]ation|side|hemisphere)$",
    "lobe": r"^(locali[sz]ation|lobe)$",
    "vigilance": r"^vigilance$",
    "semiology": r"^semiology$",
    "ignored": r"^(recording|registration|file|record|study) (duration|length|start|end|stop)"
    r"|\b(zone|confidence|birth|channels?|reviewer|side|region|location|pattern)\b",
    "file": r"^((edf|eeg|ecg) )?(file|filename|edf|record|recording)( (file|name|id))?$",
    "patient": r"^(patient|subject|participant)( (id|name|code|no|nr|number))?$",
    "duration": r"\b(duration|dur|length|dauer|anfallsdauer|duur|duree|duracion|duracao|durata)\b",
    "end_date": r"^(?!.*time)(end|stop|offset) (date|day)\b|^(end|eind)(date|datum)$",
    "end": r"\b(end|ends|ended|stop|offset|finish|(anfalls)?ende|einde?|fin|fine|fim"
    rf"|(end|stop)time|endzeit|eindtijd)\b|^(to|until|bis|tot){_UNIT}$",
    "date": r"^(?!.*(time|zeit|heure|hora)).*\b((start|begin)?(date|datum)|fecha)\b|^(day|dag|tag|data)$",
    "label": r"\b(type|label|classification|class|category|kind|typ|tipo|ereignis)\b",
    "onset": r"\b(onset|starts?|started|(start|onset)time|begin|(anfalls)?beginn|debut|inicio|inizio"
    rf"|startzeit|(start|begin)tijd|anfang)\b|^(from|von|van){_UNIT}$",
    "time": r"\b(time|timestamp|datetime|clock|elapsed|latency|zeit|uhrzeit|tijd|heure|hora)\b",
    "description": r"\b(description|annotations?|text|title|beschreibung)\b",
    "event": r"\b(events?|evenement|evento|marker|name|value)\b",
    "remark": r"\b(notes?|comments?|remarks?|kommentar|bemerkung|commentaire|opmerking)\b",
}
COUNTED = re.compile(r"\b(samples?|epochs?|frames?)\b")
_MANNER = {
    *SECONDS_PER_UNIT,
    *("time", "clock", "elapsed", "relative", "absolute", "of", "day", "in", "hh", "mm", "ss"),
    *("sample", "samples", "onset", "start", "end", "stop", "offset", "timestamp"),
}


def heading_words(heading: str) -> str:
    """In lower case and without accents or punctuation."""
    letters = "".join(
        each for each in unicodedata.normalize("NFKD", heading) if not unicodedata.combining(each)
    )
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", letters)
    return " ".join(re.sub(r"[\W_]+", " ", spaced).lower().replace("eventtype", "event type").split())


def is_bids(header: Row) -> bool:
    """BIDS fixes what these three mean, and leaves every other column to its author."""
    return {"onset", "duration", "trial_type"} <= set(header.cells)


def find_columns(header: Row) -> Columns:
    found: Columns = {}
    for index, cell in enumerate(header.cells):
        words = heading_words(cell)
        role = next((role for role, pattern in _HEADINGS.items() if re.search(pattern, words)), "other")
        found.setdefault(role if len(words.split()) <= 9 else "other", []).append(index)
    for role in ("onset", "end", "duration"):
        # Beside a column of times, one that counts samples adds nothing.
        timed = [each for each in found.get(role, []) if not COUNTED.search(heading_words(header.cell(each)))]
        rival = found.get({"end": "duration", "duration": "end", "onset": "time"}[role], [])
        if timed or any(not COUNTED.search(heading_words(header.cell(each))) for each in rival):
            found[role] = timed
    found = {role: indices for role, indices in found.items() if indices}
    if is_bids(header):
        found = {
            role: each for role, each in found.items() if role not in ("end", "date", "end_date", "time")
        }
        found |= {"onset": [header.cells.index("onset")], "duration": [header.cells.index("duration")]}
    if "onset" not in found and "time" in found:
        found["onset"] = found.pop("time")
    return found


def find_header(sheet: Sheet) -> tuple[int, int] | None:
    """The position of the row that best names the columns, below any titles, and how well it does."""
    best = None
    for position, row in enumerate(sheet.rows[:100]):
        columns = find_columns(row)
        if "onset" not in columns or any(map(is_time, row.cells)):
            continue
        below = sheet.rows[position + 1 : position + 4]
        has_times = any(is_time(each.cell(index)) for each in below for index in columns["onset"])
        score = len(columns.keys() - {"other"}) + 2 * has_times
        if best is None or score > best[1]:
            best = position, score
    return best


def choose_time_column(path: Path, role: str, indices: list[int], header: Row, body: list[Row]) -> int:
    """One of several onset, end or duration columns: the EEG's, and in seconds where there is a choice."""
    words = {index: heading_words(header.cell(index)).split() for index in indices}

    def cells(index: int) -> list[str]:
        return [row.cell(index) for row in body if is_time(row.cell(index))]

    for is_better in (
        lambda index: bool(cells(index)),
        lambda index: words[index] == [role],
        lambda index: bool({"eeg", "electrographic", "electrical", "electric"} & {*words[index]}),
    ):
        indices = list(filter(is_better, indices)) or indices
    if len({frozenset(words[index]) - _MANNER for index in indices}) > 1:
        names = " and ".join(repr(header.cell(index)) for index in indices)
        raise InputError(f"{path}: {names} could each be the {role}. Head the right one just '{role}'.")
    return max(indices, key=lambda index: all(parse_number(cell) is not None for cell in cells(index)))
