"""Going through the alarms and judging them."""

from functools import partial

from PyQt6.QtWidgets import QComboBox

from ecg_review.detectors.alarm import MERGE_S
from ecg_review.gui.context import Context
from ecg_review.gui.panels.side import SidePanel
from ecg_review.gui.widgets import ask
from ecg_review.review import edits
from ecg_review.review.edits import latest_offer
from ecg_review.review.findings.queue import Item, nearest
from ecg_review.review.store.review import VerdictKind
from ecg_review.wording import counted


class ReviewCommands:
    def __init__(self, context: Context, side: SidePanel) -> None:
        self._document, self._viewport = context.document, context.viewport
        self._side, self._list = side, side.alarms.list

    def judge(self, kind: VerdictKind | None) -> None:
        items, (start, stop) = self._document.items, self._viewport.span
        if len(items) == 1 and not start <= items[0].time <= stop:
            self.go_to(items[0])
            self._document.told.emit("The selected alarm was out of view. Here it is: judge it now.")
            return
        self._document.apply(
            partial(edits.judge, items=items, kind=kind), kind and partial(self._move_on, items, kind)
        )

    def _move_on(self, items: list[Item], kind: VerdictKind) -> None:
        session = self._document.current
        if kind == "accepted" and latest_offer(session):
            self._document.added.emit("Press E to adjust its seizure.")
        if following := self._list.next_to_judge(items[-1]):
            self.go_to(following)
            return
        self._document.select([item for item in self._document.items[-1:] if item in self._list.shown])
        if session.tally and not session.tally.unjudged and not session.record.is_done:
            self._document.added.emit("All alarms are judged: press D when the recording is done.")

    def step(self, step: int, *, extends: bool = False) -> None:
        item = self._list.neighbour(step)
        if item is None:
            self._document.told.emit(f"No {'further' if step > 0 else 'earlier'} alarm in the list.")
            return
        chosen = self._document.items if extends else []
        self.go_to(item, chosen[: chosen.index(item)] if item in chosen else chosen)

    def go_to(self, item: Item, along_with: list[Item] | None = None) -> None:
        self._side.tabs.setCurrentWidget(self._side.alarms)
        self._document.select_mark(None)
        self._document.select([*(along_with or []), item])
        self._viewport.go_to(item.time)

    def go_to_rise(self) -> None:
        if item := self._document.item:
            self._viewport.go_to(item.time if abs(self._viewport.cursor - item.start) < 1e-3 else item.start)

    def select_all(self) -> None:
        self._side.tabs.setCurrentWidget(self._side.alarms)
        self._document.select(self._list.shown)

    def step_history(self, undoes: bool) -> None:
        """Show the alarm whose verdict changes, so that a slip can be put right with the next key."""
        before = {item.time: item.verdict for item in self._document.current.items if item.verdict}
        if not self._document.apply(lambda session: session.step("undo" if undoes else "redo")):
            return
        after = {item.time: item.verdict for item in self._document.current.items if item.verdict}
        changed = [time for time in {*before, *after} if before.get(time) != after.get(time)]
        if (
            len(changed) == 1
            and (item := nearest(self._list.shown, changed[0]))
            and abs(item.time - changed[0]) < MERGE_S
        ):
            self.go_to(item)

    def toggle_done(self) -> None:
        session = self._document.current
        finish = partial(self._document.apply, partial(edits.set_done, is_done=not session.record.is_done))
        if not session.record.is_done and session.tally and session.tally.unjudged:
            text = (
                f"Not judged yet: {counted(session.tally.unjudged, 'alarm')}. Unjudged alarms teach nothing."
            )
            ask(self._side, text, "Mark as done", finish)
        else:
            finish()

    def next_filter(self) -> None:
        self._cycle(self._side.alarms.filter)

    def next_order(self) -> None:
        self._cycle(self._side.alarms.order)

    def next_tab(self) -> None:
        self._side.tabs.setCurrentIndex((self._side.tabs.currentIndex() + 1) % self._side.tabs.count())

    def _cycle(self, box: QComboBox) -> None:
        self._side.tabs.setCurrentWidget(self._side.alarms)
        box.setCurrentIndex((box.currentIndex() + 1) % box.count())
