"""A start from concentrations that the config gives, as for a new core in the laboratory."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from bmi_sediment.errors import InputError
from bmi_sediment.io.frame import Frame
from bmi_sediment.io.quantities import resolve
from bmi_sediment.io.yaml_files import unknown_name
from bmi_sediment.network.network import CONCENTRATION, Network

OTHER_SOLIDS = "other_solids"


def given_concentrations(
    network: Network, given: Mapping[str, Any], frame: Frame, grain_density: np.ndarray
) -> dict[str, np.ndarray]:
    """In mmol m-3, for every solid and for the solutes that are named."""
    held = {name: species for name, species in network.species.items() if species.stays}
    for name in given.keys() - {*held, OTHER_SOLIDS}:
        raise InputError(f"initial: {unknown_name('species', name, [*held, OTHER_SOLIDS])}")
    values = {}
    for name, species in held.items():
        if name not in given and species.spec.phase == "solute":
            continue
        key = name if name in given else OTHER_SOLIDS
        if key not in given:
            raise InputError(f"initial: {name} is missing; give it, or '{OTHER_SOLIDS}: 0'")
        field = resolve(given[key], CONCENTRATION, f"initial.{key}", frame, species.substance(grain_density))
        values[name] = field.at(0.0)
        if not field.constant or (values[name] < 0).any():
            raise InputError(f"initial.{key}: must not be negative, and cannot vary in time")
    return values
