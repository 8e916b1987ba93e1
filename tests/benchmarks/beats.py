"""Beat detection beside sleepecg and neurokit2: `python -m tests.benchmarks.beats [--plot PNG]`.

Needs ECG_REVIEW_DATA. Exits with status 1 when a target is missed.
"""

import argparse
import os
import sys
import time
from functools import partial
from pathlib import Path

import neurokit2
import numpy as np
import sleepecg

from ecg_review.heart.beats.methods import BEAT_METHODS, detect_beats
from ecg_review.heart.hri import extract_hris
from ecg_review.heart.measure import measure_heart
from ecg_review.recording import open_recording
from tests.heart.public import follows, labelled_ecg, wearable_run
from tests.heart.simulated import ArrayRecording, matched

LEAST_F1 = {"mitdb": 99.3, "nstdb": 94.0}
LEAST_SEIZURES = 9
MOST_FALSE_PER_HOUR = 3.0
DAY_S = 86400


def with_sleepecg(samples, rate):
    return sleepecg.detect_heartbeats(samples, rate) / rate


def with_neurokit2(samples, rate):
    cleaned = neurokit2.ecg_clean(samples, sampling_rate=int(rate))
    return neurokit2.ecg_peaks(cleaned, sampling_rate=int(rate))[1]["ECG_R_Peaks"] / rate


DETECTORS = {
    **{method: partial(detect_beats, method=method) for method in BEAT_METHODS},
    "sleepecg": with_sleepecg,
    "neurokit2": with_neurokit2,
}


def timed(function, *arguments):
    """The result, and the processor time that it took."""
    start = time.process_time()
    return function(*arguments), time.process_time() - start


def score_beats(data, folder):
    records = [labelled_ecg(header) for header in sorted((data / folder).glob("*.hea"))]
    print(f"\n{folder}: {len(records)} records, first lead, 150 ms\n{'':12}  Se %   PPV %    F1 %  time s")
    scores = {}
    for name, detect in DETECTORS.items():
        detect(*records[0][:2])  # Compiling is not timed.
        totals = np.zeros(4)
        for samples, rate, truth in records:
            found, seconds = timed(detect, samples, rate)
            totals += matched(found, truth), len(truth), len(found), seconds
        hits, true, claimed, seconds = totals
        scores[name] = 200 * hits / (true + claimed)
        print(
            f"{name:12}{100 * hits / true:6.2f}{100 * hits / claimed:8.2f}{scores[name]:8.2f}{seconds:8.2f}"
        )
    return [f"F1 on {folder} is under {LEAST_F1[folder]} %"] if scores["robust"] < LEAST_F1[folder] else []


def score_rises(data, method):
    """Seizures with a rise, and other rises an hour: all, and with those within a minute counted once."""
    paths = sorted([*data.glob("szdb/*/*.edf"), *data.glob("szdb/*/*_beats.tsv")])
    totals = np.zeros(5)
    for recording in map(open_recording, paths):
        heart, seizures = measure_heart(recording, method), recording.seizures
        hris = extract_hris(heart.beats, heart.absent)
        found = sum(any(follows(hri, seizure) for hri in hris) for seizure in seizures)
        false = [hri.step_times[0] for hri in hris if not any(follows(hri, seizure) for seizure in seizures)]
        apart = np.sum(np.diff(false, prepend=-np.inf) > 60)
        totals += found, len(seizures), len(false), apart, recording.duration / 3600
    found, count, false, apart, hours = totals
    print(f"{method:12}{found:3.0f} of {count:.0f}{false / hours:10.2f}{apart / hours:16.2f}")
    return found >= LEAST_SEIZURES and apart / hours <= MOST_FALSE_PER_HOUR


def time_a_day(data):
    print(
        "\n24 h at 256 Hz in memory (a run repeated), best of 3, s\nrun           beats + quality  sleepecg"
    )
    for subject, run in ("090", "03"), ("002", "10"), ("002", "07"):
        recording = wearable_run(data, subject, run)
        rate = recording.channels[0].rate
        day = np.resize(recording.read(0, 0, recording.duration), int(DAY_S * rate))
        ours = min(timed(measure_heart, ArrayRecording((day, rate)))[1] for _ in range(3))
        theirs = min(timed(with_sleepecg, day, rate)[1] for _ in range(3))
        print(f"sub-{subject} {run}{ours:19.2f}{theirs:10.2f}")


def plot_seizures(data, picture):
    """The tachogram of each wearable seizure, with noisy time in yellow and absent time in grey."""
    from matplotlib.figure import Figure

    paths = sorted((data / "seizeit2_ictal").rglob("*.edf"))
    figure = Figure(figsize=(20, 14), layout="tight")
    for number, path in enumerate(paths, 1):
        recording = open_recording(path)
        heart, axes = measure_heart(recording), figure.add_subplot(-(-len(paths) // 8), 8, number)
        axes.plot(heart.beats[1:], 60 / np.diff(heart.beats), "k.", markersize=2.5)
        for spans, colour in (heart.noisy, "gold"), (heart.absent, "grey"):
            for span in spans:
                axes.axvspan(*span, color=colour, alpha=0.3, linewidth=0)
        axes.set(xlim=(0, recording.duration), ylim=(30, 230))
        axes.set_title(f"{number}: {path.parent.name} {path.stem}", fontsize=8, pad=1)
        axes.tick_params(labelsize=6)
    figure.savefig(picture, dpi=90)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plot", type=Path, metavar="PNG", help="draw the wearable seizures' tachograms")
    picture = parser.parse_args().plot
    if not os.environ.get("ECG_REVIEW_DATA"):
        parser.error("set ECG_REVIEW_DATA to the folder of public recordings")
    data = Path(os.environ["ECG_REVIEW_DATA"])
    missed = [miss for folder in LEAST_F1 for miss in score_beats(data, folder)]
    print("\nszdb rises   seizures   false/h  a minute apart")
    if not {method: score_rises(data, method) for method in BEAT_METHODS}["robust"]:
        missed.append(f"szdb needs {LEAST_SEIZURES} seizures at {MOST_FALSE_PER_HOUR} false rises an hour")
    time_a_day(data)
    if picture:
        plot_seizures(data, picture)
    for miss in missed:
        print(f"Missed: {miss}.", file=sys.stderr)
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main())
