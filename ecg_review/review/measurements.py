"""Beats and signal quality, kept in the workspace.

They spare a second analysis, and let a reviewed recording go on teaching when its file is away.
"""

import copy
import json
from contextlib import suppress

import numpy as np

from ecg_review.errors import InputError, reading
from ecg_review.heart.measure import MEASURE_VERSION, Heart, measure_heart
from ecg_review.progress import Progress, unreported
from ecg_review.recording import Recording
from ecg_review.review.record import Recipe
from ecg_review.review.workspace import Workspace

_UNREVIEWED_KEPT = 40


def measured(
    workspace: Workspace | None, recording: Recording, recipe: Recipe, progress: Progress = unreported
) -> Heart:
    """`recording` has the kinds that its labels suggest. A workspace that fails only costs time."""
    # The fingerprint samples the file, so only its time of change shows that every byte is the same.
    with reading(recording.path):
        stamp = f"{MEASURE_VERSION} {recording.path.stat().st_mtime_ns}"
    with suppress(InputError):
        if workspace and (heart := stored(workspace, recording.fingerprint, recipe, stamp)):
            return heart
    heart = measure_heart(with_kinds(recording, recipe), recipe.beat_method, progress)
    with suppress(InputError):
        if workspace:
            _store(workspace, recording.fingerprint, recipe, stamp, heart)
    return heart


def with_kinds(recording: Recording, recipe: Recipe) -> Recording:
    if recipe.kinds is None:
        return recording
    changed = copy.copy(recording)
    changed.set_kinds(recipe.kinds)
    return changed


def stored(workspace: Workspace, fingerprint: str, recipe: Recipe, stamp: str | None = None) -> Heart | None:
    """With a stamp, only a measurement that is still exact; without one, the nearest there is."""
    query = "SELECT lead, beats, noisy, absent FROM measurements WHERE fingerprint = :fingerprint "
    query += (
        "AND recipe = :recipe AND stamp = :stamp" if stamp else "ORDER BY recipe = :recipe DESC, rowid DESC"
    )
    with workspace.database.reading() as connection:
        row = connection.execute(
            query, {"fingerprint": fingerprint, "recipe": _key(recipe), "stamp": stamp}
        ).fetchone()
    if row is None:
        return None
    noisy, absent = ([(start, stop) for start, stop in json.loads(text)] for text in row[2:])
    return Heart(row[0], np.frombuffer(row[1], "<f8"), noisy, absent)


def _key(recipe: Recipe) -> str:
    leads = recipe.kinds and [index for index, kind in enumerate(recipe.kinds) if kind == "ecg"]
    return json.dumps([recipe.beat_method, leads])


def _store(workspace: Workspace, fingerprint: str, recipe: Recipe, stamp: str, heart: Heart) -> None:
    spans = (json.dumps(heart.noisy), json.dumps(heart.absent))
    row = (fingerprint, _key(recipe), stamp, heart.lead, *spans, heart.beats.astype("<f8").tobytes())
    with workspace.database.writing() as connection:
        connection.execute("REPLACE INTO measurements VALUES (?, ?, ?, ?, ?, ?, ?)", row)
        connection.execute(
            "DELETE FROM measurements WHERE rowid IN (SELECT rowid FROM measurements "
            "WHERE fingerprint NOT IN (SELECT fingerprint FROM log) ORDER BY rowid DESC LIMIT -1 OFFSET ?)",
            [_UNREVIEWED_KEPT],
        )
