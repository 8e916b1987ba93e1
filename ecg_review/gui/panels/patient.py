"""The patient's recordings and model, in brief."""

from PyQt6.QtCore import QModelIndex, Qt
from PyQt6.QtGui import QAction
from PyQt6.QtWidgets import QVBoxLayout, QWidget

from ecg_review.errors import InputError
from ecg_review.gui.context import Context
from ecg_review.gui.widgets import Table, button, plain_label
from ecg_review.review.explanation import eeg_learning_text, learning_text
from ecg_review.review.store.workspace import Facts
from ecg_review.wording import length_text


class PatientPanel(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._document = context.document
        self._recordings: list[Facts] = []
        self.heading, self.model = plain_label(is_bold=True), plain_label()
        self.table = Table("The patient's recordings", ("Length", "Verdicts", "Recording"))
        self.table.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.table.fit_columns("100.0 h", "Verdicts")
        self.table.doubleClicked.connect(self._open)
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(6, 6, 6, 6)
        self._column.addWidget(self.heading)
        self._column.addWidget(self.table, 1)
        self._column.addWidget(self.model)
        context.document.changed.connect(self._describe)

    def add_button(self, action: QAction) -> None:
        pressed = button(action.text().replace("&", ""), action.trigger)
        pressed.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._column.addWidget(pressed)

    def _describe(self) -> None:
        if (session := self._document.session) is None:
            return
        try:
            known = session.workspace.recordings_of(session.patient)
        except InputError:  # Saving will report it.
            known = []
        by_print = {facts.fingerprint: facts for facts in (*known, session.facts)}
        recordings = self._recordings = sorted(by_print.values(), key=lambda facts: facts.order)
        verdicts = {case.facts.fingerprint: len(case.review.verdicts) for case in session.learning.cases}

        def cells(row: int) -> tuple[str, ...]:
            facts = recordings[row]
            return length_text(facts.duration), str(verdicts.get(facts.fingerprint, 0)), facts.path.name

        self.heading.setText(session.patient)
        self.table.rows.fill(len(recordings), cells)
        self.table.selectRow(recordings.index(session.facts))
        self.model.setText(f"{learning_text(session)}\n\n{eeg_learning_text(session)}".strip())

    def _open(self, index: QModelIndex) -> None:
        facts = self._recordings[index.row()]
        self._document.open(facts.path, self._document.current.patient, fingerprint=facts.fingerprint)
