"""Correcting beats and measuring intervals by keyboard."""

from functools import partial

import numpy as np

from ecg_review.gui.context import Context
from ecg_review.gui.lanes.ecg import EcgLane
from ecg_review.review import edits
from ecg_review.review.store.corrections import Correction

_REACH_S = 1.0


class BeatCommands:
    def __init__(self, context: Context, lane: EcgLane) -> None:
        self._document, self._viewport, self._lane = context.document, context.viewport, lane

    def step(self, step: int) -> None:
        heart = self._document.current.heart
        beats = heart.beats if heart else np.empty(0)
        index = int(np.searchsorted(beats, self._viewport.cursor + step * 1e-3)) - (step < 0)
        if 0 <= index < len(beats):
            self._viewport.point_at(float(beats[index]))

    def add(self) -> None:
        self._correct(Correction(add=self._lane.peak_near(self._viewport.cursor)))

    def delete(self) -> None:
        if (beat := self._nearest()) is not None:
            self._correct(Correction(remove=beat))

    def move(self) -> None:
        if (beat := self._nearest()) is not None:
            self._correct(Correction(remove=beat, add=self._viewport.cursor))

    def exclude(self) -> None:
        """What the calipers span or, where they are not on the page, the page."""
        (start, stop), calipers = self._viewport.page, self._viewport.calipers
        if calipers and calipers[0] < calipers[1] and calipers[0] <= stop and calipers[1] >= start:
            start, stop = calipers
        self._correct(Correction(exclude=(start, min(stop, self._viewport.duration))))
        self._viewport.set_calipers(None)

    def place_caliper(self) -> None:
        """The first press sets one leg at the cursor, the second the other, and the third starts afresh."""
        cursor, calipers = self._viewport.cursor, self._viewport.calipers
        other = calipers[0] if calipers and calipers[0] == calipers[1] else cursor
        self._viewport.set_calipers((min(cursor, other), max(cursor, other)))

    def _nearest(self) -> float | None:
        heart, cursor = self._document.current.heart, self._viewport.cursor
        near = (
            heart.beats[slice(*np.searchsorted(heart.beats, [cursor - _REACH_S, cursor + _REACH_S]))].tolist()
            if heart
            else []
        )
        if not near:
            self._document.told.emit("No beat is within a second of the cursor.")
        return min(map(float, near), key=lambda beat: abs(beat - cursor), default=None)

    def _correct(self, correction: Correction) -> None:
        self._document.apply(partial(edits.correct_beats, correction=correction))
