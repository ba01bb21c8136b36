"""What the modules without layers share: to the host they are a surface with fluxes."""

from collections.abc import Iterable, Mapping
from functools import partial

import numpy as np

from bmi_sediment.model.base import Model
from bmi_sediment.model.case import Case
from bmi_sediment.model.config import SedimentConfig
from bmi_sediment.model.variables import Input, Variable


class SurfaceModel(Model):
    """A step adds to `_sums` (mmol m-2), which has a row for each flux, in the order of declaration."""

    config: SedimentConfig

    def __init__(self, case: Case) -> None:
        super().__init__(case)
        self.layer_faces = np.zeros(2)
        self._means, self._sums = np.zeros((2, 0, self.columns.active.size))

    def _declare_inputs(self, declared: list[Input]) -> None:
        self.declare_inputs(declared, self.config.input_sections)
        self._rows = {each.key: row for row, each in enumerate(declared)}

    def _declare_fluxes(self, variables: Iterable[Variable]) -> None:
        names = [self.declare_output(each, partial(self._mean, row)) for row, each in enumerate(variables)]
        self._means, self._sums = np.zeros((2, len(names), self.columns.active.size))

    def _mean(self, row: int) -> np.ndarray:
        return self._means[row]

    def _commit(self, elapsed: float) -> None:
        self._means = self._sums / elapsed
        self._discard()

    def _discard(self) -> None:
        self._sums[...] = 0

    def _stored(self) -> dict[str, np.ndarray]:
        return {"means": self._means}

    def _restore(self, arrays: Mapping[str, np.ndarray]) -> None:
        self._means = arrays["means"]
