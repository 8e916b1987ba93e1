"""The opening of the report: the recording, how far the review has got, and how the detector did."""

from collections import Counter

from ecg_review.arrays import total_s
from ecg_review.detectors.tuning import UNTUNED
from ecg_review.recording import Recording
from ecg_review.review.report import rate_plots
from ecg_review.review.report.cardiac import findings_in_brief
from ecg_review.review.report.flow import Block, fields, heading, paragraph, small_print
from ecg_review.review.report.snapshot import Snapshot
from ecg_review.wording import counted, length_text

_STATES = ("accepted", "rejected", "unsure", "unjudged", "suppressed")


def summary(snapshot: Snapshot) -> list[Block]:
    blocks = heading("Seizure review by heart rate", size=16)[1:]
    if snapshot.recording.is_simulated:
        blocks += paragraph("Simulated data, not a real patient.", bold=True)
    blocks += fields(_recording(snapshot))
    blocks += heading("Review") + fields(_review(snapshot))
    if not snapshot.has_heart_rate:
        return blocks
    blocks += fields(_performance(snapshot)) + small_print(_caveats(snapshot))
    return blocks + heading("Heart rate over the whole recording") + rate_plots.overview(snapshot)


def _recording(snapshot: Snapshot) -> list[tuple[str, str]]:
    recording = snapshot.recording
    missing = total_s(recording.gaps)
    recorded = _hours(recording.duration - missing)
    if recording.gaps:
        recorded += f", besides {counted(len(recording.gaps), 'gap')} of {length_text(missing)} in all"
    return [
        ("Patient", snapshot.patient),
        ("File", recording.path.name),
        ("Start", _start(recording)),
        ("Signals", _signals(snapshot)),
        ("Recorded", recorded),
        ("Analysable", _analysable(snapshot, recording.duration - missing)),
        *([("About the file", "\n".join(recording.notes))] if recording.notes else []),
    ]


def _hours(seconds: float) -> str:
    return f"{seconds / 3600:.2f} h" + (f" ({length_text(seconds)})" if seconds < 3600 else "")


def _start(recording: Recording) -> str:
    if recording.start is None:
        return "Not known. Times count from 00:00:00."
    if recording.start_date_known:
        return f"{recording.start:%Y-%m-%d %H:%M:%S}"
    return f"{recording.start:%H:%M:%S}, date not known"


def _signals(snapshot: Snapshot) -> str:
    recording, lead = snapshot.recording, snapshot.ecg_lead
    if recording.beats is not None:
        return "Beat times only, without ECG or EEG"
    count = len(recording.indices("eeg"))
    eeg = counted(count, "EEG channel") if count else "No EEG"
    if lead is None:
        return f"{eeg}; no ECG"
    channel = recording.channels[lead]
    return f"{eeg}; ECG from the channel “{channel.label}” at {channel.rate:g} Hz"


def _analysable(snapshot: Snapshot, recorded_s: float) -> str:
    if not snapshot.has_heart_rate:
        reason = "no beats could be found" if snapshot.ecg_lead is not None else "there is no ECG"
        return f"None. The heart rate was not analysed, because {reason}."
    analysable_s, noisy_s = snapshot.tally.analysable_s, snapshot.analysis.noisy_s
    text = f"{_hours(analysable_s)}, of which {length_text(noisy_s) if noisy_s else 'none'} is noisy."
    if (lost_s := recorded_s - analysable_s) >= 1:
        text += f" In the other {length_text(lost_s)} the detector could not have found a seizure."
    return text


def _review(snapshot: Snapshot) -> list[tuple[str, str]]:
    state = "Marked as done" if snapshot.review.is_done else "Not marked as done: this report is provisional"
    if snapshot.review.is_done and snapshot.tally.unjudged:
        state += f", with {counted(snapshot.tally.unjudged, 'alarm')} unjudged"
    rows = [
        ("State", state),
        ("Reviewed by", ", ".join(snapshot.reviewers) or "Nobody yet"),
        ("Seizures marked", str(len(snapshot.review.seizures))),
    ]
    if not snapshot.has_heart_rate:
        return rows
    # A pause must not wait for the reader behind pages of seizures.
    findings = findings_in_brief(snapshot.analysis.slow_spells)
    return [*rows, ("Cardiac findings", findings), ("Model", _model(snapshot)), ("Alarms", _alarms(snapshot))]


def _model(snapshot: Snapshot) -> str:
    model, learning = snapshot.analysis.start_model, snapshot.learning
    text = f"{snapshot.choice.name}, method “{model.method}”"
    if (tuning := snapshot.choice.tuning) != UNTUNED:
        text += f", sensitivity {tuning.sensitivity:+.2f}" + ", own thresholds for a rise" * (
            tuning.rules != UNTUNED.rules
        )
    if any(finding.eeg_channels is not None for finding in snapshot.findings):
        text += ", beside the patient's EEG detector"
    if learning.adaptation is None:
        return f"{text}, which does not learn from verdicts"
    return f"{text}, with {counted(learning.verdict_count, 'verdict')} on this patient's recordings"


def _alarms(snapshot: Snapshot) -> str:
    if not snapshot.findings:
        return snapshot.why_no_alarms
    counts = Counter[str](finding.state for finding in snapshot.findings)
    parts = ", ".join(f"{counts[state]} {state}" for state in _STATES)
    return f"{snapshot.tally.judged} of {len(snapshot.findings)} judged: {parts}"


def _performance(snapshot: Snapshot) -> list[tuple[str, str]]:
    tally = snapshot.tally
    total, hourly, delay = len(tally.outcomes), tally.false_alarms_per_hour, tally.median_delay
    found = (
        f"{tally.found} of {counted(total, 'marked seizure')} ({tally.found / total:.0%})" if total else ""
    )
    rejected = sum(finding.state == "rejected" and finding.is_raised for finding in snapshot.findings)
    false = f"{tally.false_alarms} in all" if hourly is None else f"{hourly:.2f} per analysable hour"
    if tally.false_alarms:
        false += f": {rejected} rejected, and {tally.false_alarms - rejected} unjudged outside every seizure"
    return [
        ("Sensitivity", found or "Not known: no seizure is marked"),
        ("False alarms", false),
        ("Delay", "Not known" if delay is None else f"{delay:+.0f} s from onset to alarm (median)"),
    ]


def _caveats(snapshot: Snapshot) -> str:
    text = "A seizure that does not raise the heart rate gives no alarm, and counts only if someone marks it."
    if offered := sum(seizure.origin == "alarm" for seizure in snapshot.review.seizures):
        text += f" For {counted(offered, 'seizure')} the delay counts from the start of the rise."
    if snapshot.tally.suppressed:
        text += " A suppressed alarm is one that the start model raised and the patient's model dropped."
    return text
