"""Each seizure's HRV windows with as many ordinary ones, and the pairs that are made of them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ecg_review.arrays import Bools, Floats, Ints, Span
from ecg_review.detectors.hrv_baseline import index_inputs, windows_touching
from ecg_review.heart.hrv import Hrv
from ecg_review.heart.hrv_rules import RULES as HRV_RULES
from ecg_review.heart.measure import Heart
from ecg_review.training.folds import spread


@dataclass(frozen=True)
class CaseRules:
    unended_s: float = 30.0
    """How long a seizure is taken to last when only its onset is marked."""
    shortest_ictal_s: float = 10.0
    longest_ictal_s: float = 300.0
    preictal_s: float = 60.0
    postictal_s: float = 600.0
    control_within_s: float = 1800.0
    least_windows: int = 3
    most_pairs: int = 600


RULES = CaseRules()
_OVERLAPPING = round(HRV_RULES.window_s / HRV_RULES.step_s)


@dataclass(frozen=True, eq=False)
class Course:
    """One recording's HRV, and what may be learnt from it."""

    hrv: Hrv
    heart: Heart
    rows: Floats
    seizures: Sequence[Span]
    is_clean: Bools
    is_interictal: Bools

    @classmethod
    def of(
        cls,
        hrv: Hrv,
        heart: Heart,
        seizures: Sequence[Span],
        *,
        artefact: Sequence[Span] = (),
        sleep: Sequence[Span] = (),
        postictal_s: float = RULES.postictal_s,
    ) -> "Course":
        """A seizure counts even in sleep, and when it is itself what makes the ECG noisy."""
        rows = index_inputs(hrv)
        is_clean = np.isfinite(rows[:, 0]) & ~windows_touching(hrv.times, artefact)
        near = [(start - RULES.preictal_s, stop + postictal_s) for start, stop in seizures]
        is_interictal = is_clean & ~windows_touching(hrv.times, [*near, *sleep, *heart.noisy])
        return cls(hrv, heart, rows, seizures, is_clean, is_interictal)


@dataclass(frozen=True, eq=False)
class Case:
    group: int
    """Cases of one group are never on both sides of a split."""
    course: Course
    onset: float
    ictal: Ints
    control_course: Course
    control: Ints

    def halves(self) -> list["Case"]:
        """Its early and its late windows, which share no beat. Empty if it is too short for that."""
        size = (min(len(self.ictal), len(self.control)) - _OVERLAPPING + 1) // 2
        parts = (slice(size), slice(-size, None)) if size >= RULES.least_windows else ()
        return [
            Case(group, self.course, self.onset, self.ictal[part], self.control_course, self.control[part])
            for group, part in enumerate(parts)
        ]


def cases_of(courses: Sequence[Course]) -> list[Case]:
    """Of one patient; a seizure's group is its number. One that has too few windows is left out."""
    fullest = max(courses, key=lambda course: int(course.is_interictal.sum()))
    seizures = [(course, span) for course in courses for span in course.seizures]
    cases = []
    for number, (course, (start, stop)) in enumerate(seizures):
        length = min(max(stop - start, RULES.shortest_ictal_s), RULES.longest_ictal_s)
        centres = course.hrv.times - HRV_RULES.window_s / 2
        ictal = np.flatnonzero(course.is_clean & (centres >= start) & (centres <= start + length))
        source, control = _control(course, start, len(ictal), fullest)
        if min(len(ictal), len(control)) >= RULES.least_windows:
            cases.append(Case(number, course, start, ictal, source, control))
    return cases


def _control(course: Course, onset: float, count: int, fullest: Course) -> tuple[Course, Ints]:
    """From the half hour before the seizure if possible, or else from wherever there are enough."""
    times = course.hrv.times
    index = [start for start, _ in course.seizures].index(onset)
    opens = (course.seizures[index - 1][1] + onset) / 2 if index else 0.0
    before = course.is_interictal & (times > max(opens, onset - RULES.control_within_s)) & (times < onset)
    choices = [(course, before), (course, course.is_interictal), (fullest, fullest.is_interictal)]
    source, mask = next((choice for choice in choices if choice[1].sum() >= count), choices[-1])
    return source, spread(np.flatnonzero(mask), count)


def pairs_of(cases: Sequence[Case], most: int = RULES.most_pairs) -> tuple[Floats, Bools]:
    """Differences between an ictal and a control window, each in both directions, and which are ictal first.

    Every seizure gives equally many, so that a long one does not outweigh the others.
    """
    random, count = np.random.default_rng(0), max(most // (2 * len(cases)), RULES.least_windows)
    differences = np.vstack(
        [
            case.course.rows[np.resize(random.permutation(case.ictal), count)]
            - case.control_course.rows[random.choice(case.control, count)]
            for case in cases
        ]
    )
    return np.vstack([differences, -differences]), np.arange(2 * len(differences)) < len(differences)
