"""A year of the example bay. Inventories are summed from profiles, with this file's own stoichiometry."""

from types import SimpleNamespace

import numpy as np
import pytest
from coupled_cases import DAY, HOUR, bay, read

from bmi_sediment import open_coupled

# What reactions conserve of alkalinity is the variable itself, minus the charge of every other species.
# Electrons are counted against CO2, NO3-, H3PO4, SO4-2, Fe(OH)3, MnO2 and water.
SOLUTES = {
    "oxygen": {"electrons": -4},
    "nitrate": {"nitrogen": 1, "alkalinity": 1},
    "ammonium": {"nitrogen": 1, "alkalinity": -1, "electrons": 8},
    "phosphate": {"phosphorus": 1, "alkalinity": 1},
    "sulfate": {"sulfur": 1, "alkalinity": 2},
    "sulfide": {"sulfur": 1, "electrons": 8},
    "methane": {"carbon": 1, "electrons": 8},
    "manganese": {"manganese": 1, "alkalinity": -2, "electrons": 2},
    "iron": {"iron": 1, "alkalinity": -2, "electrons": 1},
    "carbon~inorganic": {"carbon": 1},
    "alkalinity": {"alkalinity": 1},
}
PARTICLES = {
    "carbon~organic": {"carbon": 1, "electrons": 4},
    "nitrogen~organic": {"nitrogen": 1, "electrons": 8},
    "phosphorus~organic": {"phosphorus": 1},
    "manganese-oxide": {"manganese": 1},
    "iron-hydroxide": {"iron": 1},
}
# The water has no variable for these.
BED_SOLUTES = {"silicate": {"silicon": 1}, "calcium": {"calcium": 1, "alkalinity": -2}}
BED_RAIN = {
    "iron~crystalline": {"iron": 1},
    "opal": {"silicon": 1},
    **{name: {"calcium": 1, "carbon": 1} for name in ("calcite", "aragonite")},
}
MINERALS = {
    **BED_RAIN,
    "iron~adsorbed": {"iron": 1, "electrons": 1},
    "iron-sulfide": {"iron": 1, "sulfur": 1, "electrons": 9},
    "pyrite": {"iron": 1, "sulfur": 2, "electrons": 15},
    "sulfur~elemental": {"sulfur": 1, "electrons": 6},
    "ammonium~adsorbed": SOLUTES["ammonium"],
    **dict.fromkeys(("phosphate~adsorbed", "slow-phosphate", "mineral-phosphorus"), SOLUTES["phosphate"]),
    "vivianite": {"iron": 3, "phosphorus": 2, "electrons": 3},
    "manganese-carbonate": {"manganese": 1, "carbon": 1, "electrons": 2},
}
REDFIELD = {"carbon": 1, "nitrogen": 16 / 106, "phosphorus": 1 / 106, "electrons": 4 + 8 * 16 / 106}
PLANKTON = {"phytoplankton": REDFIELD, "zooplankton": REDFIELD}
GASES = {"dinitrogen": {"nitrogen": 2, "electrons": 10}, "methane~bubbles": SOLUTES["methane"]}
IN_WATER = ("carbon", "nitrogen", "phosphorus", "sulfur", "iron", "manganese", "alkalinity", "electrons")
TOTALS = (*IN_WATER, "silicon", "calcium")


def inventories(coupler):
    water, bed = coupler.water, coupler.sediment
    porosity = read(bed, "sea_bottom_sediment__porosity")
    thickness = read(bed, "sea_bottom_sediment_layer__thickness")
    places = [
        (water, "sea_water_", SOLUTES | PARTICLES | PLANKTON, read(water, "sea_bottom_water__thickness")),
        (bed, "sea_bottom_sediment_pore-water_", SOLUTES | BED_SOLUTES, porosity * thickness),
        (bed, "sea_bottom_sediment_", PARTICLES | MINERALS, (1 - porosity) * thickness),
    ]
    held = dict.fromkeys(TOTALS, 0.0)
    for component, prefix, species, volume in places:
        for name, content in species.items():
            amount = (read(component, f"{prefix}{name}__mole_concentration") * volume).sum()
            for total, moles in content.items():
                held[total] += moles * amount
    return held


def outside_fluxes(coupler):
    """Every flux into the water and bed together, and what a mole of it holds."""
    water, bed = coupler.water, coupler.sediment
    for name, content in (SOLUTES | PARTICLES).items():
        if (load := f"sea_surface_water_{name}__load_mole_flux") in water.get_input_var_names():
            yield water.get_value_ptr(load), content
    for total in IN_WATER:
        yield water.get_value_ptr(f"sea_water_{total}~total__flushing_mole_flux"), {total: 1}
    for total in TOTALS:
        yield bed.get_value_ptr(f"sea_bottom_sediment_{total}~total__burial_mole_flux"), {total: -1}
    for name, content in BED_RAIN.items():
        yield bed.get_value_ptr(f"sea_bottom_surface_{name}__deposition_mole_flux"), content
    for name, content in (GASES | BED_SOLUTES).items():
        leaving = {total: -moles for total, moles in content.items()}
        yield bed.get_value_ptr(f"sea_bottom_surface_{name}__upward_mole_flux"), leaving
    yield water.get_value_ptr("sea_water_electrons~total__air_mole_flux"), {"electrons": 1}
    denitrification = "sea_water_nitrogen~total__z_integral_of_reaction_rate"
    yield water.get_value_ptr(denitrification), {"nitrogen": 1, "electrons": 5}


@pytest.fixture(scope="module")
def year():
    coupler = open_coupled(bay())
    water, bed = coupler.water, coupler.sediment
    pointers, contents = zip(*outside_fluxes(coupler), strict=True)
    profiles = [
        (component, name)
        for component in (water, bed)
        for name in component.get_output_var_names()
        if name.endswith("__mole_concentration")
    ]
    watched = {
        **{name: (water, f"sea_bottom_water_{name}__mole_concentration") for name in SOLUTES},
        **{f"{name}_flux": (bed, f"sea_bottom_surface_{name}__upward_mole_flux") for name in SOLUTES},
    }
    surface = {name: read(water, f"sea_water_{name}__mole_concentration") for name in SOLUTES | PLANKTON}
    before, fluxes, daily, lowest = inventories(coupler), np.empty((8760, len(pointers))), [], {}
    for hour, row in enumerate(fluxes):
        coupler.update()
        row[:] = np.concatenate(pointers)
        if hour % 24 == 23:
            daily.append([read(*source)[0] for source in watched.values()])
            for component, name in profiles:
                lowest[name] = min(lowest.get(name, np.inf), read(component, name).min())
    return SimpleNamespace(
        coupler=coupler,
        change={total: held - before[total] for total, held in inventories(coupler).items()},
        gains={total: fluxes * HOUR * [content.get(total, 0) for content in contents] for total in TOTALS},
        daily=dict(zip(watched, np.array(daily).T, strict=True)),
        lowest=lowest,
        first_water=surface,
    )


@pytest.mark.parametrize("total", TOTALS)
def test_budget_closes(year, total):
    gains = year.gains[total]
    assert abs(gains).sum() > 1
    assert abs(year.change[total] - gains.sum()) < 1e-10 * abs(gains).sum()


def test_the_couplers_budgets_are_the_same(year):
    held = inventories(year.coupler)
    for total, budget in year.coupler.budgets.items():
        assert budget.inventory() == pytest.approx(held[total], rel=1e-13)
        assert budget.gain() * HOUR == pytest.approx(year.gains[total][-1].sum(), rel=1e-10)
    assert sorted(year.coupler.budgets) == sorted(TOTALS)


def test_no_concentration_is_negative(year):
    assert len(year.lowest) > 50
    assert {name: value for name, value in year.lowest.items() if not value >= 0} == {}


def test_summer_is_hypoxic_and_releases_phosphate_and_sulfide(year):
    daily, winter, summer = year.daily, slice(10, 60), slice(200, 270)
    assert daily["oxygen"][winter].min() > 250
    assert daily["oxygen"][summer].max() < 63
    assert daily["oxygen"][-1] > 250
    assert daily["sulfide"][winter].max() < 0.5 < 5 < daily["sulfide"][summer].mean() < 100
    assert daily["sulfide_flux"][summer].mean() > 5 * daily["sulfide_flux"][winter].mean()
    assert -60 < daily["oxygen_flux"][winter].mean() * DAY < -10
    # Iron oxides give up their phosphate as the oxygen goes.
    assert daily["phosphate_flux"][summer].mean() > 4 * daily["phosphate_flux"][winter].mean()
    assert daily["oxygen"][daily["phosphate_flux"].argmax()] < 63


@pytest.mark.parametrize("name", ["oxygen", "nitrate", "ammonium", "phosphate", "phytoplankton"])
def test_the_year_ends_as_it_began(year, name):
    now = read(year.coupler.water, f"sea_water_{name}__mole_concentration")
    assert now.mean() == pytest.approx(year.first_water[name].mean(), rel=0.1)
