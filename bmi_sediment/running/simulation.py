"""What a config runs: one component, or a sediment and the water above it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from bmi_sediment.bmi.components import build_model
from bmi_sediment.errors import InputError
from bmi_sediment.model.base import Model
from bmi_sediment.model.case import Case
from bmi_sediment.model.variables import Variable

if TYPE_CHECKING:
    from bmi_sediment.coupling.coupler import Coupler

MAIN, WATER = "", "water_"  # what the names of each part's variables and files start with


@dataclass(frozen=True)
class Probe:
    """One variable of one part."""

    part: str
    model: Model
    variable: Variable

    @property
    def layers(self) -> int:
        return len(self.model.faces_of(self.variable)) - 1 if self.variable.by_layer else 1

    @property
    def vertical(self) -> str | None:
        """The name of its axis of depth in files."""
        return f"{WATER if self.variable.in_lake else self.part}depth" if self.variable.by_layer else None

    @property
    def may_be_absent(self) -> bool:
        return any(
            each.may_be_absent and each.variable is self.variable for each in self.model.inputs.declared
        )

    def reader(self) -> Callable[[], np.ndarray]:
        """Gives the values of the active columns. An input's are those that the last step used, or NaN."""
        model, name = self.model, self.variable.name
        if name in model.outputs:
            return model.outputs[name]
        row = model.inputs.whole[model.inputs.rows[name]]
        read = partial(row.take, model.columns.active) if model.columns.has_land else lambda: row
        return (
            (lambda: np.where(model.inputs.is_absent(name), np.nan, read())) if self.may_be_absent else read
        )


@dataclass(frozen=True)
class Account:
    """A budget in the names of the output file: the inventories change by the weighted fluxes."""

    inventories: list[str]
    gains: dict[str, float]


class Simulation:
    """With a coupler, the budgets are those of the parts together."""

    def __init__(self, parts: Mapping[str, Model], coupler: "Coupler | None" = None) -> None:
        self.parts, self.model, self._coupler = parts, parts[MAIN], coupler
        self.probes: dict[str, Probe] = {}  # by the name in files
        names: dict[str, str] = {}  # by BMI name
        for part, model in parts.items():
            for variable in model.variables.values():
                if variable.name in names:  # what the parts exchange is kept once, as the bed saw it
                    continue
                name = names[variable.name] = part + variable.short.removeprefix(part)
                if name in self.probes:
                    raise InputError(f"two variables would be called {name} in the output; rename one")
                self.probes[name] = Probe(part, model, variable)
        terms: dict[str, tuple[list[str], Mapping[str, float]]]
        if coupler is not None:
            terms = {
                quantity: ([name for _, name in each.inventories], {name: by for _, name, by in each.gains})
                for quantity, each in coupler.budgets.items()
            }
        else:
            terms = {
                quantity: ([each.inventory], each.gains) for quantity, each in self.model.budgets.items()
            }
        self.budgets = {
            quantity: Account([names[name] for name in held], {names[name]: by for name, by in gains.items()})
            for quantity, (held, gains) in sorted(terms.items())
        }

    def advance(self, until: float) -> None:
        """Take every part to a time (s)."""
        if self._coupler is None:
            self.model.advance(until)
        else:
            self._coupler.update_until(until)

    def save(self, part: str, path: Path) -> None:
        self.parts[part].save(path)

    def close(self) -> None:
        for model in self.parts.values():
            model.close()


def declared_simulation(case: Case) -> Simulation:
    """Its parts have read their inputs and know their variables. They are neither started nor linked."""
    if not case.has_water:
        return Simulation({MAIN: build_model(case)})
    from bmi_sediment.water.column import WaterColumn

    if case.is_soil:
        raise InputError(f"{case.origin}: a water column needs a sediment beneath it, not a soil")
    return Simulation({MAIN: build_model(case), WATER: WaterColumn(case)})


def open_simulation(case: Case) -> Simulation:
    """In its initial state."""
    if not case.has_water:
        model = build_model(case)
        model.start()
        return Simulation({MAIN: model})
    from bmi_sediment.coupling.coupler import open_coupled

    coupler = open_coupled(case)
    return Simulation({MAIN: coupler.sediment.model, WATER: coupler.water.model}, coupler)
