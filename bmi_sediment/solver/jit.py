"""The decorator for hand-written Numba functions that are called from Python."""

from collections.abc import Callable
from typing import Any

from numba import njit


def compiled(function: Callable[..., Any]) -> Any:
    """Compile on first use. Division by zero gives inf or NaN, never an exception."""
    try:
        return njit(cache=True, nogil=True, error_model="numpy")(function)
    except RuntimeError:  # neither the install nor the user's cache folder is writable
        return njit(nogil=True, error_model="numpy")(function)
