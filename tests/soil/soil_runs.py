"""Short ways to set up, run and read the soil component."""

import numpy as np
from soil_cases import DAY, SOILS
from support import get

from bmi_sediment import SoilNitrateBmi

RAIN = "atmosphere_water__rainfall_volume_flux"
INFLOW = "soil_surface_water_nitrate__mole_concentration"
NITRATE = "soil_water_nitrate__mole_concentration"
OUTLET = "soil_bottom_water_nitrate__mole_concentration"
WATER_CONTENT = "soil_water__volume_fraction"
INFILTRATION = "soil_surface_water__infiltration_volume_flux"
EVAPORATION = "land_surface_water__evaporation_volume_flux"
RUNOFF = "land_surface_water__runoff_volume_flux"
DRAINAGE = "soil_bottom_water__drainage_volume_flux"
ENTERING = "soil_surface_nitrate__infiltration_mole_flux"
LEACHING = "soil_bottom_nitrate__leaching_mole_flux"
DENITRIFICATION = "soil_denitrification__z_integral_of_reaction_rate"
UPTAKE = "soil_nitrate-uptake__z_integral_of_reaction_rate"


def soil(**config):
    bmi = SoilNitrateBmi()
    bmi.initialize(config)
    return bmi


def soil_layer(name, bottom="1 m", **changes):
    theta_r, theta_s, alpha, n, ks = SOILS[name]
    constants = {"theta_r": theta_r, "theta_s": theta_s, "alpha": f"{alpha} m-1", "n": n, "ks": f"{ks} cm/d"}
    return {"name": name, "bottom": bottom, **constants, **changes}


def daily(values, unit):
    """Each value holds for a day, and then they repeat."""
    times = [f"{day} d" for day in range(len(values))]
    return {
        "times": times,
        "values": values,
        "unit": unit,
        "interpolation": "step",
        "repeat": f"{len(values)} d",
    }


def totals(bmi, days, updates=1):
    """The time integral of every mean flux over some more days."""
    names = [name for name in bmi.get_output_var_names() if bmi.model.variables[name].is_mean]
    sums, step = dict.fromkeys(names, 0.0), days * DAY / updates
    for _ in range(updates):
        bmi.update_until(bmi.get_current_time() + step)
        for name in names:
            sums[name] = sums[name] + step * get(bmi, name)
    return sums


def depths(bmi):
    """Of the cells' centres (m), in a model of one column."""
    thickness = get(bmi, "soil_layer__thickness")
    return np.cumsum(thickness) - thickness / 2
