"""Rebuild the patient-independent SVM that a one-class model transfers from.

    python -m ecg_review.training.one_class_reference DATA resources

DATA holds the cohorts szdb, nsr2db and seizeit2_ictal.
"""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ecg_review.detectors.one_class import OWN_FEATURES
from ecg_review.detectors.registry import model_text
from ecg_review.detectors.svm import SvmModel
from ecg_review.errors import InputError
from ecg_review.files import write_text
from ecg_review.progress import unreported
from ecg_review.training.cohort import Cohort
from ecg_review.training.examples import Examples
from ecg_review.training.fitting import fit_svm
from ecg_review.training.one_class import REFERENCE_FILE

_SEIZURE_WEIGHT = 1.0
_TOTAL_COST = 35.0
"""A wide margin, as for the default model: a few dozen seizures support no finer boundary."""


def references_without(cohort: Cohort, left_out: Sequence[Sequence[str]]) -> list[SvmModel]:
    """For each group of patients, a reference that was trained on all the others."""
    examples = {
        patient: Examples.of(records, OWN_FEATURES, False, unreported)
        for patient, records in cohort.patients.items()
    }
    return [_fit([own for patient, own in examples.items() if patient not in group]) for group in left_out]


def _fit(patients: Sequence[Examples]) -> SvmModel:
    model = fit_svm(
        patients, OWN_FEATURES, range(len(OWN_FEATURES)), "gaussian", _SEIZURE_WEIGHT, _TOTAL_COST
    )
    return replace(
        model,
        reference_points=model.reference_points[:0],
        reference_is_seizure=model.reference_is_seizure[:0],
    )


def main(argv: Sequence[str] | None = None) -> None:
    from ecg_review.training.shipped import SETS, public_cohorts

    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path)
    parser.add_argument("resources", type=Path)
    arguments = parser.parse_args(argv)
    try:
        cohorts = public_cohorts(arguments.data)
        (model,) = references_without(
            Cohort([each for own in cohorts.values() for each in own.records]), [()]
        )
        about = {"name": "Reference for one-class models", "data": {name: SETS[name] for name in cohorts}}
        write_text(arguments.resources / REFERENCE_FILE, model_text(replace(model, about=about)))
    except InputError as error:
        parser.exit(2, f"{error}\n")


if __name__ == "__main__":
    main()
