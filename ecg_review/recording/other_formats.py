"""Clinical formats that mne reads, and WFDB."""

import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from ecg_review.arrays import Floats
from ecg_review.errors import InputError
from ecg_review.recording.annotation import Annotation, make_annotation
from ecg_review.recording.base import Recording
from ecg_review.recording.channel import make_channel
from ecg_review.recording.edf_header import UNKNOWN_DATE

MNE_SUFFIXES = (".vhdr", ".eeg", ".lay", ".data", ".set", ".fif", ".fif.gz", ".gdf", ".cnt")
WFDB_SUFFIXES = (".hea", ".dat")
_FIFF_VOLT = 107


@contextmanager
def _library(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # These readers report a damaged file with any kind of exception.
        cause = " ".join(str(error).split()) or type(error).__name__
        raise InputError(
            f"{path}: cannot be read ({cause}). Keep its companion files beside it, or export it as EDF."
        ) from error


class MneRecording(Recording):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        import mne

        # Nihon Kohden's .eeg is the file to open; BrainVision's only holds the samples.
        header = path.with_suffix(".vhdr") if path.with_suffix(".vhdr").exists() else path
        options = {"ch_type": "eeg"} if path.suffix.lower() == ".data" else {}
        with _library(path), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            self._raw = raw = mne.io.read_raw(header, preload=False, verbose="error", **options)
        self._lock = threading.Lock()
        self._data_files = [Path(name) for name in raw.filenames if name] or [header]
        self.sources += [header, *self._data_files]
        rate = float(raw.info["sfreq"])
        self.duration = raw.n_times / rate
        if measured := raw.info["meas_date"]:
            self.start, self.start_date_known = measured.replace(tzinfo=None), True
        in_volts = [channel["unit"] == _FIFF_VOLT for channel in raw.info["chs"]]
        self._scales = [1e6 if volts else 1.0 for volts in in_volts]
        channels = []
        for label, kind, volts in zip(raw.ch_names, raw.get_channel_types(), in_volts, strict=True):
            # mne types an ECG as EEG unless the format says otherwise, so the label comes first.
            channel = make_channel(label, rate, "uV" if volts else "")
            channels.append(replace(channel, kind="ecg") if kind == "ecg" else channel)
        self.channels = tuple(channels)

    def _content_files(self) -> list[Path]:
        return self._data_files

    def _fill(self, indices: Sequence[int], first: int, values: Floats) -> None:
        with self._lock, _library(self.path):
            data = self._raw.get_data(list(indices), first, first + values.shape[1], verbose="error")
        for row, index in enumerate(indices):
            values[row] = data[row] * self._scales[index]

    def _read_annotations(self) -> list[Annotation]:
        origin = self._raw.first_time
        return [
            make_annotation(float(each["onset"] - origin), float(each["duration"]), str(each["description"]))
            for each in self._raw.annotations
        ]


class WfdbRecording(Recording):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        try:
            import wfdb
        except ImportError as error:
            raise InputError(f"{path}: WFDB records need the wfdb extra. Run `pip install wfdb`.") from error

        self._name = str(path.resolve().with_suffix(""))
        with _library(path):
            header = wfdb.rdheader(self._name)
            if not getattr(header, "file_name", None) or header.sig_len is None:
                raise InputError(
                    f"{path}: a WFDB header without signals of its own. Open one of its segments."
                )
            self.duration = header.sig_len / header.fs
        self._data_files = [path.with_name(name) for name in dict.fromkeys(header.file_name)]
        if missing := [file.name for file in self._data_files if not file.exists()]:
            raise InputError(f"{path}: its signal file {missing[0]} is missing. Put it beside the header.")
        self.sources += [path.with_suffix(".hea"), *self._data_files]
        self._per_frame = [count or 1 for count in header.samps_per_frame]
        self.channels = tuple(
            make_channel(label or "", float(header.fs * count), unit or "mV")
            for label, count, unit in zip(header.sig_name, self._per_frame, header.units, strict=True)
        )
        if header.base_time:
            self.start = datetime.combine(header.base_date or UNKNOWN_DATE, header.base_time)
            self.start_date_known = header.base_date is not None

    def _content_files(self) -> list[Path]:
        return self._data_files

    def _fill(self, indices: Sequence[int], first: int, values: Floats) -> None:
        import wfdb

        per_frame, count = self._per_frame[indices[0]], values.shape[1]
        frame, skipped = divmod(first, per_frame)
        last_frame = -(-(first + count) // per_frame)
        with _library(self.path):
            record = wfdb.rdrecord(self._name, frame, last_frame, list(indices), smooth_frames=False)
        for row, signal in enumerate(record.e_p_signal):
            values[row] = signal[skipped : skipped + count]

    def _read_annotations(self) -> list[Annotation]:
        return []
