"""Files to `Recording`: channels, windows of samples, gaps, annotations. Event files in and out."""

from ecg_review.recording.annotation import Annotation
from ecg_review.recording.base import Recording
from ecg_review.recording.channel import Channel
from ecg_review.recording.opening import open_recording

__all__ = ["Annotation", "Channel", "Recording", "open_recording"]
