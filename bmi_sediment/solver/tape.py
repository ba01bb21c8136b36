"""Evaluate the same expressions again and again, on arrays so small that NumPy's calls take all the time."""

from collections.abc import Callable
from functools import partial

import numpy as np

from bmi_sediment.solver.expression import NUMPY, Expr, walk

_IN_PLACE = {"add": np.add, "sub": np.subtract, "mul": np.multiply, "reciprocal": np.reciprocal}


class Tape:
    """Every node has an array that stays, and a call that fills it.

    `look_up` is given the parts of a symbol's name, once. After changing what it gave, call `rewind`.
    """

    def __init__(self, look_up: Callable[..., np.ndarray]) -> None:
        self._look_up = look_up
        self._arrays: dict[Expr, np.ndarray] = {}
        # A node belongs to the first root that needed it, so roots share what they have in common.
        self._owners: dict[Expr, Expr] = {}
        self._calls: dict[Expr, list[Callable[[], object]]] = {}
        self._needs: dict[Expr, set[Expr]] = {}  # other roots
        self._played: set[Expr] = set()

    def evaluate(self, root: Expr) -> np.ndarray:
        """A new array."""
        if root not in self._calls:
            self._add(root)
        if root in self._owners and root not in self._played:
            with np.errstate(all="ignore"):
                self._play(root)
        return np.array(self._arrays[root], ndmin=1)

    def rewind(self) -> None:
        self._played.clear()

    def _play(self, root: Expr) -> None:
        for other in self._needs[root]:
            if other not in self._played:
                self._play(other)
        for call in self._calls[root]:
            call()
        self._played.add(root)

    def _add(self, root: Expr) -> None:
        calls: list[Callable[[], object]] = []
        used = [root]
        for node in walk([root], self._arrays):
            if not node.args:
                is_constant = node.op == "constant"
                self._arrays[node] = np.array(node.value) if is_constant else self._look_up(*node.value)
                continue
            operands = [self._arrays[arg] for arg in node.args]
            self._arrays[node] = result = np.empty(np.broadcast(*operands).shape)
            self._owners[node] = root
            calls.append(partial(_IN_PLACE.get(node.op) or partial(_fill, node.op), *operands, result))
            used += node.args
        self._calls[root] = calls
        self._needs[root] = {self._owners[node] for node in used if node in self._owners} - {root}


def _fill(op: str, *arrays: np.ndarray) -> None:
    """The last from the others."""
    arrays[-1][...] = NUMPY[op](*arrays[:-1])
