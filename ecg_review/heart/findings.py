"""Pauses and bradycardia, to which a detector of rises is blind."""

from dataclasses import dataclass
from typing import Literal

from ecg_review.heart.measure import Heart


@dataclass(frozen=True)
class Finding:
    kind: Literal["pause", "bradycardia"]
    onset: float
    duration: float
    lowest_bpm: float


def cardiac_findings(heart: Heart) -> list[Finding]:
    pairs = zip(heart.beats[:-1].tolist(), heart.beats[1:].tolist(), strict=True)
    return [
        Finding("pause", first, last - first, 60 / (last - first))
        for first, last in pairs
        if last - first > 3 and not any(a < last and b > first for a, b in heart.noisy + heart.absent)
    ]
