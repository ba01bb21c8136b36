"""The errors and the warnings that users see."""

import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Self


class InputError(ValueError):
    """A config, file or value that cannot be used. The message names the cause."""


class SolverError(RuntimeError):
    """A step or a steady state that could not be computed. The state is as it was."""


class ImplausibleValueWarning(UserWarning):
    """A value that is possible but more likely a wrong unit."""


class _SeveralMistakes(InputError):
    each: list[str]


class Mistakes:
    """Gathers the InputErrors of a `with` block, and raises them as one at its end."""

    MOST_SHOWN = 20

    def __init__(self) -> None:
        self._found: list[str] = []

    def __bool__(self) -> bool:
        return bool(self._found)

    def add(self, error: InputError, prefix: str = "") -> None:
        causes = error.each if isinstance(error, _SeveralMistakes) else [str(error)]
        self._found += [prefix + cause for cause in causes]

    @contextmanager
    def noted(self, prefix: str = "") -> Iterator[None]:
        """Go on after this block, even if it finds a mistake."""
        try:
            yield
        except InputError as error:
            self.add(error, prefix)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        if not self._found or not isinstance(error, InputError | None):
            return
        if error is not None:
            self.add(error)
        found = list(dict.fromkeys(self._found))
        if len(found) == 1:
            raise InputError(found[0]) from None
        lines = [each.replace("\n", "\n  ") for each in found[: self.MOST_SHOWN]]
        if len(found) > len(lines):
            lines.append(f"and {len(found) - len(lines)} more")
        together = _SeveralMistakes("\n  ".join([f"{len(found)} mistakes:", *lines]))
        together.each = found
        raise together from None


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


def kind_of_warning(message: Warning | str) -> str:
    """The same for warnings that differ only in their numbers."""
    return re.sub(r"[-+]?\d[\d.e+-]*", "", str(message))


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
