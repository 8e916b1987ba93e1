"""What the window shows while nothing is open."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QAction
from PyQt6.QtWidgets import QHBoxLayout, QListWidget, QVBoxLayout, QWidget

from ecg_review.errors import InputError
from ecg_review.gui.document import Document
from ecg_review.gui.widgets import button, plain_label


class Welcome(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._openers: list[partial[None]] = []
        title = plain_label("ECG Review", is_bold=True)
        font = title.font()
        font.setPointSizeF(font.pointSizeF() * 2.2)
        title.setFont(font)
        self.advice = plain_label(
            "Open an EDF recording with an ECG, or drop it on this window. Every suspicious rise of the "
            "heart rate is listed; accept or reject each with A and R, and the detector learns the patient."
        )
        self.recent_title, self.recent = plain_label("Recent", is_bold=True), QListWidget()
        self.recent.setAccessibleName("Recent recordings")
        self.recent.setMaximumHeight(10 * self.fontMetrics().height())
        self.recent.itemActivated.connect(lambda item: self._openers[self.recent.row(item)]())
        self._buttons, middle = QHBoxLayout(), QWidget()
        middle.setFixedWidth(44 * self.fontMetrics().height())
        column = QVBoxLayout(middle)
        column.setSpacing(12)
        column.addWidget(title)
        column.addWidget(self.advice)
        column.addLayout(self._buttons)
        column.addWidget(self.recent_title)
        column.addWidget(self.recent)
        column.addWidget(plain_label("Research software, not a medical device. F1 lists the keys."))
        QVBoxLayout(self).addWidget(middle, alignment=Qt.AlignmentFlag.AlignCenter)
        document.changed.connect(self._list_recent)
        self._list_recent()

    def offer(self, actions: Sequence[QAction]) -> None:
        for action in actions:
            self._buttons.addWidget(button(action.iconText(), action.trigger))

    def _list_recent(self) -> None:
        if self._document.session:
            return
        self.recent.clear()
        self._openers = []
        with suppress(InputError):
            for patient, path, fingerprint in self._document.workspace.recent():
                self.recent.addItem(f"{patient}  /  {path.name}")
                self._openers.append(partial(self._document.open, path, patient, fingerprint=fingerprint))
        for widget in (self.recent_title, self.recent):
            widget.setVisible(bool(self._openers))
