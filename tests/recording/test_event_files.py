"""Events in workbooks, in EDF+ files, beside a recording, and as this package writes them."""

import csv
import io
from datetime import date, datetime, time, timedelta

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ecg_review.errors import InputError
from ecg_review.recording import open_recording
from ecg_review.recording.events.reader import read_events
from ecg_review.recording.events.szcore import SzcoreEvent, format_szcore, seizure_events
from ecg_review.recording.tables.safe_csv import format_csv, unguarded
from tests.recording.make import NIGHT, events_of, make_edf, seizures, stamps

COLUMNS = ("onset", "duration", "clock time", "type", "description", "reviewer")


def workbook(folder, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(folder / "events.xlsx")
    return folder / "events.xlsx"


@pytest.mark.parametrize(
    "rows",
    [
        [("Start", "Duration"), (910, 50.0)],
        [("Start", "End"), (time(23, 45, 10), time(23, 46))],
        [("Start", "Duration"), (datetime(2020, 3, 14, 23, 45, 10), timedelta(seconds=50))],
        [("Date", "Time", "Duration"), (date(2020, 3, 14), time(23, 45, 10), time(0, 0, 50))],
        [("Elapsed time", "Duration"), (timedelta(seconds=910), "50")],
        [("Seizures", None), (), (None, "Start", "End"), (), (None, 910, 960)],
    ],
)
def test_workbooks_with_any_kind_of_cell(tmp_path, rows):
    path = workbook(tmp_path, About=[("Start here",), ("One row for each event",)], Events=rows)
    assert seizures(read_events(path, NIGHT).annotations) == [(910, 50)]


def test_the_sheet_named_after_the_recording_is_read(tmp_path):
    path = workbook(tmp_path, day=[("Start",), (5,)], night=[("Start",), (9,)])
    assert seizures(read_events(path, NIGHT).annotations) == [(9, 0)]


def test_two_sheets_of_events_are_ambiguous(tmp_path):
    with pytest.raises(InputError, match="sheets 2 and 3"):
        read_events(workbook(tmp_path, Alfa=[("Start",), (5,)], Beta=[("Start",), (9,)]), NIGHT)


@pytest.mark.parametrize(
    ("fields", "onset"),
    [
        ({}, 100),
        ({"time": "23.35.00"}, 400),
        ({"time": "00.05.00", "description": "Startdate 15-MAR-2020 X X X"}, 2200),
        ({"time": "00.05.00", "description": "Startdate X X X X"}, 2200),
        ({"time": "00.00.00", "description": "Startdate X X X X"}, 100),
        ({"time": "00.00.00", "description": "Startdate 01-JAN-1985 X X X"}, 100),
    ],
)
def test_an_annotation_only_edf_is_placed_by_its_own_start(tmp_path, fields, onset):
    lists = [b"+0\x14\x14\0+100\x1530\x14Seizure\x14\0+200\x14no seizure\x14\0"]
    path = make_edf(tmp_path / "marks.edf", [], 1, lists=lists, record_duration=0, **fields)
    assert seizures(read_events(path, NIGHT).annotations) == [(onset, 30)]


def test_an_edf_of_another_day_is_refused_with_its_start(tmp_path):
    lists = [b"+0\x14\x14\0+100\x14Seizure\x14\0"]
    path = make_edf(tmp_path / "marks.edf", [], 1, lists=lists, description="Startdate 15-MAR-2020 X X X")
    with pytest.raises(InputError, match=r"starts \+86400"):
        read_events(path, NIGHT)


@pytest.mark.parametrize("folder", ["ecg", "eeg"])
def test_a_bids_table_adds_to_the_recordings_own_annotations(tmp_path, folder):
    for name in ("ecg", "eeg"):
        (tmp_path / name).mkdir()
    table = "onset\tduration\teventType\n1\t1\tsz\n3\t0.5\tsz_foc\n"
    (tmp_path / folder / "sub-01_run-1_events.tsv").write_text(table)
    (tmp_path / folder / "sub-01_run-2_events.tsv").write_text(table.replace("3", "2"))
    lists = stamps(range(4))
    lists[0] += b"+0\x150.5\x14Seizure\x14\0+1\x151\x14Seizure\x14\0"
    recording = open_recording(make_edf(tmp_path / "ecg" / "sub-01_run-1_ecg.edf", lists=lists))
    assert seizures(recording.annotations) == [(0, 0.5), (1, 1), (3, 0.5)]


def test_a_broken_table_beside_a_recording_is_named_and_does_not_stop_it_opening(tmp_path):
    (tmp_path / "a_events.tsv").write_text("nothing useful")
    assert "event table was not read" in open_recording(make_edf(tmp_path / "a.edf")).notes[0]


def test_szcore_output_is_sorted_and_reads_back(tmp_path):
    events = [SzcoreEvent(900, 0, confidence=0.5), SzcoreEvent(12.5, 30, "sz_foc_ia")]
    text = format_szcore(events, NIGHT)
    assert text.splitlines()[2] == "900.00\t1.00\tsz\t0.50\tn/a\t2020-03-14 23:30:00\t3600.00"
    assert seizure_events(events_of(tmp_path, text).annotations) == [events[1], SzcoreEvent(900, 1)]


def test_szcore_output_without_seizures_is_one_background_row(tmp_path):
    text = format_szcore([], NIGHT)
    assert text.splitlines()[1].startswith("0.00\t3600.00\tbckg")
    assert events_of(tmp_path, text).annotations == []


def test_csv_numbers_stay_numbers():
    assert format_csv([[-1.5, 100, 0.1 + 0.2, None, float("nan"), "-2"]]) == "-1.5,100,0.3,,,-2\r\n"


@given(st.text("=+-@＝'\";,\t\r\n a1", max_size=8))
def test_no_csv_cell_starts_a_formula_and_each_gives_its_text_back(text):
    written = format_csv([["first", text]])
    for separator in ",;":
        cells = [
            cell for row in csv.reader(io.StringIO(written, newline=""), delimiter=separator) for cell in row
        ]
        formulas = [cell for cell in cells if cell.lstrip().startswith(tuple("=+-@＝"))]
        assert [cell for cell in formulas if not cell[1:].isdecimal()] == []
    assert unguarded(next(csv.reader(io.StringIO(written, newline="")))[1]) == text


@pytest.mark.parametrize(
    "text", ["=SUM(A1:A9)", "-ve spike", "@home", "'=quoted", 'a, "b"; +c\nd', "épisode 発作"]
)
def test_exported_csv_reads_back_with_its_text(tmp_path, text):
    rows = [(910.25, 50, "23:45:10", "sz_foc", text, "AB"), (1000, None, "23:46:40", "note", text, None)]
    found = events_of(tmp_path, format_csv([COLUMNS, *rows])).annotations
    assert [(each.onset, each.duration, each.text, each.is_seizure) for each in found] == [
        (910.25, 50, f"sz_foc: {text}", True),
        (1000, 0, text, False),
    ]


def test_the_type_in_exported_csv_outweighs_the_description(tmp_path):
    rows = [
        (5, 1, "", "note", "had a seizure at home", ""),
        (9, 1, "", "seizure", "no seizure on video?", ""),
    ]
    assert seizures(events_of(tmp_path, format_csv([COLUMNS, *rows])).annotations) == [(9, 1)]
    assert seizures(events_of(tmp_path, format_csv([COLUMNS, rows[0]])).annotations) == []
