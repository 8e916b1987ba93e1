"""A dialog that stays open, with what was typed, until its input is usable."""

from PyQt6.QtGui import QKeySequence, QShortcut
from PyQt6.QtWidgets import QDialog, QFormLayout, QVBoxLayout, QWidget

from ecg_review.errors import InputError
from ecg_review.gui.widgets import ok_and_cancel, plain_label


class FormDialog(QDialog):
    def __init__(self, parent: QWidget, title: str, ok_text: str = "OK") -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setMinimumWidth(420)
        self.form = QFormLayout()
        self.problem = plain_label(is_bold=True)
        self.problem.hide()
        self.buttons, self.ok = ok_and_cancel(self, ok_text)
        # In a box of several lines, Return alone starts the next.
        QShortcut(QKeySequence("Ctrl+Return"), self).activated.connect(self.ok.click)
        column = QVBoxLayout(self)
        column.addLayout(self.form, 1)
        column.addWidget(self.problem)
        column.addWidget(self.buttons)

    def commit(self) -> bool:
        """Act on the input, or raise `InputError`. False keeps the dialog open without a word."""
        raise NotImplementedError

    def complain(self, text: str) -> None:
        self.problem.setText(text)
        self.problem.setVisible(bool(text))

    def accept(self) -> None:
        try:
            if self.commit():
                super().accept()
        except InputError as error:
            self.complain(str(error))
