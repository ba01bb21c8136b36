"""The decorator for hand-written Numba functions that are called from Python."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from numba import njit


def compiled(function: Callable[..., Any]) -> Any:
    """Compile on first use. Division by zero gives inf or NaN, never an exception."""
    # Numba's cache watches only the function's own file, so an upgrade could leave it with stale callees.
    function.__qualname__ += f"_{_sources_digest(Path(function.__code__.co_filename).parent)}"
    try:
        return njit(cache=True, nogil=True, error_model="numpy")(function)
    except RuntimeError:  # neither the install nor the user's cache folder is writable
        return njit(nogil=True, error_model="numpy")(function)


@cache
def _sources_digest(folder: Path) -> str:
    """Of a package's files and the solver's, which is all that its compiled functions use."""
    paths = sorted([*folder.glob("*.py"), *Path(__file__).parent.glob("*.py")])
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()[:12]
