"""Compiling sample-by-sample loops. Importing this costs a third of a second: do it late."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile at first use, keep the result on disk, and run without the GIL."""
    options = {"nogil": True, "error_model": "numpy"}
    try:
        return cast(_Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # No folder is writable, so compile in every run.
        return cast(_Function, numba.njit(**options)(function))
