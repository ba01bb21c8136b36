"""The decorator for hand-written Numba functions that are called from Python."""

import pickle
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from bmi_sediment.solver.cache import fetch, keep, sources_digest
from bmi_sediment.solver.internals import relying_on_numba

with relying_on_numba():
    from numba import njit
    from numba.core.caching import NullCache
    from numba.core.compiler import CompileResult
    from numba.core.runtime import rtsys
    from numba.core.serialize import dumps


def compiled(function: Callable[..., Any]) -> Any:
    """Compile on first use. Division by zero gives inf or NaN, never an exception."""
    dispatcher: Any = njit(nogil=True, error_model="numpy")(function)
    dispatcher._cache = _Cache(function)
    return dispatcher


class _Cache(NullCache):
    """Takes the place of Numba's cache, which trusts damaged files and misses a change in a callee's file."""

    def __init__(self, function: Callable[..., Any]) -> None:
        # A compiled function calls only its own package and the solver, whose sources are in every key.
        package = sources_digest(Path(function.__code__.co_filename).parent)
        self._name = (package, function.__module__, function.__qualname__, sys.implementation.cache_tag)

    def load_overload(self, signature: Any, context: Any) -> Any:
        with relying_on_numba():
            # All that stored code needs. A full refresh of the context would import half of Numba, and SciPy.
            rtsys.initialize(context)
            stored = fetch(self._key(signature, context.codegen()))
            return None if stored is None else CompileResult._rebuild(context, *pickle.loads(stored))

    def save_overload(self, signature: Any, result: Any) -> None:
        with relying_on_numba():
            if not result.library.has_dynamic_globals:  # addresses that hold only in this process
                keep(self._key(signature, result.codegen), dumps(result._reduce()))

    def _key(self, signature: Any, codegen: Any) -> tuple:
        return self._name, str(signature), codegen.magic_tuple()
