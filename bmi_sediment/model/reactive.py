"""What the sediment and the soil share: a reaction network, solved in layered columns."""

from abc import abstractmethod
from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import replace
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np

from bmi_sediment.errors import InputError, Mistakes, collected_warnings
from bmi_sediment.io.netcdf.restart import Restart
from bmi_sediment.model.base import Model
from bmi_sediment.model.exposed import read_exposed
from bmi_sediment.model.reader import StateReader
from bmi_sediment.network.network import Network
from bmi_sediment.network.parameters import Varied, named_set, parameter_values
from bmi_sediment.solver.batch import Batch, sum_layers
from bmi_sediment.solver.expression import Expr, total
from bmi_sediment.solver.problem import Problem, concentration

SET_PARAMETER = "set_parameter_"  # starts the names of a restart file's arrays that only some files have


class ReactiveModel(Model):
    """A model whose solver has one rate for each of its network's reactions, in the same order."""

    network: Network
    parameters: dict[str, np.ndarray]  # in mmol, kg, m and s
    problem: Problem
    site: Mapping[str, np.ndarray] = MappingProxyType({})  # defaults that the inputs have set; NaN where not

    def read_parameters(self, mistakes: Mistakes, suggested: Mapping[str, str] | None = None) -> None:
        """`suggested` quantities replace the network's defaults, but not the config's values."""
        given = dict(suggested or {})
        with mistakes.noted():
            given |= named_set(self.network, self.config.parameter_set)
        self.given_parameters = given | self.config.parameters
        varied = self.case.varied_in("parameters")
        self.parameters = parameter_values(
            self.network, self.given_parameters, self.frame, mistakes, varied, self.site
        )
        self.exposed = read_exposed(self.case, self.network, mistakes)
        self.set_parameters: dict[str, np.ndarray] = {}  # by a host, in their own units; NaN where it has not

    def change_parameters(self, values: Mapping[str, np.ndarray], start_again: bool = False) -> None:
        """Put these `set_parameters` in place of the config's. After an error the model is as it was.

        All that follows from them is taken from a new model, so it is what a config with them would give.
        """
        specs = self.network.spec.parameters
        varied = {f"parameters.{name}": Varied(each, specs[name].unit) for name, each in values.items()}
        with collected_warnings():  # the config's files have had theirs
            other = type(self)(replace(self.case, varied={**self.case.varied, **varied}, site=self.site))
        with closing(other):
            if start_again:
                other.start()
        self.parameters, self.set_parameters = other.parameters, dict(values)
        self.inputs.take_defaults(other.inputs)
        self._use_parameters()
        if start_again:
            self._restore(other._stored())

    def _use_parameters(self) -> None:
        self._fill_constants(self.batch)
        vars(self).pop("_read", None)  # its equilibria are of the old ones

    def snapshot(self) -> dict[str, np.ndarray]:
        return super().snapshot() | {SET_PARAMETER + name: each for name, each in self.set_parameters.items()}

    def _take_parameters(self, restart: Restart) -> None:
        """Parameters that a host had set stay as set, like its inputs, whether or not they are exposed."""
        values = {
            name.removeprefix(SET_PARAMETER): each
            for name, each in restart.arrays.items()
            if name.startswith(SET_PARAMETER) and not self.config.time.from_zero
        }
        for name, each in values.items():
            if name not in self.parameters or each.shape != self.columns.active.shape:
                raise InputError(
                    f"{restart.path} has values for the parameter {name} that do not fit this model"
                )
        if values:
            self.change_parameters(values)

    @cached_property
    def batch(self) -> Batch:
        """The solver and its state. They are built on first use, so a model that only declares has none."""
        batch = Batch(self.problem, self.config.layers, self.columns.active.size)
        self._fill_constants(batch)
        return batch

    @cached_property
    def _read(self) -> StateReader:
        return StateReader(self.batch, self.network.roots)

    @abstractmethod
    def _fill_constants(self, batch: Batch) -> None:
        """Give a new solver the parameters and profiles of every column."""

    def amount(self, content: Mapping[str, float]) -> Expr:
        """What a layer holds of a quantity, in mmol m-2, given the moles of it in a mole of each species."""
        volumes = {each.name: each.volume for each in self.problem.unknowns}
        return total(
            moles * volumes[name] * concentration(name) for name, moles in content.items() if name in volumes
        )

    def turnover(self, process: str) -> Expr:
        """The rate of a process in a layer, in mmol m-2 s-1."""
        pairs = zip(self.network.reactions, self.problem.rates, strict=True)
        return total(rate.value for reaction, rate in pairs if reaction.process == process)

    def layers_of(self, value: Expr) -> Callable[[], np.ndarray]:
        """Reads an expression in each layer, at the state of the moment."""
        return lambda: self._read(value)

    def sum_of(self, value: Expr) -> Callable[[], np.ndarray]:
        """Reads an expression summed over the layers, at the state of the moment."""
        shape = (self.config.layers, self.columns.active.size)
        return lambda: sum_layers(np.broadcast_to(self._read(value), shape))

    def identity(self) -> dict[str, Any]:
        return super().identity() | {
            "species": self.problem.names("concentration"),
            "reactions": sorted(self.network.spec.reactions),
        }

    def _inventories(self) -> dict[str, np.ndarray]:
        contents = self.network.budgets()
        counted = {name for quantity in self.budgets for name in contents.get(quantity, ())}
        return super()._inventories() | {
            name: self.sum_of(self.amount({name: 1.0}))()
            for name in self.problem.names("concentration")
            if name not in counted
        }

    def _stored(self) -> dict[str, np.ndarray]:
        layers = self.batch.state.layers
        return {f"concentration_{name}": layers.get(name) for name in layers.names}

    def _restore(self, arrays: Mapping[str, np.ndarray]) -> None:
        for unknown in self.problem.unknowns:
            values = arrays[f"concentration_{unknown.name}"]
            if not unknown.signed and (values < 0).any():
                raise InputError(f"initial: the restart file holds negative {unknown.name}")
            self.batch.state.layers.set(values, unknown.name)
