from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ecg_review.detectors.adaptive import RULES, Lessons, adapt
from tests.support import small_model

START = small_model()
UNBOUNDED = replace(RULES, most_seizures_lost=0.999)


def lessons(points, is_seizure, is_assumed=False):
    """From standardised points."""
    rows = np.reshape(points, (-1, 2)) * START.deviation + START.mean
    flags = (np.broadcast_to(each, len(rows)).copy() for each in (is_seizure, is_assumed))
    return Lessons(rows, *flags)


def as_printed(points, labels):
    """Equations 5 to 9 the plain way, with the bias found on a grid."""
    weights, moved, bias = START.weights, np.zeros(2), START.bias
    memory = {
        label: [(point, 1.0) for point in START.reference_points[START.reference_is_seizure == label]]
        for label in (False, True)
    }
    for point, label in zip(points, labels, strict=True):
        if abs(weights @ point + bias) <= 1:
            moved = moved + (1.0 if label else -0.1) * point
            weights = START.weights + moved * min(1, 0.2 / np.linalg.norm(moved))
        memory[label] = [*memory[label][1:], (point, RULES.patient_weight)]
        grid, loss = bias + np.linspace(-0.1, 0.1, 4001), 0
        for own, sign, factor in ((False, -1, 1.0), (True, 1, 1.5)):
            outputs = np.array([each @ weights for each, _ in memory[own]])[:, np.newaxis] + grid
            loss += factor * np.average(
                np.maximum(1 - sign * outputs, 0), 0, [share for _, share in memory[own]]
            )
        bias = grid[np.argmin(loss)]
    return weights, bias


def test_the_compiled_replay_follows_the_equations():
    random = np.random.default_rng(1)
    labels = np.arange(130) % 13 == 3
    points = random.normal(0, 0.4, (130, 2)) + np.outer(labels, [1.4, 0])
    result = adapt(
        START, lessons(points, labels), replace(UNBOUNDED, weight_reach=0.2, doubtful_needs_others=999)
    )
    weights, bias = as_printed(points, labels.tolist())
    assert result.model.weights == pytest.approx(weights)
    assert result.model.bias == pytest.approx(bias, abs=2e-3)


def test_without_lessons_the_model_is_the_start_model_itself():
    assert adapt(START, lessons([], False)).model is START


@given(st.lists(st.tuples(st.floats(-3, 3), st.floats(-3, 3), st.booleans()), min_size=1, max_size=40))
def test_any_lessons_keep_within_the_bounds(rows):
    result = adapt(START, lessons([row[:2] for row in rows], [row[2] for row in rows]))
    assert np.linalg.norm(result.model.weights - START.weights) <= RULES.weight_reach + 1e-9
    assert np.abs(np.diff(result.course[:, -1], prepend=START.bias)).max() <= RULES.bias_step + 1e-9
    assert result.seizures_lost <= RULES.most_seizures_lost


def test_rejections_alone_cannot_talk_the_model_out_of_its_seizures():
    stubborn = lessons(np.tile([3.5, 0.0], (300, 1)), False)
    assert adapt(START, stubborn, UNBOUNDED).seizures_lost > 0.2
    assert 0 < adapt(START, stubborn).seizures_lost <= RULES.most_seizures_lost


def test_a_point_beyond_the_margin_leaves_the_weights_alone():
    assert (adapt(START, lessons([[3.0, 0.0]], False)).model.weights == START.weights).all()


def test_a_seizure_that_looks_like_the_patients_ordinary_rises_is_left_out():
    ordinary = [[value, 0.0] for value in np.linspace(-1, 0.5, 10)]
    result = adapt(START, lessons([*ordinary, [0.0, 0.0], [0.9, 0.0]], [False] * 10 + [True, True]))
    assert result.used.tolist() == [True] * 10 + [False, True]
    assert (result.course[10] == result.course[9]).all()


def test_an_unjudged_rise_counts_as_no_seizure_only_if_it_does_not_alarm():
    assert adapt(START, lessons([[2.0, 0.0], [-0.5, 0.0]], False, True)).used.tolist() == [False, True]
