"""The three lists as tabs, above the running score of the review."""

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QTabWidget, QWidget

from ecg_review.gui.context import Context
from ecg_review.gui.panels.events import EventPanel
from ecg_review.gui.panels.findings import FindingPanel
from ecg_review.gui.panels.patient import PatientPanel
from ecg_review.gui.widgets import plain_label, stack
from ecg_review.review.explanation import tally_lines


class SidePanel(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._document = context.document
        self.findings, self.events, self.patient = (
            FindingPanel(context),
            EventPanel(context),
            PatientPanel(context),
        )
        self.tabs = QTabWidget()
        self.tabs.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.tabs.setDocumentMode(True)
        for panel, title in (
            (self.findings, "Findings"),
            (self.events, "Seizures"),
            (self.patient, "Patient"),
        ):
            self.tabs.addTab(panel, title)
        self.tally = plain_label()
        self.tally.setContentsMargins(6, 0, 6, 4)
        stack(self, self.tabs, self.tally).setStretch(0, 1)
        context.document.changed.connect(self._count)

    def _count(self) -> None:
        if session := self._document.session:
            self.tabs.setTabText(1, f"Seizures ({len(session.review.seizures)})")
            self.tally.setText("\n".join(tally_lines(session)))
