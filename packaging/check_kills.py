"""Kill a process that gives verdicts, at random moments, and check that none that it confirmed is lost.

    .venv/bin/python packaging/check_kills.py [KILLS]

It forks, so it needs Linux or macOS. The recording is simulated, and has two files.
"""

import os
import random
import signal
import sys
import time
from datetime import datetime, timedelta
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

from ecg_review import open_recording
from ecg_review.review import edits
from ecg_review.review.session import Session
from ecg_review.review.store.workspace import Workspace

_LONGEST_LIFE_S = 0.04
_KILLS_A_WORKSPACE = 50


def _write_stay(folder: Path) -> None:
    folder.mkdir()
    for day in (1, 2):
        moment, rows = datetime(2024, 1, day), ["time,RR"]
        for beat in range(400 + day):
            moment += timedelta(milliseconds=(length := 1000 - 25 * min(max(beat - 300, 0), 24)))
            rows.append(f"{moment.isoformat(timespec='milliseconds')},{length}")
        (folder / f"{day}.csv").write_text("\n".join(rows))


def _judge_until_killed(session: Session, pipe: int) -> None:
    """Each edit is a verdict in both files, and is confirmed by a byte."""
    try:
        for number in count():
            edits.judge(session, session.findings, "unsure" if number % 2 else "accepted")
            os.write(pipe, b".")
    finally:
        os._exit(1)


def _kill_once(session: Session, chance: random.Random) -> int:
    before, (reader, writer) = len(session.log.entries), os.pipe()
    if not (child := os.fork()):
        _judge_until_killed(session, writer)
    os.close(writer)
    time.sleep(chance.uniform(0, _LONGEST_LIFE_S))
    os.kill(child, signal.SIGKILL)
    status = os.waitpid(child, 0)[1]
    with os.fdopen(reader, "rb") as pipe:
        confirmed = len(pipe.read())
    session.workspace.check()
    session.catch_up()
    added = len(session.log.entries) - before
    if not os.WIFSIGNALED(status) or added not in (2 * confirmed, 2 * confirmed + 2):
        sys.exit(f"FAILED: status {status}, {confirmed} edits confirmed, {added} entries kept")
    return added // 2


def check(kills: int) -> None:
    chance, kept = random.Random(0), 0
    with TemporaryDirectory(prefix="ecg-review-") as scratch:
        _write_stay(Path(scratch, "stay"))
        for number in range(kills):
            if number % _KILLS_A_WORKSPACE == 0:
                session = Session.analysed(
                    Workspace(Path(scratch, str(number))), open_recording(Path(scratch, "stay")), "p"
                )
                edits.judge(session, session.findings, "accepted")
            kept += _kill_once(session, chance)
    print(f"ok     {kills} kills among {kept} edits: none that was confirmed is lost, and none is half there")


if __name__ == "__main__":
    check(int(sys.argv[1]) if sys.argv[1:] else 1000)
