"""The table of cardiac findings, with the ECG of the worst."""

from collections.abc import Sequence

import numpy as np

from ecg_review.arrays import Span
from ecg_review.heart.pauses import RULES, SlowSpell
from ecg_review.review.report.flow import Block, Row, heading, kept, paragraph, small_print, space, table
from ecg_review.review.report.signal_plots import PAGE_S, ecg_strip, page_from
from ecg_review.review.report.snapshot import AFTER_S, Snapshot
from ecg_review.wording import counted, length_text

_COLUMNS = {"Start": 26.0, "Finding": 36.0, "Length": 24.0, "Lowest rate": 28.0, "At a seizure": 66.0}
_MOST_ROWS = 40
_MOST_STRIPS = 3
_LONGEST_STRIP_S = 60.0


def cardiac_section(snapshot: Snapshot) -> list[Block]:
    blocks, findings = heading("Cardiac findings"), snapshot.analysis.slow_spells
    if not snapshot.has_heart_rate:
        return blocks + paragraph("Pauses and bradycardia were not looked for: there is no heart rate.")
    if not findings:
        return blocks + paragraph("None found.") + small_print(_criteria(snapshot))
    worst = sorted(findings, key=lambda finding: finding.lowest_bpm)
    listed = sorted(worst[:_MOST_ROWS], key=lambda finding: finding.onset)
    text = findings_in_brief(findings) + "."
    if len(listed) < len(findings):
        text += f" The {len(listed)} with the lowest rates are listed."
    blocks += kept([*paragraph(text), space(1.5)])
    blocks += table(_COLUMNS, (_row(snapshot, finding) for finding in listed))
    blocks += small_print(f"{_criteria(snapshot)} Missed beats can mimic them: check each on the ECG.")
    for finding in worst[:_MOST_STRIPS]:
        title = f"{finding.kind.capitalize()} of {length_text(finding.duration)}"
        blocks += ecg_strip(
            snapshot, _strip_span(snapshot, finding), f"{title} at {snapshot.clock(finding.onset)}"
        )
    return blocks


def findings_in_brief(findings: Sequence[SlowSpell]) -> str:
    parts = []
    if pauses := [each.duration for each in findings if each.kind == "pause"]:
        parts.append(f"{counted(len(pauses), 'pause')} of up to {length_text(max(pauses))}")
    if rates := [each.lowest_bpm for each in findings if each.kind == "bradycardia"]:
        parts.append(f"{counted(len(rates), 'episode')} of bradycardia, down to {min(rates):.0f} bpm")
    return "; ".join(parts) or "None found"


def _criteria(snapshot: Snapshot) -> str:
    slow = f"rates under {RULES.bradycardia_bpm:g} bpm that last {RULES.least_bradycardia_s:g} s"
    if snapshot.recording.beats is not None:
        return f"The program looks for {slow}. Without the ECG it cannot tell a pause from a gap."
    return f"The program looks for pauses of over {RULES.pause_s:g} s and for {slow}, in clean signal only."


def _row(snapshot: Snapshot, finding: SlowSpell) -> Row:
    near = [
        f"seizure {number}"
        for number, seizure in enumerate(snapshot.review.seizures, start=1)
        if seizure.onset - finding.duration <= finding.onset <= seizure.end + AFTER_S
    ]
    when = (snapshot.clock(finding.onset), finding.kind, length_text(finding.duration))
    rate = "–" if finding.kind == "pause" else f"{finding.lowest_bpm:.0f} bpm"
    return Row((*when, rate, ", ".join(near) or "–"))


def _strip_span(snapshot: Snapshot, finding: SlowSpell) -> Span:
    """Around its longest interval, with beats on either side."""
    beats = snapshot.analysis.heart.beats
    first, last = finding.onset, finding.onset + finding.duration
    own = beats[(beats >= first - 1e-3) & (beats <= last + 1e-3)]
    if len(own) >= 2:
        longest = int(np.argmax(np.diff(own)))
        first, last = float(own[longest]), float(own[longest + 1])
    length = min(max(PAGE_S, last - first + 6), _LONGEST_STRIP_S)
    return page_from(snapshot.recording, first - max((length - (last - first)) / 2, 3), length)
