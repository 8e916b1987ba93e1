"""Writing, changing and deleting the user's own montages."""

from PyQt6.QtWidgets import QComboBox, QDialogButtonBox, QPlainTextEdit, QWidget

from ecg_review.eeg.montage import BUILT_IN, build_montage, parse_montage
from ecg_review.errors import InputError
from ecg_review.gui.context import Context
from ecg_review.gui.dialogs.form import FormDialog
from ecg_review.gui.widgets import button, plain_label


class MontageDialog(FormDialog):
    def __init__(self, parent: QWidget, context: Context) -> None:
        super().__init__(parent, "Own montages", "Save and show")
        self._preferences, self._channels = context.preferences, context.document.current.recording.channels
        layout, own = context.pages.layout, context.preferences.display.own_montages
        self.name, self.text, self.fit = QComboBox(), QPlainTextEdit(), plain_label()
        self.name.setEditable(True)
        self.name.setCompleter(None)
        self.name.addItems(own)
        self.name.setCurrentText(layout.montage if layout.montage in own else "")
        self.name.textActivated.connect(
            lambda name: self.text.setPlainText(own[name]) if name in own else None
        )
        self.text.setTabChangesFocus(True)
        self.text.textChanged.connect(self._try)
        chains = dict.fromkeys(trace.chain for trace in layout.eeg)
        shown = "\n\n".join(
            "\n".join(each.label for each in layout.eeg if each.chain == chain) for chain in chains
        )
        self.text.setPlainText(own.get(layout.montage, shown))
        self.form.addRow("&Name", self.name)
        self.form.addRow(
            plain_label(
                "One derivation a line: Fp1-F7, C3-avg or a channel's label. An empty line leaves a space."
            )
        )
        self.form.addRow(self.text)
        self.form.addRow(self.fit)
        self.buttons.addButton(button("&Delete", self._delete), QDialogButtonBox.ButtonRole.ActionRole)
        self.resize(440, 520)
        self.name.setFocus()

    def commit(self) -> bool:
        name, text = self.name.currentText().strip(), self.text.toPlainText()
        if not name or name in BUILT_IN:
            raise InputError("Give the montage a name of its own.")
        parse_montage(text)
        self._preferences.set("own_montages", {**self._preferences.display.own_montages, name: text})
        self._preferences.set("montage", name)
        return True

    def _try(self) -> None:
        try:
            montage = build_montage("trial", self._channels, own={"trial": self.text.toPlainText()})
        except InputError as error:
            self.fit.setText(str(error))
        else:
            self.fit.setText(
                f"Not in this file: {', '.join(montage.missing)}."
                if montage.missing
                else "This file has them all."
            )

    def _delete(self) -> None:
        own = dict(self._preferences.display.own_montages)
        if own.pop(self.name.currentText().strip(), None) is None:
            self.complain("No montage of yours has this name.")
        else:
            self._preferences.set("own_montages", own)
            self.reject()
