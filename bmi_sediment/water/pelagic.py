"""What layered water needs from its biogeochemistry. Arrays end in the axes layer and column."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bmi_sediment.model.variables import Variable
from bmi_sediment.water.mapping import HostMapping


class Surroundings(NamedTuple):
    time: float  # s
    temperature: np.ndarray  # degC
    salinity: np.ndarray
    light: np.ndarray  # W m-2, photosynthetically active, at the layers' centres
    optical_thickness: np.ndarray  # attenuation times thickness
    surface_light: np.ndarray  # W m-2, by column
    wind_speed: np.ndarray  # m s-1, by column


class Profile(NamedTuple):
    """The output variable for a row of the state, and the factor that converts the row to its unit."""

    variable: Variable
    factor: float


@dataclass
class Water:
    """The state of the layers, and what the last step left for the next."""

    values: np.ndarray  # by variable
    sinking: np.ndarray  # m s-1 downwards, by variable
    attenuation: np.ndarray  # m-1, without that of clear water


class Pelagic(ABC):
    """The biogeochemistry of layered water: built-in plankton, or a FABM model."""

    profiles: dict[str, Profile]  # by the variable's name in the mapping
    mapping: HostMapping
    lowest: np.ndarray  # the least that each variable may be
    gains: dict[str, tuple[str, ...]]  # each kind that `react` reports, and the totals that it can change
    gases: tuple[str, ...] = ()  # whose exchange with the air is left to the caller

    @cached_property
    def content(self) -> np.ndarray:
        """The mmol m-3 of each total in one unit of each variable."""
        return np.array(
            [[factors.get(name, 0.0) for name in self.profiles] for factors in self.mapping.totals.values()]
        ).reshape(-1, len(self.profiles))

    @abstractmethod
    def open_sea(self, salinity: np.ndarray) -> np.ndarray:
        """The usual water of this salinity, by variable and column."""

    @abstractmethod
    def describe(self, values: np.ndarray, surroundings: Surroundings) -> Water:
        """The water with these values, at the start of a run."""

    def salting(self, values: np.ndarray, salinity: np.ndarray) -> np.ndarray | None:
        """What a lake's values must gain to hold the ions of this salinity, if anything."""
        return None

    def resume(self, water: Water) -> Water:
        """The water of a restart file, under this run's parameters."""
        return water

    @abstractmethod
    def react(self, water: Water, surroundings: Surroundings, step: float) -> list[np.ndarray]:
        """Change the water by reactions over a step (s).

        Returns, for each of `gains`, what each total gained in each column, in mmol m-2.
        """
