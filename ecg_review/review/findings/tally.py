"""How the detector is doing on this recording, as far as the review has got."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

from ecg_review.arrays import overlap
from ecg_review.detectors.alarm import ALARM_AFTER_ONSET_S, ALARM_BEFORE_ONSET_S
from ecg_review.detectors.teaching import rises_within
from ecg_review.review.findings.queue import Finding
from ecg_review.review.learning.analysis import Analysis
from ecg_review.review.store.marks import Mark
from ecg_review.review.store.review import window_of

_MOSTLY = 0.5
_PARTLY = 0.25


@dataclass(frozen=True)
class Outcome:
    seizure: Mark
    delay: float | None
    """From onset to the alarm. None if it was missed."""
    reason: str = ""

    @property
    def text(self) -> str:
        return f"missed: {self.reason}" if self.delay is None else f"alarm at {self.delay:+.0f} s"


@dataclass(frozen=True)
class Tally:
    outcomes: list[Outcome]
    false_alarms: int
    """Rejected alarms, and unjudged ones outside every seizure."""
    judged: int
    unjudged: int
    suppressed: int
    analysable_s: float

    @property
    def found(self) -> int:
        return sum(outcome.delay is not None for outcome in self.outcomes)

    @property
    def false_alarms_per_hour(self) -> float | None:
        return 3600 * self.false_alarms / self.analysable_s if self.analysable_s >= 1 else None

    @property
    def median_delay(self) -> float | None:
        delays = [outcome.delay for outcome in self.outcomes if outcome.delay is not None]
        return median(delays) if delays else None


def tally_of(
    analysis: Analysis, findings: Sequence[Finding], seizures: Sequence[Mark], duration: float
) -> Tally:
    """Judged alarms count as they were raised: rescoring them by what they taught would flatter the model."""
    raised = [finding for finding in findings if finding.is_raised]
    times = [finding.time for finding in raised]
    owned = [
        raised[bisect_left(times, start) : bisect_right(times, stop)]
        for start, stop in map(window_of, seizures)
    ]
    ictal = {finding.time for own in owned for finding in own}
    false = [
        finding
        for finding in raised
        if finding.state == "rejected" or (finding.state == "unjudged" and finding.time not in ictal)
    ]
    return Tally(
        outcomes=[_outcome(analysis, own, seizure) for own, seizure in zip(owned, seizures, strict=True)],
        false_alarms=len(false),
        judged=sum(finding.verdict is not None for finding in findings),
        unjudged=sum(finding.state == "unjudged" for finding in findings),
        suppressed=sum(finding.state == "suppressed" for finding in findings),
        analysable_s=max(duration - analysis.absent_s, 0.0),
    )


def _outcome(analysis: Analysis, own: Sequence[Finding], seizure: Mark) -> Outcome:
    onset = seizure.reference_onset
    start, stop = onset - ALARM_BEFORE_ONSET_S, onset + ALARM_AFTER_ONSET_S
    sounded = [
        finding
        for finding in own
        if finding.state not in ("suppressed", "rejected") and finding.time >= start
    ]
    if sounded and sounded[0].time <= stop:
        return Outcome(seizure, sounded[0].time - onset)
    if sounded:
        return Outcome(seizure, None, f"alarm late, at {sounded[0].time - onset:+.0f} s")
    if own:
        reasons = {"suppressed": "alarm suppressed", "rejected": "alarm rejected"}
        return Outcome(seizure, None, reasons.get(own[0].state, "alarm too early"))
    return Outcome(seizure, None, _why_silent(analysis, start, stop))


def _why_silent(analysis: Analysis, start: float, stop: float) -> str:
    window = rises_within(analysis.rises, start, stop)
    absent, noisy = (
        overlap(spans, start, stop) / (stop - start)
        for spans in (analysis.heart.absent, analysis.heart.noisy)
    )
    if analysis.start_decisions and (analysis.start_decisions.scores[window] > 0).any():
        return "merged with another alarm"
    if (~analysis.rises.noisy[window]).any():
        return "below threshold"
    if absent > _MOSTLY:
        return "no ECG"
    return "noise" if window.stop > window.start or absent + noisy > _PARTLY else "no rise"
