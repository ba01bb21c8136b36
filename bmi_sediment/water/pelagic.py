"""What a water column needs from its biogeochemistry."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bmi_sediment.model.variables import Variable
from bmi_sediment.water.mapping import HostMapping


class Surroundings(NamedTuple):
    time: float  # s
    temperature: np.ndarray  # degC, by layer
    light: np.ndarray  # W m-2, photosynthetically active, by layer
    surface_light: float
    salinity: float
    wind_speed: float  # m s-1


class Profile(NamedTuple):
    """The output variable for a row of the state, and the factor that converts the row to its unit."""

    variable: Variable
    factor: float


@dataclass
class Water:
    """The state of a column, and what the last step left for the next."""

    values: np.ndarray  # by variable and layer
    sinking: np.ndarray  # m s-1 downwards, by variable and layer
    attenuation: np.ndarray  # m-1, by layer, without that of clear water


class Pelagic(ABC):
    """The biogeochemistry of a water column: built-in plankton, or a FABM model."""

    profiles: dict[str, Profile]  # by the variable's name in the mapping
    mapping: HostMapping
    lowest: np.ndarray  # the least that each variable may be
    open_sea: np.ndarray  # unless the config says otherwise
    gains: dict[str, tuple[str, ...]]  # each kind that `react` reports, and the totals that it can change

    @property
    def content(self) -> np.ndarray:
        """The mmol m-3 of each total in one unit of each variable."""
        return np.array(
            [[factors.get(name, 0.0) for name in self.profiles] for factors in self.mapping.totals.values()]
        ).reshape(-1, len(self.profiles))

    @abstractmethod
    def describe(self, values: np.ndarray, surroundings: Surroundings) -> Water:
        """The water with these values, at the start of a run."""

    def resume(self, water: Water) -> Water:
        """The water of a restart file, under this run's parameters."""
        return water

    @abstractmethod
    def react(self, water: Water, surroundings: Surroundings, step: float) -> list[np.ndarray]:
        """Change the water by reactions and by exchange with the air, over a step (s).

        Returns, for each of `gains`, what each total gained, in mmol m-2.
        """
