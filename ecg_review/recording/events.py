"""Reading any kind of event table onto a recording."""

from dataclasses import dataclass
from pathlib import Path

from ecg_review.errors import InputError, reading
from ecg_review.recording.annotation import (
    Annotation,
    in_order,
    is_denied,
    is_doubtful,
    make_annotation,
    means_seizure,
)
from ecg_review.recording.cells import parse_clock
from ecg_review.recording.edf import EdfRecording
from ecg_review.recording.edf_header import looks_like_edf
from ecg_review.recording.event_rows import (
    EventRow,
    EventRows,
    Times,
    find_header,
    is_seizure_list,
    names_file,
    not_listed,
    rows_of_list,
    rows_of_table,
)
from ecg_review.recording.event_times import place
from ecg_review.recording.tabular import is_workbook, read_text, read_workbook, split_text
from ecg_review.recording.timeline import Timeline
from ecg_review.wording import DAY_S, clock_text, counted, seconds_after_midnight

BACKGROUND = "bckg"


@dataclass(frozen=True)
class Events:
    annotations: list[Annotation]
    problems: list[str]
    """Rows that were left out, cut or doubted."""
    notes: list[str]
    """How the table was understood."""


def read_events(path: Path, timeline: Timeline, times: Times | None = None) -> Events:
    """Place a table's events on a recording. `times` settles what h:m:s means where both would fit."""
    table = _read_rows(path, timeline)
    if files := [row.file for row in table.rows if row.file]:
        own = [row for row in table.rows if not row.file or names_file(row.file, timeline.file_name)]
        if not own:
            raise not_listed(path, timeline.file_name, files)
        if others := len(table.rows) - len(own):
            table.notes.append(f"Left out: {counted(others, 'row')} for other recordings.")
        table.rows = own
    table.rows = [row for row in table.rows if row.label.lower() != BACKGROUND]
    placement = place(path, table, timeline, times)
    if placement.problems and not placement.placed:
        raise InputError(
            f"{path}: no event fits {timeline.file_name}. {placement.problems[0]} Check the table."
        )

    annotations = [_annotation(table, *entry) for entry in placement.placed]
    problems = placement.problems + [
        f"Line {row.line} is ambiguous: {annotation.text!r} is kept as a note, not as a seizure."
        for (row, _, _), annotation in zip(placement.placed, annotations, strict=True)
        if is_doubtful(annotation.text)
    ]
    stated = parse_clock(table.stated_start)
    if stated and timeline.start and abs(stated.seconds - seconds_after_midnight(timeline.start)) > 1:
        problems.append(
            f"The list starts the recording at {table.stated_start}, its header at "
            f"{clock_text(timeline.start, 0)}. The header's time was used; check the onsets."
        )
    return Events(list(in_order(annotations)), problems, table.notes + placement.notes)


def _annotation(table: EventRows, row: EventRow, onset: float, duration: float) -> Annotation:
    text = row.label or row.remark
    if table.all_seizures and not (is_denied(text) or is_doubtful(text) or means_seizure(text)):
        text = f"Seizure: {text}" if text else "Seizure"
    return make_annotation(onset, duration, text)


def _read_rows(path: Path, timeline: Timeline) -> EventRows:
    with reading(path), path.open("rb") as file:
        head = file.read(8)
    if looks_like_edf(head):
        return _rows_of_edf(EdfRecording(path), timeline)
    if is_workbook(path):
        sheets = read_workbook(path)
        if not sheets:
            raise InputError(f"{path}: the workbook has no sheets. Save it again.")
        tables = [sheet for sheet in sheets if find_header(sheet) is not None]
        if len(tables) > 1:
            names = " and ".join(repr(sheet.name) for sheet in tables)
            raise InputError(f"{path}: sheets {names} each list events. Save the right one as its own file.")
        return rows_of_table(path, (tables or sheets)[0])
    notes: list[str] = []
    text = read_text(path, notes)
    if is_seizure_list(text):
        table = rows_of_list(path, text, timeline.file_name)
    else:
        table = rows_of_table(path, split_text(path, text))
    table.notes += notes
    return table


def _rows_of_edf(source: EdfRecording, timeline: Timeline) -> EventRows:
    """An EDF+ counts from its own start, which need not be the recording's."""
    shift = 0.0
    if source.start and timeline.start:
        if source.start_date_known and timeline.start_date_known:
            shift = (source.start - timeline.start).total_seconds()
        elif seconds_after_midnight(source.start):  # An undated midnight is a start that was blanked out.
            apart = seconds_after_midnight(source.start) - seconds_after_midnight(timeline.start)
            shift = apart % DAY_S if apart % DAY_S < timeline.duration else apart
    rows = [
        EventRow(number, f"{each.onset + shift:.6f}", duration=f"{each.duration:.6f}", label=each.text)
        for number, each in enumerate(source.annotations, start=1)
    ]
    notes = (
        [f"The annotations' file starts {shift:+.1f} s from the recording; onsets follow."] if shift else []
    )
    return EventRows(rows, notes=notes + source.notes)
