"""What the window needs when a desktop starts it, and not a terminal."""

from pathlib import Path
from typing import cast

from PyQt6.QtCore import QEvent, QObject, Qt
from PyQt6.QtGui import QFileOpenEvent
from PyQt6.QtWidgets import QApplication, QMessageBox

from ecg_review.gui.app import create_application
from ecg_review.gui.window import Window

# Python would otherwise destroy the application as soon as the function that made it returns.
_kept: list[QObject] = []


def show_error(text: str) -> None:
    _kept.append(create_application())
    box = QMessageBox(QMessageBox.Icon.Critical, "ECG Review cannot start", text)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.exec()


class _FinderFiles(QObject):
    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        if event is None or event.type() != QEvent.Type.FileOpen:
            return False
        for window in QApplication.topLevelWidgets():
            if isinstance(window, Window):
                window.context.document.open(Path(cast(QFileOpenEvent, event).file()))
        return True


def open_files_from_finder() -> None:
    """macOS names a double-clicked file in an event, once the window is up, and not in an argument."""
    application, files = create_application(), _FinderFiles()
    QObject.installEventFilter(application, files)
    _kept.extend([application, files])
