"""ECG to measurements: beats, signal quality, tachogram and heart-rate increases (HRIs)."""

from ecg_review.heart.beats.methods import detect_beats

__all__ = ["detect_beats"]
