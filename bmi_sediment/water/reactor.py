"""Reactions and renewal in well-mixed water, as one implicit step for many boxes."""

from collections.abc import Collection, Mapping
from functools import cache

import numpy as np

from bmi_sediment.network.chemistry import ALKALINITY
from bmi_sediment.network.network import Network
from bmi_sediment.solver.batch import Batch
from bmi_sediment.solver.expression import ONE, substitute
from bmi_sediment.solver.problem import (
    STEP,
    Problem,
    Rate,
    Unknown,
    carried,
    concentration,
    forcing,
    inflow,
    tally,
)
from bmi_sediment.water.chemistry import GAS, shown_per_mole

_PHYSICAL = ("temperature", "light", "renewal")  # degC, W m-2 and s-1


class Reactor:
    """`names` are the rows of the water's arrays. Those that the network lacks are only renewed."""

    def __init__(
        self,
        network: Network,
        names: list[str],
        held: Collection[str],
        parameters: Mapping[str, np.ndarray],
        columns: int,
    ) -> None:
        self._is_held = np.array([name in held for name in names])
        problem = _problem(network, tuple(names), frozenset(held))
        self.batch = Batch(problem, 1, columns)
        self.batch.constants.columns.update(parameters)
        rows = [*_PHYSICAL, *names]
        self._forcing_rows = np.array([rows.index(name) for name in problem.names("forcing")])

    def advance(
        self, water: np.ndarray, above: np.ndarray, physical: list[np.ndarray], seconds: float
    ) -> np.ndarray | None:
        """Change the water (mmol m-3) in place, except what is held. `physical` is as in _PHYSICAL.

        Returns gains in mmol m-3, or None if a box fails. For a free row the gain is that from above, and
        for a held row that from reactions. One more row has the gas that was made.
        """
        batch, is_held = self.batch, self._is_held
        batch.discard()
        batch.state.layers.set(water[~is_held, None])
        given = np.vstack([physical, np.where(is_held[:, None], water, above)])
        if not batch.advance(seconds, given[self._forcing_rows]):
            return None
        water[~is_held] = batch.draft.layers.get()[:, 0]
        return batch.draft.columns.get()


@cache
def _problem(network: Network, names: tuple[str, ...], held: frozenset[str]) -> Problem:
    """The forcing with a species' name is its held value, or else that of the water above."""
    unknowns = [
        Unknown(
            name,
            ONE,
            exchange=forcing("renewal"),
            outside=forcing(name),
            scale=1 / shown_per_mole(network.species[name]) if name in network.species else 1.0,
            signed=name == ALKALINITY,
        )
        for name in names
        if name not in held
    ]
    laws = substitute(
        [each.rate for each in network.reactions], {concentration(name): forcing(name) for name in held}
    )
    rates = [Rate(law, each.coefficients) for law, each in zip(laws, network.reactions, strict=True)]
    gains = {name: (tally if name in {*held, GAS} else inflow)(name) for name in (*names, GAS)}
    return Problem(unknowns, rates, {name: carried(name) + STEP * gain for name, gain in gains.items()})
