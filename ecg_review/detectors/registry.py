"""The methods by name, and their models as versioned JSON."""

import json
from collections.abc import Callable, Mapping
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ecg_review.detectors.alarm import Alarm, Model
from ecg_review.detectors.svm import SvmModel
from ecg_review.errors import InputError, reading
from ecg_review.heart.measure import Heart

FORMAT = "ecg-review model"
FORMAT_VERSION = 1
DEFAULT_METHOD = "adaptive"

METHODS: dict[str, Callable[[str, Mapping[str, Any], Mapping[str, Any]], Model]] = {
    "adaptive": SvmModel.from_parameters,
}


def model_text(model: Model) -> str:
    document = {"format": FORMAT, "version": FORMAT_VERSION, "method": model.method, "about": model.about}
    return json.dumps(document | {"parameters": model.parameters()}, allow_nan=False) + "\n"


def parse_model(text: str | bytes, source: object) -> Model:
    """`source` is what an error calls the text."""
    try:
        document = json.loads(text)
        if document["format"] != FORMAT:
            raise ValueError("it is another kind of JSON")
        if document["version"] > FORMAT_VERSION:
            raise ValueError("it is from a newer version of ECG Review")
        return METHODS[document["method"]](document["method"], document["parameters"], document["about"])
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"{source}: not a usable model ({error}). Train or export it again.") from error


def load_model(path: Path) -> Model:
    with reading(path):
        return parse_model(path.read_bytes(), path)


@cache
def shipped_model(method: str = DEFAULT_METHOD) -> Model:
    if method not in METHODS:
        raise InputError(f"There is no method {method!r}. Choose one of: {', '.join(METHODS)}.")
    name = f"model_{method}.json"
    return parse_model(files("ecg_review.resources").joinpath(name).read_bytes(), name)


def detect_alarms(beat_times: ArrayLike) -> list[Alarm]:
    """The default model's alarms. Beat times are in seconds; an interval over 3 s counts as a gap."""
    beats = np.asarray(beat_times, np.float64)
    if beats.ndim != 1 or not np.isfinite(beats).all() or (np.diff(beats) <= 0).any():
        raise InputError("Beat times must be one list of finite seconds, each later than the one before.")
    return shipped_model().alarms(Heart(None, beats, [], []))
