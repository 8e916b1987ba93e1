"""Finding the events in a table or a data set's seizure list, still as text."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from ecg_review.errors import InputError
from ecg_review.recording.annotation import means_seizure
from ecg_review.recording.cells import SECONDS_PER_UNIT, is_blank, parse_clock, parse_number
from ecg_review.recording.tabular import Row, Sheet

Times = Literal["clock", "elapsed"]

# Tried in this order: "End time" is an end, "Start date" a date, "Seizure type" a label.
_HEADINGS = {
    "ignored": r"^(recording|registration|file) (duration|start|end)|\b(zone|confidence)\b",
    "file": r"^(file|file ?name|edf( file)?|record|recording)$",
    "duration": r"\b(duration|dur|length|dauer|duur|durée|duree|duración|durata)\b",
    "end": r"\b(end|stop|offset|finish|to|ende|einde|fin)\b",
    "date": r"^(?!.*time).*\b(date|datum|fecha)\b",
    "label": r"\b(type|label|description|annotation|text|classification|typ|ereignis)\b",
    "onset": r"\b(onset|start|starttime|begin|beginn|from|début|debut|inicio|inizio)\b",
    "time": r"\b(time|timestamp|datetime|clock|elapsed|latency|zeit|uhrzeit|tijd|heure|hora)\b",
    "remark": r"\b(events?|notes?|comments?|remarks?|name|value|kommentar|bemerkung|événement)\b",
}
_CURE = "Head its columns onset, duration (or end) and type."


@dataclass(frozen=True)
class EventRow:
    line: int
    onset: str
    end: str = ""
    duration: str = ""
    date: str = ""
    label: str = ""
    remark: str = ""
    file: str = ""


@dataclass
class EventRows:
    rows: list[EventRow]
    separator: str = ""
    units: dict[str, float] = field(default_factory=dict)
    """Seconds per unit of the onset, end and duration columns, where a heading names one."""
    times: Times | None = None
    short_is_minutes: bool | None = None
    all_seizures: bool = False
    """The table is a seizure list, whatever words it uses for their types."""
    stated_start: str = ""
    notes: list[str] = field(default_factory=list)


def _words(heading: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading)
    return " ".join(re.sub(r"[\W_]+", " ", spaced).lower().replace("eventtype", "event type").split())


def _columns(row: Row) -> dict[str, list[int]]:
    found: dict[str, list[int]] = {}
    for index, cell in enumerate(row.cells):
        words = _words(cell)
        role = next((role for role, pattern in _HEADINGS.items() if re.search(pattern, words)), None)
        if role and len(words.split()) <= 6:
            found.setdefault(role, []).append(index)
    if "onset" not in found and "time" in found:
        found["onset"] = found["time"]
    return found


def _is_time(cell: str) -> bool:
    return parse_number(cell) is not None or parse_clock(cell) is not None


def find_header(sheet: Sheet) -> int | None:
    """The row that best names the columns, below any titles."""
    best, most = None, 0
    for index, row in enumerate(sheet.rows[:50]):
        columns = _columns(row)
        if "onset" in columns and len(columns) > most and not any(map(_is_time, row.cells)):
            best, most = index, len(columns)
    return best


def rows_of_table(path: Path, sheet: Sheet) -> EventRows:
    position = find_header(sheet)
    if position is None:
        raise InputError(f"{path}: no column of onsets was found. {_CURE}")
    header = sheet.rows[position]
    columns = _columns(header)
    if len(columns["onset"]) > 1:
        on_eeg = [index for index in columns["onset"] if "eeg" in _words(header.cells[index])]
        exact = [index for index in columns["onset"] if _words(header.cells[index]) == "onset"]
        if len(exact or on_eeg) != 1:
            names = " and ".join(repr(header.cells[index]) for index in columns["onset"])
            raise InputError(f"{path}: {names} could each be the onset. Head the right one just 'onset'.")
        columns["onset"] = exact or on_eeg
    if "label" not in columns and "remark" in columns:
        named = [index for index in columns["remark"] if "event" in _words(header.cells[index])]
        columns["label"] = named[:1]
    column = {role: indices[0] for role, indices in columns.items() if indices}

    def text(row: Row, role: str) -> str:
        return "" if is_blank(row.cell(column.get(role))) else row.cell(column.get(role))

    roles = ("onset", "end", "duration", "date", "label", "remark", "file")
    body = [row for row in sheet.rows[position + 1 :] if row.cells != header.cells]
    width = len(header.cells)
    if wide := [row for row in body if sheet.separator == "," and any(map(_is_time, row.cells[width:]))]:
        raise InputError(
            f"{path}: line {wide[0].line} has more cells than the heading, perhaps from decimal commas. "
            "Save the table with semicolons or tabs."
        )
    rows = [
        EventRow(row.line, *(text(row, role) for role in roles))
        for row in body
        if not row.cells[0].startswith("#")
    ]
    table = EventRows(rows, sheet.separator)
    _apply_headings(path, table, {role: _words(header.cells[index]) for role, index in column.items()})
    return table


def _apply_headings(path: Path, table: EventRows, headings: dict[str, str]) -> None:
    for role in ("onset", "end", "duration"):
        words = headings.get(role, "").split()
        if "sample" in words or "samples" in words:
            raise InputError(f"{path}: its {role} column counts samples. Convert it to seconds.")
        units = [SECONDS_PER_UNIT[word] for word in words if word in SECONDS_PER_UNIT]
        if len(units) == 1:
            table.units[role] = units[0]
    onset = headings["onset"]
    if re.search(r"\b(clock|uhrzeit|of day)\b", onset):
        table.times = "clock"
    elif re.search(r"\b(elapsed|relative|since|from (the )?start)\b", onset):
        table.times = "elapsed"
    if re.search(r"\b(hh? mm|mm ss|min sec)\b", onset):
        table.short_is_minutes = not re.search(r"\bhh?\b", onset)
    table.all_seizures = any(means_seizure(headings.get(role, "")) for role in ("onset", "label"))
    if "label" not in headings and not table.all_seizures:
        table.all_seizures = not any(row.remark for row in table.rows)
        if table.all_seizures and table.rows:
            table.notes.append("The table has no column of event types, so every row is taken as a seizure.")


def is_seizure_list(text: str) -> bool:
    return bool(re.search(r"^\W*file name *:", text, re.IGNORECASE | re.MULTILINE))


def rows_of_list(path: Path, text: str, file_name: str) -> EventRows:
    """One file's seizures from a CHB-MIT summary or a Siena list, which share a `Key: value` layout."""
    table = EventRows([], times="clock", all_seizures=True)
    files: list[str] = []
    for number, line in enumerate(text.split("\n"), start=1):
        key, _, value = (part.strip() for part in line.partition(":"))
        key = " ".join(key.lower().split())
        if key == "file name":
            files.append(value)
        elif not files or not names_file(files[-1], file_name):
            continue
        elif key == "registration start time":
            table.stated_start = value
        elif re.fullmatch(r"(seizure (\d+ )?)?start time", key):
            table.rows.append(EventRow(number, value))
        elif re.fullmatch(r"(seizure (\d+ )?)?end time", key) and table.rows:
            table.rows[-1] = EventRow(table.rows[-1].line, table.rows[-1].onset, value)
    if not any(names_file(name, file_name) for name in files):
        raise not_listed(path, file_name, files)
    return table


def names_file(cell: str, file_name: str) -> bool:
    """Whether a table's cell names this recording, with or without its folder and extension."""
    named, actual = re.split(r"[/\\]", cell.casefold())[-1], file_name.casefold()
    return bool({named, named.rpartition(".")[0]} & {actual, actual.rpartition(".")[0]} - {""})


def not_listed(path: Path, file_name: str, listed: list[str]) -> InputError:
    names = list(dict.fromkeys(listed))
    shown = ", ".join(names[:3]) + (", …" if len(names) > 3 else "")
    return InputError(f"{path}: lists {shown} but not {file_name}. Give the recording the name it has there.")
