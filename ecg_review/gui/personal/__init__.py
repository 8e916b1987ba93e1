"""Views of the methods that are fitted on one patient: their scores, HRV, and what a fit found."""

from ecg_review.gui.personal.findings import findings_widget
from ecg_review.gui.personal.hrv import HrvLane, RrSpectrogramLane
from ecg_review.gui.personal.score import ScoreLane

__all__ = ["HrvLane", "RrSpectrogramLane", "ScoreLane", "findings_widget"]
