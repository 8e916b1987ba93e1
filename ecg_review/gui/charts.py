"""Still plots with titled axes, in the window's colours."""

import pyqtgraph as pg
from PyQt6.QtCore import Qt

from ecg_review.gui.theme import Theme


def chart(theme: Theme, across: str, up: str, **axes: pg.AxisItem) -> pg.PlotWidget:
    plot = pg.PlotWidget(background=theme.paper, enableMenu=False, axisItems=axes)
    plot.setMouseEnabled(x=False, y=False)
    plot.hideButtons()
    plot.setAccessibleName(f"{up} against {across}")
    plot.getPlotItem().layout.setContentsMargins(2, 8, 12, 2)
    for side, title in (("bottom", across), ("left", up)):
        axis = plot.getAxis(side)
        axis.setPen(theme.raw_rate)
        axis.setTextPen(theme.ink)
        axis.enableAutoSIPrefix(False)
        axis.setStyle(maxTickLevel=1, maxTextLevel=0)
        if title:
            axis.setLabel(title, color=theme.ink)
    return plot


def add_legend(plot: pg.PlotWidget, theme: Theme, columns: int = 2) -> None:
    legend = plot.addLegend(offset=(-4, 1), labelTextColor=theme.ink, colCount=columns, verticalSpacing=-4)
    legend.setAcceptedMouseButtons(Qt.MouseButton.NoButton)
