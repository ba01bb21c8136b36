"""Reacting solids take no room in the model, so nothing stops them from outweighing the grains."""

import numpy as np

from bmi_sediment.io.units import convert
from bmi_sediment.model.reactive import ReactiveModel
from bmi_sediment.network.parameters import GRAIN_DENSITY

FLUFF = 0.01  # m; a film of pure detritus is real, so layers above this depth are judged together


def excess_of_solids(model: ReactiveModel) -> str | None:
    """A message for the user, if the solids of some layer weigh more than its grains."""
    solids = list(model.network.solids.values())
    if not solids:
        return None
    thickness = np.diff(model.layer_faces)
    top = max(1, int(np.searchsorted(model.layer_faces[1:], FLUFF)))

    def share_of_weight(index: int) -> np.ndarray:
        kilograms = 1e-6 * solids[index].formula.molar_mass * model.batch.state.layers.get(solids[index].name)
        kilograms[:top] = thickness[:top] @ kilograms[:top] / thickness[:top].sum()
        return kilograms / model.parameters[GRAIN_DENSITY]

    total = np.asarray(sum(map(share_of_weight, range(len(solids)))))
    layer, position = np.unravel_index(total.argmax(), total.shape)
    if not total[layer, position] > 1:
        return None
    shares = [share_of_weight(index)[layer, position] for index in range(len(solids))]
    heaviest = solids[int(np.argmax(shares))].name
    others = int((total.max(axis=0) > 1).sum()) - 1
    burial = np.broadcast_to(model.parameters["burial_velocity"], total.shape[1])[position]
    rains = [key for key, spec in model.network.spec.deposition.items() if heaviest in spec.into]
    has_rain = any(_rain(model, key)[position] > 0 for key in rains)
    supply = f"deposition.{rains[0]} is" if has_rain else "the rain of what it forms from is"
    is_treated = bool(getattr(model.config, "treatments", None))
    erodes = model.network.spec.feels_currents and model.parameters["erodibility"].any()
    advice = "check both, and their units"
    if model.case.has_lake:
        supply, advice = (
            "the lake's rain is",
            "give its mass_accumulation, or more water_column.suspended_solids",
        )
    return (
        f"the solids would weigh {total[layer, position]:.0%} of the sediment at "
        f"{100 * model.layer_depths[layer]:.2g} cm in {model.frame.column_name(int(position))}"
        + (f", and too much in {others:,} more" if others else "")
        + f": {heaviest} alone is {max(shares):.0%}. Most likely {supply} too large for a burial_velocity of "
        f"{convert(float(burial), 'm s-1', 'cm yr-1'):.2g} cm/yr; {advice}"
        + (". Eroded solids also pile up if they settle back with no accretion of grains" if erodes else "")
        + (". If it comes from a treatment, check its dose and dose_depth instead" if is_treated else "")
    )


def _rain(model: ReactiveModel, key: str) -> np.ndarray:
    return model.batch.forcing.columns.get(f"deposition.{key}")
