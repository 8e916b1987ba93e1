import gzip
import subprocess
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from ecg_review.errors import InputError
from ecg_review.recording import open_recording
from ecg_review.recording.edf import reader as edf
from tests.recording.make import Signal, make_edf, make_gapped, seizures, stamps


@pytest.fixture
def path(tmp_path):
    return tmp_path / "night.edf"


def whole(recording, index=0):
    return recording.read(index, 0, recording.duration)


def test_mixed_and_fractional_rates_are_kept(path):
    recording = open_recording(make_edf(path, [Signal("ECG", 1000), Signal("Resp", 128)], record_duration=10))
    assert [channel.rate for channel in recording.channels] == [100, 12.8]
    assert_array_equal(recording.read(0, 9.98, 10.02), [998, 999, 1000, 1001])
    assert_array_equal(whole(recording, 1), np.arange(512))


def test_channels_of_different_rates_cannot_be_read_together(path):
    recording = open_recording(make_edf(path, [Signal("ECG", 10), Signal("Resp", 5)]))
    with pytest.raises(ValueError, match="share a rate"):
        recording.read_samples([0, 1], 0, 5)


def test_a_window_is_cut_to_the_recording(path):
    recording = open_recording(make_edf(path))
    assert_array_equal(recording.read(0, -5, 0.2), [0, 1])
    assert_array_equal(recording.read(0, 3.8, 99), [38, 39])
    assert recording.read(0, 50, 60).size == recording.read(0, 2, 1).size == 0


def test_gaps_are_in_the_data_the_duration_and_the_annotations(path):
    lists = stamps([0, 1, 10, 11])
    lists[2] += b"+10.5\x151\x14Seizure\x14\0"
    recording = open_recording(make_edf(path, lists=lists, reserved="EDF+D"))
    assert (recording.duration, recording.gaps) == (12, [(2, 10)])
    assert_array_equal(whole(recording), [*range(20), *[np.nan] * 80, *range(20, 40)])
    assert seizures(recording.annotations) == [(10.5, 1)]


@settings(max_examples=60)
@given(st.lists(st.sampled_from([0, 0, 0, 0.25, 0.33, 1, 7.77]), min_size=1, max_size=20), st.data())
def test_any_gaps_are_found_and_any_window_agrees_with_the_whole(tmp_path, pauses, draws):
    onsets = np.cumsum([0, *(1 + pause for pause in pauses)]).round(2)
    recording = open_recording(make_gapped(tmp_path / "a.edf", onsets))
    assert_allclose([stop - start for start, stop in recording.gaps], [pause for pause in pauses if pause])
    values = whole(recording)
    assert_array_equal(values[~np.isnan(values)], np.arange(10 * len(onsets)))
    assert all(np.isnan(recording.read(0, *gap)).all() for gap in recording.gaps)
    first = draws.draw(st.integers(0, len(values)))
    assert_array_equal(recording.read(0, first / 10, first / 10 + 1.5), values[first : first + 15])


def test_opening_a_long_discontinuous_file_reads_few_record_times(path, monkeypatch):
    make_gapped(path, [*range(10_000), *range(10_500, 20_000)], [Signal(per_record=1)])
    seen, parse = [], edf.record_onset
    monkeypatch.setattr(edf, "record_onset", lambda raw: seen.append(raw) or parse(raw))
    assert open_recording(path).gaps == [(10_000, 10_500)]
    assert len(seen) < 40


def test_rounded_record_times_make_no_gaps(path):
    onsets = [round(record * 0.3125, 2) for record in range(30)]
    assert open_recording(make_gapped(path, onsets, record_duration=0.3125)).gaps == []


@pytest.mark.parametrize("onsets", [[0, 1, 5, 6, 0], [0, 1, 5, 6, "?"], [0, 99, 5, 6, 0]])
def test_a_faulty_record_time_is_named_and_the_gaps_stay(path, onsets):
    recording = open_recording(make_gapped(path, onsets))
    assert recording.gaps == [(2, 5)]
    assert "out of order" in recording.notes[0]


def test_gaps_in_a_file_marked_continuous_are_kept_and_named(path):
    recording = open_recording(make_edf(path, lists=stamps([0, 1, 8, 9])))
    assert recording.gaps == [(2, 8)]
    assert "marked continuous" in recording.notes[0]


def test_a_sub_second_start_moves_the_clock_and_not_the_samples(path):
    lists = stamps([0.25, 1.25, 2.25, 3.25])
    lists[1] += b"+2.25\x14Seizure\x14\0"
    recording = open_recording(make_edf(path, lists=lists))
    assert recording.start == datetime(2020, 3, 14, 23, 30, 0, 250_000)
    assert (recording.duration, seizures(recording.annotations)) == (4, [(2, 0)])


def test_an_annotation_in_place_of_a_record_time_keeps_its_onset(path):
    recording = open_recording(make_edf(path, lists=[b"+2.5\x151\x14Seizure\x14\0", b"", b"", b""]))
    assert seizures(recording.annotations) == [(2.5, 1)]


@pytest.mark.parametrize(
    ("count", "note"), [(-1, "no record count"), (0, "no record count"), (9, "cut off"), (2, "all were read")]
)
def test_the_records_that_are_there_are_read_whatever_the_header_counts(path, count, note):
    recording = open_recording(make_edf(path, count=count))
    assert_array_equal(whole(recording), np.arange(40))
    assert note in recording.notes[0]


def test_a_cut_off_last_record_is_named(path):
    path.write_bytes(make_edf(path).read_bytes()[:-7])
    recording = open_recording(path)
    assert_array_equal(whole(recording), np.arange(30))
    assert "3 of its 4 records" in recording.notes[0]


@pytest.mark.parametrize(
    ("fields", "start", "known"),
    [
        ({"date": "00.00.00"}, datetime(1985, 1, 1, 23, 30), False),
        ({"date": "31.02.20"}, datetime(1985, 1, 1, 23, 30), False),
        ({"date": ""}, datetime(1985, 1, 1, 23, 30), False),
        ({"description": "Startdate X X X X"}, datetime(1985, 1, 1, 23, 30), False),
        ({"date": "14/03/99", "time": " 3:04:05"}, datetime(1999, 3, 14, 3, 4, 5), True),
        ({"date": "14.03.yy", "description": "Startdate 14-MAR-2090"}, datetime(2090, 3, 14, 23, 30), True),
        ({"time": "26.00.99"}, None, False),
    ],
)
def test_odd_and_invalid_starts_open(path, fields, start, known):
    recording = open_recording(make_edf(path, **fields))
    assert (recording.start, recording.start_date_known) == (start, known)


@pytest.mark.parametrize("pad", [b" ", b"\0"])
def test_decimal_commas_and_nuls_in_the_header(path, pad):
    signal = Signal(b"ECG\0junk", physical=("0,5", "10,5"), digital=("0", "100"))
    recording = open_recording(make_edf(path, [signal], pad=pad, record_duration="0,5"))
    assert (recording.channels[0].label, recording.channels[0].rate) == ("ECG", 20)
    assert_allclose(whole(recording), 0.5 + np.arange(40) / 10)


def test_a_wrong_version_field_is_forgiven(path):
    assert open_recording(make_edf(path, version="1.0")).duration == 4


@pytest.mark.parametrize("encoding", ["utf-8", "latin-1"])
def test_text_is_read_in_either_encoding(tmp_path, encoding):
    lists = stamps(range(4))
    lists[0] += "+1\x14Crise généralisée\x14\0".encode(encoding)
    path = make_edf(tmp_path / "enregistré 脳波.EDF", [Signal("Thorax é".encode(encoding))], lists=lists)
    recording = open_recording(str(path))
    assert (recording.channels[0].label, recording.seizures[0].text) == ("Thorax é", "Crise généralisée")


@pytest.mark.parametrize(
    "unit",
    [
        *("uV", "uv", "UV", "µV", "μV", "uVolt", "microV", "mcV", "?V", " uV", "[uV]"),
        *("µV".encode(encoding) for encoding in ("latin-1", "cp437")),
        *("μV".encode(encoding) for encoding in ("shift_jis", "gbk", "cp1253", "euc_kr")),
    ],
)
def test_every_spelling_of_microvolts(path, unit):
    assert open_recording(make_edf(path, [Signal(unit=unit)])).channels[0].unit == "uV"


@pytest.mark.parametrize(("physical", "digital"), [((10, -10), (-100, 100)), ((-10, 10), (100, -100))])
def test_an_inverted_range_inverts_the_signal(path, physical, digital):
    recording = open_recording(make_edf(path, [Signal(physical=physical, digital=digital)]))
    assert_allclose(whole(recording), -np.arange(40) / 10, atol=1e-12)


@pytest.mark.parametrize("physical", [(0, 0), ("", ""), ("n/a", "n/a")])
def test_a_signal_without_a_range_is_named_and_spoils_no_other(path, physical):
    recording = open_recording(make_edf(path, [Signal("Marker", physical=physical), Signal()]))
    assert_array_equal(whole(recording, 1), np.arange(40))
    assert "Marker has no valid range" in recording.notes[0]


def test_duplicate_labels_stay_apart(path):
    recording = open_recording(make_edf(path, [Signal(), Signal(values=-np.arange(40))]))
    assert_array_equal(whole(recording, 0), -whole(recording, 1))
    with pytest.raises(InputError, match="Give 1 or 2"):
        recording.find_channel("ecg")


def test_nihon_kohdens_unseparated_lists(path):
    lists = stamps(range(4))
    lists[1] = b"+1.000000\x14\x14+1.140000\x14A1+A2 OFF\x14+1.5\x152\x14Seizure\x14\0"
    found = open_recording(make_edf(path, lists=lists)).annotations
    assert [(each.onset, each.duration, each.text) for each in found] == [
        (1.14, 0, "A1+A2 OFF"),
        (1.5, 2, "Seizure"),
    ]


def test_a_list_may_hold_several_texts_and_a_text_may_look_like_a_time(path):
    lists = stamps(range(4))
    lists[0] += b"+1\x14+5\x14\0+2\x14eyes open\x14talks\x14\0"
    found = open_recording(make_edf(path, lists=lists)).annotations
    assert [(each.onset, each.text) for each in found] == [(1, "+5"), (2, "eyes open"), (2, "talks")]


def test_bdf_has_24_signed_bits_and_is_not_loaded_whole(tmp_path):
    limits = (-8388608, 8388607)
    values = np.resize([*limits, -1, 0, 1], 2_000_000)
    path = make_edf(tmp_path / "a.bdf", [Signal("ECG", 1000, "uV", limits, limits, values)], 2000, bdf=True)
    tracemalloc.start()
    window = open_recording(path).read(0, 1000, 1001)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert_array_equal(window, values[:1000])
    assert peak < path.stat().st_size / 10


def test_two_threads_read_at_once(path):
    recording = open_recording(make_edf(path, [Signal(per_record=100)], 300))
    with ThreadPoolExecutor(2) as pool:
        windows = list(pool.map(lambda second: recording.read(0, second, second + 1), range(300)))
    assert_array_equal(np.concatenate(windows), np.arange(30_000))


def test_opening_imports_no_heavy_library(path):
    code = (
        "import sys; from ecg_review.recording import open_recording; import ecg_review.eeg.spectrogram;"
        "open_recording(sys.argv[1]).read(0, 0, 1);"
        "print(*{'mne', 'wfdb', 'openpyxl', 'scipy.signal', 'charset_normalizer'} & sys.modules.keys())"
    )
    done = subprocess.run([sys.executable, "-c", code, make_edf(path)], capture_output=True, check=True)
    assert done.stdout.split() == []


def test_the_fingerprint_follows_the_content_and_not_the_name(tmp_path):
    files = [make_edf(tmp_path / name, records=count) for name, count in (("a", 4), ("b", 4), ("c", 5))]
    first, moved, other = (open_recording(file).fingerprint for file in files)
    assert first == moved != other


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "no such file"),
        (b"", "empty"),
        (b"Dear colleague, " * 50, "not an EDF"),
        (bytes(range(256)) * 9, "not an EDF"),
        (bytes(5000), "nothing but zeros"),
        (gzip.compress(b"0       ", mtime=0), "gzip"),
        (b"<!DOCTYPE html>", "web page"),
        (b"0       Alfa Zed", "ends inside its EDF header"),
        (b"0       " + b"Zed " * 200, "header is damaged"),
    ],
)
def test_a_file_that_is_no_recording_is_refused_with_the_cause(path, content, cause):
    if content is not None:
        path.write_bytes(content)
    with pytest.raises(InputError, match=f"night.edf: .*{cause}") as caught:
        open_recording(path)
    assert "Zed" not in str(caught.value)


def test_a_folder_is_refused(tmp_path):
    with pytest.raises(InputError, match="folder"):
        open_recording(tmp_path)


def test_a_name_that_spilled_over_its_field_is_in_no_note(path):
    notes = open_recording(make_edf(path, time="Alfa Zed", count="Zed")).notes
    assert len(notes) == 2
    assert "Zed" not in " ".join(notes)


def test_a_file_that_shrinks_while_open_is_named(path):
    recording = open_recording(make_edf(path))
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(InputError, match="shrunk"):
        whole(recording)
