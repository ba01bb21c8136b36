"""The soil model: columns of one layered soil, with their water and one network."""

from collections.abc import Mapping
from contextlib import suppress
from ctypes import c_void_p, cast
from functools import cached_property
from itertools import pairwise
from typing import Any, Self

import numpy as np

from bmi_sediment.errors import InputError, Mistakes, SolverError, doubt
from bmi_sediment.io.quantities import resolve
from bmi_sediment.model.case import Case
from bmi_sediment.model.reactive import ReactiveModel
from bmi_sediment.series.fields import DAY
from bmi_sediment.soil import equations, stepping
from bmi_sediment.soil.column import build_column
from bmi_sediment.soil.config import (
    SoilConfig,
    read_boundary,
    read_dispersivities,
    read_head_limits,
    read_layers,
)
from bmi_sediment.soil.flow import empty_state, initial_state
from bmi_sediment.soil.hydraulics import layer_name
from bmi_sediment.soil.richards import FREE_DRAINAGE, TOP_HEAD
from bmi_sediment.soil.variables import declare_outputs, declared_inputs
from bmi_sediment.solver.batch import Batch
from bmi_sediment.solver.layout import FAILED, SOLVED

_END_ROWS = {"top.rain": 0, "top.evaporation": 1, "top.head": 2, "bottom.head": 5}  # as in Boundaries
_LIMIT_ROWS = slice(3, 5)
_NEWTON_PER_TOLERANCE = 25.0  # of the last update; what it leaves is about its square
_MOMENT = 1.0  # s
_GUESS = -1.0  # m, the head from which steady flow is sought


class SoilModel(ReactiveModel):
    config: SoilConfig

    def __init__(self, case: Case) -> None:
        super().__init__(case)
        config, count = self.config, self.columns.active.size
        self.network = equations.NETWORKS.load(config.network, case.folder)
        self.problem = equations.build_problem(self.network)
        with Mistakes() as mistakes:
            with mistakes.noted():
                self.soil = read_layers(config)
                self.column = build_column(self.soil, config.layers)
            self.read_parameters(mistakes)
            self._read_boundaries()
        self.layer_faces = self.column.faces
        self._derive_constants()

        flow = empty_state(self.column, count)
        sums = np.zeros((count, len(stepping.WATER_SUMS)))
        self.water = stepping.Water(flow, sums, np.full(count, _MOMENT), np.zeros((count, 3)))
        self.sum_names = [*stepping.WATER_SUMS, *self.problem.carried]
        self.means = np.zeros((len(self.sum_names), count))  # the sums per second; outputs view it
        self._kept: list[np.ndarray] = []
        declare_outputs(self, self.column, flow, dict(zip(self.sum_names, self.means, strict=True)))

    def _derive_constants(self) -> None:
        soil = self.config.soil
        if "dispersivity" in self.exposed.parameters and all(each.dispersivity is not None for each in soil):
            raise InputError(
                "expose: dispersivity would have no effect, because every soil layer has its own"
            )
        by_cell = read_dispersivities(self.config, self.parameters["dispersivity"])[self.column.cell_layer]
        self._warn_if_coarse(by_cell)
        self._constants = self.parameters | equations.geometry(self.column, by_cell)

    def _use_parameters(self, other: Self) -> None:
        self.parameters = other.parameters
        self._derive_constants()
        super()._use_parameters(other)
        if "batch" in vars(self):
            self._show_water()

    def _read_boundaries(self) -> None:
        config = self.config
        top, bottom = read_boundary("top", config.top), read_boundary("bottom", config.bottom)
        self._types = top.code, bottom.code
        self._ends = np.zeros((6, self.columns.active.size))
        self._ends[_LIMIT_ROWS] = np.array(read_head_limits(config.top))[:, None]
        sections = {"top": top.given, "bottom": bottom.given, "inflow": config.inflow}
        self.declare_inputs(declared_inputs(self.network, top.inputs + bottom.inputs), sections)

    def _fill_constants(self, batch: Batch) -> None:
        batch.constants.columns.update(self._constants)
        batch.constants.layers.update(self._constants | dict.fromkeys(equations.FLOW_PROFILES, 1.0))
        newton = 1e100 if equations.is_linear(self.problem) else _NEWTON_PER_TOLERANCE * self.config.tolerance
        batch.control.columns.set(newton, "tolerance")

    @cached_property
    def _solver(self) -> stepping.Solver:
        return _as_solver(self.batch)

    @property
    def _changing(self) -> tuple[np.ndarray, ...]:
        """Steps work in place, so a failure goes back to copies of these."""
        return (*self.water.flow, self.water.sums, self.water.solute_step, self.batch.state.data)

    def _warn_if_coarse(self, dispersivity: np.ndarray) -> None:
        least = dispersivity.min(axis=1)
        cell = int(np.argmax(self.column.thickness / 2 - least))
        if (half := self.column.thickness[cell] / 2) > least[cell]:
            name = layer_name(self.soil, self.column.cell_layer[cell])
            doubt(
                f"{name} has a dispersivity of {least[cell]:.3g} m, but its cells spread solutes as one of "
                f"up to {half:.3g} m would; raise 'layers'"
            )

    def start(self) -> None:
        if self.case.restart_file:
            self.load(self.case.restart_file)
            return
        self._take_inputs(self.inputs.during(0.0, 0.0))
        if (head := self.initial_head()) is None:
            self._settle()
        else:
            self._set_heads(head)
        self._show_water()
        known = self._constants | {equations.WATER: self.water.flow.water_content.T}
        for name in self.problem.names("concentration"):
            self.batch.state.layers.set(equations.initial_concentration(self.network, name, known), name)
        # A moment that is thrown away gives the fluxes at the start. If it fails, so will the first step.
        with suppress(SolverError):
            self._advance(0.0, _MOMENT)
            self.means[...] = self._take_sums() / _MOMENT
        self._discard()

    def initial_head(self) -> np.ndarray | None:
        """In m, or None for steady flow."""
        if (initial := self.config.initial) == "steady":
            return None
        if not (isinstance(initial, dict) and initial.keys() == {"head"}):
            raise InputError(
                f"initial: give 'steady', a head as in {{head: -1 m}}, or a restart file, not {initial!r:.60}"
            )
        head = resolve(initial["head"], "m", "initial.head", self.frame)
        if not head.constant:
            raise InputError("initial.head: may vary between columns, but not in time")
        return head.at(0.0)

    def _set_heads(self, head: np.ndarray) -> None:
        """One head (m) for all columns, or one for each."""
        values, which = np.unique(head, return_inverse=True)
        states = [initial_state(self.column, value) for value in values]
        for array, parts in zip(self.water.flow, zip(*states, strict=True), strict=True):
            array[...] = np.array(parts)[which]

    def _settle(self) -> None:
        flow, (top, bottom) = self.water.flow, self._types
        self._set_heads(np.array([_GUESS]))
        fresh = flow.memory.copy()
        dries_out = (self._ends[0] <= self._ends[1]) & (top != TOP_HEAD and bottom == FREE_DRAINAGE)
        if dries_out.any():
            position = int(dries_out.argmax())
            cause = "rain does not exceed evaporation, so it dries for ever"
        else:
            position = stepping.settle(self.column, flow, top, bottom, self._ends, self.config.tolerance)
            cause = "the soil cannot carry what the boundaries ask"
        if position >= 0:
            raise InputError(
                f"initial: {self.frame.column_name(position)} has no steady flow at time 0: "
                f"{cause}; give a head to start from, as in 'initial: {{head: -1 m}}'"
            )
        flow.memory[...], flow.wetness_rate[...] = fresh, 0.0

    def _show_water(self) -> None:
        """Copy the flow's water content to the solver, from where inventories are computed."""
        water = np.maximum(self.water.flow.water_content.T, stepping.LEAST_WATER)
        self.batch.constants.layers.set(water, equations.WATER)

    def _take_inputs(self, inputs: np.ndarray) -> None:
        for each, values in zip(self.inputs.declared, inputs, strict=True):
            if each.key in _END_ROWS:
                self._ends[_END_ROWS[each.key]] = values
            else:
                self.batch.forcing.columns.set(values, each.key)

    def _take_step(self, inputs: np.ndarray, start: float, end: float) -> None:
        # A shower that is averaged over a longer step would soak in where it should run off.
        jumps = {time for field in self.inputs.series.values() for time in field.knots(start, end).tolist()}
        for begin, until in pairwise([start, *sorted(jumps), end]):
            self._take_inputs(self.inputs.during(begin, until) if jumps else inputs)
            self._advance(begin, until)
        if jumps:
            self.inputs.show(start, end)

    def _advance(self, start: float, end: float) -> None:
        self._kept = self._kept or [array.copy() for array in self._changing]
        work = self.batch.work_addresses
        task = (self.column, self.water, self._solver, *self._types, self._ends, float(start), float(end))

        def run(thread: int) -> int:
            return stepping.advance(*task, self.config.tolerance, work[thread], thread, len(work))

        if self.batch.in_threads(run):
            raise self._failure()

    def _failure(self) -> SolverError:
        position = int(np.flatnonzero(self.water.failure[:, 0])[0])
        kind, layer, time = self.water.failure[position]
        self.batch.control.columns.set(np.where(self.water.failure[:, 0], FAILED, SOLVED), "status")
        self.water.failure[...] = 0
        what, advice = (
            ("water flow", "check that the soil can take or give the water that the boundaries ask")
            if kind == stepping.FLOW_FAILED
            else ("chemistry", "look for a rate law that goes on using a species that has run out")
        )
        name = layer_name(self.soil, int(layer))
        return SolverError(
            f"at {time:g} s ({time / DAY:.4g} d) the {what} does not converge in "
            f"{name} of {self.frame.column_name(position)}; {advice}"
        )

    def _take_sums(self) -> np.ndarray:
        carried = self.batch.state.columns
        sums = np.concatenate([self.water.sums.T, carried.get()])
        self.water.sums[...] = carried.data[...] = 0
        return sums

    def _commit(self, elapsed: float) -> None:
        self.means[...], self._kept = self._take_sums() / elapsed, []
        self._show_water()

    def _discard(self) -> None:
        for array, kept in zip(self._changing, self._kept, strict=False):
            array[...] = kept
        self._kept = []
        self._show_water()

    def identity(self) -> dict[str, Any]:
        soil = [" ".join(f"{value:.9g}" for value in layer[1:]) for layer in self.soil]
        return super().identity() | {"soil": soil}

    def _stored(self) -> dict[str, np.ndarray]:
        return {
            **super()._stored(),
            **{f"flow_{name}": array for name, array in self.water.flow._asdict().items()},
            "solute_step": self.water.solute_step,
            **{f"mean_{name}": mean for name, mean in zip(self.sum_names, self.means, strict=True)},
        }

    def _restore(self, arrays: Mapping[str, np.ndarray]) -> None:
        super()._restore(arrays)
        for name, array in self.water.flow._asdict().items():
            array[...] = arrays[f"flow_{name}"]
        self.water.solute_step[...] = arrays["solute_step"]
        self.means[...] = [arrays[f"mean_{name}"] for name in self.sum_names]
        self._show_water()


def _as_solver(batch: Batch) -> stepping.Solver:
    head, profiles = len(batch.constants.columns.names), batch.constants.layers.names
    rows = [head + profiles.index(name) if name in profiles else -1 for name in equations.FLOW_PROFILES]
    return stepping.Solver(
        cast(batch.kernel.advance, c_void_p).value or 0,
        batch.state.data,
        batch.draft.data,
        batch.constants.data,
        batch.forcing.data,
        batch.control.data,
        len(batch.problem.unknowns),
        np.array(rows, np.int64),
        len(profiles),
        batch.forcing.columns.names.index(equations.INFILTRATION),
    )
