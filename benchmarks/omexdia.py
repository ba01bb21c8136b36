"""Solve an OMEXDIA case to steady state: python benchmarks/omexdia.py CASE_DIR OUT.json

Reads CASE_DIR/case.json, and writes the surface fluxes in nmol cm-2 d-1, positive downward.
"""

import argparse
import json
from pathlib import Path

import numpy as np

from bmi_sediment import SedimentBmi

LAYERS = 1000
NMOL_CM2_DAY = 100 * 86400.0  # in 1 mmol m-2 s-1
SOLUTES = {"O2": "oxygen", "NO3": "nitrate", "NH3": "ammonium", "ODU": "oxygen_demand"}
PARAMETERS = {
    "porosity_surface": ("porosity_surface", "1"),
    "porosity_deep": ("porosity_deep", "1"),
    "porosity_scale": ("porosity_scale", "cm"),
    "db_surface": ("bioturbation", "cm2 d-1"),
    "db_mixed_depth": ("mixed_depth", "cm"),
    "db_scale": ("mixing_scale", "cm"),
    "burial_velocity": ("burial_velocity", "cm d-1"),
    "fraction_fast": ("labile_share", "1"),
    "r_fast": ("labile_carbon_decay", "d-1"),
    "r_slow": ("refractory_carbon_decay", "d-1"),
    "nh3_adsorption": ("ammonium_partition_ratio", "1"),
    "r_nitrification": ("nitrification_rate", "d-1"),
    "r_odu_oxidation": ("demand_oxidation_rate", "d-1"),
    "ks_o2_nitrification": ("nitrification_limitation", "uM"),
    "ks_o2_odu_oxidation": ("demand_oxidation_limitation", "uM"),
    "ks_o2_oxic": ("oxygen_limitation", "uM"),
    "ks_no3_denitrification": ("nitrate_limitation", "uM"),
    "kin_o2_denitrification": ("denitrification_oxygen_inhibition", "uM"),
    "kin_no3_anoxic": ("anoxic_nitrate_inhibition", "uM"),
    "kin_o2_anoxic": ("anoxic_oxygen_inhibition", "uM"),
    "nc_fast": ("labile_nitrogen_to_carbon", "1"),
    "nc_slow": ("refractory_nitrogen_to_carbon", "1"),
    "odu_burial_fraction": ("demand_burial_share", "1"),
    **{f"ds_{short.lower()}": (f"{name}_diffusivity", "cm2 d-1") for short, name in SOLUTES.items()},
}


def surface_fluxes(case: dict[str, float]) -> dict[str, float]:
    bmi = SedimentBmi()
    bmi.initialize(
        {
            "model": "omexdia",
            "layers": LAYERS,
            "depth": f"{case['length']} cm",
            "bottom_water": {name: f"{case[f'bw_{short.lower()}']} uM" for short, name in SOLUTES.items()},
            "deposition": {"organic_carbon": f"{case['carbon_flux']} nmol cm-2 d-1"},
            "parameters": {
                name: {"values": case[key], "unit": unit} for key, (name, unit) in PARAMETERS.items()
            },
        }
    )

    def read(name: str) -> float:
        return float(bmi.get_value(f"sea_bottom_surface_{name}_mole_flux", np.empty(1))[0]) * NMOL_CM2_DAY

    carbon = read("carbon~total__deposition")
    detritus = {"FDET": carbon * case["fraction_fast"], "SDET": carbon * (1 - case["fraction_fast"])}
    return detritus | {short: -read(f"{name.replace('_', '-')}__upward") for short, name in SOLUTES.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case_dir", type=Path)
    parser.add_argument("out", type=Path)
    arguments = parser.parse_args()
    case = json.loads((arguments.case_dir / "case.json").read_text(encoding="utf-8"))["parameters"]
    result = {
        "units": "nmol cm-2 d-1, per bulk area; fluxes positive downward",
        "layers": LAYERS,
        "surface_flux": surface_fluxes(case),
    }
    arguments.out.write_text(json.dumps(result, indent=2) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
