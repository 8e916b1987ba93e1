import struct
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

import mne
import numpy as np
import pytest
import scipy.io
from numpy.testing import assert_allclose

from ecg_review.errors import InputError
from ecg_review.recording import open_recording
from tests.recording.make import make_brainvision, seizures

DIGITAL = np.array([np.arange(1000) - 500, np.arange(1000) % 70])
START = datetime(2020, 3, 14, 23, 30)


def brainvision(folder):
    return make_brainvision(folder, ["Fp1", "ECG"], DIGITAL, markers=[("Comment", "Seizure", 250, 500)])


def persyst(folder):
    (folder / "run.dat").write_bytes(DIGITAL.astype("<i2").T.tobytes())
    (folder / "run.lay").write_text(
        "[FileInfo]\nFile=run.dat\nFileType=Interleaved\nSamplingRate=250\nHeaderLength=0\nCalibration=0.1\n"
        "WaveformCount=2\nDataType=0\n[Patient]\nFirst=Alfa\nLast=Zed\nSex=f\nHand=r\nID=77123\n"
        "BirthDate=05/02/1951\nTestDate=03/14/2020\nTestTime=23:30:00\n[ChannelMap]\nFp1-Ref=1\nECG-Ref=2\n"
        "[Comments]\n1.0,2.0,0,100,Seizure\n"
    )
    return folder / "run.lay"


def nicolet(folder):
    (folder / "run.data").write_bytes(DIGITAL.astype("<i2").T.tobytes())
    (folder / "run.head").write_text(
        "start_ts=2020-03-14 23:30:00.000\nnum_samples=1000\nsample_freq=250\nconversion_factor=0.1\n"
        "num_channels=2\nelec_names=[FP1,ECG]\npat_id=1\nadm_id=1\nrec_id=1\nduration_in_sec=4\nsample_bytes=2\n"
    )
    return folder / "run.data"


def eeglab(folder):
    (folder / "run.fdt").write_bytes((DIGITAL / 10).astype("<f4").T.tobytes())
    fields = {"nbchan": 2, "pnts": 1000, "trials": 1, "srate": 250.0, "xmin": 0.0, "data": "run.fdt"}
    fields["chanlocs"] = np.array([("Fp1",), ("ECG",)], [("labels", object)])
    events = [("Seizure", 251.0, 500.0), ("blink", 900.0, 0.0)]
    fields["event"] = np.array(events, [("type", object), ("latency", float), ("duration", float)])
    scipy.io.savemat(folder / "run.set", {"EEG": fields}, appendmat=False)
    return folder / "run.set"


def fif(folder):
    """Cut from a recording that began ten seconds earlier."""
    info = mne.create_info(["Fp1", "Chest"], 250, ["eeg", "ecg"])
    raw = mne.io.RawArray(DIGITAL * 1e-7, info, first_samp=2500, verbose="error")
    raw.set_meas_date(datetime(2020, 3, 14, 23, 29, 50, tzinfo=UTC))
    raw.set_annotations(mne.Annotations([1], [2], ["Seizure"]))
    raw.save(folder / "run_raw.fif", verbose="error")
    return folder / "run_raw.fif"


def nihon_kohden(folder):
    """Its second electrode is CZ, and a third column holds the markers."""
    raw = bytearray(0x1800)
    for position, content in {
        0: b"EEG-1100A V01.00",
        0x81: b"EEG-1100A V01.00" + struct.pack("<BI", 1, 0x400),
        0x411: struct.pack("<BI", 1, 0x17FE),
        0x17FE: b"\1",
    }.items():
        raw[position : position + len(content)] = content
    raw += bytes(0x18) + struct.pack("<HI6xB", 250, 40, 2) + bytes([0] * 10 + [17] + [0] * 9)
    samples = np.vstack([DIGITAL + 0x8000, np.zeros(1000)]).astype("<u2")
    (folder / "RUN.EEG").write_bytes(raw + samples.T.tobytes())
    return folder / "RUN.EEG"


@pytest.mark.parametrize("make", [brainvision, persyst, nicolet, eeglab, fif])
def test_formats_that_mne_reads_give_microvolts_and_find_the_ecg(tmp_path, make):
    recording = open_recording(make(tmp_path))
    assert [(each.kind, each.unit, each.rate) for each in recording.channels] == [
        ("eeg", "uV", 250),
        ("ecg", "uV", 250),
    ]
    assert recording.duration == 4
    assert recording.start == (None if make is eeglab else START)
    assert_allclose(recording.read(1, 1, 3), DIGITAL[1, 250:750] / 10, atol=1e-4)
    assert seizures(recording.annotations) == ([] if make is nicolet else [(1, 2)])


def test_nihon_kohdens_midline_electrodes_are_in_microvolts_too(tmp_path):
    recording = open_recording(nihon_kohden(tmp_path))
    assert [(each.label, each.unit) for each in recording.channels] == [("FP1", "uV"), ("CZ", "uV")]
    assert_allclose(recording.read_samples([0, 1], 0, 1000), DIGITAL * 3200 / 32768, atol=0.01)


@pytest.mark.parametrize(
    ("make", "suffix"),
    [(brainvision, ".eeg"), (brainvision, ".vmrk"), (persyst, ".dat"), (eeglab, ".fdt"), (nicolet, ".head")],
)
def test_any_file_of_a_set_opens_the_same_recording(tmp_path, make, suffix):
    header = make(tmp_path)
    assert open_recording(header.with_suffix(suffix)).fingerprint == open_recording(header).fingerprint


def test_a_file_of_another_format_with_the_same_name_is_not_opened_instead(tmp_path):
    make_brainvision(tmp_path, ["Cz"], DIGITAL[:1])
    assert len(open_recording(eeglab(tmp_path)).channels) == 2


def test_a_birth_date_is_not_printed(tmp_path, capsys):
    open_recording(persyst(tmp_path))
    assert capsys.readouterr().out == ""


def test_a_pause_that_mne_closes_is_named(tmp_path):
    path = make_brainvision(tmp_path, ["Fp1", "ECG"], DIGITAL, markers=[("New Segment", "", 500, 1)])
    assert "paused" in open_recording(path).notes[0]


def test_a_missing_companion_is_named(tmp_path):
    header = brainvision(tmp_path)
    header.with_suffix(".eeg").unlink()
    with pytest.raises(InputError, match=r"run\.eeg"):
        open_recording(header)


@pytest.mark.parametrize("suffix", [".vhdr", ".eeg", ".lay", ".data", ".set", ".fif", ".gdf", ".hea", ".dat"])
def test_rubbish_in_any_format_is_refused_without_quoting_it(tmp_path, suffix):
    (tmp_path / f"a{suffix}").write_text("Alfa Zed\n" * 30)
    with pytest.raises(InputError) as caught:
        open_recording(tmp_path / f"a{suffix}")
    assert "Zed" not in str(caught.value)


def two_rate_wfdb(folder):
    """The ECG has two samples a frame."""
    (folder / "run.hea").write_text(
        "run 2 125 500 23:30:00 14/03/2020\n"
        "run.dat 16x2 200/mV 16 0 0 0 0 MLII\nrun.dat 16 10/mmHg 16 0 0 0 0 BP\n"
    )
    frames = np.column_stack([DIGITAL[0].reshape(-1, 2), DIGITAL[1, :500]])
    (folder / "run.dat").write_bytes(frames.astype("<i2").tobytes())
    return folder / "run.hea"


def test_wfdb_keeps_each_signals_rate_and_unit(tmp_path):
    recording = open_recording(two_rate_wfdb(tmp_path))
    described = [(each.kind, each.rate, each.unit) for each in recording.channels]
    assert (described, recording.start) == ([("ecg", 250, "mV"), ("other", 125, "mmHg")], START)
    assert_allclose(recording.read_samples([0], 3, 10)[0], DIGITAL[0, 3:10] / 200)
    assert_allclose(recording.read(1, 0, 4), DIGITAL[1, :500] / 10)


def test_wfdb_channels_come_in_the_order_asked_for(tmp_path):
    (tmp_path / "run.hea").write_text(
        "run 2 250 1000\nrun.dat 16 1 16 0 0 0 0 I\nrun.dat 16 1 16 0 0 0 0 II\n"
    )
    (tmp_path / "run.dat").write_bytes(DIGITAL.astype("<i2").T.tobytes())
    assert_allclose(
        open_recording(tmp_path / "run.hea").read_samples([1, 0], 0, 1000), DIGITAL[::-1], atol=0.1
    )


def test_a_missing_wfdb_signal_file_is_named(tmp_path):
    two_rate_wfdb(tmp_path).with_suffix(".dat").unlink()
    with pytest.raises(InputError, match=r"run\.dat is missing"):
        open_recording(tmp_path / "run.hea")


def test_without_its_extra_wfdb_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "wfdb", None)
    with pytest.raises(InputError, match="pip install"):
        open_recording(two_rate_wfdb(tmp_path))


@pytest.mark.parametrize("make", [brainvision, two_rate_wfdb])
def test_two_threads_read_at_once(tmp_path, make):
    recording = open_recording(make(tmp_path))
    with ThreadPoolExecutor(2) as pool:
        windows = pool.map(
            lambda first: recording.read_samples([0], first, first + 50)[0], range(0, 1000, 50)
        )
    assert_allclose(np.concatenate(list(windows)), recording.read(0, 0, 4))
