"""The public recordings, as the tests and the benchmark read them."""

import warnings

import numpy as np

from ecg_review.recording import open_recording

BEAT_SYMBOLS = set("NLRBAaJSVrFejnE/fQ?")


def labelled_ecg(header):
    """The first lead of a WFDB record, its rate, and its reference beats."""
    name = str(header.with_suffix(""))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The inplace keyword")  # wfdb's use of pandas is deprecated.
        import wfdb

        record, labels = wfdb.rdrecord(name, channels=[0]), wfdb.rdann(name, "atr")
    is_beat = np.array([symbol in BEAT_SYMBOLS for symbol in labels.symbol])
    return record.p_signal[:, 0], float(record.fs), labels.sample[is_beat] / record.fs


def wearable_run(data, subject, run):
    return open_recording(next((data / "seizeit2" / f"sub-{subject}").rglob(f"*run-{run}_ecg.edf")))


def follows(hri, seizure):
    """Whether a rise was significant from 30 s before the seizure's onset to 90 s after."""
    delays = hri.step_times - seizure.onset
    return bool(((delays >= -30) & (delays <= 90)).any())
