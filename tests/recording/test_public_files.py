"""Files as real devices, programs and data sets publish them."""

import csv
import warnings
from datetime import datetime

import edfio
import numpy as np
import pyedflib
import pytest
from numpy.testing import assert_allclose

from ecg_review.recording import open_recording
from ecg_review.recording.events.reader import read_events
from ecg_review.recording.timeline import Timeline
from tests.recording.make import seizures


@pytest.fixture
def expected(data):
    with (data / "edf" / "EXPECTED.tsv").open(encoding="utf-8") as file:
        return {data / "edf" / row["file"]: row for row in csv.DictReader(file, delimiter="\t")}


def recorded(recording, index):
    values = recording.read(index, 0, recording.duration)
    return values[~np.isnan(values)]


def test_every_edf_matches_its_byte_level_decode(expected):
    for path, row in expected.items():
        recording = open_recording(path)
        counts = len(recording.channels), len(recording.gaps), len(recording.annotations)
        assert counts == tuple(int(row[name]) for name in ("channels", "gaps", "annotations")), path.name
        assert recording.duration == pytest.approx(float(row["span_s"])), path.name
        rates = {round(channel.rate, 3) for channel in recording.channels}
        assert rates == {float(rate) for rate in row["rates_hz"].split(",") if rate}, path.name


def test_samples_equal_those_of_edfio(expected):
    for path in expected:
        recording = open_recording(path)
        with warnings.catch_warnings(action="ignore"):
            read = edfio.read_bdf if path.suffix == ".bdf" else edfio.read_edf
            for index, signal in enumerate(read(path).signals if recording.duration else []):
                assert_allclose(recorded(recording, index), signal.data, atol=1e-6, err_msg=path.name)


def test_samples_and_annotations_equal_those_of_pyedflib_where_it_opens(expected):
    compared = 0
    for path in expected:
        try:
            peer = pyedflib.EdfReader(str(path))
        except OSError:
            continue
        recording = open_recording(path)
        with peer:
            for index in range(len(recording.channels)):
                assert_allclose(recorded(recording, index), peer.readSignal(index), atol=1e-6)
            if len(onsets := sorted(peer.readAnnotations()[0])):
                assert_allclose([each.onset for each in recording.annotations], onsets, atol=1e-6)
        compared += 1
    assert compared >= 15


def test_bids_events_are_found_in_the_sibling_folder(data):
    recordings = {path.name: open_recording(path) for path in (data / "seizeit2").rglob("*.edf")}
    assert seizures(recordings["sub-002_ses-01_task-szMonitoring_run-10_ecg.edf"].annotations) == [
        (4494, 156)
    ]
    assert sum(len(each.seizures) for each in recordings.values()) == 2
    assert all(len(each.sources) == 2 and not each.notes for each in recordings.values())


def test_the_published_wfdb_record_and_seizure_list_equal_their_edf(data):
    published, converted = (
        open_recording(data / name) for name in ("szdb_wfdb/sz01.hea", "szdb/p1/sz01.edf")
    )
    assert_allclose(published.read(0, 800, 900), converted.read(0, 800, 900), atol=1e-3)
    listed = read_events(data / "szdb_wfdb" / "times.seize", published.timeline)
    assert seizures(listed.annotations) == seizures(converted.annotations) == [(876, 96)]


def test_a_packed_wfdb_record_reads_from_any_sample(data):
    recording = open_recording(data / "mitdb" / "101.dat")
    assert_allclose(recording.read_samples([0], 777, 2000), recording.read_samples([0], 0, 2000)[:, 777:])


def test_beat_lists_open_with_their_seizures(data):
    assert len(open_recording(data / "szdb" / "p2" / "sz02_beats.tsv").seizures) == 2
    assert 20 < open_recording(data / "nsr2db" / "nsr001" / "nsr001_rr.txt").duration / 3600 < 25


@pytest.mark.parametrize(
    ("table", "name", "start", "duration", "wanted"),
    [
        ("chb01-summary.txt", "chb01_03.edf", None, 3600, [(2996, 40)]),
        ("chb01-summary.txt", "chb01_01.edf", None, 3600, []),
        ("chb12-summary.txt", "chb12_06.edf", None, 3606, [(1665, 61), (3415, 32)]),
        ("Seizures-list-PN00.txt", "PN00-1.edf", datetime(2016, 1, 1, 19, 39, 33), 2605, [(1143, 70)]),
        ("sample.tsv", "a.edf", None, 3600, [(36.89, 200.32), (304.56, 121.14), (1023.45, 24.14)]),
        ("sub-001_ses-01_task-szMonitoring_run-05_events.tsv", "a.edf", None, 62511, [(60968, 81)]),
    ],
)
def test_published_seizure_lists(data, table, name, start, duration, wanted):
    events = read_events(data / "event_files" / table, Timeline(name, duration, start, True))
    assert (seizures(events.annotations), events.problems) == (wanted, [])


def test_a_published_seizure_that_outlasts_its_recording_is_cut_and_named(data):
    timeline = Timeline("PN00-3.edf", 2489, datetime(2016, 1, 1, 18, 15, 44), True)
    events = read_events(data / "event_files" / "Seizures-list-PN00.txt", timeline)
    assert seizures(events.annotations) == [(765, 1724)]
    assert "after the recording does" in events.problems[0]


def test_a_published_hypnogram_is_placed_on_its_recording(data):
    timeline = open_recording(data / "edf" / "edfio__short_psg.edf").timeline
    events = read_events(data / "edf" / "edfio__SC4001EC-Hypnogram.bdf", timeline)
    assert [(each.onset, each.text) for each in events.annotations] == [(0, "Sleep stage W")]
    assert len(events.problems) == 154
