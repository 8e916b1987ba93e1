"""Labelled cohorts to models and scores."""

from ecg_review.training.cohort import Cohort, Record
from ecg_review.training.evaluation import Evaluation, evaluate, evaluate_model
from ecg_review.training.loading import load_cohort
from ecg_review.training.methods import train
from ecg_review.training.sample import download_szdb
from ecg_review.training.workers import Workers

__all__ = [
    "Cohort",
    "Evaluation",
    "Record",
    "Workers",
    "download_szdb",
    "evaluate",
    "evaluate_model",
    "load_cohort",
    "train",
]
