"""The pH and the free CO2 of water, from the same acids as those of the pore water."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path

import numpy as np

from bmi_sediment.model.variables import Variable
from bmi_sediment.network.laws import Term, base_units
from bmi_sediment.network.network import CONCENTRATION, Network
from bmi_sediment.network.schema import PARTS, read_spec
from bmi_sediment.solver.batch import Batch
from bmi_sediment.solver.expression import ONE, maximum, substitute
from bmi_sediment.solver.problem import Problem, Unknown, concentration, forcing

BOTTOM_PH = Variable(
    "sea_bottom_water__ph",
    "bottom_pH",
    "1",
    "pH of the bottom water, on the total scale",
    standard_name="sea_water_ph_reported_on_total_scale",
)


class Acidity:
    """Of some samples of water. The solver compiles the equilibrium, which NumPy would take 100 times for."""

    def __init__(self, samples: int) -> None:
        self._batch = Batch(_problem(), 1, samples)
        self._names, self._none = _problem().names("forcing"), np.zeros(samples)

    def __call__(self, water: Mapping[str, np.ndarray]) -> np.ndarray:
        """The pH, and the CO2 in mmol m-3.

        From `temperature` (degC), `salinity`, `water_depth` (m) and solutes (mmol m-3). What is missing is 0.
        """
        self._batch.discard()
        self._batch.advance(1.0, np.array([water.get(name, self._none) for name in self._names]))
        return self._batch.draft.columns.get()


@cache
def _problem() -> Problem:
    surroundings = {
        "temperature": Term(forcing("temperature")),
        "salinity": Term(maximum(0, forcing("salinity"))),
        "water_depth": Term(forcing("water_depth"), base_units("m")[1]),
    }
    network = Network("acids", read_spec("acids", Path(), PARTS, None), surroundings)
    laws = [network.profile("pH"), network.law("protons**2 * carbon_per_form", CONCENTRATION, "CO2")]
    given = substitute(laws, {concentration(name): forcing(name) for name in network.species})
    return Problem([Unknown("nothing", ONE)], [], dict(zip(("pH", "CO2"), given, strict=True)))
