"""The alarms as rows: filtered, sorted, and selected one or many at a time."""

from collections.abc import Callable

from PyQt6.QtCore import QItemSelection, QItemSelectionModel, Qt
from PyQt6.QtWidgets import QAbstractItemView

from ecg_review.gui.context import Context
from ecg_review.gui.symbols import icon
from ecg_review.gui.widgets import Table
from ecg_review.review.findings.queue import Item

_NEAR_S = 45.0
FILTERS: dict[str, Callable[[Item], bool]] = {
    "All": lambda item: True,
    "Unjudged": lambda item: item.state == "unjudged",
    "Accepted": lambda item: item.state == "accepted",
    "Rejected": lambda item: item.state == "rejected",
    "Unsure": lambda item: item.state == "unsure",
    "Suppressed": lambda item: item.state == "suppressed",
    "Noisy": lambda item: item.noisy,
    "Unattended": lambda item: bool(item.verdict and item.verdict.is_unattended),
}
ORDERS: dict[str, Callable[[Item], tuple[float, float]]] = {
    "By time": lambda item: (item.time, 0.0),
    "By score": lambda item: (float("inf") if item.score is None else -item.score, item.time),
}


class AlarmList(Table):
    def __init__(self, context: Context) -> None:
        super().__init__("Alarms", ("Time", "bpm", "Score", "State"))
        self._context, self._document = context, context.document
        self.shown: list[Item] = []
        self._filter, self._order = "All", "By time"
        self._is_following = False
        self.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.clicked.connect(self._go_to_current)
        if model := self.selectionModel():
            model.selectionChanged.connect(self._lead)
        context.document.changed.connect(self._fill)
        context.document.selected.connect(self._follow)
        context.viewport.moved.connect(self._follow_cursor)

    def arrange(self, filter_name: str, order_name: str) -> None:
        self._filter, self._order = filter_name, order_name
        self._fill()

    def neighbour(self, step: int) -> Item | None:
        """The row after or before the current alarm or, once the reader has left that, the cursor."""
        order, current, viewport = ORDERS[self._order], self._document.item, self._context.viewport
        is_near = current and viewport.span[0] <= current.time <= viewport.span[1]
        if current and (is_near or self._order != "By time"):
            here = order(current)
        else:
            here = (viewport.cursor, 0.0) if self._order == "By time" else (-float("inf"), 0.0)
        if step > 0:
            return next((item for item in self.shown if order(item) > here), None)
        return next((item for item in reversed(self.shown) if order(item) < here), None)

    def next_to_judge(self, judged: Item) -> Item | None:
        """The next row that waits for a verdict, going round; among judged rows, simply the next."""
        order = ORDERS[self._order]
        waiting = [item for item in self.shown if not item.is_same(judged)]
        later = [item for item in waiting if order(item) > order(judged)]
        if self._filter in ("Accepted", "Rejected", "Unsure", "Suppressed", "Unattended"):
            return next(iter(later), None)
        if self._order == "By score":  # Every score has just moved, so the highest comes first again.
            later = waiting
        return next((item for item in later + waiting if item.state == "unjudged"), None)

    def _lead(self) -> None:
        if not self._is_following:
            rows = sorted(self.selected_rows(), key=lambda row: row == self.currentIndex().row())
            self._is_following = True
            self._document.select([self.shown[row] for row in rows])
            self._is_following = False

    def _follow_cursor(self) -> None:
        """A verdict is for the alarm that the reader is looking at."""
        cursor, chosen = self._context.viewport.cursor, self._document.items

        def distance(item: Item) -> float:
            return max(item.start - cursor, cursor - item.time, 0.0)

        near = min(self.shown, key=distance, default=None)
        if near and distance(near) <= _NEAR_S and all(distance(near) < distance(item) for item in chosen):
            self._document.select([near])

    def _go_to_current(self) -> None:
        if item := self._document.item:
            self._context.viewport.go_to(item.time)

    def _fill(self) -> None:
        session, theme, bar = (
            self._document.session,
            self._context.preferences.theme,
            self.verticalScrollBar(),
        )
        assert bar is not None
        scrolled_to = bar.value()
        shown = self.shown = sorted(
            filter(FILTERS[self._filter], session.items if session else []), key=ORDERS[self._order]
        )
        self.rows.fill(
            len(shown), lambda row: self._cells(shown[row]), lambda row: icon(shown[row].state, theme)
        )
        self.fit_columns(f"MM{session.clock(session.facts.duration) if session else ''}", "100→200", "Score")
        bar.setValue(scrolled_to)
        # What is out of sight must not be judged by the next key.
        if (kept := list(filter(FILTERS[self._filter], self._document.items))) != self._document.items:
            self._document.select(kept)
        self._follow()

    def _cells(self, item: Item) -> tuple[str, ...]:
        rates = f"{item.rise.start_bpm:.0f}→{item.rise.peak_bpm:.0f}" if item.rise else ""
        state = "unattended" if item.verdict and item.verdict.is_unattended else item.state
        words = [state] * (state != "unjudged") + ["noisy"] * item.noisy
        words += ["EEG only" if item.is_eeg_only else "EEG too"] * (item.eeg_channels is not None)
        return (
            self._document.current.clock(item.time),
            rates,
            "" if item.score is None else f"{item.score:+.1f}",
            ", ".join(words),
        )

    def _follow(self) -> None:
        model = self.selectionModel()
        if self._is_following or model is None:
            return
        chosen = {item.time for item in self._document.items}
        selection, current = QItemSelection(), self._document.item
        for row, item in enumerate(self.shown):
            if item.time in chosen:
                selection.select(self.rows.index(row, 0), self.rows.index(row, self.rows.columnCount() - 1))
            if current and item.time == current.time:
                model.setCurrentIndex(self.rows.index(row, 0), QItemSelectionModel.SelectionFlag.NoUpdate)
                self.scrollTo(self.rows.index(row, 0))
        self._is_following = True
        model.select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self._is_following = False
