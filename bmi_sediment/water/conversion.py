"""The arithmetic at the bed, which the box, the column, the lake and Python hosts share."""

from collections.abc import Iterable, Mapping

import numpy as np

from bmi_sediment.water.mapping import Factors, HostMapping


class Conversion:
    """A mapping as matrices, between these variables of a water and the sediment's solutes and solids."""

    def __init__(self, mapping: HostMapping, variables: list[str]) -> None:
        self.variables, self.solutes = variables, list(mapping.inputs)
        self.solids = list(dict.fromkeys(solid for parts in mapping.settling.values() for solid in parts))
        self.seen = _matrix(mapping.inputs, self.solutes, variables)  # by solute and variable
        self.released = _matrix(mapping.sources, variables, self.solutes)  # by variable and solute
        self.parts = _matrix(mapping.settling, variables, self.solids)  # by variable and solid
        self.returned = _matrix(mapping.returns, self.solids, variables).T  # by variable and solid
        self.eroded = list(dict.fromkeys(solid for factors in mapping.erosion.values() for solid in factors))
        self.resuspended = _matrix(mapping.erosion, variables, self.eroded)  # by variable and eroded solid
        self.settles = np.array([name in mapping.settling for name in variables])


def settling_flux(
    values: np.ndarray, speed: np.ndarray, thickness: np.ndarray | float, step: float
) -> np.ndarray:
    """The flux onto the bed, in the values' unit times m s-1, for a speed in m s-1 downwards.

    It is implicit, so that a step (s) cannot empty water of this thickness (m).
    """
    speed = np.maximum(speed, 0.0)
    return np.maximum(values, 0.0) * speed / (1 + speed * (step / thickness))


def _matrix(table: Mapping[str, Factors], rows: Iterable[str], columns: list[str]) -> np.ndarray:
    entries = [[table.get(row, {}).get(column, 0.0) for column in columns] for row in rows]
    return np.array(entries).reshape(len(entries), len(columns))
