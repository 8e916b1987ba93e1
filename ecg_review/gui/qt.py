"""Two of PyQt's names with the types they really have. Its own stubs refuse their ordinary use."""

from collections.abc import Callable
from typing import Self, cast

from PyQt6.QtCore import QObject, pyqtSignal

Signal: Callable[..., pyqtSignal] = pyqtSignal


class Owned(QObject):
    def __init__(self, parent: QObject) -> None:
        super().__init__(cast(Self, parent))
