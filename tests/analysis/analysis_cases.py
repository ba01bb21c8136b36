"""Small configs, and observations made through BMI alone."""

import numpy as np
import pandas as pd
from support import DAY, flux, get, pore_water, sediment

from bmi_sediment import SoilNitrateBmi

# Decay of a solute that diffuses in from above, at a rate with a known form.
DECAY_NETWORK = """
species:
  nitrate: {phase: solute, formula: NO3-, diffusivity: diffusivity, bottom_water: 100 uM}
  used: {phase: buried, formula: NO3-}
parameters:
  diffusivity: {value: 1, unit: cm2 d-1, source: assumed}
  rate: {value: 1, unit: d-1, source: assumed}
  factor: {value: 1, unit: 1, source: assumed}
  idle: {value: 1, unit: 1, source: assumed}
reactions:
  use: {equation: nitrate -> used, rate: rate * factor * nitrate, per: pore_water}
"""
SOIL = {
    "model": "soil",
    "layers": 16,
    "time": {"step": "2 d", "duration": "60 d"},
    "soil": [{"bottom": "30 cm"}],
    "top": {"type": "flux", "rain": "0.5 cm/d"},
    "inflow": {"nitrate": "100 mg/L", "organic_carbon": "60 mg/L", "oxygen": 0},
}


def core(**config):
    """Profiles at the layers' centres and two fluxes, in the long form."""
    bmi = sediment(**config)
    depths = 100 * bmi.model.layer_depths
    rows = [
        (name, depth, value, "uM")
        for name in ("oxygen", "nitrate", "ammonium")
        for depth, value in list(zip(depths, get(bmi, pore_water(name)), strict=True))[::2]
    ]
    rows += [
        (f"{name}_flux", np.nan, get(bmi, flux(name))[0] * DAY, "mmol/m2/d") for name in ("oxygen", "nitrate")
    ]
    return pd.DataFrame(rows, columns=["variable", "depth (cm)", "value", "unit"])


def breakthrough(config):
    """Nitrate and carbon at the outlet in mg/L, in the wide form."""
    bmi, rows = SoilNitrateBmi(), []
    bmi.initialize(config)
    for day in range(4, 61, 4):
        bmi.update_until(day * DAY)
        nitrate, carbon = (
            get(bmi, f"soil_bottom_water_{each}__mole_concentration")[0]
            for each in ("nitrate", "carbon~organic")
        )
        rows.append((day, nitrate * 14.007e-3, carbon * 12.011e-3))
    return pd.DataFrame(rows, columns=["time (d)", "outlet_nitrate (mg/L)", "outlet_organic_carbon (mg/L)"])


def decay_config(folder):
    (folder / "decay.yaml").write_text(DECAY_NETWORK)
    bed = {"porosity_surface": 0.5, "porosity_deep": 0.5, "tortuosity_factor": 0, "boundary_layer": 0}
    still = dict.fromkeys(("irrigation", "burial_velocity"), 0)
    return {"model": str(folder / "decay.yaml"), "layers": 120, "parameters": bed | still}


def decay_profile(rate):
    """The analytical solution for a rate in 1/d."""
    depths = np.linspace(0.1, 2, 12)
    return pd.DataFrame({"depth (cm)": depths, "nitrate (uM)": 100 * np.exp(-depths * np.sqrt(rate))})
