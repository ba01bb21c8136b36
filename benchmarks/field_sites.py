"""Turn each site's files into configs and observations. Every choice that the files leave open is here."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from field_fluxes import depth_laws

from bmi_sediment.analysis.ensemble import set_key

VARIABLES = {
    **{"O2": "oxygen", "NO3": "nitrate", "NOx": "nitrate", "NH4": "ammonium", "PO4": "phosphate"},
    **{"SO4": "sulfate", "H2S": "sulfide", "CH4": "methane", "Fe2": "iron", "Mn2": "manganese"},
    **{"DIC": "inorganic_carbon", "TA": "alkalinity", "POC": "organic_carbon", "PON": "organic_nitrogen"},
    **{"FeS": "iron_sulfide", "AVS": "iron_sulfide", "FeS2": "pyrite", "CRS": "pyrite"},
}
_KEYS = {
    "temperature": "bottom_water.temperature",
    "salinity": "bottom_water.salinity",
    **{
        f"bw_{name}": f"bottom_water.{VARIABLES[name]}"
        for name in ("O2", "NO3", "NOx", "NH4", "PO4", "SO4", "H2S")
    },
    "poc_flux": "deposition.organic_carbon",
    "FeOOH_flux": "deposition.iron_hydroxide",
    "MnO2_flux": "deposition.manganese_oxide",
    "FeS2_flux": "deposition.pyrite",
    "porosity_0": "parameters.porosity_surface",
    "porosity_inf": "parameters.porosity_deep",
    "sedimentation_rate": "parameters.burial_velocity",
    "N_to_C": "parameters.nitrogen_to_carbon",
    "P_to_C": "parameters.phosphorus_to_carbon",
    "dbl": "parameters.boundary_layer",
    "bw_pH": "parameters.pH",
    **{
        name: f"parameters.{name}"
        for name in ("porosity_scale", "grain_density", "bioturbation", "mixed_depth", "pH")
    },
}
_SEAWATER_DENSITY = 1.028  # kg/L
_FAUNA = ("parameters.bioturbation", "parameters.irrigation")
_NO_FAUNA = dict.fromkeys(_FAUNA, 0)

_ORGANIC = {
    "deposition.organic_carbon": None,
    "labile_share": [0.02, 0.55],
    "inert_share": [0.01, 0.44],
    "refractory_carbon_decay": [1e-4, "10 yr-1"],
}
_NITRIFYING = _ORGANIC | {"nitrification_rate": [0.002, "5 h-1"]}
_OXIC = _NITRIFYING | {"irrigation": [0.01, "500 yr-1"]}
_DEEP_SEA = _NITRIFYING | {"inert_carbon_decay": [1e-6, "0.01 yr-1"]}
_ANOXIC = _ORGANIC | {
    "nitrogen_to_carbon": [0.05, 0.2],
    "deposition.iron_hydroxide": [0.01, "30 mmol m-2 d-1"],
}


@dataclass(frozen=True)
class Station:
    site: str
    name: str
    config: dict[str, Any]
    observations: pd.DataFrame
    fitted: dict[str, Any]  # six at most, with their bounds


def read_stations(folder: Path) -> Iterator[Station]:
    for site, read in _READERS.items():
        facts = json.loads((folder / site / "site.json").read_text(encoding="utf-8"))
        for name, keys, rows, fitted in read(
            facts, pd.read_csv(folder / site / "profiles.csv"), folder / site
        ):
            config: dict[str, Any] = {"depth": keys.pop("depth", "1 m"), "layers": keys.pop("layers", 60)}
            for key, value in keys.items():
                set_key(config, key, value)
            yield Station(site, name, config, _observations(rows), fitted)


def _observations(rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows[~(rows["depth_cm"] < 0)]
    names = rows["variable"].str.removesuffix("_flux")
    table = pd.DataFrame(
        {
            "variable": names.map(VARIABLES) + np.where(names == rows["variable"], "", "_flux"),
            "depth (cm)": rows["depth_cm"],
            "value": rows["value"] * np.where(names.isin(["FeS", "FeS2"]), 10, 1),
            "unit": names.map({"FeS": "mg FeS/g", "FeS2": "mg FeS2/g", "CRS": "umol S/g"}).fillna(
                rows["unit"]
            ),
        }
    ).dropna(subset="variable")
    # A variable that is never detected has no scale for its error.
    return table[table["value"].ne(0).groupby(table["variable"]).transform("any")]


def _given(facts: dict[str, Any]) -> dict[str, Any]:
    keys = {}
    for name in (name for name in facts if name in _KEYS):
        value, unit = facts[name]["value"], facts[name]["unit"].split(" (")[0]
        if unit == "umol/kg":
            value, unit = value * _SEAWATER_DENSITY, "uM"
        if "saturation" not in unit:
            keys[_KEYS[name]] = value if unit in ("-", "mol/mol", "free scale") else f"{value:.6g} {unit}"
    return keys


def _burial(grams_per_cm2_yr: float, facts: dict[str, Any]) -> dict[str, str]:
    solids = facts["grain_density"]["value"] * (1 - facts["porosity_inf"]["value"])
    return {"parameters.burial_velocity": f"{grams_per_cm2_yr / solids:.4g} cm/yr"}


def _from_depth(depth: float, *keys: str) -> dict[str, str]:
    laws = depth_laws(np.array(depth))
    return {key: f"{laws[key][0]:.4g} {laws[key][1]}" for key in keys}


def _porosity(rows: pd.DataFrame) -> dict[str, float]:
    """The means of the top centimetre and of what lies below 5 cm."""
    rows = rows[rows["variable"] == "porosity"]
    return {
        "parameters.porosity_surface": round(rows["value"][rows["depth_cm"] <= 1].mean(), 3),
        "parameters.porosity_deep": round(rows["value"][rows["depth_cm"].between(5, 50)].mean(), 3),
    }


def _santa_barbara(facts: dict, rows: pd.DataFrame, _: Path) -> Iterator[tuple]:
    # Gradients reach metres down, so the column does. Nitrate stored in cells is beyond any diffusion model.
    keys = _given(facts) | _burial(facts["mass_accumulation"]["value"], facts) | _NO_FAUNA
    yield "585 m", keys | {"depth": "6 m", "layers": 80}, rows, _ANOXIC


def _peru(facts: dict, rows: pd.DataFrame, folder: Path) -> Iterator[tuple]:
    fluxes = pd.read_csv(folder / "fluxes.csv")
    rows = pd.concat([rows, fluxes.assign(variable=fluxes["variable"] + "_flux")], ignore_index=True)
    for name, station in facts["stations"].items():
        keys = _given(station) | {
            f"parameters.porosity_{end}": station["porosity"]["value"] for end in ("surface", "deep")
        }
        own, fitted = rows[rows["station"] == name], _OXIC if station["bw_O2"]["value"] else _ANOXIC
        keys |= _porosity(own) if (own["variable"] == "porosity").any() else {}
        yield name.replace("m", " m"), keys, own, fitted


def _iberia(facts: dict, rows: pd.DataFrame, _: Path) -> Iterator[tuple]:
    # The two methods of flux measurement disagree widely, so only the profiles are used.
    for name, station in sorted(facts["stations"].items(), key=lambda pair: pair[1]["water_depth"]["value"]):
        depth, own = station["water_depth"]["value"], rows[rows["station"] == name]
        rain = 18 * 10 ** (-0.50860503 - 0.000389 * depth) + 44 * 10 ** (-0.84672973 - 0.00061506 * depth)
        keys = _from_depth(depth, "bottom_water.temperature", "parameters.burial_velocity", *_FAUNA)
        keys |= {"deposition.organic_carbon": f"{rain:.4g} mol m-2 yr-1"}  # Middelburg et al. (1997)
        yield (
            f"{depth:.0f} m",
            keys | _porosity(own) | _given(station),
            own,
            _OXIC if depth < 2000 else _DEEP_SEA,
        )


def _blakeney(facts: dict, rows: pd.DataFrame, _: Path) -> Iterator[tuple]:
    # Both years are pooled, under the conditions of the authors' model and the mean of the visits' water.
    model = facts["unbioturbated_model"]
    keys = _given(model) | _burial(model["mass_accumulation"]["value"], model)
    for key, start in (("organic_carbon", "poc_flux"), ("iron_hydroxide", "FeOOH_flux")):
        total = sum(each["value"] for name, each in model.items() if name.startswith(start))
        keys[f"deposition.{key}"] = f"{total:g} mmol m-2 d-1"
    for pond in ("unbioturbated", "bioturbated"):
        visits = [visit for name, visit in facts["visits"].items() if name.startswith(pond)]
        water = {
            name: visits[0][name] | {"value": np.mean([each[name]["value"] for each in visits])}
            for name in ("bw_NH4", "bw_PO4", "bw_SO4")
        }
        own, fitted = rows[rows["station"] == pond], dict(_ANOXIC)
        more = _NO_FAUNA
        if pond == "bioturbated":
            more, fitted["irrigation"] = _porosity(own), _OXIC["irrigation"]
            del fitted["nitrogen_to_carbon"]
        yield pond, keys | _given(water) | more, own, fitted


def _belgium(facts: dict, rows: pd.DataFrame, _: Path) -> Iterator[tuple]:
    # The bed was disturbed after May, so only May can be near a steady state. No rain was measured.
    may = "2014-05-26"
    keys = _given(facts) | _given(facts["visits"][may]) | _NO_FAUNA
    keys |= {f"parameters.porosity_{end}": facts["porosity"]["value"] for end in ("surface", "deep")}
    yield "May 2014", keys, rows[rows["date"] == may], _ANOXIC


def _atlantic(facts: dict, rows: pd.DataFrame, _: Path) -> Iterator[tuple]:
    calcite = 100.09 * facts["calcite_flux"]["value"]  # g m-2 yr-1
    keys = _given(facts) | _burial((calcite + facts["clay_flux"]["value"]) / 1e4, facts)
    keys |= _from_depth(facts["pressure"]["value"], *_FAUNA)
    keys["parameters.porosity_scale"] = f"{1 / facts['porosity_decay']['value']:.4g} cm"
    yield "station 9", keys, rows, _DEEP_SEA


_READERS = {
    "santa_barbara": _santa_barbara,
    "peru_margin": _peru,
    "iberian_margin": _iberia,
    "blakeney_ponds": _blakeney,
    "belgian_coast_130": _belgium,
    "atlantic_h9": _atlantic,
}
