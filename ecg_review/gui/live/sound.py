"""The monitor's tone."""

import wave
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
from PyQt6.QtCore import QUrl
from PyQt6.QtWidgets import QApplication, QWidget

_RATE_HZ = 22050
_PITCH_HZ = 880.0
_PULSE_S = 0.18
_PULSES = 3


class Sound:
    """Many desktops mute the system's beep, so that is only the fallback for a machine without Qt's audio."""

    def __init__(self, window: QWidget, folder: Path) -> None:
        self._window, self._path = window, folder / "alarm.wav"
        self._effect: Any = None

    def prepare(self) -> None:
        if self._effect is not None or QApplication.platformName() == "offscreen":
            return
        with suppress(ImportError, OSError):
            multimedia = import_module("PyQt6.QtMultimedia")
            if multimedia.QMediaDevices.audioOutputs():
                write_tone(self._path)
                self._effect = multimedia.QSoundEffect(self._window)
                self._effect.setSource(QUrl.fromLocalFile(str(self._path.absolute())))

    def play(self) -> None:
        self.prepare()
        if self._effect is None or self._effect.status() == self._effect.Status.Error:
            QApplication.beep()
        else:
            self._effect.play()
        QApplication.alert(self._window)


def write_tone(path: Path) -> None:
    """Overtones make it easier to hear, and to tell where it comes from."""
    times = np.arange(int(_PULSES * _PULSE_S * _RATE_HZ)) / _RATE_HZ
    tone = sum(np.sin(2 * np.pi * _PITCH_HZ * multiple * times) / multiple for multiple in (1, 2, 3))
    envelope = np.sin(np.pi * times / _PULSE_S) ** 2
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, _RATE_HZ, 0, "NONE", ""))
        file.writeframes((tone * envelope * 20000).astype("<i2").tobytes())
