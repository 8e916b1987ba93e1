"""Clinical formats that mne reads, and WFDB."""

import io
import re
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

from ecg_review import limits
from ecg_review.arrays import Floats
from ecg_review.errors import InputError
from ecg_review.recording.annotation import Annotation
from ecg_review.recording.base import Recording
from ecg_review.recording.channel import Channel, make_channel
from ecg_review.recording.edf.header import UNKNOWN_DATE
from ecg_review.recording.person import make_person

MNE_SUFFIXES = (".vhdr", ".eeg", ".lay", ".data", ".set", ".fif", ".fif.gz", ".gdf", ".cnt")
WFDB_SUFFIXES = (".hea", ".dat")
_FIFF_VOLT = 107
_IDENTIFYING = ("first_name", "middle_name", "last_name", "his_id", "birthday")
# A header's suffix, and those of the files that hold its samples or markers.
_COMPANIONS = {".vhdr": (".eeg", ".vmrk", ".dat"), ".lay": (".dat",), ".set": (".fdt",), ".data": (".head",)}
_SEAM = re.compile(r"New Segment|(EDGE )?boundary")
# Opening swaps the process's warning filters and standard output, which two threads must not do at once.
_OPENING = threading.Lock()


@contextmanager
def _library(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # These readers report a damaged file with any kind of exception.
        if isinstance(error, FileNotFoundError) and error.filename:
            cause = f"{Path(error.filename).name} is missing"
        elif isinstance(error, OSError | ImportError | NotImplementedError):
            cause = " ".join(str(error).split())[:200]
        else:
            # Their messages quote lines of the header, which may name the patient.
            cause = "it is damaged, or not of the format that its name suggests"
        raise InputError(
            f"{path}: cannot be read ({cause}). Keep its companion files beside it, or export it as EDF."
        ) from error


def mne_header(path: Path) -> Path | None:
    """The file that mne opens for this one, if it is of a format that mne reads."""
    for header, suffixes in _COMPANIONS.items():
        for candidate in (header, header.upper()):
            if path.suffix.lower() in suffixes and path.with_suffix(candidate).exists():
                return path.with_suffix(candidate)
    return path if path.name.lower().endswith(MNE_SUFFIXES) else None


class MneRecording(Recording):
    def __init__(self, path: Path, header: Path) -> None:
        super().__init__(path)
        if header.suffix.lower() == ".vhdr":
            _check_brainvision(header)
        import mne

        options = {"ch_type": "eeg"} if header.suffix.lower() == ".data" else {}
        # The Persyst reader prints a birth date that it cannot parse.
        with _OPENING, _library(path), warnings.catch_warnings(), redirect_stdout(io.StringIO()):
            warnings.simplefilter("ignore")
            self._raw = raw = mne.io.read_raw(header, preload=False, verbose="error", **options)
        self._lock = threading.Lock()
        self._data_files = [Path(name) for name in raw.filenames if name] or [header]
        self.sources += [header, *self._data_files]
        rate = float(raw.info["sfreq"])
        self.duration = float(raw.n_times / rate)
        if measured := raw.info["meas_date"]:
            # A file that was cut from a longer one keeps that one's date, and counts the samples since.
            self.start = measured.replace(tzinfo=None) + timedelta(seconds=float(raw.first_time))
            self.start_date_known = True
        subject = raw.info["subject_info"] or {}
        self.person = make_person(
            " ".join(subject.get(f"{part}_name") or "" for part in ("first", "middle", "last")),
            str(subject.get("his_id") or ""),
            subject.get("birthday"),
            {1: "male", 2: "female"}.get(subject.get("sex", 0), ""),
        )
        self.identifiers = tuple(str(subject[key]) for key in _IDENTIFYING if subject.get(key))
        described = zip(raw.info["chs"], raw.get_channel_types(), strict=True)
        self.channels = tuple(_channel(each["ch_name"], rate, each["unit"], kind) for each, kind in described)
        self._scales = [1e6 if channel.unit else 1.0 for channel in self.channels]
        counts = zip(raw.info["chs"], self._scales, strict=True)
        self.steps = tuple(abs(float(each["cal"] * each["range"])) * scale for each, scale in counts)
        if any(_SEAM.match(each.text) and each.onset > 0 for each in self._read_annotations()):
            self.notes.append(
                "The recording was paused, and its parts are joined: later clock times are early."
            )

    def _content_files(self) -> list[Path]:
        return self._data_files

    def _fill(self, indices: Sequence[int], first: int, values: Floats) -> None:
        with self._lock, _library(self.path):
            data = self._raw.get_data(list(indices), first, first + values.shape[1], verbose="error")
        for row, index in enumerate(indices):
            values[row] = data[row] * self._scales[index]

    def _read_annotations(self) -> list[Annotation]:
        limits.ANNOTATIONS.check(self.path, len(self._raw.annotations))
        origin = self._raw.first_time
        return [
            self._annotation(float(each["onset"] - origin), float(each["duration"]), str(each["description"]))
            for each in self._raw.annotations
        ]


def _check_brainvision(header: Path) -> None:
    """mne makes room for as many channels as the header claims before it reads their names."""
    with _library(header), header.open("rb") as file:
        for count in re.findall(rb"(?i)NumberOfChannels\s*[=:]\s*\+?(\d+)", file.read(limits.MEGABYTE)):
            limits.CHANNELS.check(header, float(count))


def _channel(label: str, rate: float, unit: int, kind: str) -> Channel:
    """mne types an ECG as EEG unless the format says otherwise, so the label comes first."""
    channel = make_channel(label, rate, "uV")
    # Its Nihon Kohden reader gives FZ, CZ and PZ no unit, though it reads them in volts.
    if kind == "stim" or (unit != _FIFF_VOLT and not (kind == "misc" and channel.kind == "eeg")):
        channel = make_channel(label, rate, "")
    return replace(channel, kind="ecg") if kind == "ecg" else channel


class WfdbRecording(Recording):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        try:
            # Importing it uses parts of pandas that are deprecated, which is nothing a user can mend.
            with _OPENING, warnings.catch_warnings(action="ignore"):
                import wfdb
        except ImportError as error:
            raise InputError(f"{path}: WFDB records need the wfdb extra. Run `pip install wfdb`.") from error

        # Not resolved: in an annexed data set each file is a link into a folder of its own.
        self._name = str(path.absolute().with_suffix(""))
        with _library(path):
            header = wfdb.rdheader(self._name)
            if not getattr(header, "file_name", None):
                raise InputError(
                    f"{path}: a WFDB header without signals of its own. Open one of its segments."
                )
            if not header.sig_len:
                raise InputError(
                    f"{path}: the WFDB header gives no number of samples. Add it to its first line."
                )
            self.duration = header.sig_len / header.fs
        self._data_files = [path.with_name(name) for name in dict.fromkeys(header.file_name)]
        if missing := [file.name for file in self._data_files if not file.exists()]:
            raise InputError(f"{path}: its signal file {missing[0]} is missing. Put it beside the header.")
        self.sources += [path.with_suffix(".hea"), *self._data_files]
        self.identifiers = tuple(header.comments or ())
        self.steps = tuple(1 / abs(gain) if gain else 0.0 for gain in header.adc_gain)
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
