"""Labelled cohorts to models and scores."""

from ecg_review.training.cohort.loading import load_cohort
from ecg_review.training.cohort.members import Cohort, Member
from ecg_review.training.cohort.sample import download_szdb
from ecg_review.training.cohort.workers import Workers
from ecg_review.training.evaluation.left_out import Evaluation, evaluate, evaluate_model
from ecg_review.training.fitting.methods import train

__all__ = [
    "Cohort",
    "Evaluation",
    "Member",
    "Workers",
    "download_szdb",
    "evaluate",
    "evaluate_model",
    "load_cohort",
    "train",
]
