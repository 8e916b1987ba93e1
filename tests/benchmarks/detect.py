"""`detect` as a whole process on simulated days, beside reading with mne and finding beats with sleepecg."""

import os
import subprocess
import sys
import tempfile
import time
from statistics import median

from tests.benchmarks.files import check, day_file, finish

PEER = """
import sys, mne, sleepecg
raw = mne.io.read_raw_edf(sys.argv[1], include=["ECG"], verbose="error")
print(len(sleepecg.detect_heartbeats(raw.get_data()[0], raw.info["sfreq"])))
"""


def run(words, home):
    """Seconds, and peak memory in MB."""
    began, quiet = time.perf_counter(), subprocess.DEVNULL
    process = subprocess.Popen(
        [sys.executable, *words], stdout=quiet, stderr=quiet, env=os.environ | {"ECG_REVIEW_HOME": home}
    )
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = status
    assert status == 0, words
    return time.perf_counter() - began, usage.ru_maxrss / 1024


def afresh(words):
    with tempfile.TemporaryDirectory() as home:
        return run(words, home)


def detect(path):
    return ["-m", "ecg_review", "detect", path]


def main():
    # A child's peak memory starts from its parent's, so the files are made in a process of their own.
    subprocess.run(
        [sys.executable, "-c", "from tests.benchmarks.files import day_file as f; f(1); f(10)"], check=True
    )
    day, ten_days = day_file(), day_file(10)
    # The first round compiles the kernels and fills the disk cache.
    rounds = [(*afresh(detect(day)), *afresh(["-c", PEER, day])) for _ in range(6)][1:]
    seconds, memory, peer_seconds, peer_memory = map(median, zip(*rounds, strict=True))
    print(f"One day: {seconds:.2f} s and {memory:.0f} MB; peer {peer_seconds:.2f} s and {peer_memory:.0f} MB")
    check("Time over the peer's", seconds / peer_seconds, 0.6)
    check("Peak memory", memory, 400, " MB")
    long_seconds, long_memory = min(afresh(detect(ten_days)) for _ in range(2))
    check("Ten days' time over one day's", long_seconds / seconds, 10)
    check("Ten days' memory over one day's", long_memory / memory, 2)
    with tempfile.TemporaryDirectory() as home:
        first, again = (run(detect(ten_days), home)[0] for _ in range(2))
    check("Reopening ten days over the first time", again / first, 0.5)
    finish()


if __name__ == "__main__":
    main()
