"""Thirty simulated days of intervals: with times beside them, against the intervals alone."""

import subprocess
import sys
import tempfile

from tests.benchmarks.detect import afresh
from tests.benchmarks.files import check, finish

MAKE = """
import sys, numpy as np
ms = np.random.default_rng(0).integers(700, 1100, 2_880_000)
ends = np.cumsum(ms)
open(sys.argv[1] + "/one.csv", "w").write("RR\\n" + "\\n".join(map(str, ms)))
stamps = np.datetime64("2024-01-01") + ends.astype("m8[ms]")
for name, times in (("seconds", ends / 1000), ("stamps", stamps)):
    rows = map("{},{},N".format, times.astype(str), ms)
    open(f"{sys.argv[1]}/{name}.csv", "w").write("time,RR,type\\n" + "\\n".join(rows))
"""


def main():
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([sys.executable, "-c", MAKE, folder], check=True)
        figures = {
            name: min(afresh(["-m", "ecg_review", "detect", f"{folder}/{name}.csv"]) for _ in range(2))
            for name in ("one", "seconds", "stamps")
        }
    print(
        "; ".join(f"{name}: {seconds:.1f} s, {memory:.0f} MB" for name, (seconds, memory) in figures.items())
    )
    for name in ("seconds", "stamps"):
        for index, measure in enumerate(("time", "memory")):
            check(
                f"With {name}, {measure} over one column's", figures[name][index] / figures["one"][index], 2
            )
    finish()


if __name__ == "__main__":
    main()
