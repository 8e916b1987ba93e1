"""Simulated heart rates with arousals and seizures, as beats, members and cohort folders."""

import numpy as np

from ecg_review.heart.measure import Heart
from ecg_review.recording.annotation import Annotation
from ecg_review.training import Cohort, Member

SEIZURE_S = 60.0


def beats_of(times, bpm, *, scatter=0.0, seed=0):
    """Beats whose rate follows the line through these points. `scatter` is a share of each interval."""
    grid = np.arange(times[0], times[-1], 0.25)
    phase = np.cumsum(np.interp(grid, times, bpm)) * 0.25 / 60
    intervals = np.diff(np.interp(np.arange(1, phase[-1]), phase, grid), prepend=times[0])
    return times[0] + np.cumsum(intervals * np.random.default_rng(seed).normal(1, scatter, len(intervals)))


def seizure_beats(base=70.0, peak=130.0, rise_s=25.0, *, onset=900.0, scatter=0.01, seed=0):
    """A level rate, one rise that is kept for a minute, and the way back."""
    times = onset + np.array([-onset, 0, rise_s, rise_s + 60, rise_s + 120, rise_s + 400])
    return beats_of(times, [base, base, peak, peak, base, base], scatter=scatter, seed=seed)


def heart_of(beats, noisy=(), absent=()):
    return Heart(None, beats, list(noisy), list(absent))


def seizure_at(onset, text="sz"):
    return Annotation(onset, SEIZURE_S, text, True)


def member_of(beats, onsets=(), patient="a", **spans):
    return Member(patient, heart_of(beats, **spans), float(beats[-1]), [seizure_at(each) for each in onsets])


def simulated_member(patient, seed, hours=2.0, seizures=2, *, seizure_bpm=(40, 70), arousal_bpm=(14, 30)):
    """A rise about every ten minutes, of which some are seizures."""
    random = np.random.default_rng(seed)
    starts = np.arange(700, hours * 3600 - 300, 600.0)
    starts += random.uniform(-60, 60, len(starts))
    is_seizure = random.permutation(len(starts)) < seizures
    rest = random.uniform(58, 78)
    times, bpm = [0.0], [rest]
    for start, seizure in zip(starts, is_seizure, strict=True):
        base, size = rest + random.uniform(0, 10), random.uniform(*(seizure_bpm if seizure else arousal_bpm))
        top = start + size / random.uniform(1.4, 3.0)
        kept = random.uniform(20, 60) if seizure else random.uniform(8, 25)
        times += [start - 120, start, top, top + kept, top + kept + 40]
        bpm += [base, base, base + size, base + size, base]
    beats = beats_of([*times, hours * 3600], [*bpm, rest], scatter=random.uniform(0.008, 0.02), seed=seed)
    return member_of(beats.round(3), starts[is_seizure].round().tolist(), patient)


def simulated_cohort(patients=3, **options):
    return Cohort([simulated_member(f"p{number}", number, **options) for number in range(1, patients + 1)])


def write_member(folder, member, name="night"):
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"{name}_beats.tsv"
    path.write_text("time\n" + "".join(f"{time:.3f}\n" for time in member.heart.beats))
    if member.seizures:
        rows = "".join(f"{each.onset}\t{each.duration}\t{each.text}\n" for each in member.seizures)
        (folder / f"{name}_events.tsv").write_text("onset\tduration\teventType\n" + rows)
    return path


def write_cohort(folder, cohort):
    for member in cohort.members:
        write_member(folder / member.patient, member)
    return folder
