"""Ranking the HRV parameters, choosing how many to keep, and weighing them into an index."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ecg_review.arrays import Bools, Floats, Ints
from ecg_review.detectors.hrv_index import Index
from ecg_review.heart.hrv_rules import NAMES
from ecg_review.progress import Progress, unreported
from ecg_review.training.hrv_index.cases import Case, pairs_of


@dataclass(frozen=True)
class SelectionRules:
    information_bins: int = 5
    least_redundancy_nats: float = 1e-3
    most_folds: int = 5
    fold_pairs: int = 240
    untested_count: int = 11
    """The paper's, for when there is too little to cross-validate on."""
    components: int = 1


RULES = SelectionRules()


@dataclass(frozen=True, eq=False)
class Selection:
    order: list[int]
    """Columns, best first."""
    relevance: Floats
    """The mutual information of each of those with the class, in nats."""
    errors: Floats
    """The cross-validated error with the best one, two, and so on. Empty without folds."""
    index: Index


@dataclass(frozen=True, eq=False)
class Fold:
    """Pairs with their columns in the order of a ranking that saw only the training pairs."""

    training: Floats
    training_labels: Bools
    test: Floats
    test_labels: Bools


def select(cases: Sequence[Case], width: int, progress: Progress = unreported) -> Selection:
    """Among the first `width` parameters."""
    pairs, labels = _standardisable(cases, width)
    order, relevance = mrmr(pairs, labels)
    errors = _errors(list(folds_of(cases, width)), progress)
    kept = order[: int(np.argmin(errors.round(6))) + 1 if len(errors) else RULES.untested_count]
    index = Index(tuple(NAMES[column] for column in kept), _weights(pairs[:, kept], labels))
    return Selection(order, relevance[order], errors, index)


def mrmr(rows: Floats, labels: Bools) -> tuple[list[int], Floats]:
    """The columns in order of relevance over mean redundancy (MIQ), and the relevance of each."""
    edges = np.quantile(rows, np.arange(1, RULES.information_bins) / RULES.information_bins, axis=0)
    states = (rows > edges[:, None]).sum(axis=0).T
    relevance = np.array([_information(column, labels.astype(np.int64)) for column in states])
    order, redundancy = [int(np.argmax(relevance))], np.zeros(len(states))
    while len(order) < len(states):
        redundancy += [_information(column, states[order[-1]]) for column in states]
        quotients = relevance / np.maximum(redundancy / len(order), RULES.least_redundancy_nats)
        quotients[order] = -np.inf
        order.append(int(np.argmax(quotients)))
    return order, relevance


def folds_of(cases: Sequence[Case], width: int) -> Iterator[Fold]:
    """Whole groups are left out. A lone seizure is split into its beginning and its end."""
    cases = cases[0].halves() if len(cases) == 1 else cases
    groups = np.unique([case.group for case in cases], return_inverse=True)[1] % RULES.most_folds
    for group in np.unique(groups) if len(np.unique(groups)) > 1 else ():
        (training, training_labels), (test, test_labels) = (
            _standardisable(
                [cases[index] for index in np.flatnonzero(mask).tolist()], width, RULES.fold_pairs
            )
            for mask in (groups != group, groups == group)
        )
        order, scale = mrmr(training, training_labels)[0], _scale(training)
        yield Fold((training / scale)[:, order], training_labels, (test / scale)[:, order], test_labels)


def _standardisable(cases: Sequence[Case], width: int, most: int | None = None) -> tuple[Floats, Bools]:
    pairs, labels = pairs_of(cases, most) if most else pairs_of(cases)
    return np.nan_to_num(pairs[:, :width]), labels


def _scale(pairs: Floats) -> Floats:
    deviations = pairs.std(axis=0)
    return np.where(deviations > 1e-9, deviations, 1.0)


def _information(first: Ints, second: Ints) -> float:
    size = RULES.information_bins
    joint = np.bincount(first * size + second, minlength=size**2).reshape(size, size) / len(first)
    apart, seen = np.outer(joint.sum(axis=1), joint.sum(axis=0)), joint > 0
    return float(joint[seen] @ np.log(joint[seen] / apart[seen]))


def _errors(folds: Sequence[Fold], progress: Progress) -> Floats:
    from sklearn.svm import SVC

    errors = []
    for count in range(1, folds[0].test.shape[1] + 1) if folds else ():
        progress((count - 1) / folds[0].test.shape[1])
        machines = (SVC().fit(fold.training[:, :count], fold.training_labels) for fold in folds)
        wrong = [
            np.mean(machine.predict(fold.test[:, :count]) != fold.test_labels)
            for machine, fold in zip(machines, folds, strict=True)
        ]
        errors.append(np.mean(wrong))
    return np.array(errors)


def _weights(pairs: Floats, labels: Bools) -> Floats:
    """By partial least squares, so that an ictal window less an ordinary one sums to about one."""
    from sklearn.cross_decomposition import PLSRegression

    scale, targets = _scale(pairs), np.where(labels, 1.0, -1.0)
    if np.abs(targets @ pairs / scale).max() < 1e-6:
        return np.zeros(pairs.shape[1])
    components = min(RULES.components, int(np.linalg.matrix_rank(pairs / scale)))
    return np.asarray(PLSRegression(components, scale=False).fit(pairs / scale, targets).coef_[0] / scale)
