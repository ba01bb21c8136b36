"""A model with a network's parameters, which hosts may set and analyses may vary."""

from abc import abstractmethod
from collections.abc import Mapping
from contextlib import closing
from dataclasses import replace
from types import MappingProxyType
from typing import Any, Self

import numpy as np

from bmi_sediment.errors import InputError, collected_warnings
from bmi_sediment.io.netcdf.restart import Restart
from bmi_sediment.model.base import Model
from bmi_sediment.model.exposed import Exposed, Settable, Store
from bmi_sediment.network.network import Network
from bmi_sediment.network.parameters import Varied

SET_PARAMETER = "set_parameter_"  # starts the names of a restart file's arrays that only some files have


class TunableModel(Model):
    network: Network
    parameters: dict[str, np.ndarray]  # in mmol, kg, m and s
    given_parameters: dict[str, Any]  # as the config gives them
    set_parameters: dict[str, np.ndarray]  # by a host, in their own units; NaN where it has not
    exposed: Exposed
    site: Mapping[str, np.ndarray] = MappingProxyType({})  # defaults that the inputs have set; NaN where not

    def change_parameters(self, values: Mapping[str, np.ndarray], start_again: bool = False) -> None:
        """Put these `set_parameters` in place of the config's. After an error the model is as it was.

        All that follows from them is taken from a new model, so it is what a config with them would give.
        """
        settable = self.settable_parameters()
        varied = {settable[name].key: Varied(each, settable[name].spec.unit) for name, each in values.items()}
        with collected_warnings():  # the config's files have had theirs
            other = type(self)(replace(self.case, varied={**self.case.varied, **varied}, site=self.site))
        with closing(other):
            if start_again:
                other.start()
        self.set_parameters = dict(values)
        self.inputs.take_defaults(other.inputs)
        self._use_parameters(other)
        if start_again:
            self._restore(other._stored())

    def settable_parameters(self) -> dict[str, Settable]:
        """By their names in `set_parameters`."""
        return {name: Settable("parameters", name, self.network, self.parameters) for name in self.parameters}

    def snapshot(self) -> dict[str, np.ndarray]:
        return super().snapshot() | {SET_PARAMETER + name: each for name, each in self.set_parameters.items()}

    def take_parameters(self, restart: Restart) -> None:
        """Parameters that a host had set stay as set, like its inputs, whether or not they are exposed."""
        values = {
            name.removeprefix(SET_PARAMETER): each
            for name, each in restart.arrays.items()
            if name.startswith(SET_PARAMETER) and not self.config.time.from_zero
        }
        for name, each in values.items():
            if name not in self.settable_parameters() or each.shape != self.columns.active.shape:
                raise InputError(
                    f"{restart.path} has values for the parameter {name} that do not fit this model"
                )
        if values:
            self.change_parameters(values)

    @abstractmethod
    def settable_state(self) -> dict[str, Store]:
        """By their short names."""

    @abstractmethod
    def take_over(self, before: Self) -> None:
        """Go on from a model with other parameters, with the same amount of each species in each layer."""

    @abstractmethod
    def failed(self) -> np.ndarray:
        """In which columns the last step did not converge."""

    @abstractmethod
    def _use_parameters(self, other: Self) -> None:
        """Those of another model of the same case."""
