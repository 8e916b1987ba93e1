"""The lanes one above the other. A signal that the recording lacks gives its space away."""

from collections.abc import Mapping

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QResizeEvent
from PyQt6.QtWidgets import QSplitter

from ecg_review.gui.context import Context
from ecg_review.gui.lanes.ecg import EcgLane
from ecg_review.gui.lanes.eeg import EegLane
from ecg_review.gui.lanes.hrv import HrvLane, RrSpectrogramLane
from ecg_review.gui.lanes.lane import Lane
from ecg_review.gui.lanes.methods import MethodLane
from ecg_review.gui.lanes.overview import Overview
from ecg_review.gui.lanes.score import ScoreLane
from ecg_review.gui.lanes.spectrogram import SpectrogramLane
from ecg_review.gui.lanes.tachogram import TachogramLane
from ecg_review.gui.lanes.trends import TrendsLane, shown_survey

_LOW_PX = 520


class LaneStack(QSplitter):
    def __init__(self, context: Context, shares: Mapping[str, list[int]]) -> None:
        super().__init__(Qt.Orientation.Vertical)
        self._context = context
        self.shares = dict(shares)
        """The heights that the user dragged out, for each combination of lanes."""
        self.overview, self.spectrogram = Overview(context), SpectrogramLane(context)
        self.tachogram, self.eeg, self.ecg = TachogramLane(context), EegLane(context), EcgLane(context)
        self.trends = TrendsLane(context)
        self.methods, self.score = MethodLane(context), ScoreLane(context)
        self.hrv, self.rr_spectrogram = HrvLane(context), RrSpectrogramLane(context)
        self._usual: dict[Lane, int] = {
            self.overview: 9,
            self.spectrogram: 4,
            self.trends: 4,
            self.tachogram: 17,
            self.methods: 1,
            self.score: 8,
            self.hrv: 8,
            self.rr_spectrogram: 8,
            self.eeg: 60,
            self.ecg: 12,
        }
        self._combination = ""
        self.setChildrenCollapsible(False)
        self.setHandleWidth(3)
        self.setMinimumHeight(300)
        for lane in self._usual:
            self.addWidget(lane)
            lane.hide()
        context.pages.laid_out.connect(self._arrange)
        context.document.changed.connect(self._arrange)
        self.splitterMoved.connect(self._remember)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        self._arrange()
        self._share_out()

    def _arrange(self) -> None:
        if (session := self._context.document.session) is None:
            return
        layout, display = self._context.pages.layout, self._context.preferences.display
        has_rate = bool(layout.ecg) or session.recording.beats is not None
        has_survey = shown_survey(session) is not None
        shown = {
            self.overview: True,
            self.spectrogram: bool(layout.eeg) and display.shows_spectrogram and not has_survey,
            self.trends: has_survey and (display.shows_spectrogram or display.shows_all_trends),
            self.tachogram: has_rate,
            self.methods: has_rate and display.shows_methods,
            self.score: session.scored is not None,
            self.hrv: has_rate and display.shows_hrv,
            self.rr_spectrogram: has_rate and display.shows_rr_spectrogram,
            self.eeg: bool(layout.eeg or layout.others),
            self.ecg: bool(layout.ecg),
        }
        if session.is_growing:  # Each of these takes a pass over the whole recording.
            whole = (self.spectrogram, self.methods, self.score, self.hrv, self.rr_spectrogram)
            shown |= dict.fromkeys(whole, False)
        is_low = shown[self.eeg] and self.height() < _LOW_PX
        self.tachogram.setMinimumHeight(66 if is_low else 96)
        self.ecg.setMinimumHeight(64 if is_low else 84)
        if is_low:  # The EEG comes first. What a reader has asked for stays.
            shown |= {
                self.overview: not has_rate,
                self.spectrogram: False,
                self.trends: has_survey and display.shows_all_trends,
            }
        if display.shows_eeg_alone and shown[self.eeg]:
            shown = {lane: lane is self.eeg for lane in shown}
        combination = ", ".join(lane.accessibleName() for lane in self._usual if shown[lane])
        if combination != self._combination:
            self._combination = combination
            for lane in self._usual:
                lane.setVisible(shown[lane])
            self.eeg.show_axis(not shown[self.ecg])
            self._share_out()

    def _share_out(self) -> None:
        usual = self._usual if not self.eeg.isHidden() else self._usual | {self.tachogram: 28, self.ecg: 20}
        shares = self.shares.get(self._combination, [])
        if len(shares) != len(usual):
            shares = [0 if lane.isHidden() else share for lane, share in usual.items()]
        self.setSizes([share * self.height() // max(sum(shares), 1) for share in shares])

    def _remember(self) -> None:
        self.shares[self._combination] = self.sizes()
