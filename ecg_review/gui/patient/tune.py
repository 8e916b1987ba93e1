"""The sensitivity and the thresholds of a rise, with their effect shown before they are applied."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PyQt6.QtCore import QModelIndex, Qt
from PyQt6.QtWidgets import QGridLayout, QHBoxLayout, QLineEdit, QSlider, QVBoxLayout

from ecg_review.detectors.tuning import HIGHEST, LOWEST, UNTUNED, RiseModel, Tuning, tuned, untuned
from ecg_review.gui.context import Context
from ecg_review.gui.patient.page import PatientPage, place_text
from ecg_review.gui.patient.scatter import Scatter
from ecg_review.gui.widgets import Table, button, plain_label
from ecg_review.gui.worker import Worker
from ecg_review.review.explanation import cost_text
from ecg_review.review.learning.analysis import Candidates
from ecg_review.review.learning.forecast import Forecast, Shift, loosened, with_candidates
from ecg_review.review.session import Session
from ecg_review.review.store.models import Choice

_SLIDERS = {
    "sensitivity": ("Sensitivity", 0.05, "{:+.2f}"),
    "least_rise_bpm": ("Least rise", 1.0, "{:.0f} bpm"),
    "least_peak_over_base": ("Peak over minute before", 0.01, "{:.2f} ×"),
    "least_peak_over_rest": ("Peak over resting rate", 0.01, "{:.2f} ×"),
    "least_mean_slope_bpm_per_s": ("Mean slope", 0.05, "{:.2f} bpm/s"),
    "trigger_bpm_per_s": ("Steepest slope", 0.05, "{:.2f} bpm/s"),
}


class TunePage(PatientPage):
    def __init__(self, context: Context, propose: Callable[[Choice], object]) -> None:
        super().__init__(context)
        self._propose = propose
        self._applied: Tuning | None = None
        self._present: Forecast | None = None
        self._loose: dict[object, Candidates] = {}
        self._finder = Worker(self)
        self.shifts: list[Shift] = []
        self.scatter = Scatter(self.theme)
        self.scatter.chosen.connect(self.chosen)
        self.sliders = {name: QSlider(Qt.Orientation.Horizontal) for name in _SLIDERS}
        self._values = {name: plain_label(wraps=False) for name in _SLIDERS}
        self.figures, self.cost = plain_label(is_bold=True), plain_label()
        self.table = Table("Alarms that come and go", ("Would", "It is", "Alarm"))
        self.table.fit_columns("Would go", "no marked seizure")
        self.table.clicked.connect(self._go_to)
        self.table.activated.connect(self._go_to)
        self.name = QLineEdit()
        self.name.setPlaceholderText("A name for these settings")
        self.apply = button("&Apply", self._apply)
        actions, column, row = QHBoxLayout(), QVBoxLayout(), QHBoxLayout(self)
        for widget in (self.name, button("&Standard", partial(self._set, UNTUNED)), self.apply):
            actions.addWidget(widget)
        column.addLayout(self._slider_grid())
        for each in (self.figures, self.cost, self.table):
            column.addWidget(each)
        column.addLayout(actions)
        row.addWidget(self.scatter, 4)
        row.addLayout(column, 3)

    @property
    def tuning(self) -> Tuning:
        return Tuning(
            **{name: round(slider.value() * _SLIDERS[name][1], 6) for name, slider in self.sliders.items()}
        )

    def draw(self, session: Session) -> None:
        self._present = Forecast.of(session.learning.cases, session.learning.model)
        self.scatter.draw(session)
        for slider in self.sliders.values():
            slider.setEnabled(isinstance(session.start_model, RiseModel))
        if session.choice.tuning != self._applied:
            self._applied = session.choice.tuning
            self._set(self._applied)
        else:
            self._preview()

    def _slider_grid(self) -> QGridLayout:
        grid = QGridLayout()
        for row, (name, (title, step, _)) in enumerate(_SLIDERS.items()):
            slider = self.sliders[name]
            slider.setRange(*(round(getattr(end, name) / step) for end in (LOWEST, HIGHEST)))
            slider.setPageStep(5)
            slider.setAccessibleName(title)
            slider.valueChanged.connect(self._preview)
            self._values[name].setMinimumWidth(self.fontMetrics().horizontalAdvance("0.00 bpm/s"))
            for column, widget in enumerate((plain_label(title, wraps=False), slider, self._values[name])):
                grid.addWidget(widget, row, column)
        return grid

    def _set(self, tuning: Tuning) -> None:
        for name, slider in self.sliders.items():
            slider.blockSignals(True)
            slider.setValue(round(getattr(tuning, name) / _SLIDERS[name][1]))
            slider.blockSignals(False)
        self._preview()

    def _preview(self) -> None:
        session, tuning, present = self.document.session, self.tuning, self._present
        if not (session and present):
            return
        for name, label in self._values.items():
            label.setText(_SLIDERS[name][2].format(getattr(tuning, name)))
        model, cases = tuned(untuned(session.learning.model)[0], tuning), present.cases
        is_changed = tuning != session.choice.tuning
        self.apply.setEnabled(is_changed)
        self.scatter.preview(model if is_changed else None)
        if not all(case.analysis.candidates.cover(tuning) for case in cases):
            if not all(case.analysis.heart in self._loose for case in cases):
                self.figures.setText("Looking for smaller rises…\n")
                if not self._finder.is_busy:
                    self._finder.submit("Finding rises", partial(loosened, cases), self._found)
                return
            cases = [with_candidates(case, self._loose[case.analysis.heart]) for case in cases]
        forecast = Forecast.of(cases, model) if is_changed else present
        self.figures.setText(_figures(present, forecast if is_changed else None))
        self.cost.setText(f"On recordings that the model may have learned from. {cost_text(session, model)}")
        shifts = self.shifts = present.shifts_to(forecast) if is_changed else []
        self.table.rows.fill(len(shifts), lambda row: _cells(shifts[row]))

    def _found(self, candidates: dict[object, Candidates]) -> None:
        self._loose = candidates
        self._preview()

    def _apply(self) -> None:
        choice, tuning = self.document.current.choice, self.tuning
        name = (
            self.name.text().strip() or f"{choice.model.about['name']}, sensitivity {tuning.sensitivity:+.2f}"
        )
        self._propose(replace(choice, name=name, tuning=tuning, is_reset=False))
        self.name.clear()

    def _go_to(self, index: QModelIndex) -> None:
        self.chosen.emit(self.shifts[index.row()].case, self.shifts[index.row()].time)


def _figures(present: Forecast, preview: Forecast | None) -> str:
    both = [present, preview] if preview else [present]
    found = " → ".join(str(each.found) for each in both)
    rates = " → ".join(
        "unknown" if each.false_alarms_per_day is None else f"{each.false_alarms_per_day:.1f}"
        for each in both
    )
    return f"Seizures found: {found} of {present.seizures}\nFalse alarms a day: {rates}"


def _cells(shift: Shift) -> tuple[str, ...]:
    return (
        "come" if shift.comes else "go",
        "A SEIZURE" if shift.is_seizure else "no marked seizure",
        place_text(shift.case, shift.time),
    )
