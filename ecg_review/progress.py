"""How long jobs report progress and are cancelled."""

from collections.abc import Callable

Progress = Callable[[float], None]
"""Called with the share of the work that is done. It may raise `Cancelled`."""


class Cancelled(Exception):
    """The user stopped the job."""


def unreported(share: float) -> None:
    """The `Progress` of a job that nobody watches."""
