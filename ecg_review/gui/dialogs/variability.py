"""A stretch's heart rate variability, with its Poincaré plot."""

from PyQt6.QtWidgets import QFormLayout, QGridLayout, QWidget

from ecg_review.gui.charts import chart
from ecg_review.gui.dialogs.listing import ListingDialog
from ecg_review.gui.theme import Theme, tint
from ecg_review.gui.widgets import plain_label
from ecg_review.heart.hrv.summary import Summary

_MOST_POINTS = 20_000


class VariabilityDialog(ListingDialog):
    def __init__(self, parent: QWidget, stretch: str, summary: Summary, theme: Theme) -> None:
        content = QWidget()
        super().__init__(parent, "Heart rate variability", content)
        self.summary, self.plot = summary, chart(theme, "RR interval (ms)", "The next interval (ms)")
        step = len(summary.pairs_ms) // _MOST_POINTS + 1
        for chosen, symbol, colour in (
            (summary.is_normal, "o", theme.left),
            (~summary.is_normal, "x", theme.noise),
        ):
            self.plot.plot(
                *summary.pairs_ms[chosen][::step].T,
                pen=None,
                symbol=symbol,
                symbolSize=5,
                symbolPen=None,
                symbolBrush=tint(colour, 0.6),
            )
        ends = [summary.pairs_ms.min() - 30, summary.pairs_ms.max() + 30]
        self.plot.plot(ends, ends, pen=theme.raw_rate)
        self.plot.setAspectLocked(True)
        figures, grid = QFormLayout(), QGridLayout(content)
        for title, value in summary.figures.items():
            figures.addRow(title, plain_label(value, wraps=False))
        figures.addRow(
            plain_label(
                "Noise is left out. Crosses are early or late beats, and do not count. Drag across "
                "the heart rate to choose another stretch."
            )
        )
        grid.addWidget(plain_label(stretch, is_bold=True), 0, 0, 1, 2)
        grid.addWidget(self.plot, 1, 0)
        grid.addLayout(figures, 1, 1)
        grid.setColumnStretch(0, 1)
