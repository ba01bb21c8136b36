"""Expressions at a solver's present state, for outputs."""

import hashlib
from collections.abc import Callable, Mapping
from functools import lru_cache

import numpy as np

from bmi_sediment.solver.batch import Batch
from bmi_sediment.solver.expression import Expr, evaluate, substitute, symbol
from bmi_sediment.solver.tape import Tape

_FEW_CELLS = 256  # layers x columns; a tape for all outputs of a large network then takes 4 MB


def open_reader(batch: Batch, roots: Mapping[Expr, Expr]) -> Callable[[Expr], np.ndarray]:
    """Both kinds give the same bits."""
    is_small = batch.layer_count * batch.column_count <= _FEW_CELLS
    return TapedReader(batch) if is_small else StateReader(batch, roots)


class TapedReader:
    """Works out each part of the expressions once for each state, and keeps them all."""

    def __init__(self, batch: Batch) -> None:
        self._batch, self._tape = batch, Tape(self._look_up)
        self._copies = {kind: np.empty(rows.get().shape) for kind, rows in batch.rows().items()}
        self._copied: list[bytes] = []

    def __call__(self, value: Expr) -> np.ndarray:
        batch = self._batch
        now = [block.data.tobytes() for block in (batch.state, batch.forcing, batch.constants)]
        if now != self._copied:
            for kind, rows in batch.rows().items():
                self._copies[kind][...] = rows.get()
            self._copied = now
            self._tape.rewind()
        return self._tape.evaluate(value)

    def _look_up(self, kind: str, name: str) -> np.ndarray:
        row = self._copies[kind][self._batch.rows()[kind].names.index(name)]
        return row.reshape(()) if row.shape == (1,) else row  # NumPy then need not broadcast


class StateReader:
    """An equilibrium costs more than all that follows from it, so it is solved once for each state.

    `roots` are the equilibria, by the symbols that stand for them.
    """

    def __init__(self, batch: Batch, roots: Mapping[Expr, Expr]) -> None:
        self._batch, self._roots = batch, roots
        symbols = {root: name for name, root in roots.items()}
        self._with_symbols = lru_cache(maxsize=None)(lambda value: substitute([value], symbols)[0])
        self._solved: dict[Expr, np.ndarray] = {}
        self._solved_at = b""

    def __call__(self, value: Expr) -> np.ndarray:
        short = self._with_symbols(value)
        if short is value:
            return self._batch.evaluate(value)
        state = hashlib.sha256(self._batch.state.data.data)
        state.update(self._batch.forcing.data.data)
        if state.digest() != self._solved_at:
            self._solved = dict(zip(self._roots, self._batch.evaluate_all(self._roots.values()), strict=True))
            self._solved_at = state.digest()
        return evaluate([short], self._look_up)[0]

    def _look_up(self, *name: str) -> np.ndarray:
        node = symbol(name)
        return self._solved[node] if node in self._solved else self._batch.evaluate(node)
