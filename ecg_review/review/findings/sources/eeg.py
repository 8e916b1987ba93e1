"""Events of the patient's EEG detector."""

import hashlib
from functools import lru_cache, partial

import numpy as np

from ecg_review.arrays import runs
from ecg_review.blind import Blind
from ecg_review.detectors import Alarm
from ecg_review.detectors.personal import Reading, SignalModel
from ecg_review.heart.measure import Heart
from ecg_review.memo import remembered
from ecg_review.progress import Progress
from ecg_review.recording import Recording
from ecg_review.review.findings.finding import Finding, FindingKind
from ecg_review.review.findings.source import Given, Scanner, Search, Source
from ecg_review.review.store.models import EEG_METHOD, eeg_choice
from ecg_review.review.store.scans import Scan
from ecg_review.wording import length_text

EEG = FindingKind("eeg", "EEG event", "EEG", is_seizure=True)
_BETWEEN_CHANNELS = "\t"


class EegEvents(Source):
    kind = EEG

    def scanner(self, given: Given) -> Scanner | None:
        chosen, analysis = eeg_choice(list(given.choices)), given.case.analysis
        if chosen is None or not isinstance(chosen.model, SignalModel):
            return None
        key = f"{EEG_METHOD} {_digest(chosen.source['text'])} {analysis.recipe}"
        return Scanner(key, "Scoring the EEG", partial(_scanned, chosen.model, analysis.heart))

    def search(self, given: Given) -> Search | None:
        if (scanner := self.scanner(given)) is None:
            return None
        if (scan := given.case.scans.get(scanner.key)) is None:
            return Search.impossible(EEG, given, "the EEG has not been scored yet", is_pending=True)
        return (
            Search.impossible(EEG, given, scan.problem.rstrip("."), has_failed=True)
            if scan.problem
            else _search(scan)
        )


def scan_of(reading: Reading) -> Scan:
    times = [alarm.time for alarm in reading.alarms]
    return Scan(
        {
            "times": reading.times,
            "scores": reading.scores,
            "alarm_times": np.array(times),
            "alarm_scores": np.array([alarm.score for alarm in reading.alarms]),
            "lengths": np.array([reading.lengths.get(time, 0.0) for time in times]),
            "channels": np.array(
                [_BETWEEN_CHANNELS.join(reading.channels.get(time, ())) for time in times], str
            ),
        }
    )


@lru_cache(maxsize=8)
def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _scanned(model: SignalModel, heart: Heart, recording: Recording, progress: Progress) -> Scan:
    return scan_of(model.read(recording, heart, progress))


@remembered
def _search(scan: Scan) -> Search:
    names = ("alarm_times", "alarm_scores", "lengths", "channels")
    rows = zip(*(scan.arrays[name].tolist() for name in names), strict=True)
    findings = [
        Finding(
            EEG,
            time,
            length,
            length_text(length) if length else "",
            score,
            channels=tuple(filter(None, channels.split(_BETWEEN_CHANNELS))),
        )
        for time, score, length, channels in rows
    ]
    reading = Reading(
        [Alarm(each.time, each.score or 0.0) for each in findings],
        scan.arrays["times"],
        scan.arrays["scores"],
        {each.time: each.duration for each in findings},
        {each.time: each.channels for each in findings},
    )
    edges = np.append(0.0, reading.times).tolist()
    blind = [Blind(edges[first], edges[last], "no EEG") for first, last in runs(np.isnan(reading.scores))]
    return Search(
        EEG, "EEG like that of this patient's seizures", findings, blind, reading=reading, method=EEG_METHOD
    )
