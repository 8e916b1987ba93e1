"""What the studies' command lines share."""

import argparse
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ecg_review.errors import InputError

RESOURCES = {"resources": {"type": Path}}


@contextmanager
def command(
    description: str | None, argv: Sequence[str] | None, after_data: Mapping[str, Mapping[str, Any]]
) -> Iterator[argparse.Namespace]:
    """The arguments, of which the data folder is the first. Bad input ends the program with its message."""
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path)
    for name, options in after_data.items():
        parser.add_argument(name, **options)
    try:
        yield parser.parse_args(argv)
    except InputError as error:
        parser.exit(2, f"{error}\n")
