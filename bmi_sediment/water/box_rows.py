"""Where the box's substances stand among a model's inputs and among its bed's sums."""

from collections.abc import Iterable, Sequence

import numpy as np

from bmi_sediment.sediment.model import SedimentModel
from bmi_sediment.sediment.outputs import erosion_flux, upward_flux
from bmi_sediment.water.chemistry import EROSION


class BoxRows:
    """Each pair has the rows of some of the box's substances, and the rows that they have in another array.

    `names` are the box's substances, and `particles` those of them that settle.
    """

    def __init__(self, model: SedimentModel, names: list[str], particles: Sequence[str]) -> None:
        network, config, sums = model.network, model.case.box, list(model.problem.carried)
        inputs = [each.key for each in model.inputs.declared]

        def pair(chosen: Iterable[str], prefix: str, among: list[str]) -> tuple[np.ndarray, np.ndarray]:
            rows = np.array([(names.index(name), among.index(prefix + name)) for name in chosen], int)
            return rows.reshape(-1, 2)[:, 0], rows.reshape(-1, 2)[:, 1]

        self.of_input = {key: row for row, key in enumerate(inputs)}
        self.above = pair(names, "box.above.", inputs)[1]
        self.held = pair(config.held, "box.held.", inputs)
        self.loaded = pair(config.load, "box.load.", inputs)
        self.seen = pair(network.solutes, "box.above.", inputs)  # where the bed reads its bottom water
        self.settling = pair(particles, "deposition.", inputs)
        self.released = pair(network.solutes, "upward.", sums)
        self.eroded = [  # a row of the box, a row of the sums, and the moles of one per mole of the other
            (names.index(name), sums.index(f"eroded.{solid}"), moles)
            for name, solids in (EROSION.items() if model.can_erode else ())
            for solid, moles in solids.items()
            if solid in network.solids
        ]
        # These outputs of the bed end in the box, so they are no part of the joint budgets.
        self.taken = {upward_flux(each).name for each in network.solutes.values()} | {
            erosion_flux(network, sums[row].removeprefix("eroded.")).name for _, row, _ in self.eroded
        }
