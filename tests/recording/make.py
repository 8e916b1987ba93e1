"""Small files for tests, built byte by byte so that they owe nothing to the package's own writer."""

from dataclasses import dataclass, field
from datetime import datetime

import numpy as np

from ecg_review.recording.events.reader import read_events
from ecg_review.recording.timeline import Timeline

NIGHT = Timeline("night.edf", 3600.0, datetime(2020, 3, 14, 23, 30), True)


@dataclass
class Signal:
    label: str | bytes = "ECG"
    per_record: int = 10
    unit: str | bytes = "uV"
    physical: tuple = ("-32768", "32767")
    digital: tuple = ("-32768", "32767")
    values: np.ndarray | None = field(default=None, repr=False)
    """Digital samples. By default they count up from zero."""


def _padded(value, width, pad):
    raw = value if isinstance(value, bytes) else str(value).encode()
    assert len(raw) <= width, raw
    return raw.ljust(width, pad)


def make_edf(path, signals=None, records=4, *, lists=None, bdf=False, pad=b" ", **fields):
    """`lists` has each record's annotation bytes; `fields` overrides the header's."""
    signals = [Signal()] if signals is None else list(signals)
    size = 3 if bdf else 2
    parts = []
    for signal in signals:
        values = np.arange(records * signal.per_record) if signal.values is None else signal.values
        stored = np.asarray(values).astype("<i4").view(np.uint8).reshape(-1, 4)[:, :size]
        parts.append(stored.reshape(records, signal.per_record * size))
    if lists is not None:
        samples = max(map(len, lists)) // size + 2
        signals.append(Signal("BDF Annotations" if bdf else "EDF Annotations", samples, ""))
        raw = b"".join(each.ljust(samples * size, b"\0") for each in lists)
        parts.append(np.frombuffer(raw, np.uint8).reshape(records, -1))
    header = {
        "version": (b"\xffBIOSEMI" if bdf else "0", 8),
        "patient": ("X X X X", 80),
        "description": ("Startdate 14-MAR-2020 X X X" if lists else "", 80),
        "date": ("14.03.20", 8),
        "time": ("23.30.00", 8),
        "size": (256 * (len(signals) + 1), 8),
        "reserved": (("BDF+C" if bdf else "EDF+C") if lists else "", 44),
        "count": (records, 8),
        "record_duration": (1, 8),
        "signal_count": (len(signals), 4),
    }
    assert fields.keys() <= header.keys()
    raw = b"".join(_padded(fields.get(name, value), width, pad) for name, (value, width) in header.items())
    rows = [(s.label, "", s.unit, *s.physical, *s.digital, "", s.per_record, "") for s in signals]
    for column, width in enumerate((16, 80, 8, 8, 8, 8, 8, 80, 8, 32)):
        raw += b"".join(_padded(row[column], width, pad) for row in rows)
    path.write_bytes(raw + np.concatenate(parts, axis=1).tobytes())
    return path


def stamps(onsets):
    return [f"+{onset}\x14\x14\0".encode() for onset in onsets]


def make_gapped(path, onsets, signals=None, **fields):
    return make_edf(path, signals, len(onsets), lists=stamps(onsets), reserved="EDF+D", **fields)


def make_brainvision(folder, labels, digital, rate=250, markers=(), name="run"):
    """A sample's step is 0.1 µV. `markers` are (type, description, first sample, samples)."""
    channels = "".join(f"Ch{number}={label},,0.1,µV\n" for number, label in enumerate(labels, 1))
    (folder / f"{name}.vhdr").write_text(
        "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nCodepage=UTF-8\n"
        f"DataFile={name}.eeg\nMarkerFile={name}.vmrk\nDataFormat=BINARY\nDataOrientation=MULTIPLEXED\n"
        f"NumberOfChannels={len(labels)}\nSamplingInterval={1e6 / rate}\n"
        f"[Binary Infos]\nBinaryFormat=INT_16\n[Channel Infos]\n{channels}",
        "utf-8",
    )
    marks = "".join(
        f"Mk{number}={kind},{text},{first + 1},{count},0\n"
        for number, (kind, text, first, count) in enumerate(markers, 2)
    )
    (folder / f"{name}.vmrk").write_text(
        "Brain Vision Data Exchange Marker File, Version 1.0\n[Common Infos]\nCodepage=UTF-8\n"
        f"DataFile={name}.eeg\n[Marker Infos]\nMk1=New Segment,,1,1,0,20200314233000000000\n{marks}",
        "utf-8",
    )
    (folder / f"{name}.eeg").write_bytes(np.asarray(digital, "<i2").T.tobytes())
    return folder / f"{name}.vhdr"


def events_of(folder, content, timeline=NIGHT, times=None):
    path = folder / "events.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_events(path, timeline, times)


def seizures(annotations):
    return [(each.onset, each.duration) for each in annotations if each.is_seizure]
