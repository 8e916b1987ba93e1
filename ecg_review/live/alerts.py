"""Technical alerts: the reasons for which a seizure might now go unnoticed or unrecorded."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from ecg_review.live.pipeline import Pipeline
from ecg_review.live.stream import Source

AlertKind = Literal["silence", "lead", "noise", "recording", "eeg", "workspace", "notification"]
Alerts = Mapping[AlertKind, str]

URGENT: dict[AlertKind, str] = {
    "silence": "the signal has stopped, so seizures are not being detected.",
    "lead": "no heartbeat can be found. Check the patient and the ECG lead.",
    "recording": "the recording has stopped. Detection goes on.",
}
"""Those that are sounded, and what caregivers are told. An alert's own text may hold a file's name."""


@dataclass(frozen=True)
class AlertRules:
    silent_s: float = 8.0
    repeat_s: float = 300.0
    """An alert that lasts, or comes and goes, notifies this often."""


RULES = AlertRules()


def signal_alerts(source: Source, pipeline: Pipeline | None, silent_s: float) -> dict[AlertKind, str]:
    alerts: dict[AlertKind, str] = {}
    if silent_s >= RULES.silent_s:
        alerts["silence"] = f"No signal from {source.name}. Waiting for it. {source.fault}".strip()
    if pipeline is None:
        return alerts
    trouble = pipeline.heart.trouble() if pipeline.heart and not alerts else None
    if trouble and pipeline.present > pipeline.stream.backlog_s:
        alerts[trouble] = (
            "No heartbeat can be found. Check the patient and the ECG lead."
            if trouble == "lead"
            else "The ECG is too noisy to trust. Check the patient and the ECG lead."
        )
    if pipeline.recorder.fault:
        alerts["recording"] = f"Recording has stopped; detection goes on. {pipeline.recorder.fault}"
    if pipeline.eeg_fault:
        alerts["eeg"] = pipeline.eeg_fault
    return alerts
