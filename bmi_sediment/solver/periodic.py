"""Shorten the way to a repeating cycle, whose slow pools would need thousands of repeats.

One cycle's drift is extrapolated with each species' own mean transport and turnover, as in the
semi-analytical spin-up of soil carbon models. Anderson mixing then supplies the links between species.
"""

import numpy as np

from bmi_sediment.solver.batch import Batch
from bmi_sediment.solver.expression import ONE, ZERO, Expr, derivative, substitute, total
from bmi_sediment.solver.problem import STEP, TRANSIENT, concentration

MEMORY = 6  # cycles that Anderson mixing looks back on
SHARPEST_FALL = 0.1  # an extrapolation keeps at least this share of a concentration


class Accelerator:
    """Call `sample` at even times through each cycle, then `distance` and `jump`.

    Arrays have the axes species, layer, column.
    """

    def __init__(self, batch: Batch, period: float) -> None:
        self._batch, self._period = batch, period
        problem = batch.problem
        self._terms: list[Expr] = []
        for each in problem.unknowns:
            made = total(rate.coefficients.get(each.name, 0) * rate.value for rate in problem.rates)
            loss = each.exchange - derivative(made, concentration(each.name))
            self._terms += substitute(
                [each.volume, each.mixing, each.flow, loss, each.top_mixing], {STEP: ZERO, TRANSIENT: ONE}
            )
        self._floor = np.array([each.scale for each in problem.unknowns])[:, None, None]
        self._signed = np.array([each.signed for each in problem.unknowns])[:, None, None]
        self._start = batch.state.layers.get()
        self._sums, self._samples = np.zeros((5, *self._start.shape)), 0
        self._history: list[tuple[np.ndarray, np.ndarray]] = []

    def sample(self) -> None:
        for index, value in enumerate(self._batch.evaluate_all(self._terms)):
            species, term = divmod(index, len(self._sums))
            self._sums[term, species] += np.where(np.isfinite(value), value, 0)  # a dry column has no forcing
        self._samples += 1

    def forget(self) -> None:
        """Call when the cycle itself changes."""
        self._history.clear()

    def distance(self) -> np.ndarray:
        """Each column's estimated distance from the repeating cycle, as a share of each species' peak."""
        end = self._batch.state.layers.get()
        self._target = end + self._still_to_come(end - self._start)
        self._size = abs(end).max(axis=1, keepdims=True) + self._floor
        return (abs(self._target - self._start) / self._size).max(axis=(0, 1))

    def jump(self) -> None:
        """Move the state towards the repeating cycle, and begin the next one."""
        end, residual = self._batch.state.layers.get(), self._target - self._start
        target = self._target
        if self._history:
            targets = np.array([self._target - earlier for earlier, _ in self._history])
            changes = np.array([(residual - earlier) / self._size for _, earlier in self._history])
            gram = np.einsum("islc,jslc->cij", changes, changes)
            gram += (1e-8 * np.einsum("cii->ci", gram) + 1e-30)[:, None] * np.eye(len(changes))
            weights = np.linalg.solve(
                gram, np.einsum("islc,slc->ci", changes, residual / self._size)[..., None]
            )
            target = target - np.einsum("islc,ci->slc", targets, weights[..., 0])
        self._history = [*self._history[1 - MEMORY :], (self._target, residual)]
        self._start = np.where(self._signed, target, np.maximum(target, SHARPEST_FALL * end))
        self._batch.state.layers.set(self._start)
        self._sums[...], self._samples = 0, 0

    def _still_to_come(self, drift: np.ndarray) -> np.ndarray:
        """The steady response of each species to a source that would cause this drift."""
        volume, mixing, flow, loss, top = np.moveaxis(self._sums / self._samples, 2, 1)
        diagonal = mixing + flow + np.maximum(loss, 0) + 1e-6 * volume / self._period
        diagonal[0] += top[0]
        diagonal[1:] += mixing[:-1]
        right = volume * np.moveaxis(drift, 1, 0) / self._period
        for k in range(1, len(right)):
            factor = (mixing[k - 1] + flow[k - 1]) / diagonal[k - 1]
            diagonal[k] -= factor * mixing[k - 1]
            right[k] += factor * right[k - 1]
        right[-1] /= diagonal[-1]
        for k in range(len(right) - 2, -1, -1):
            right[k] = (right[k] + mixing[k] * right[k + 1]) / diagonal[k]
        return np.moveaxis(right, 0, 1)
