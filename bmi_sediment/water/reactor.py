"""The built-in reactions in well-mixed cells of water, as one implicit step for many."""

from collections.abc import Collection, Mapping
from functools import cache

import numpy as np

from bmi_sediment.network.chemistry import ALKALINITY
from bmi_sediment.network.network import Network
from bmi_sediment.solver.batch import Batch
from bmi_sediment.solver.expression import ONE, ZERO, substitute
from bmi_sediment.solver.problem import (
    STEP,
    Problem,
    Rate,
    Unknown,
    carried,
    concentration,
    forcing,
    inflow,
    parameter,
    tally,
)
from bmi_sediment.water.chemistry import GAS, shown_per_mole

_LONGEST_STEP = "longest_reaction_step"  # a parameter that a network may have


class Reactor:
    """`names` are the rows of the water's arrays. Those that the network lacks do not react.

    Given `held`, even if empty, the cells are boxes: these rows stay, and the others are renewed from above.
    """

    def __init__(
        self,
        network: Network,
        names: list[str],
        parameters: Mapping[str, np.ndarray],
        cells: int,
        held: Collection[str] | None = None,
    ) -> None:
        problem = _problem(network, tuple(names), None if held is None else frozenset(held))
        self._is_free = np.array([name not in held for name in names]) if held else slice(None)
        self._forcing = problem.names("forcing")
        self.batch = Batch(problem, 1, cells)
        self.batch.constants.columns.update(parameters)

    def advance(
        self, water: np.ndarray, given: Mapping[str, np.ndarray], seconds: float
    ) -> np.ndarray | None:
        """Change the water (mmol m-3, by row and cell) in place. None if a cell fails.

        `given` has the network's surroundings. A box's also has `renewal` (s-1), and for each row the held
        value or else that of the water above. The result's last row is the gas that was made, in mmol m-3.
        For a box, the others are each free row's gain from above and each held row's from reactions.
        """
        batch = self.batch
        batch.discard()
        batch.state.layers.set(water[self._is_free, None])
        if not batch.advance(seconds, np.array([given[name].reshape(-1) for name in self._forcing])):
            return None
        water[self._is_free] = batch.draft.layers.get()[:, 0]
        return batch.draft.columns.get()


@cache
def _problem(network: Network, names: tuple[str, ...], held: frozenset[str] | None) -> Problem:
    is_box, held = held is not None, held or frozenset()
    unknowns = [
        Unknown(
            name,
            ONE,
            exchange=forcing("renewal") if is_box else ZERO,
            outside=forcing(name) if is_box else ZERO,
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
    gains = {name: (tally if name in held else inflow)(name) for name in names if is_box} | {GAS: tally(GAS)}
    return Problem(
        unknowns,
        rates,
        {name: carried(name) + STEP * gain for name, gain in gains.items()},
        longest_step=parameter(_LONGEST_STEP) if _LONGEST_STEP in network.spec.parameters else None,
    )
