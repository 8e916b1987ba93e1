"""Damage that knows a format's structure reaches code that random bytes seldom do.

ECG_REVIEW_FUZZ_EXAMPLES=20000 makes this and test_damaged_files.py a long run.
"""

import json
import math
import os

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from ecg_review import open_recording
from ecg_review.detectors.registry import model_text, parse_model, shipped_model
from ecg_review.recording.edf.annotations import TimedText, parse_lists, record_onset
from ecg_review.recording.edf.export import export_edf
from ecg_review.recording.edf.header import SIGNAL_FIELD_BYTES
from ecg_review.recording.events.reader import read_events
from ecg_review.training.fitting.methods import HEART_RATE_METHODS
from tests.recording.make import NIGHT, Signal, events_of, make_edf, stamps
from tests.recording.oversized import workbook, xml_row
from tests.recording.test_damaged_files import EDITS, PIECES, damaged, refusal_allowed
from tests.training.simulated import heart_of, seizure_beats

thorough = settings(max_examples=int(os.environ.get("ECG_REVIEW_FUZZ_EXAMPLES", "60")))
EIGHTHS = st.integers(0, 10**9).map(lambda count: count / 8)
TEXTS = st.text(st.characters(min_codepoint=32, codec="utf-8"), max_size=8).map("n{}".format)


def assert_placed(events):
    assert all(0 <= each.onset <= each.end <= NIGHT.duration + 1e-5 for each in events.annotations)


@thorough
@given(st.lists(st.tuples(EIGHTHS, EIGHTHS, st.lists(TEXTS, min_size=1, max_size=3))), st.booleans())
def test_any_annotation_lists_are_read_back_with_or_without_separators(lists, are_parted):
    written = [f"+{onset}\x15{length}\x14" + "\x14".join(texts) + "\x14" for onset, length, texts in lists]
    raw = ("\0" if are_parted else "").join(["+7\x14\x14", *written]).encode() + b"\0\0"
    assert record_onset(raw) == 7
    expected = [TimedText(onset, length, text) for onset, length, texts in lists for text in texts]
    assert parse_lists(raw) == (expected, 0)


@thorough
@given(
    st.lists(PIECES | st.sampled_from([b"+1\x14", b"-2.5\x151\x14", b"\x14\0"]), max_size=20).map(b"".join)
)
def test_any_bytes_as_annotation_lists(raw):
    assert math.isfinite(record_onset(raw) or 0)
    for entry in parse_lists(raw)[0]:
        assert (math.isfinite(entry.onset), 0 <= entry.duration < math.inf, bool(entry.text)) == (True,) * 3


def header_fields(signal_count):
    """The position and width of each."""
    widths = [8, 80, 80, 8, 8, 8, 44, 8, 8, 4, *np.repeat([*SIGNAL_FIELD_BYTES.values()], signal_count)]
    return list(zip(np.cumsum([0, *widths]).tolist(), map(int, widths), strict=False))


FIELD_VALUES = PIECES | st.sampled_from(
    [b"", b"1", b"2", b"0.001", b"1e29", b"-1e29", b"1e-29", b"EDF+D", b"1,5"]
)


@thorough
@given(st.lists(st.tuples(st.sampled_from(header_fields(3)), FIELD_VALUES), max_size=3), st.booleans())
def test_a_header_that_opens_can_be_exported_with_the_same_samples(tmp_path, edits, bdf):
    lists = [each + b"+1\x152\x14Seizure\x14\0" for each in stamps([0, 1, 5, 6])]
    path = make_edf(tmp_path / "a.edf", [Signal(), Signal("Fp1", 5)], lists=lists, bdf=bdf)
    raw = bytearray(path.read_bytes())
    for (position, width), value in edits:
        raw[position : position + width] = value[:width].ljust(width)
    path.write_bytes(raw)
    target, source = tmp_path / ("b.bdf" if bdf else "b.edf"), None
    with refusal_allowed(tmp_path):
        recording = open_recording(path)
        export_edf(recording, target, recording.annotations)
        source = recording
    if source:
        copy, count = open_recording(target), source.header.record_count
        assert np.array_equal(*(np.concatenate([*each.digital_records(0, count)]) for each in (source, copy)))
        assert len(copy.annotations) == len(source.annotations)


SEIZURE_LISTS = [
    "File Name: night.edf\nNumber of Seizures in File: 1\n"
    "Seizure 1 Start Time: 910 seconds\nSeizure 1 End Time: 950 seconds\n",
    "Seizure n 1\nFile name: night.edf\nRegistration start time: 23.30.00\n"
    "Seizure start time: 23.45.10 (ELECTRIC ONSET)\nSeizure end time: 23.45.50\n",
]


@thorough
@given(st.sampled_from(SEIZURE_LISTS), EDITS)
def test_a_damaged_list_of_seizures(tmp_path, text, edits):
    assert len(events_of(tmp_path, text).annotations) == 1
    with refusal_allowed(tmp_path):
        assert_placed(events_of(tmp_path, damaged(text, edits)))


@settings(max_examples=thorough.max_examples // 3)
@given(EDITS, st.booleans())
def test_a_damaged_workbook(tmp_path, edits, is_in_sheet):
    rows = (
        xml_row(2, "23:45:10", 40, "sz") + '<row r="3"><c r="A3"><v>910</v></c><c r="B3"><v>5</v></c></row>'
    )
    path = workbook(tmp_path / "a.xlsx", [damaged(rows, edits).decode("latin-1") if is_in_sheet else rows])
    if not is_in_sheet:
        path.write_bytes(damaged(path.read_bytes(), edits))
    with refusal_allowed(path):
        assert_placed(read_events(path, NIGHT))


HEART = heart_of(seizure_beats())
EXTREMES = st.sampled_from(
    [0, -1, 1e-9, 1e12, -1e12, 1e308, math.nan, 10**400, True, None, "", "\ud800", [], {}]
)


@thorough
@given(st.sampled_from(HEART_RATE_METHODS), st.data())
def test_extremes_at_any_depth_of_any_model(method, data):
    document = json.loads(model_text(shipped_model(method)))
    for _ in range(data.draw(st.integers(1, 3))):
        owner, key = document, "parameters"
        while isinstance(inner := owner[key], dict | list) and inner and data.draw(st.integers(0, 5)) < 5:
            owner, key = (
                inner,
                data.draw(st.sampled_from([*inner] if isinstance(inner, dict) else range(len(inner)))),
            )
        owner[key] = data.draw(EXTREMES)
    with refusal_allowed("m.json"):
        model = parse_model(json.dumps(document), "m.json")
        assert all(0 < alarm.score < math.inf for alarm in model.alarms(HEART))
        assert json.loads(model_text(model))["method"] == method


@thorough
@given(st.sampled_from(HEART_RATE_METHODS), EDITS)
def test_a_damaged_model_file(method, edits):
    with refusal_allowed("m.json"):
        model = parse_model(damaged(model_text(shipped_model(method)), edits), "m.json")
        assert all(0 < alarm.score < math.inf for alarm in model.alarms(HEART))
