"""Measurements to scored alarms. One module a method, one interface, one registry."""

from ecg_review.detectors.alarm import Alarm, Model
from ecg_review.detectors.registry import detect_alarms

__all__ = ["Alarm", "Model", "detect_alarms"]
