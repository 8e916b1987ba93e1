"""The table of cardiac findings, with the ECG of the worst."""

from collections import Counter

import numpy as np

from ecg_review.arrays import Span
from ecg_review.heart.findings import Finding
from ecg_review.review.report.flow import Block, Row, heading, kept, paragraph, small_print, space, table
from ecg_review.review.report.signal_plots import PAGE_S, ecg_strip, page_from
from ecg_review.review.report.snapshot import AFTER_S, Snapshot
from ecg_review.wording import length_text

_COLUMNS = {"Start": 26.0, "Finding": 36.0, "Length": 24.0, "Lowest rate": 28.0, "At a seizure": 66.0}
_MOST_ROWS = 40
_MOST_STRIPS = 3
_LONGEST_STRIP_S = 60.0


def cardiac_section(snapshot: Snapshot) -> list[Block]:
    blocks, findings = heading("Cardiac findings"), snapshot.analysis.findings
    if not snapshot.has_heart_rate:
        return blocks + paragraph("Pauses and bradycardia were not looked for: there is no heart rate.")
    if not findings:
        return blocks + paragraph("No pause or bradycardia was found where the beats are clean.")
    worst = sorted(findings, key=lambda finding: finding.lowest_bpm)
    listed = sorted(worst[:_MOST_ROWS], key=lambda finding: finding.onset)
    counts = Counter(finding.kind for finding in findings)
    text = " ".join(f"{kind.capitalize()}: {count}." for kind, count in counts.items())
    if len(listed) < len(findings):
        text += f" The {len(listed)} with the lowest rates are listed."
    blocks += kept([*paragraph(text), space(1.5)])
    blocks += table(_COLUMNS, (_row(snapshot, finding) for finding in listed))
    blocks += small_print(
        "These are found by the program. Missed beats can mimic them: check each on the ECG."
    )
    for finding in worst[:_MOST_STRIPS]:
        title = f"{finding.kind.capitalize()} of {length_text(finding.duration)}"
        blocks += ecg_strip(
            snapshot, _strip_span(snapshot, finding), f"{title} at {snapshot.clock(finding.onset)}"
        )
    return blocks


def _row(snapshot: Snapshot, finding: Finding) -> Row:
    near = [
        f"seizure {number}"
        for number, seizure in enumerate(snapshot.record.seizures, start=1)
        if seizure.onset - finding.duration <= finding.onset <= seizure.end + AFTER_S
    ]
    when = (snapshot.clock(finding.onset), finding.kind, length_text(finding.duration))
    return Row((*when, f"{finding.lowest_bpm:.0f} bpm", ", ".join(near) or "–"))


def _strip_span(snapshot: Snapshot, finding: Finding) -> Span:
    """Around its longest interval, with beats on either side."""
    beats = snapshot.analysis.heart.beats
    first, last = finding.onset, finding.onset + finding.duration
    own = beats[(beats >= first - 1e-3) & (beats <= last + 1e-3)]
    if len(own) >= 2:
        longest = int(np.argmax(np.diff(own)))
        first, last = float(own[longest]), float(own[longest + 1])
    length = min(max(PAGE_S, last - first + 6), _LONGEST_STRIP_S)
    return page_from(snapshot.recording, first - max((length - (last - first)) / 2, 3), length)
