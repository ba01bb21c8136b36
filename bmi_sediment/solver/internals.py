"""Say what to do when a part of Numba that is not its public interface has changed."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version

from bmi_sediment.errors import SolverError

TESTED_NUMBA = "numba>=0.62,<0.69"


@contextmanager
def relying_on_numba() -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:
        cause = f"{type(error).__name__}: {error}".splitlines()[0]
        advice = (
            f"Upgrade bmi-sediment, or install a Numba that it is tested with: pip install '{TESTED_NUMBA}'"
        )
        if os.environ.get("NUMBA_DISABLE_JIT", "0") != "0":
            advice = "Unset NUMBA_DISABLE_JIT"
        raise SolverError(
            f"cannot compile with Numba {version('numba')}, which does not work as bmi-sediment expects "
            f"({cause:.200}). {advice}"
        ) from error
