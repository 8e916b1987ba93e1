"""Fitting the epoch classifier of Mporas et al. (2015) on one patient's annotated recordings."""

from ecg_review.training.fitting.eeg_ecg.fit import fit_eeg_ecg

__all__ = ["fit_eeg_ecg"]
