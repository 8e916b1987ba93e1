"""The three lists as tabs, above the running score of the review."""

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QTabWidget, QVBoxLayout, QWidget

from ecg_review.gui.context import Context
from ecg_review.gui.panels.alarms import AlarmPanel
from ecg_review.gui.panels.events import EventPanel
from ecg_review.gui.panels.patient import PatientPanel
from ecg_review.gui.widgets import plain_label
from ecg_review.review.explanation import tally_lines


class SidePanel(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._document = context.document
        self.alarms, self.events, self.patient = (
            AlarmPanel(context),
            EventPanel(context),
            PatientPanel(context),
        )
        self.tabs = QTabWidget()
        self.tabs.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.tabs.setDocumentMode(True)
        for panel, title in ((self.alarms, "Alarms"), (self.events, "Seizures"), (self.patient, "Patient")):
            self.tabs.addTab(panel, title)
        self.tally = plain_label()
        self.tally.setContentsMargins(6, 0, 6, 4)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.tabs, 1)
        column.addWidget(self.tally)
        context.document.changed.connect(self._count)

    def _count(self) -> None:
        if session := self._document.session:
            seizures, findings = (
                len(session.review.seizures),
                len(session.analysis.slow_spells) if session.analysis else 0,
            )
            self.tabs.setTabText(1, f"Seizures ({seizures})" + (f" ◆{findings}" if findings else ""))
            self.tally.setText("\n".join(tally_lines(session)))
