"""Turn each site's files into configs and observations. Every choice that the files leave open is here."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from field_data.beds import RAIN, Site, middelburg_laws, site, usual_temperature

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
    "calcite_flux": "deposition.calcite",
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


@dataclass(frozen=True)
class Station:
    study: str  # the folder of its files
    name: str
    keys: Site  # what was measured or published there
    observations: pd.DataFrame
    assumed: Site = field(default_factory=dict)  # from published laws, for a network that has none

    @property
    def column(self) -> dict[str, Any]:
        """In Santa Barbara the gradients reach metres down, so the column does."""
        return (
            {"depth": "6 m", "layers": 80}
            if self.study == "santa_barbara"
            else {"depth": "1 m", "layers": 60}
        )


def read_stations(folder: Path) -> Iterator[Station]:
    """The 18 that have profiles and published conditions."""
    for study, read in _READERS.items():
        facts = json.loads((folder / study / "site.json").read_text(encoding="utf-8"))
        profiles = pd.read_csv(folder / study / "profiles.csv")
        for name, depth, keys, rows, lacking in read(facts, profiles, folder / study):
            assumed = {key: middelburg_laws(depth)[key] for key in lacking}
            yield Station(
                study, name, keys | {"parameters.water_depth": f"{depth} m"}, _observations(rows), assumed
            )


def read_adriatic(folder: Path) -> Iterator[Station]:
    """Temperature, salinity and grain density are assumed, and the accumulation is taken as g cm-2 yr-1."""
    profiles = pd.read_csv(folder / "adriatic" / "profiles.csv")
    columns = {"NH4": "NH4_uM", "PO4": "PO4_uM", "Fe2": "Fe2_uM", "DIC": "DIC_uM", "POC": "POC_wt_pct"}
    for each in pd.read_csv(folder / "adriatic" / "stations.csv").itertuples():
        own = profiles[profiles["station"] == each.station]
        water, core = own.iloc[0], own.iloc[1:]
        burial = each.accumulation_unit_unstated / (2.6 * (1 - each.porosity_deep))
        temperature = 20 if each.water_depth_m < 30 else 15  # in September, above and below the thermocline
        keys = site(
            each.water_depth_m, temperature, 37, each.bw_O2_uM_assumed, each.bw_NOx_uM_assumed, 20, burial
        )
        keys |= {
            f"bottom_water.{VARIABLES[name]}": f"{water[f'{name}_uM']} uM"
            for name in ("NH4", "PO4", "DIC", "TA")
        }
        keys |= {
            "parameters.grain_density": "2.6 g cm-3",
            "parameters.porosity_surface": each.porosity_top,
            "parameters.porosity_deep": each.porosity_deep,
        }
        depths = (core["top_cm"] + core["bottom_cm"]) / 2
        rows = pd.concat(
            pd.DataFrame(
                {
                    "variable": name,
                    "depth_cm": depths,
                    "value": core[column],
                    "unit": "wt%" if name == "POC" else "uM",
                }
            )
            for name, column in columns.items()
        )
        yield Station("adriatic", each.station, keys, _observations(rows.dropna().reset_index(drop=True)))


def read_oregon(folder: Path) -> Station:
    """Its oxides are left out: some are negative, so they were derived and not measured."""
    rows = pd.read_csv(folder / "oregon_margin" / "profiles.csv")
    rows["variable"] = rows["variable"].replace({"Fe": "Fe2", "Mn": "Mn2", "TH3PO4": "PO4"})
    keys = site(3000, 2, 34.7, 80, 40) | {"bottom_water.phosphate": "3 uM", "bottom_water.silicate": "190 uM"}
    keys["parameters.burial_velocity"] = f"{0.01014 / (2.5 * (1 - 0.765)):.4g} cm/yr"  # from g cm-2 yr-1
    return Station("oregon_margin", "3000 m", keys, _observations(rows))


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


def _porosity(rows: pd.DataFrame) -> dict[str, float]:
    """The means of the top centimetre and of what lies below 5 cm."""
    rows = rows[rows["variable"] == "porosity"]
    return {
        "parameters.porosity_surface": round(rows["value"][rows["depth_cm"] <= 1].mean(), 3),
        "parameters.porosity_deep": round(rows["value"][rows["depth_cm"].between(5, 50)].mean(), 3),
    }


def _santa_barbara(facts: dict, rows: pd.DataFrame, _: Path) -> Iterator[tuple]:
    # Nitrate stored in cells is beyond any diffusion model.
    keys = _given(facts) | _burial(facts["mass_accumulation"]["value"], facts) | _NO_FAUNA
    yield "585 m", facts["water_depth"]["value"], keys, rows, ()


def _peru(facts: dict, rows: pd.DataFrame, folder: Path) -> Iterator[tuple]:
    fluxes = pd.read_csv(folder / "fluxes.csv")
    rows = pd.concat([rows, fluxes.assign(variable=fluxes["variable"] + "_flux")], ignore_index=True)
    for name, station in facts["stations"].items():
        keys = _given(station) | {
            f"parameters.porosity_{end}": station["porosity"]["value"] for end in ("surface", "deep")
        }
        own = rows[rows["station"] == name]
        keys |= _porosity(own) if (own["variable"] == "porosity").any() else {}
        yield name.replace("m", " m"), station["water_depth"]["value"], keys, own, ()


def _iberia(facts: dict, rows: pd.DataFrame, _: Path) -> Iterator[tuple]:
    # The two methods of flux measurement disagree widely, so only the profiles are used.
    for name, station in sorted(facts["stations"].items(), key=lambda pair: pair[1]["water_depth"]["value"]):
        depth, own = station["water_depth"]["value"], rows[rows["station"] == name]
        rain = 18 * 10 ** (-0.50860503 - 0.000389 * depth) + 44 * 10 ** (-0.84672973 - 0.00061506 * depth)
        keys = {"bottom_water.temperature": usual_temperature(depth)}
        keys[RAIN] = f"{rain:.4g} mol m-2 yr-1"  # Middelburg et al. (1997)
        lacking = ("parameters.burial_velocity", *_FAUNA)
        yield f"{depth:.0f} m", depth, keys | _porosity(own) | _given(station), own, lacking


def _blakeney(facts: dict, rows: pd.DataFrame, _: Path) -> Iterator[tuple]:
    # Both years are pooled, under the conditions of the authors' model and the mean of the visits' water.
    model = facts["unbioturbated_model"]
    keys = _given(model) | _burial(model["mass_accumulation"]["value"], model)
    rains = {
        "organic_carbon": "poc_flux",
        "iron_hydroxide": "FeOOH_flux_fresh",
        "crystalline_iron": "FeOOH_flux_aged",
    }
    for key, start in rains.items():
        total = sum(each["value"] for name, each in model.items() if name.startswith(start))
        keys[f"deposition.{key}"] = f"{total:g} mmol m-2 d-1"
    for pond in ("unbioturbated", "bioturbated"):
        visits = [visit for name, visit in facts["visits"].items() if name.startswith(pond)]
        water = {
            name: visits[0][name] | {"value": np.mean([each[name]["value"] for each in visits])}
            for name in ("bw_NH4", "bw_PO4", "bw_SO4")
        }
        own = rows[rows["station"] == pond]
        more = _porosity(own) if pond == "bioturbated" else _NO_FAUNA
        yield pond, 0.3, keys | _given(water) | more, own, ()  # the depth is assumed


def _belgium(facts: dict, rows: pd.DataFrame, _: Path) -> Iterator[tuple]:
    # The bed was disturbed after May, so only May can be near a steady state. No rain was measured.
    may = "2014-05-26"
    keys = _given(facts) | _given(facts["visits"][may]) | _NO_FAUNA
    keys |= {f"parameters.porosity_{end}": facts["porosity"]["value"] for end in ("surface", "deep")}
    yield "May 2014", facts["visits"][may]["deepest_ctd"]["value"], keys, rows[rows["date"] == may], ()


def _atlantic(facts: dict, rows: pd.DataFrame, _: Path) -> Iterator[tuple]:
    calcite = 100.09 * facts["calcite_flux"]["value"]  # g m-2 yr-1
    keys = _given(facts) | _burial((calcite + facts["clay_flux"]["value"]) / 1e4, facts)
    keys["parameters.porosity_scale"] = f"{1 / facts['porosity_decay']['value']:.4g} cm"
    yield "station 9", facts["pressure"]["value"], keys, rows, _FAUNA  # a dbar is about a metre


# Each yields a name, the water depth (m), config keys, rows of measurements, and the keys that need a law.
_READERS = {
    "santa_barbara": _santa_barbara,
    "peru_margin": _peru,
    "iberian_margin": _iberia,
    "blakeney_ponds": _blakeney,
    "belgian_coast_130": _belgium,
    "atlantic_h9": _atlantic,
}
