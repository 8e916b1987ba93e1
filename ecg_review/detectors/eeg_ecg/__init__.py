"""A patient's classifier of one-second epochs of EEG and heart rate, after Mporas et al. (2015)."""

from ecg_review.detectors.eeg_ecg.model import METHOD, EegEcg
from ecg_review.detectors.eeg_ecg.stream import EegEcgStream, Update

__all__ = ["METHOD", "EegEcg", "EegEcgStream", "Update"]
