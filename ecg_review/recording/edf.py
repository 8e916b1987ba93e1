"""EDF, EDF+ and BDF, read by windows.

Reads are plain and bounded. A memory map would count a whole day of signal against the
process, and kills it outright when a network drive goes away.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta
from itertools import accumulate, pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ecg_review.arrays import Bytes, Floats
from ecg_review.errors import InputError, reading
from ecg_review.recording.annotation import Annotation, make_annotation
from ecg_review.recording.base import Recording
from ecg_review.recording.channel import make_channel
from ecg_review.recording.edf_annotations import parse_lists, record_onset
from ecg_review.recording.edf_header import read_header

SIMULATED_MARK = "ecg-review_simulator"
_BLOCK_BYTES = 1 << 21


@dataclass(frozen=True)
class Segment:
    """Records that follow each other without a gap."""

    onset: float
    first_record: int
    record_count: int


class EdfRecording(Recording):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self.header = header = read_header(path)
        sizes = [signal.samples_per_record * header.sample_bytes for signal in header.signals]
        slots = [slice(start, stop) for start, stop in pairwise([0, *accumulate(sizes)])]
        present = [pair for pair in zip(header.signals, slots, strict=True) if pair[0].samples_per_record]
        self.signals = [signal for signal, _ in present if not signal.holds_annotations]
        self._slots = [slot for signal, slot in present if not signal.holds_annotations]
        self._annotation_slots = [slot for signal, slot in present if signal.holds_annotations]
        self._record_bytes = header.record_bytes

        self.notes += header.notes
        self.is_simulated = SIMULATED_MARK in header.description.replace(" ", "_")
        self.channels = tuple(
            make_channel(signal.label, signal.samples_per_record / header.record_duration, signal.unit)
            for signal in self.signals
        )
        self._first_onset = self._stamp(0) or 0.0
        self.start_date_known = header.start_date_known
        if header.start and abs(self._first_onset) < 1e9:
            self.start = header.start + timedelta(seconds=self._first_onset)
        self.segments = self._find_segments()
        ends = [segment.onset + segment.record_count * header.record_duration for segment in self.segments]
        self.gaps = [(end, later.onset) for end, later in zip(ends, self.segments[1:], strict=False)]
        self.duration = ends[-1] if self.channels else 0.0

    def digital_records(self, first: int, last: int) -> Iterator[Bytes]:
        """Records as stored but without their annotation signals, in blocks with a row a record."""
        for _, block in self._blocks(first, last):
            yield np.concatenate([block[:, slot] for slot in self._slots], axis=1)

    def _blocks(self, first: int, last: int) -> Iterator[tuple[int, Bytes]]:
        """Records `first` up to `last`. Each block is valid only until the next is asked for."""
        if last <= first:
            return
        step = max(_BLOCK_BYTES // self._record_bytes, 1)
        buffer = np.empty((min(step, last - first), self._record_bytes), np.uint8)
        with reading(self.path), self.path.open("rb") as file:
            file.seek(self.header.size + first * self._record_bytes)
            for record in range(first, last, step):
                block = buffer[: last - record]
                if file.readinto(block.data) != block.size:
                    raise InputError(f"{self.path}: the file has shrunk since it was opened. Open it again.")
                yield record, block

    def _stamp(self, record: int) -> float | None:
        if not self._annotation_slots or not 0 <= record < self.header.record_count:
            return None
        ((_, block),) = self._blocks(record, record + 1)
        return record_onset(block[0, self._annotation_slots[0]].tobytes())

    def _find_segments(self) -> list[Segment]:
        count, length = self.header.record_count, self.header.record_duration
        whole = [Segment(0.0, 0, count)]
        last_stamp = self._stamp(count - 1)
        ends_late = last_stamp is not None and last_stamp - self._first_onset >= count * length
        if not (self.header.discontinuous or ends_late) or not self.channels or count == 0:
            return whole
        if not self._annotation_slots:
            self.notes.append("The file is marked discontinuous but has no record times; no gaps are shown.")
            return whole
        stamps = [
            record_onset(row.tobytes())
            for _, block in self._blocks(0, count)
            for row in block[:, self._annotation_slots[0]]
        ]
        # Writers round their stamps; a slip of under one sample is no gap.
        tolerance = max(1 / max(channel.rate for channel in self.channels) / 2, 1e-3)
        starts = [(0.0, 0)]
        for record, stamp in enumerate(stamps):
            expected = starts[-1][0] + (record - starts[-1][1]) * length
            slip = 0.0 if stamp is None else stamp - self._first_onset - expected
            if slip < -length / 2 - tolerance:
                self.notes.append(
                    f"Record {record + 1} is stamped before the one ahead of it; no gaps are shown."
                )
                return whole
            if slip > tolerance:
                starts.append((expected + slip, record))
        if not self.header.discontinuous:
            self.notes.append("The file is marked continuous, but its record times have gaps; they are kept.")
        stops = [record for _, record in starts[1:]] + [count]
        return [
            Segment(onset, first, stop - first) for (onset, first), stop in zip(starts, stops, strict=True)
        ]

    def _fill(self, indices: Sequence[int], first: int, values: Floats) -> None:
        per_record = self.signals[indices[0]].samples_per_record
        rate = self.channels[indices[0]].rate
        last = first + values.shape[1]
        nearest = bisect_right(self.segments, first, key=lambda segment: round(segment.onset * rate))
        for segment in self.segments[max(nearest - 1, 0) :]:
            origin = round(segment.onset * rate)
            if origin >= last:
                break
            low = max((first - origin) // per_record, 0)
            high = min(-((origin - last) // per_record), segment.record_count)
            for record, block in self._blocks(segment.first_record + low, segment.first_record + high):
                block_first = origin + (record - segment.first_record) * per_record
                start, stop = max(first, block_first), min(last, block_first + len(block) * per_record)
                for row, index in enumerate(indices):
                    digital = _decode(block[:, self._slots[index]], self.header.sample_bytes)
                    target = values[row, start - first : stop - first]
                    np.multiply(
                        digital[start - block_first : stop - block_first], self.signals[index].gain, target
                    )
                    target += self.signals[index].offset

    def _read_annotations(self) -> list[Annotation]:
        if not self._annotation_slots:
            return []
        annotations, unreadable = [], 0
        for _, block in self._blocks(0, self.header.record_count):
            for slot in self._annotation_slots:
                raw = block[:, slot]
                # A text ends in 0x14 after some other byte; a record's bare stamp does so only once.
                text_ends = (raw[:, 1:] == 0x14) & (raw[:, :-1] != 0x14)
                for row in raw[text_ends.sum(axis=1) > 1]:
                    entries, failed = parse_lists(row.tobytes())
                    unreadable += failed
                    annotations += [
                        make_annotation(entry.onset - self._first_onset, entry.duration, entry.text)
                        for entry in entries
                    ]
        if unreadable:
            self.notes.append(f"{unreadable} annotation texts have no readable time and were left out.")
        return annotations


def _decode(raw: Bytes, sample_bytes: int) -> NDArray[np.int16] | NDArray[np.int32]:
    flat = raw.flatten()
    if sample_bytes == 2:
        return flat.view("<i2")
    padded = np.zeros((flat.size // 3, 4), np.uint8)
    padded[:, 1:] = flat.reshape(-1, 3)
    values: NDArray[np.int32] = padded.view("<i4")[:, 0] >> 8
    return values
