"""Asking for one name."""

from collections.abc import Sequence

from PyQt6.QtWidgets import QComboBox, QWidget

from ecg_review.errors import InputError
from ecg_review.gui.dialogs.form import FormDialog
from ecg_review.gui.qt import Signal
from ecg_review.gui.widgets import plain_label


class NameDialog(FormDialog):
    named = Signal(str)

    def __init__(
        self, parent: QWidget, title: str, text: str, current: str, known: Sequence[str] = ()
    ) -> None:
        super().__init__(parent, title)
        self.name = QComboBox()
        self.name.setEditable(True)
        # Completion would turn a new "P1" into the existing "P10".
        self.name.setCompleter(None)
        self.name.addItems(known)
        self.name.setCurrentText(current)
        if line := self.name.lineEdit():
            line.selectAll()
        self.form.addRow(plain_label(text))
        self.form.addRow(title, self.name)
        self.name.setFocus()

    def commit(self) -> bool:
        if not (name := self.name.currentText().strip()):
            raise InputError("Type a name.")
        self.named.emit(name)
        return True
