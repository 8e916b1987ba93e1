"""Fitting the epileptic index of Giannakakis et al. (2019), on one patient or on a cohort."""

from ecg_review.training.fitting.hrv_index.fit import fit_hrv_index

__all__ = ["fit_hrv_index"]
