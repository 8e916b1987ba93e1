"""Detection and nested selection on a simulated cohort of the 2017 paper's size.

python -m tests.benchmarks.cohort
"""

import os
import sys
import tempfile
import time

from ecg_review.detectors.registry import shipped_model
from ecg_review.training import Cohort, Workers, evaluate
from ecg_review.training.fitting.methods import HEART_RATE_METHODS
from tests.training.simulated import simulated_member

PATIENTS, HOURS, SEIZURES = 17, 918, 127
DETECTION_TARGET_S = 18
SELECTION_TARGET_S = 600


def paper_sized_cohort():
    """Its seizures and arousals overlap in size, because an SVM of separable classes is fitted at once."""
    sizes = {"seizure_bpm": (18, 60), "arousal_bpm": (14, 40)}
    counts = [len(range(number, SEIZURES, PATIENTS)) for number in range(PATIENTS)]
    return Cohort(
        [
            simulated_member(f"p{seed}", seed, HOURS / PATIENTS, count, **sizes)
            for seed, count in enumerate(counts)
        ]
    )


def timed(title, target_s, job):
    start = time.perf_counter()
    outcome = job()
    seconds = time.perf_counter() - start
    print(
        f"{title:<38}{seconds:6.1f} s of {target_s} {'' if seconds < target_s else 'MISSED'} {outcome}",
        flush=True,
    )
    return seconds < target_s


def detection(cohort, method):
    return f"{sum(len(shipped_model(method).alarms(member.heart)) for member in cohort.members)} alarms"


def selection(cohort):
    overall = evaluate(cohort, "fhri-svm", workers=Workers(None)).overall
    return f"{overall.detected} of {overall.seizures} at {overall.false_alarms_per_hour:.2f}/h"


def main():
    cohort = paper_sized_cohort()
    rises = sum(len(member.rises) for member in cohort.members)
    print(f"Simulated: {PATIENTS} patients, {HOURS} h, {SEIZURES} seizures, {rises} rises")
    met = [
        timed(f"Detection, {name}", DETECTION_TARGET_S, lambda name=name: detection(cohort, name))
        for name in HEART_RATE_METHODS
    ]
    with tempfile.TemporaryDirectory() as empty_cache:
        os.environ["ECG_REVIEW_HOME"] = empty_cache
        met.append(timed("Nested selection, fhri-svm", SELECTION_TARGET_S, lambda: selection(cohort)))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
