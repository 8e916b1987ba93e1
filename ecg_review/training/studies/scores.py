"""Print the scores of the shipped detectors, each on people whom its model never saw.

python -m ecg_review.training.studies.scores DATA [heart] [eeg]
"""

import argparse
from collections.abc import Iterable, Sequence
from pathlib import Path

from ecg_review.errors import InputError
from ecg_review.training.cohort.workers import Workers
from ecg_review.training.studies.eeg import curve_rows, eeg_cohort, left_out, lesson_text
from ecg_review.training.studies.heart_scores import heart_rows


def table(rows: Iterable[Sequence[str]]) -> str:
    head, *body = (f"| {' | '.join(row)} |" for row in rows)
    return "\n".join([head, "|" + "---|" * (head.count("|") - 1), *body, ""])


def main(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path)
    parser.add_argument("parts", nargs="*", default=["heart", "eeg"])
    arguments = parser.parse_args(argv)
    try:
        if "heart" in arguments.parts:
            print(table(heart_rows(arguments.data)), flush=True)
        if "eeg" in arguments.parts:
            tested = left_out(eeg_cohort(arguments.data), Workers(None))
            print(table(curve_rows(tested)), lesson_text(tested), sep="\n")
    except InputError as error:
        parser.exit(2, f"{error}\n")


if __name__ == "__main__":
    main()
