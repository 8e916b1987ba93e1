"""Whatever a file holds, a reader gives a sound value or an `InputError` of one line."""

import math
import os
from contextlib import contextmanager

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from ecg_review.errors import InputError
from ecg_review.recording import open_recording
from tests.recording.make import NIGHT, Signal, events_of, make_edf, stamps
from tests.recording.test_beat_list import EXPORTS
from tests.recording.test_event_tables import TABLES

thorough = settings(max_examples=int(os.environ.get("ECG_REVIEW_FUZZ_EXAMPLES", "300")))
PIECES = st.sampled_from(
    [
        *(bytes([byte]) for byte in b"\0\x14\x15\xff\n\r\t ,;:.|\"'#+-/09e"),
        *(b"-1", b"nan", b"inf", b"1e99", b"1e-99", b"99999999", b"9" * 400, b"00:00", b"24:00:00", b"43904"),
        *(
            "²".encode(),
            "٣".encode(),
            b"2020-03-14 ",
            b"31/12/9999",
            b"d999 ",
            b"onset",
            b"RR",
            b" min",
            b"sz",
        ),
    ]
)
EDITS = st.lists(st.tuples(st.integers(0, 10_000), st.integers(0, 8), PIECES), min_size=1, max_size=4)


def damaged(content, edits):
    raw = bytearray(content if isinstance(content, bytes) else content.encode())
    for position, length, piece in edits:
        position %= len(raw)
        raw[position : position + length] = piece
    return bytes(raw)


@contextmanager
def refusal_allowed(path):
    try:
        yield
    except InputError as error:
        assert str(error).startswith(str(path))
        assert "\n" not in str(error)


# Where the numeric fields and the annotation lists of the file below begin.
FIELDS = [0, 88, 168, 176, 184, 192, 236, 244, 252, *range(568, 664, 8), 904, 912, 920, 1054, 1057, 1062]


@thorough
@given(
    st.lists(st.tuples(st.sampled_from(FIELDS) | st.integers(0, 1200), PIECES), max_size=4),
    st.integers(0, 90),
)
def test_a_damaged_edf(tmp_path, edits, cut):
    lists = [each + b"+1\x152\x14Seizure\x14\0" for each in stamps([0, 1, 5, 6])]
    path = make_edf(tmp_path / "a.edf", [Signal(), Signal("Fp1", 5)], lists=lists, reserved="EDF+D")
    raw = bytearray(path.read_bytes())
    for position, piece in edits:
        raw[position : position + len(piece[:8])] = piece[:8]
    path.write_bytes(raw[: len(raw) - cut])
    with refusal_allowed(path):
        recording = open_recording(path)
        assert 0 <= recording.duration < math.inf
        assert all(0 < start < stop < recording.duration for start, stop in recording.gaps)
        assert all(math.isfinite(each.end) for each in recording.annotations)
        for index, channel in enumerate(recording.channels):
            assert not np.isinf(recording.read(index, 0, 100 / channel.rate)).any()


@thorough
@given(st.sampled_from(sorted(TABLES)), EDITS)
def test_a_damaged_event_table(tmp_path, name, edits):
    with refusal_allowed(tmp_path):
        for each in events_of(tmp_path, damaged(TABLES[name], edits)).annotations:
            assert 0 <= each.onset <= each.end <= NIGHT.duration + 1e-5


@thorough
@given(st.sampled_from(sorted(EXPORTS)), st.sampled_from([12, 40, 10_000]), EDITS)
def test_a_damaged_beat_list(tmp_path, name, length, edits):
    (tmp_path / "a.txt").write_bytes(damaged(EXPORTS[name][:length], edits))
    with refusal_allowed(tmp_path):
        beats = open_recording(tmp_path / "a.txt").beats
        assert np.isfinite(beats).all()
        assert beats[0] >= 0
        assert (np.diff(beats) > 0).all()


@given(st.binary(max_size=300) | st.text(max_size=100).map(str.encode))
def test_arbitrary_bytes(tmp_path, content):
    with refusal_allowed(tmp_path):
        assert all(each.onset >= 0 for each in events_of(tmp_path, content).annotations)
    with refusal_allowed(tmp_path):
        assert open_recording(tmp_path / "events.csv").duration >= 0
