"""The pH of the water above the bed, from the same acids as that of the pore water."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path

import numpy as np

from bmi_sediment.model.variables import Variable
from bmi_sediment.network.laws import Term, base_units
from bmi_sediment.network.network import Network
from bmi_sediment.network.schema import PARTS, read_spec
from bmi_sediment.solver.expression import Expr, evaluate, maximum
from bmi_sediment.solver.problem import forcing

BOTTOM_PH = Variable(
    "sea_bottom_water__ph",
    "bottom_pH",
    "1",
    "pH of the bottom water, on the total scale",
    standard_name="sea_water_ph_reported_on_total_scale",
)


def ph_of(water: Mapping[str, float], depth: float) -> np.ndarray:
    """From temperature (degC), salinity and solutes (mmol m-3), at a depth (m). A missing solute is 0."""
    known = {**water, "water_depth": depth}
    return np.atleast_1d(evaluate([_ph()], lambda _, name: np.float64(known.get(name, 0.0)))[0])


@cache
def _ph() -> Expr:
    surroundings = {
        "temperature": Term(forcing("temperature")),
        "salinity": Term(maximum(0, forcing("salinity"))),
        "water_depth": Term(forcing("water_depth"), base_units("m")[1]),
    }
    return Network("acids", read_spec("acids", Path(), PARTS, None), surroundings).profile("pH")
