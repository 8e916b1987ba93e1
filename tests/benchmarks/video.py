"""A generated 720p clip beside a simulated day: the frame after a jump, and stalls while it plays."""

import os
import random
import tempfile
import time
from itertools import pairwise
from pathlib import Path

from PyQt6.QtCore import QTimer
from PyQt6.QtTest import QTest

from tests.benchmarks.files import check, day_file, finish
from tests.benchmarks.window import open_ours, wait
from tests.clips import frame_number, write_clip


def main(folder):
    os.environ["ECG_REVIEW_HOME"] = folder
    application, window = open_ours(day_file())
    wait(application, lambda: window.is_idle)
    viewport, chance, misses = window.context.viewport, random.Random(0), []
    viewport.go_to(100)
    window.video.attach([write_clip(Path(folder, "clip.mp4"), 20, size=(1280, 720))])
    wait(application, lambda: window.is_idle)
    panel = window.video.panel
    for moment in (chance.uniform(0, 19.9) for _ in range(20)):
        viewport.go_to(100 + moment)
        QTest.qWait(400)
        misses.append(abs(frame_number(panel.picture.image) - int(25 * moment)))
    viewport.go_to(100)
    panel.toggle_playing()
    ticks, timer = [time.perf_counter()], QTimer()
    timer.timeout.connect(lambda: ticks.append(time.perf_counter()))
    timer.start(2)
    wait(application, lambda: viewport.cursor > 112)
    window.close()
    check("Frames off, 0.4 s after the worst of 20 jumps", max(misses), 1)
    check(
        "Longest stall while playing",
        1000 * max(later - earlier for earlier, later in pairwise(ticks)),
        100,
        " ms",
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        main(home)
    finish()
