"""How the detector is doing on this recording, as far as the review has got."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

from ecg_review.detectors.alarm import ALARM_AFTER_ONSET_S, ALARM_BEFORE_ONSET_S
from ecg_review.review.findings.finding import State
from ecg_review.review.findings.queue import Queue
from ecg_review.review.learning.patient import Case
from ecg_review.review.learning.silence import why_silent
from ecg_review.review.store.marks import Mark
from ecg_review.review.store.review import window_of


@dataclass(frozen=True)
class Outcome:
    seizure: Mark
    delay: float | None
    """From onset to the alarm. None if it was missed."""
    reason: str = ""
    """Why it was missed. Empty where no detector looked."""

    @property
    def text(self) -> str:
        if self.delay is not None:
            return f"alarm at {self.delay:+.0f} s"
        return f"missed: {self.reason}" if self.reason else "not analysed"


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
    def tests(self) -> list[Outcome]:
        """Those that can show how much the detectors find: known apart from any alarm, and looked for."""
        looked_for = (each for each in self.outcomes if each.delay is not None or each.reason)
        return [each for each in looked_for if not each.seizure.is_from_alarm]

    @property
    def found(self) -> int:
        return sum(outcome.delay is not None for outcome in self.tests)

    @property
    def median_delay(self) -> float | None:
        delays = [outcome.delay for outcome in self.tests if outcome.delay is not None]
        return median(delays) if delays else None


def tally_of(case: Case, queue: Queue) -> Tally:
    """Judged alarms count as they were raised: rescoring them by what they taught would flatter the model."""
    findings, seizures = queue.findings, case.review.seizures
    raised = [each for each in findings if each.kind.is_seizure and (each.is_raised or each.is_unanswered)]
    soundings = sorted((part.time, each.state, each.time) for each in raised for part in each.parts)
    times = [time for time, _, _ in soundings]
    owned = [
        soundings[bisect_left(times, start) : bisect_right(times, stop)]
        for start, stop in map(window_of, seizures)
    ]
    ictal = {lead for own in owned for _, _, lead in own}
    return Tally(
        outcomes=[_outcome(case, queue, own, seizure) for own, seizure in zip(owned, seizures, strict=True)],
        false_alarms=sum(
            each.state == "rejected" or (each.state == "unjudged" and each.time not in ictal)
            for each in raised
        ),
        judged=sum(finding.verdict is not None for finding in findings),
        unjudged=len(queue.waiting),
        suppressed=sum(finding.state == "suppressed" for finding in findings),
        analysable_s=case.analysable_s,
    )


def _outcome(case: Case, queue: Queue, own: Sequence[tuple[float, State, float]], seizure: Mark) -> Outcome:
    onset = seizure.reference_onset
    start, stop = onset - ALARM_BEFORE_ONSET_S, onset + ALARM_AFTER_ONSET_S
    sounded = [time for time, state, _ in own if state not in ("suppressed", "rejected") and time >= start]
    if sounded and sounded[0] <= stop:
        return Outcome(seizure, sounded[0] - onset)
    if sounded:
        return Outcome(seizure, None, f"alarm late, at {sounded[0] - onset:+.0f} s")
    if own:
        reasons = {"suppressed": "alarm suppressed", "rejected": "alarm rejected"}
        return Outcome(seizure, None, reasons.get(own[0][1], "alarm too early"))
    if case.analysis.has_heart_rate:
        return Outcome(seizure, None, why_silent(case, seizure))
    looked = (each.kind for each in queue.searches if each.kind.is_seizure and not each.unable)
    return Outcome(seizure, None, ", ".join(f"no {kind.noun}" for kind in looked))
