"""Write a PDF for the patient's file.

It gives the hours recorded and analysable, the state of the review, every seizure with its heart rate,
EEG and ECG, the cardiac findings, the model and the reviewers.
"""

import argparse
from pathlib import Path

from ecg_review.cli import opening
from ecg_review.cli.terminal import progress_bar
from ecg_review.errors import InputError
from ecg_review.review.report import report_job


def add_arguments(parser: argparse.ArgumentParser) -> None:
    opening.add_file(parser)
    parser.add_argument("-o", "--output", metavar="PDF", type=Path, required=True, help="the file to write")
    opening.add_patient(parser)


def run(arguments: argparse.Namespace) -> None:
    # Otherwise a slip such as `report night1.edf -o night2.edf` would replace a recording.
    if arguments.output.suffix.lower() != ".pdf":
        raise InputError(f"{arguments.output}: a report is a PDF. Give it a name that ends in .pdf.")
    job = report_job(opening.analysed(arguments))
    with progress_bar("Writing the report") as progress:
        job(arguments.output, progress)
