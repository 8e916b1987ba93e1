"""Saying which channels are ECG and EEG, which are bad, and how beats are found."""

from dataclasses import replace
from functools import partial

from PyQt6.QtWidgets import QCheckBox, QComboBox, QGridLayout, QHBoxLayout, QScrollArea, QWidget

from ecg_review.errors import InputError
from ecg_review.gui.dialogs.form import FormDialog
from ecg_review.gui.document import Document
from ecg_review.gui.widgets import plain_label
from ecg_review.heart.beats.methods import BEAT_METHODS, DEFAULT_BEAT_METHOD
from ecg_review.recording.channel import Kind
from ecg_review.review import edits
from ecg_review.review.store.measurements import with_kinds

_KINDS: dict[Kind, str] = {"eeg": "EEG", "ecg": "ECG", "other": "Other"}


class ChannelDialog(FormDialog):
    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent, "Channels")
        self._document, session = document, document.current
        self.kinds: list[QComboBox] = []
        self.bad: list[QCheckBox] = []
        rows = QWidget()
        grid = QGridLayout(rows)
        for index, channel in enumerate(
            with_kinds(session.source, replace(session.review.recipe, pair=None)).channels
        ):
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
        self.pair, electrodes_row = (QComboBox(), QComboBox()), QHBoxLayout()
        for box, title, chosen in zip(
            self.pair, ("Plus", "Minus"), session.review.recipe.pair or (-1, -1), strict=True
        ):
            box.addItems(["None", *(channel.label for channel in session.source.channels)])
            box.setCurrentIndex(chosen + 1)
            box.setAccessibleName(f"{title} electrode of the ECG")
            electrodes_row.addWidget(box, 1)
        electrodes_row.insertWidget(1, plain_label("minus"))
        self.form.addRow("ECG from two electrodes", electrodes_row)
        self.form.addRow("&Beat detector", self.method)
        self.resize(540, 480)

    def commit(self) -> bool:
        kinds = [list(_KINDS)[box.currentIndex()] for box in self.kinds]
        bad = [index for index, box in enumerate(self.bad) if box.isChecked()]
        method = None if self.method.currentText() == DEFAULT_BEAT_METHOD else self.method.currentText()
        plus, minus = (box.currentIndex() - 1 for box in self.pair)
        if (plus < 0) != (minus < 0):
            raise InputError("Choose both electrodes of the ECG, or neither.")
        pair = None if plus < 0 else (plus, minus)
        return self._document.apply(
            partial(edits.set_channels, kinds=kinds, bad=bad, beat_method=method, pair=pair)
        )
