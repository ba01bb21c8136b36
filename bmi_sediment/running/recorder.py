"""Step a simulation, average its variables and keep its budgets. Knows no files."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from bmi_sediment.errors import InputError
from bmi_sediment.io.netcdf.output import Record
from bmi_sediment.model.clock import SLACK, require_reachable
from bmi_sediment.running.simulation import Probe, Simulation
from bmi_sediment.series.fields import DAY

# Of the store. What moves less than this is of the size of the store's own rounding errors.
_STILL = 1e-11


@dataclass(frozen=True)
class Balance:
    """One budget since the run began, with a value for each active column."""

    unit: str
    held: np.ndarray  # at the start
    gained: np.ndarray
    lost: np.ndarray
    change: np.ndarray

    @property
    def is_still(self) -> np.ndarray:
        """Where nothing moved but rounding errors."""
        return self.gained + self.lost <= _STILL * abs(self.held)

    @property
    def imbalance(self) -> np.ndarray:
        """What the fluxes do not explain, as a share of all that moved (or of the store, if nothing did)."""
        scale = np.where(self.is_still, abs(self.held), self.gained + self.lost)
        return abs(self.change - (self.gained - self.lost)) / np.where(scale > 0, scale, 1.0)


def count_steps(simulation: Simulation) -> int:
    """From now to the end of the run. The last may be short."""
    model = simulation.model
    require_reachable(model.time, model.duration, model.step)
    steps = math.ceil((model.duration - model.time) / model.step - SLACK)
    if steps <= 0 and model.time > 0:
        raise InputError(
            f"initial: the restart file is at {model.time / DAY:g} d, and the run ends at "
            f"{model.duration / DAY:g} d; give a longer time.duration, or 'time: {{from_zero: true}}'"
        )
    return steps


class Recording(Protocol):
    """What the run loop asks of a Recorder, or of one that joins the slices of a grid."""

    steps: int
    steps_taken: int

    @property
    def simulation(self) -> Simulation: ...
    @property
    def finished(self) -> bool: ...
    def first_record(self) -> Record: ...
    def advance(self, most: int) -> list[Record]: ...
    def balances(self) -> dict[str, Balance]: ...
    def stored(self) -> dict[str, np.ndarray]: ...
    def restore(self, arrays: Mapping[str, np.ndarray]) -> None: ...


class Recorder:
    """Gives a record of the named variables after every `interval` steps, and after the last step."""

    def __init__(self, simulation: Simulation, names: Sequence[str], interval: int, steps: int) -> None:
        self.simulation, self.interval, self.steps = simulation, interval, steps
        self.steps_taken = 0
        self._readers = {name: probe.reader() for name, probe in simulation.probes.items()}
        self._budgets = simulation.budgets
        fluxes = [name for budget in self._budgets.values() for name in budget.gains]
        means = [name for name in names if simulation.probes[name].variable.is_mean]
        # One array holds every mean, so that a step costs a few NumPy calls however many there are.
        self._rows: dict[str, int | slice] = {}
        rows = 0
        for name in dict.fromkeys(fluxes + means):
            probe = simulation.probes[name]
            self._rows[name] = slice(rows, rows + probe.layers) if probe.variable.by_layer else rows
            rows += probe.layers
        # A step asks only for the means that do not stay in one place.
        self._parts: list[Any] = [_lasting_array(simulation.probes[name]) for name in self._rows]
        self._asked = [
            (index, self._readers[name])
            for index, name in enumerate(self._rows)
            if self._parts[index] is None
        ]
        columns = simulation.model.columns.active.size
        self._shapes = {
            name: (simulation.probes[name].layers, columns)
            if simulation.probes[name].variable.by_layer
            else (columns,)
            for name in names
        }
        self._latest, self._sums = np.zeros((2, rows, columns))  # the sums are since the last record
        self._net, self._gross = np.zeros((2, len(set(fluxes)), columns))  # since the run began
        self._held = self._inventories()
        self._opened = simulation.model.time

    @property
    def finished(self) -> bool:
        return self.steps_taken >= self.steps

    def first_record(self) -> Record:
        """The initial state, and the fluxes that go with it. Its interval has no length."""
        return self._record(self._read_means())

    def advance(self, most: int) -> list[Record]:
        """Take from one to `most` steps, here always one, and give the records that they complete."""
        model = self.simulation.model
        start = model.time
        is_short = start + model.step * (1 - SLACK) > model.duration
        self.simulation.advance(model.duration if is_short else start + model.step)
        self.steps_taken += 1
        amounts = self._read_means()
        amounts *= model.time - start
        self._sums += amounts
        self._net += amounts[: len(self._net)]
        self._gross += abs(amounts[: len(self._net)])
        if self.steps_taken % self.interval and not self.finished:
            return []
        record = self._record(self._sums / (model.time - self._opened))
        self._sums[...], self._opened = 0, model.time
        return [record]

    def balances(self) -> dict[str, Balance]:
        """The budgets so far. A run of no length has those of one day at its initial fluxes."""
        net, gross = self._net, self._gross
        if not self.steps:
            net = self._read_means()[: len(net)] * DAY
            gross = abs(net)
        balances = {}
        for (name, budget), held, now in zip(
            self._budgets.items(), self._held, self._inventories(), strict=True
        ):
            rows, weights = [self._rows[flux] for flux in budget.gains], budget.gains.values()
            gained, lost = np.zeros((2, len(held)))
            for row, weight in zip(rows, weights, strict=True):
                gained += (abs(weight) * gross[row] + weight * net[row]) / 2
                lost += (abs(weight) * gross[row] - weight * net[row]) / 2
            unit = self.simulation.probes[budget.inventories[0]].variable.unit
            balances[name] = Balance(unit, held, gained, lost, now - held)
        return balances

    def stored(self) -> dict[str, np.ndarray]:
        """All that a new recorder needs to go on bit for bit."""
        return {
            "steps_taken": np.array(self.steps_taken),
            "opened": np.array(self._opened),
            "sums": self._sums,
            "net": self._net,
            "gross": self._gross,
            "held": self._held,
        }

    def restore(self, arrays: Mapping[str, np.ndarray]) -> None:
        self.steps_taken, self._opened = int(arrays["steps_taken"]), float(arrays["opened"])
        self._sums, self._net, self._gross, self._held = (
            arrays[name].copy() for name in ("sums", "net", "gross", "held")
        )

    def _read_means(self) -> np.ndarray:
        parts = self._parts.copy()
        for index, read in self._asked:
            parts[index] = read().ravel()
        if parts:
            np.concatenate(parts, out=self._latest.reshape(-1))
        return self._latest

    def _inventories(self) -> np.ndarray:
        held = np.zeros((len(self._budgets), self._latest.shape[1]))
        for row, budget in zip(held, self._budgets.values(), strict=True):
            row += sum(self._readers[name]() for name in budget.inventories)
        return held

    def _record(self, means: np.ndarray) -> Record:
        values = {}
        for name, shape in self._shapes.items():
            if name in self._rows:
                values[name] = means[self._rows[name]].copy()
            else:
                values[name] = np.empty(shape)
                values[name][...] = self._readers[name]()
        return Record(self._opened, self.simulation.model.time, values)


def _lasting_array(probe: Probe) -> np.ndarray | None:
    """A flat array that always holds a variable: an input's row, or one whose `view` or `copy` reads it."""
    model, name = probe.model, probe.variable.name
    if name not in model.outputs:
        is_plain = not (model.columns.has_land or probe.may_be_absent)
        return model.inputs.whole[model.inputs.rows[name]] if is_plain else None
    read = model.outputs[name]
    array = getattr(read, "__self__", None)
    is_flat = isinstance(array, np.ndarray) and array.ndim == 1
    return array if is_flat and read.__name__ in ("view", "copy") else None
