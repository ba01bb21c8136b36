"""What the sediment and the soil share: a reaction network, solved in layered columns."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from bmi_sediment.errors import InputError
from bmi_sediment.model.base import Model
from bmi_sediment.network.network import Network
from bmi_sediment.solver.batch import Batch
from bmi_sediment.solver.expression import Expr, total
from bmi_sediment.solver.problem import concentration


class ReactiveModel(Model):
    """A model whose solver has one rate for each of its network's reactions, in the same order."""

    network: Network
    parameters: dict[str, np.ndarray]  # in mmol, kg, m and s
    batch: Batch

    def amount(self, content: Mapping[str, float]) -> Expr:
        """What a layer holds of a quantity, in mmol m-2, given the moles of it in a mole of each species."""
        volumes = {each.name: each.volume for each in self.batch.problem.unknowns}
        return total(
            moles * volumes[name] * concentration(name) for name, moles in content.items() if name in volumes
        )

    def turnover(self, process: str) -> Expr:
        """The rate of a process in a layer, in mmol m-2 s-1."""
        pairs = zip(self.network.reactions, self.batch.problem.rates, strict=True)
        return total(rate.value for reaction, rate in pairs if reaction.process == process)

    def identity(self) -> dict[str, Any]:
        return super().identity() | {
            "species": self.batch.problem.names("concentration"),
            "reactions": sorted(self.network.spec.reactions),
        }

    def _inventories(self) -> dict[str, np.ndarray]:
        contents = self.network.budgets()
        counted = {name for quantity in self.budgets for name in contents.get(quantity, ())}
        return super()._inventories() | {
            name: self.batch.integrate(self.amount({name: 1.0}))
            for name in self.batch.problem.names("concentration")
            if name not in counted
        }

    def _stored(self) -> dict[str, np.ndarray]:
        layers = self.batch.state.layers
        return {f"concentration_{name}": layers.get(name) for name in layers.names}

    def _restore(self, arrays: Mapping[str, np.ndarray]) -> None:
        for unknown in self.batch.problem.unknowns:
            values = arrays[f"concentration_{unknown.name}"]
            if not unknown.signed and (values < 0).any():
                raise InputError(f"initial: the restart file holds negative {unknown.name}")
            self.batch.state.layers.set(values, unknown.name)
