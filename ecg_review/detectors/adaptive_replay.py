"""The updates of the adaptive classifier, compiled so that a month of lessons replays between two keys."""

from typing import TYPE_CHECKING

import numpy as np

from ecg_review.arrays import Bools, Floats, Ints
from ecg_review.detectors.svm import SvmModel
from ecg_review.jit import kernel

if TYPE_CHECKING:
    from ecg_review.detectors.adaptive import AdaptiveRules


def replay(
    start: SvmModel, points: Floats, is_seizure: Bools, is_assumed: Bools, rules: "AdaptiveRules"
) -> tuple[Floats, Bools]:
    """The weights and bias after each point, and which points were used."""
    others = start.reference_points[~start.reference_is_seizure]
    memory = np.concatenate([others, start.reference_points[start.reference_is_seizure]])
    course, used = np.empty((len(points), points.shape[1] + 1)), np.zeros(len(points), bool)
    state = _State(start, rules, np.ascontiguousarray(memory.T), len(others))
    # Seizures are few, so the rule that doubts them runs here, between compiled stretches.
    first = 0
    for index in [*np.flatnonzero(is_seizure).tolist(), len(points)]:
        part = slice(first, index)
        state.learn(points[part], 0, is_assumed[part], course[part], used[part])
        if index < len(points):
            ordinary = points[:index][(used & ~is_seizure)[:index]] @ state.current[:-1]
            part = slice(index, index + 1)
            if _is_doubtful(float(points[index] @ state.current[:-1]), ordinary, rules):
                course[index] = state.current
            else:
                state.learn(points[part], 1, is_assumed[part], course[part], used[part])
        first = index + 1
    return course, used


def _is_doubtful(output: float, ordinary: Floats, rules: "AdaptiveRules") -> bool:
    if len(ordinary) < rules.doubtful_needs_others:
        return False
    return bool(output < np.percentile(ordinary, 100 - rules.doubtful_percentile))


class _State:
    def __init__(self, start: SvmModel, rules: "AdaptiveRules", memory: Floats, other_count: int) -> None:
        self.current = np.append(start.weights, start.bias)
        self._rules = rules
        self._start_weights = np.array(start.weights)
        self._moved = np.zeros(len(start.weights))
        self._memory = memory
        self._importance = np.ones(memory.shape[1])
        self._bounds = np.array([0, other_count, memory.shape[1]])
        self._stored = np.zeros(2, np.int64)

    def learn(self, points: Floats, label: int, is_assumed: Bools, course: Floats, used: Bools) -> None:
        rules = self._rules
        step = rules.seizure_step if label else -rules.other_step
        arrays = (self.current, self._start_weights, self._moved, self._memory, self._importance)
        numbers = (
            step,
            rules.weight_reach,
            rules.patient_weight,
            rules.bias_step,
            rules.seizure_error_weight,
        )
        lesson = (np.ascontiguousarray(points), label, np.ascontiguousarray(is_assumed))
        _learn(*lesson, course, used, arrays, self._bounds, self._stored, tuple(map(float, numbers)))


@kernel
def _learn(
    points: Floats,
    label: int,
    is_assumed: Bools,
    course: Floats,
    used: Bools,
    arrays: tuple[Floats, Floats, Floats, Floats, Floats],
    bounds: Ints,
    stored: Ints,
    numbers: tuple[float, ...],
) -> None:
    current, start_weights, moved, memory, importance = arrays
    step, reach, patient_weight, bias_step, seizure_error_weight = numbers
    width = points.shape[1]
    for index in range(len(points)):
        output = current[width]
        for column in range(width):
            output += current[column] * points[index, column]
        used[index] = not (is_assumed[index] and output > 0)
        if used[index]:
            if abs(output) <= 1:
                distance = 0.0
                for column in range(width):
                    moved[column] += step * points[index, column]
                    distance += moved[column] ** 2
                shrink = reach / distance**0.5 if distance > reach**2 else 1.0
                for column in range(width):
                    current[column] = start_weights[column] + shrink * moved[column]
            # The point takes the place of the oldest one of its class, so the memory never grows.
            slot = bounds[label] + stored[label] % (bounds[label + 1] - bounds[label])
            stored[label] += 1
            importance[slot] = patient_weight
            for column in range(width):
                memory[column, slot] = points[index, column]
            current[width] = _best_bias(
                current, memory, importance, bounds[1], bias_step, seizure_error_weight
            )
        for column in range(width + 1):
            course[index, column] = current[column]


@kernel
def _best_bias(
    current: Floats, memory: Floats, importance: Floats, other_count: int, step: float, seizure_weight: float
) -> float:
    """The bias within a step of the present one that has the least weighted hinge loss.

    Each point bends the loss once, at the bias that puts it on its margin. The slope starts at
    minus the seizures' weight and gains each point's share at its bend, so its zero can be bisected.
    """
    width, count = memory.shape
    bends, shares, totals = np.empty(count), np.empty(count), np.zeros(2)
    for slot in range(count):
        totals[int(slot >= other_count)] += importance[slot]
        bends[slot] = 1.0 if slot >= other_count else -1.0
    for column in range(width):
        for slot in range(count):
            bends[slot] -= current[column] * memory[column, slot]
    low, high = current[width] - step, current[width] + step
    slope_at_low, near = -seizure_weight, 0
    for slot in range(count):
        share = importance[slot] * (seizure_weight / totals[1] if slot >= other_count else 1 / totals[0])
        if bends[slot] <= low:
            slope_at_low += share
        elif bends[slot] < high:
            bends[near], shares[near] = bends[slot], share
            near += 1
    for _ in range(24):
        middle, slope = (low + high) / 2, slope_at_low
        for slot in range(near):
            slope += shares[slot] * (bends[slot] <= middle)
        low, high = (middle, high) if slope < 0 else (low, middle)
    return float((low + high) / 2)
