"""Large simulated recordings, made once and kept in the temporary folder, and the verdict on a target."""

import tempfile
from dataclasses import replace
from pathlib import Path

from ecg_review.recording.simulation import DEMO, repeated, write_simulated

_missed = []


def day_file(days=1):
    """21 channels of EEG and one of ECG at 256 Hz: 1 GB a day."""
    path = Path(tempfile.gettempdir(), f"ecg-review-benchmark-{days}-days.edf")
    if not path.exists():
        write_simulated(path, replace(repeated(DEMO, 86400 * days), eeg_channels=21))
    return path


def check(title, value, limit, unit=""):
    print(f"{title}: {value:.3g}{unit} (target {limit:g}{unit}) {'met' if value <= limit else 'MISSED'}")
    if not value <= limit:
        _missed.append(title)


def finish():
    raise SystemExit(f"Missed: {'; '.join(_missed)}" if _missed else 0)
