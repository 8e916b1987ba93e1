"""The report as it will be printed, beside the reviewer's conclusion."""

from functools import partial

from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtGui import QPalette, QPixmap
from PyQt6.QtWidgets import QLabel, QPlainTextEdit, QScrollArea, QVBoxLayout, QWidget

from ecg_review.errors import InputError
from ecg_review.gui.context import Context
from ecg_review.gui.dialogs.form import FormDialog
from ecg_review.gui.widgets import plain_label
from ecg_review.gui.worker import Worker
from ecg_review.review import edits
from ecg_review.review.report import preview_job

_REDRAW_AFTER_MS = 1200


class ReportDialog(FormDialog):
    def __init__(self, parent: QWidget, context: Context) -> None:
        super().__init__(parent, "Report", "Save as PDF…")
        self._context, self._document, self._session = context, context.document, context.document.current
        self.conclusion = QPlainTextEdit()
        self.conclusion.setPlainText(self._document.current.review.conclusion)
        self.conclusion.setTabChangesFocus(True)
        self.conclusion.setFixedHeight(5 * self.fontMetrics().height())
        self.view = QScrollArea()
        self.view.setAccessibleName("Preview")
        self.view.setAlignment(Qt.AlignmentFlag.AlignHCenter)
        self.view.setBackgroundRole(QPalette.ColorRole.Dark)
        self.view.setWidget(plain_label("Drawing the pages…"))
        self.form.addRow("&Conclusion", self.conclusion)
        self.form.addRow(self.view)
        self.resize(900, 900)
        self._worker, timer = Worker(self), QTimer(self)
        self._worker.failed.connect(self.complain)
        timer.setSingleShot(True)
        timer.timeout.connect(self._draw)
        self.conclusion.textChanged.connect(lambda: timer.start(_REDRAW_AFTER_MS))
        self.conclusion.setFocus()
        self._draw()

    def commit(self) -> bool:
        return self._keep_conclusion()

    def reject(self) -> None:
        """What was typed is kept, with or without a PDF."""
        self._keep_conclusion()
        super().reject()

    def done(self, result: int) -> None:
        self._worker.close()
        super().done(result)

    def _keep_conclusion(self) -> bool:
        session, text = self._document.session, self.conclusion.toPlainText().strip()
        if session is not self._session or text == self._session.review.conclusion:
            return True
        return self._document.apply(partial(edits.conclude, text=text))

    def _draw(self) -> None:
        try:
            job = preview_job(
                self._session,
                self.conclusion.toPlainText().strip(),
                96 * self.devicePixelRatioF(),
                shows_identity=self._context.preferences.display.shows_identity,
            )
        except InputError as error:
            self.complain(str(error))
        else:
            self._worker.cancel()
            self._worker.submit("Drawing the report", job, self._show)

    def _show(self, pictures: list[bytes]) -> None:
        pages, bar = QWidget(), self.view.verticalScrollBar()
        column, place = QVBoxLayout(pages), bar.value() if bar else 0
        for picture in pictures:
            pixmap, label = QPixmap(), QLabel()
            pixmap.loadFromData(picture)
            pixmap.setDevicePixelRatio(self.devicePixelRatioF())
            label.setPixmap(pixmap)
            column.addWidget(label)
        self.view.setWidget(pages)
        if bar:
            bar.setValue(place)
