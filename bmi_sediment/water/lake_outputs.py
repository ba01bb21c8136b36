"""A lake's outputs: its water by depth, what managers watch, its beds' means, and the budgets of it all."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from bmi_sediment.model.variables import FLUX, Budget, Variable, inventory_variable
from bmi_sediment.network.network import CONCENTRATION
from bmi_sediment.sediment.outputs import total_deposition, upward_flux
from bmi_sediment.water.catchment import TOTALS
from bmi_sediment.water.lake_beds import BUBBLES
from bmi_sediment.water.physics import product, sum_over, weighted
from bmi_sediment.water.plankton import Plankton
from bmi_sediment.water.variables import TEMPERATURE, gain_variable

if TYPE_CHECKING:
    from bmi_sediment.water.lake import Lake

Read = Callable[[], np.ndarray]
FLOWS = ("bed", "load", "outflow", "flushing", "salt", "bubbles", "aeration", "air")
HYPOXIC = 62.5  # mmol m-3, or 2 mg/L
_WATCHED = ("total_phosphorus", "total_nitrogen", "chlorophyll", "oxygen", "phosphate", "nitrate", "ammonium")
_BY_DEPTH = ("oxygen", "ammonium", "phosphate", BUBBLES)
_CARBON_MASS = 12.011  # mg mmol-1


def declare_lake_outputs(lake: Lake) -> None:
    profiles = _profiles(lake)
    for variable, read in profiles.values():
        _declare_profile(lake, replace(variable, short=f"water_{variable.short}"), read)
    for name in (name for name in _WATCHED if name in profiles):
        _declare_levels(lake, *profiles[name])
    if "oxygen" in profiles:
        read_oxygen, in_layers = profiles["oxygen"][1], lake.basin.contact.sum(axis=0, keepdims=True)
        area = Variable(
            "lake_bottom~hypoxic__area", "hypoxic_area", "m2", "bed under less than 2 mg/L of oxygen"
        )
        lake.declare_output(area, lambda: lake.area * product(in_layers, _hypoxic_shares(read_oxygen()))[0])
    _declare_gases(lake)
    _declare_beds(lake)
    content = lake.layers.pelagic.content
    gains = _once_per_step(lake, lambda: np.array([product(content, each) for each in lake.means.flows]))
    for quantity in dict.fromkeys([*lake.bed.budgets, *lake.layers.pelagic.mapping.totals]):
        _declare_budget(lake, quantity, gains)


def _once_per_step(lake: Lake, read: Read) -> Read:
    """For means, which a run reads by the hundred at every step."""
    last: list[Any] = [None, None]

    def remembered() -> np.ndarray:
        if last[0] is not lake.means:
            last[:] = lake.means, read()
        return last[1]

    return remembered


def _profiles(lake: Lake) -> dict[str, tuple[Variable, Read]]:
    pelagic = lake.layers.pelagic

    def sum_of(weights: np.ndarray) -> Read:
        return lambda: product(weights[None], lake.water.values.reshape(weights.size, -1)).reshape(
            lake.basin.shape
        )

    def row_of(row: int, factor: np.ndarray | float) -> Read:
        return lambda: factor * lake.water.values[row]

    profiles: dict[str, tuple[Variable, Read]] = {"temperature": (TEMPERATURE, lambda: lake.temperature)}
    for row, (variable, factor) in enumerate(pelagic.profiles.values()):
        profiles[variable.short] = variable, row_of(row, factor)
    for element, content in zip(pelagic.mapping.totals, pelagic.content, strict=True):
        if (short := f"total_{element}") in TOTALS:
            name, meaning = f"sea_water_{element}~total__mole_concentration", f"total {element} in the water"
            variable = Variable(name, short, CONCENTRATION, meaning, by_layer=True, substance=TOTALS[short])
            profiles[short] = variable, sum_of(content)
    if isinstance(pelagic, Plankton):
        row, _, carbon = lake.layers.substances["phytoplankton"]
        name, meaning = "sea_water_chlorophyll__mass_concentration", "chlorophyll a in the water"
        per_carbon = _CARBON_MASS / pelagic.parameters["carbon_to_chlorophyll"]
        variable = Variable(name, "chlorophyll", "mg m-3", meaning, by_layer=True)
        profiles["chlorophyll"] = variable, row_of(row, carbon * per_carbon)
    return profiles


def _declare_profile(lake: Lake, variable: Variable, read: Read) -> None:
    if not np.ptp(lake.basin.depth):  # or the lakes would have no depths in common
        lake.declare_output(replace(variable, by_layer=True, in_lake=True), read)


def _declare_levels(lake: Lake, profile: Variable, read: Read) -> None:
    by_volume = lake.basin.fill[None] / lake.basin.fill.sum()
    levels: dict[str, tuple[str, Read]] = {
        "surface": ("in the top layer", lambda: read()[0]),
        "mean": ("as the mean of the lake", lambda: product(by_volume, read())[0]),
        "bottom": ("in the deepest layer", lambda: read()[-1]),
    }
    for level, (where, reader) in levels.items():
        variable = replace(
            profile,
            name=profile.name.replace("sea_water", f"lake_water~{level}"),
            short=f"{level}_{profile.short}",
            meaning=profile.meaning.replace("in the water", where),
            by_layer=False,
        )
        lake.declare_output(variable, reader)


def _hypoxic_shares(oxygen: np.ndarray) -> np.ndarray:
    """Of each layer. Oxygen changes linearly between the centres, so the area changes smoothly."""
    faces = np.concatenate([oxygen[:1], (oxygen[1:] + oxygen[:-1]) / 2, oxygen[-1:]]) - HYPOXIC
    centres, shares = oxygen - HYPOXIC, np.zeros_like(oxygen)
    for ends in (faces[:-1], faces[1:]):
        span = abs(ends) + abs(centres)
        shares -= (np.minimum(ends, 0) + np.minimum(centres, 0)) / np.where(span > 0, span, 1.0) / 2
    return shares


def _declare_gases(lake: Lake) -> None:
    substances = lake.layers.substances

    def flow(kind: str, substance: str) -> np.ndarray:
        row, _, factor = substances[substance]
        return factor * lake.means.flows[FLOWS.index(kind), row]

    def declare(short: str, meaning: str, substance: str, read: Read) -> None:
        name = f"lake_surface_{short.replace('_', '-')}__upward_mole_flux"
        counted = substances[substance][1].substance
        lake.declare_output(
            Variable(name, f"{short}_to_air", FLUX, meaning, is_mean=True, substance=counted), read
        )

    for gas in lake.layers.pelagic.gases:
        short = "carbon_dioxide" if gas == "inorganic_carbon" else gas
        meaning = f"{short.replace('_', ' ')} that diffuses into the air"
        declare(short, meaning, gas, lambda gas=gas: -flow("air", gas))  # type: ignore[misc]
    if BUBBLES in lake.network.species and "methane" in substances:
        from_beds = lake.bed.outputs[upward_flux(lake.network.species[BUBBLES]).name]
        meaning = "methane that reaches the surface in bubbles"
        declare(BUBBLES, meaning, "methane", lambda: lake.beds.mean(from_beds()) - flow("bubbles", "methane"))


def _declare_beds(lake: Lake) -> None:
    """Profiles are those of the deepest bed, where cores are taken. All else is the mean by area."""
    bed, basin, columns = lake.bed, lake.basin, lake.area.size

    means = {name: read for name, read in bed.outputs.items() if bed.variables[name].is_mean}
    all_means = _once_per_step(lake, lambda: lake.beds.mean(np.array([read() for read in means.values()])))

    def reader(name: str, read: Read) -> Read:
        if name in means:
            row = list(means).index(name)
            return lambda: all_means()[row]
        if bed.variables[name].by_layer:
            return lambda: read()[:, -columns:]
        return lambda: lake.beds.mean(read())

    for name, read in bed.outputs.items():
        lake.declare_output(bed.variables[name], reader(name, read))
    touching = basin.contact.T / np.maximum(basin.contact.sum(axis=0), 1e-300)[:, None]
    weights = np.repeat(touching[..., None], columns, axis=2)
    for flux in (
        upward_flux(lake.network.species[name]) for name in _BY_DEPTH if name in lake.network.species
    ):
        name, meaning = (
            flux.name.replace("sea_bottom_surface", "lake_bottom"),
            f"{flux.meaning} at this depth",
        )
        _declare_profile(
            lake,
            replace(flux, name=name, short=f"{flux.short}_by_depth", meaning=meaning),
            lambda read=bed.outputs[flux.name]: weighted(weights, read().reshape(1, -1, columns))[0],  # type: ignore[misc]
        )


def _declare_budget(lake: Lake, quantity: str, gains: Read) -> None:
    """`gains` are by each of FLOWS, total and column."""
    pelagic, of_beds = lake.layers.pelagic, lake.bed.budgets.get(quantity)
    stores: list[Read] = []
    terms: dict[str, float] = {}

    def declare(kind: str, read: Read) -> None:
        terms[lake.declare_output(gain_variable(quantity, kind), read)] = 1.0

    if of_beds and quantity not in pelagic.mapping.totals:  # the water does not count it
        lake.budgets[quantity] = of_beds
        return
    if of_beds:
        stores.append(lake.outputs[of_beds.inventory])
        terms |= {name: weight for name, weight in of_beds.gains.items() if name not in lake.link.taken}
        del terms[total_deposition(quantity).name]
        declare("grains", lambda: lake.means.with_grains[list(lake.bed.budgets).index(quantity)])
    index = list(pelagic.mapping.totals).index(quantity)
    content, in_water = (
        pelagic.content[index : index + 1],
        inventory_variable("sea_water", quantity, "water"),
    )
    stores.append(lambda: product(content, sum_over(lake.basin.volumes, lake.water.values))[0])
    lake.declare_output(replace(in_water, short=f"water_{in_water.short}"), stores[-1])
    for kind in _flows_of(lake, quantity):
        row = FLOWS.index(kind)
        declare(kind, lambda row=row: gains()[row, index])  # type: ignore[misc]
    for row, (kind, totals) in enumerate(pelagic.gains.items()):
        if quantity in totals:
            declare(kind, lambda row=row: lake.means.of_chemistry[row, index])  # type: ignore[misc]
    if of_beds:
        del terms[gain_variable(quantity, "bed").name]
    whole = inventory_variable("lake", quantity, "water and the beds")
    lake.declare_output(
        replace(whole, short=f"lake_{whole.short}"), lambda: np.sum([read() for read in stores], axis=0)
    )
    lake.budgets[quantity] = Budget(whole.name, terms)


def _flows_of(lake: Lake, quantity: str) -> list[str]:
    """Those that can change it in this lake."""
    layers, content = lake.layers, lake.layers.pelagic.mapping.totals[quantity]

    def is_in(substance: str) -> bool:
        return substance in layers.substances and layers.names[layers.substances[substance][0]] in content

    applies = {
        "flushing": "flushing_rate" in lake.case.water.model_fields_set,
        "salt": any(map(is_in, ("sulfate", "alkalinity", "inorganic_carbon"))),
        "bubbles": is_in("methane"),
        "aeration": bool(lake.aerations) and is_in("oxygen"),
        "air": quantity in layers.gas_totals(),
    }
    return [kind for kind in FLOWS if applies.get(kind, True)]
