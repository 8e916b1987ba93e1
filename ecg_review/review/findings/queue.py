"""The alarm list: what either model raises, and whatever has been judged. Learning removes no row."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ecg_review.detectors import Alarm
from ecg_review.detectors.alarm import MERGE_S, merged
from ecg_review.detectors.personal import Reading
from ecg_review.detectors.rises import Decisions
from ecg_review.detectors.teaching import rise_at
from ecg_review.heart.hri import Hri
from ecg_review.review.learning.analysis import Analysis
from ecg_review.review.store.review import Verdict
from ecg_review.wording import counted

State = Literal["unjudged", "suppressed", "accepted", "rejected", "unsure"]


@dataclass(frozen=True)
class Finding:
    time: float
    score: float | None
    """By the patient's model. None for a verdict that no longer has a rise or an alarm near it."""
    noisy: bool
    rise: Hri | None
    state: State
    verdict: Verdict | None = None
    is_raised: bool = True
    """False where neither model alarms, and only the verdict keeps the row."""
    eeg_channels: tuple[str, ...] | None = None
    """Those that drove the EEG detector, where it has an event here."""
    is_eeg_only: bool = False

    @property
    def start(self) -> float:
        return self.rise.start if self.rise else self.time

    def is_same(self, other: "Finding") -> bool:
        """Whether both stand for one event. Its time moves as the model learns."""
        return (self.rise is not None and self.rise is other.rise) or abs(self.time - other.time) < MERGE_S


def list_findings(
    analysis: Analysis, decisions: Decisions | None, verdicts: Sequence[Verdict], eeg: Reading | None = None
) -> list[Finding]:
    """`decisions` are those of the patient's model, and `eeg` is their EEG detector's reading."""
    current = _unmerged(decisions) if decisions else analysis.start_alarms
    original = _unmerged(analysis.start_decisions) if analysis.start_decisions else []
    raised = sorted([*current, *original], key=lambda alarm: alarm.time)
    times = [alarm.time for alarm in raised]
    findings = [_judged(analysis, decisions, each, _near(raised, times, each.time)) for each in verdicts]
    findings += [_item(alarm, "unjudged") for alarm in merged(_unclaimed(current, findings))]
    for alarm in merged(_unclaimed(original, findings)):
        index = rise_at(analysis.rises, alarm.time)
        score = float(decisions.scores[index]) if decisions and index is not None else alarm.score
        findings.append(replace(_item(alarm, "suppressed"), score=score))
    return sorted(_with_eeg(findings, eeg) if eeg else findings, key=lambda finding: finding.time)


def _with_eeg(findings: list[Finding], eeg: Reading) -> list[Finding]:
    """An event marks the heart alarms that it agrees with, or else gets a row of its own."""
    findings = sorted(findings, key=lambda finding: finding.time)
    times, alone = [finding.time for finding in findings], []
    for alarm in eeg.alarms:
        channels, stop = eeg.channels.get(alarm.time, ()), alarm.time + eeg.lengths.get(alarm.time, 0.0)
        near = range(
            bisect_left(times, alarm.time - MERGE_S), bisect_left(times, max(stop, alarm.time + MERGE_S))
        )
        for index in near:
            finding = replace(findings[index], eeg_channels=channels)
            if not finding.is_raised:
                finding = replace(finding, is_raised=True, is_eeg_only=True, score=alarm.score)
            findings[index] = replace(finding, state="unjudged") if finding.state == "suppressed" else finding
        if not near:
            alone.append(replace(_item(alarm, "unjudged"), eeg_channels=channels, is_eeg_only=True))
    return findings + alone


def nearest(findings: Sequence[Finding], time: float) -> Finding | None:
    return min(findings, key=lambda finding: abs(finding.time - time), default=None)


def _item(alarm: Alarm, state: State) -> Finding:
    return Finding(alarm.time, alarm.score, alarm.noisy, alarm.rise, state)


def _unmerged(decisions: Decisions) -> list[Alarm]:
    return [decisions.alarm(index) for index in np.flatnonzero(np.isfinite(decisions.times)).tolist()]


def _near(alarms: list[Alarm], times: list[float], time: float) -> list[Alarm]:
    return alarms[bisect_left(times, time - MERGE_S) : bisect_left(times, time + MERGE_S)]


def _unclaimed(alarms: list[Alarm], findings: list[Finding]) -> list[Alarm]:
    times, rises = (
        sorted(finding.time for finding in findings),
        {finding.rise for finding in findings if finding.rise},
    )

    def is_claimed(alarm: Alarm) -> bool:
        after = bisect_left(times, alarm.time)
        neighbours = times[max(after - 1, 0) : after + 1]
        return alarm.rise in rises or any(abs(time - alarm.time) < MERGE_S for time in neighbours)

    return [alarm for alarm in alarms if not is_claimed(alarm)]


def _judged(analysis: Analysis, decisions: Decisions | None, verdict: Verdict, near: list[Alarm]) -> Finding:
    finding = Finding(verdict.time, None, False, None, verdict.kind, verdict, is_raised=bool(near))
    if near:
        alarm = min(near, key=lambda alarm: abs(alarm.time - verdict.time))
        finding = replace(finding, score=alarm.score, noisy=alarm.noisy, rise=alarm.rise)
    if (index := rise_at(analysis.rises, verdict.time)) is not None:
        score = float(decisions.scores[index]) if decisions else finding.score
        finding = replace(
            finding, score=score, noisy=bool(analysis.rises.noisy[index]), rise=analysis.rises.hris[index]
        )
    return finding


def effects(before: list[Finding], after: list[Finding]) -> list[str]:
    """What happened to the alarms that nobody touched."""
    times = np.array([finding.time for finding in before])

    def former(finding: Finding) -> Finding | None:
        position = int(np.searchsorted(times, finding.time))
        return next(
            (each for each in before[max(position - 1, 0) : position + 1] if each.is_same(finding)), None
        )

    pairs = [(earlier.state if (earlier := former(finding)) else None, finding) for finding in after]
    touched = [finding.time for state, finding in pairs if finding.verdict and state != finding.state]
    suppressed = [
        finding.time for state, finding in pairs if (state, finding.state) == ("unjudged", "suppressed")
    ]
    raised = sum(finding.state == "unjudged" and state in (None, "suppressed") for state, finding in pairs)
    told = []
    if suppressed:
        are_later = bool(touched) and min(suppressed) > max(touched)
        told.append(f"{counted(len(suppressed), 'later alarm' if are_later else 'other alarm')} suppressed")
    if raised:
        told.append(f"{counted(raised, 'more alarm')} to judge")
    return told
