"""A grid that runs in slices on a cluster, and looks to the run loop like any other.

Between spans of steps its state is here and nowhere else, so workers may come and go.
"""

import math
import time
from collections.abc import Mapping
from dataclasses import fields, is_dataclass, replace
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from bmi_sediment.bmi.components import build_model
from bmi_sediment.errors import InputError, collected_warnings
from bmi_sediment.io.netcdf.output import Record
from bmi_sediment.io.netcdf.restart import write_restart
from bmi_sediment.model.case import Case
from bmi_sediment.running.cluster import Cluster
from bmi_sediment.running.plan import Plan
from bmi_sediment.running.recorder import Balance
from bmi_sediment.running.simulation import MAIN, Simulation
from bmi_sediment.running.slices import Arrays, Span, State, run_slice, turned

_MOST_COLUMNS = 4096  # in a slice; it bounds a worker's memory
_SPAN_BYTES = 2**27  # of the records that one span brings back, unless a single one is larger
_SPAN_SECONDS = 20.0  # of the wall clock; long against sending the state, short enough to repeat
_FIRST_SPAN = 24  # steps


class SplitSimulation(Simulation):
    """Its `model` declares the variables of the whole grid, and is never started: the slices compute."""

    def __init__(self, case: Case, cluster: Cluster) -> None:
        if case.has_water:
            raise InputError("a run with a water_column has one column, and cannot be split over workers")
        if case.has_lake:
            raise InputError(
                "a run of a whole lake cannot be split over workers; the members of an analysis can"
            )
        if isinstance(case.config.model, dict):
            raise InputError("an outside BMI class cannot hand over its state, so it cannot run on workers")
        with collected_warnings():  # the workers will give them
            super().__init__({MAIN: build_model(case)})
        self.cluster, self.state = cluster, State()
        if case.restart_file:
            restart = self.model.read(case.restart_file)
            self.model.take_parameters(restart)  # the output lists some
            self.model.time = 0.0 if case.config.time.from_zero else restart.time
            self.state = State(
                self.model.time, turned(restart.arrays), None, restart.path, tuple(restart.inputs)
            )

    def save(self, part: str, path: Path) -> None:
        assert part == MAIN and self.state.model is not None
        write_restart(path, self.model.identity(), self.state.time, turned(self.state.model))


class SplitRecorder:
    """Joins what the Recorder of each slice gives."""

    def __init__(self, simulation: SplitSimulation, plan: Plan) -> None:
        self.simulation, self.steps, self._plan = simulation, plan.steps, plan
        self.steps_taken, self._span = 0, _FIRST_SPAN
        values = sum(simulation.probes[name].layers for name in plan.names)
        self._most_records = max(1, _SPAN_BYTES // (8 * values * simulation.model.columns.active.size))
        self._first = self._run(0)

    @property
    def finished(self) -> bool:
        return self.steps_taken >= self.steps

    def first_record(self) -> Record:
        return self._first.pop()

    def advance(self, most: int) -> list[Record]:
        steps, began = min(most, self._span, self._most_records * self._plan.interval), time.monotonic()
        records = self._run(steps)
        self._span = math.ceil(steps * _SPAN_SECONDS / (time.monotonic() - began))
        return records

    def balances(self) -> dict[str, Balance]:
        return self._balances

    def stored(self) -> Arrays:
        return self.simulation.state.recorder or {}

    def restore(self, arrays: Mapping[str, np.ndarray]) -> None:
        self.simulation.state = replace(self.simulation.state, recorder=dict(arrays))
        self.steps_taken = int(arrays["steps_taken"])
        self._first = self._run(0)

    def _run(self, steps: int) -> list[Record]:
        simulation, columns = self.simulation, self.simulation.model.columns
        slices = _slices(columns.active.size, simulation.cluster.workers)
        case, state = simulation.model.case, simulation.state
        tasks = (
            partial(run_slice, case.slice(columns.active[each]), self._plan, _cut(state, each), steps)
            for each in slices
        )
        whole: Any = None
        for each, span in zip(slices, simulation.cluster.results(tasks), strict=True):
            if whole is None:
                whole = _widened(span, columns.active.size)
            for target, part in zip(_arrays(whole), _arrays(span), strict=True):
                target[..., each] = part
        assert isinstance(whole, Span)
        simulation.state, simulation.model.time = whole.state, whole.state.time
        self.steps_taken, self._balances = self.steps_taken + steps, whole.balances
        return whole.records


def _slices(columns: int, workers: int) -> list[slice]:
    """Runs of the active columns, as many for each worker. Two columns at least share a vector kernel."""
    count = max(1, min(workers * math.ceil(columns / (workers * _MOST_COLUMNS)), columns // 2))
    return [slice(*ends) for ends in pairwise(columns * index // count for index in range(count + 1))]


def _mapped(data: Any, change: Any) -> Any:
    """The same nest of dataclasses, mappings and lists, with every array that has columns changed."""
    if isinstance(data, np.ndarray) and data.ndim:
        return change(data)
    if isinstance(data, dict):
        return {key: _mapped(value, change) for key, value in data.items()}
    if isinstance(data, list):
        return [_mapped(item, change) for item in data]
    if is_dataclass(data) and not isinstance(data, type):
        return type(data)(*(_mapped(getattr(data, each.name), change) for each in fields(data)))
    return data


def _arrays(data: Any) -> list[np.ndarray]:
    found: list[np.ndarray] = []
    _mapped(data, found.append)
    return found


def _cut(data: Any, columns: slice) -> Any:
    return _mapped(data, lambda array: array[..., columns])


def _widened(data: Any, columns: int) -> Any:
    return _mapped(data, lambda array: np.empty((*array.shape[:-1], columns), array.dtype))
