"""The errors and the warnings that users see."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class InputError(ValueError):
    """A config, file or value that cannot be used. The message names the cause."""


class SolverError(RuntimeError):
    """A step or a steady state that could not be computed. The state is as it was."""


class ImplausibleValueWarning(UserWarning):
    """A value that is possible but more likely a wrong unit."""


# `warnings.catch_warnings` swaps the filters of the whole process, and threads can leave the wrong ones.
_collectors: ContextVar[tuple[tuple[type[Warning], list[Warning]], ...]] = ContextVar("warnings", default=())


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Give a warning from the line that called this package, unless `collected_warnings` takes it."""
    for kind, collected in reversed(_collectors.get()):
        if issubclass(category, kind):
            collected.append(category(message))
            return
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def doubt(message: str) -> None:
    """Warn of a value that is possible but unlikely."""
    warn(message, ImplausibleValueWarning)


@contextmanager
def collected_warnings(kind: type[Warning] = Warning) -> Iterator[list[Warning]]:
    """Put what this thread gives to `warn` and `doubt` in a list, instead of showing it."""
    collected: list[Warning] = []
    token = _collectors.set((*_collectors.get(), (kind, collected)))
    try:
        yield collected
    finally:
        _collectors.reset(token)
