"""Compiling sample-by-sample loops. Importing this costs a third of a second: do it late."""

from collections.abc import Callable
from contextlib import suppress
from importlib.metadata import version
from pickle import UnpicklingError
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

_Function = TypeVar("_Function", bound=Callable[..., Any])
_RELEASE = version("ecg-review")
_LOADS_WITHOUT_COMPILER = ("0.68.",)
"""The versions of numba on which the short cut below has been tested."""


class _Cache(FunctionCache):
    """Beside the source or, where that is read-only, in the user's cache folder. It only ever saves time."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            if not numba.__version__.startswith(_LOADS_WITHOUT_COMPILER):
                return super().load_overload(signature, context)
            # numba would first set up its whole compiler, which takes half a second. Cached code needs
            # only the runtime.
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        except (OSError, EOFError, UnpicklingError):  # As a power cut leaves it.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError, EOFError, UnpicklingError):
            super().save_overload(signature, compiled)

    def _index_key(self, signature: Any, generator: Any) -> Any:
        # numba watches only the kernel's own file, and an update may change just a step that it calls.
        return super()._index_key(signature, generator), _RELEASE


def kernel(function: _Function) -> _Function:
    """Compile at first use, keep the result on disk, and run without the GIL."""
    return _compiled(function)


def summing_kernel(function: _Function) -> _Function:
    """A kernel whose sums may be taken in any order, and so several terms at once."""
    return _compiled(function, fastmath={"reassoc", "contract", "nsz"})


def _compiled(function: _Function, **options: Any) -> _Function:
    compiled = numba.njit(nogil=True, error_model="numpy", **options)(function)
    with suppress(RuntimeError):  # No folder is writable, so compile in every run.
        compiled._cache = _Cache(function)  # What `cache=True` does, with numba's own class.
    return cast(_Function, compiled)
