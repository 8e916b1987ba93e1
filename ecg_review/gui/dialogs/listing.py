"""A dialog that only shows something."""

from PyQt6.QtWidgets import QDialog, QDialogButtonBox, QVBoxLayout, QWidget


class ListingDialog(QDialog):
    def __init__(self, parent: QWidget, title: str, content: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        self.buttons.rejected.connect(self.reject)
        column = QVBoxLayout(self)
        column.addWidget(content, 1)
        column.addWidget(self.buttons)
        self.resize(780, 560)
