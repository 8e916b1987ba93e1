"""Download public recordings with real seizures into the workspace, and print where they are.

szdb is seven ECGs (16.8 h, 24 MB) with ten focal seizures, from PhysioNet.
"""

import argparse

from ecg_review.cli.terminal import deliver, progress_bar, remark
from ecg_review.training.cohort.sample import SZDB_CREDIT, SZDB_URL, download_szdb, szdb_folder


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", choices=["szdb"], help="the set of recordings")
    parser.add_argument("--url", default=SZDB_URL, help="a mirror to download from instead of PhysioNet")


def run(arguments: argparse.Namespace) -> None:
    with progress_bar("Downloading") as progress:
        paths = download_szdb(szdb_folder(), progress, arguments.url)
    deliver("".join(f"{path}\n" for path in paths))
    remark(
        SZDB_CREDIT,
        f'See a seizure:  ecg-review "{paths[0]}"',
        f'Score a method: ecg-review evaluate "{szdb_folder()}" --method hri',
    )
