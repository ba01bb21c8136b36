"""What settles from a cell of water onto the bed."""

import numpy as np


def settling_flux(
    values: np.ndarray, speed: np.ndarray, thickness: np.ndarray | float, step: float
) -> np.ndarray:
    """The flux onto the bed, in the values' unit times m s-1, for a speed in m s-1 downwards.

    It is implicit, so that a step (s) cannot empty a cell of this thickness (m).
    """
    speed = np.maximum(speed, 0.0)
    return np.maximum(values, 0.0) * speed / (1 + speed * (step / thickness))
