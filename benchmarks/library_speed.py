"""The exported, portable C library, stepping the same cells as Python does."""

import ctypes
import tempfile
import time
from pathlib import Path

import numpy as np

from bmi_sediment.bmi.reading import read_case
from bmi_sediment.native.export import export
from bmi_sediment.native.library import LIBRARY

_INPUTS, _FLUXES = 0, 1
_ADDRESS = ctypes.c_void_p


class Cells:
    """Each starts from its steady state under the `inputs`, which have BMI names."""

    def __init__(self, config: dict, count: int, inputs: dict[str, np.ndarray]) -> None:
        with tempfile.TemporaryDirectory() as folder:
            export(read_case(config), Path(folder))
            self.library = library = ctypes.CDLL(str(Path(folder, LIBRARY)))
        library.bmi_sediment_advance.argtypes = [_ADDRESS, _ADDRESS, ctypes.c_double, _ADDRESS]
        size = 1 + library.bmi_sediment_layer_count() * library.bmi_sediment_count(3)
        self.states, self.statuses = np.zeros((count, size)), np.zeros(count, np.intc)
        self.inputs, self.fluxes = (
            np.zeros((count, library.bmi_sediment_count(n))) for n in (_INPUTS, _FLUXES)
        )
        for row in self.inputs:
            library.bmi_sediment_unset_inputs(row.ctypes)
        self._set(inputs)
        status = library.bmi_sediment_steady_states(
            count, self.states.ctypes, self.inputs.ctypes, self.statuses.ctypes
        )
        assert status == 0

    def step_together(self, inputs: dict[str, np.ndarray], duration: float) -> float:
        """Wall seconds."""
        self._set(inputs)
        arrays = (self.states.ctypes, self.inputs.ctypes, ctypes.c_double(duration), self.fluxes.ctypes)
        began = time.perf_counter()
        status = self.library.bmi_sediment_advance_many(len(self.states), *arrays, self.statuses.ctypes)
        assert status == 0
        return time.perf_counter() - began

    def step_one_by_one(self, inputs: dict[str, np.ndarray], duration: float) -> float:
        self._set(inputs)
        rows = zip(self.states, self.inputs, self.fluxes, strict=True)
        calls = [
            (state.ctypes.data, given.ctypes.data, duration, out.ctypes.data) for state, given, out in rows
        ]
        began = time.perf_counter()
        assert not any([self.library.bmi_sediment_advance(*call) for call in calls])
        return time.perf_counter() - began

    def _set(self, inputs: dict[str, np.ndarray]) -> None:
        for name, values in inputs.items():
            self.inputs[:, self.library.bmi_sediment_find(_INPUTS, name.encode())] = values
