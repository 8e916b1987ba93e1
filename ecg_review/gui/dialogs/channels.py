"""Saying which channels are ECG and EEG, which are bad, and how beats are found."""

from functools import partial

from PyQt6.QtWidgets import QCheckBox, QComboBox, QGridLayout, QScrollArea, QWidget

from ecg_review.gui.dialogs.form import FormDialog
from ecg_review.gui.document import Document
from ecg_review.gui.widgets import plain_label
from ecg_review.heart.beats.methods import BEAT_METHODS, DEFAULT_BEAT_METHOD
from ecg_review.recording.channel import Kind
from ecg_review.review import edits

_KINDS: dict[Kind, str] = {"eeg": "EEG", "ecg": "ECG", "other": "Other"}


class ChannelDialog(FormDialog):
    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent, "Channels")
        self._document, session = document, document.current
        self.kinds: list[QComboBox] = []
        self.bad: list[QCheckBox] = []
        rows = QWidget()
        grid = QGridLayout(rows)
        for index, channel in enumerate(session.recording.channels):
            kind, bad = QComboBox(), QCheckBox("Bad")
            kind.addItems(_KINDS.values())
            kind.setCurrentText(_KINDS[channel.kind])
            kind.setAccessibleName(channel.label)
            bad.setChecked(index in session.review.bad_channels)
            is_lead = session.heart is not None and session.heart.lead == index
            detail = f"{channel.rate:g} Hz, {channel.unit or 'no unit'}" + (
                ", gives the beats" if is_lead else ""
            )
            for column, widget in enumerate(
                (plain_label(channel.label, wraps=False), plain_label(detail, wraps=False), kind, bad)
            ):
                grid.addWidget(widget, index, column)
            self.kinds.append(kind)
            self.bad.append(bad)
        grid.setRowStretch(len(self.kinds), 1)
        scroller = QScrollArea()
        scroller.setWidget(rows)
        scroller.setWidgetResizable(True)
        self.method = QComboBox()
        self.method.addItems(BEAT_METHODS)
        self.method.setCurrentText(session.review.recipe.beat_method)
        self.form.addRow(
            plain_label("Of several ECG channels, the best gives the beats. To choose it, leave one as ECG.")
        )
        self.form.addRow(scroller)
        self.form.addRow("&Beat detector", self.method)
        self.resize(540, 480)

    def commit(self) -> bool:
        kinds = [list(_KINDS)[box.currentIndex()] for box in self.kinds]
        bad = [index for index, box in enumerate(self.bad) if box.isChecked()]
        method = None if self.method.currentText() == DEFAULT_BEAT_METHOD else self.method.currentText()
        return self._document.apply(partial(edits.set_channels, kinds=kinds, bad=bad, beat_method=method))
