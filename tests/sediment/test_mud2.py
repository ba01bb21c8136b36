"""`mud2` remembers its past, and answers to change. Each range says where it comes from."""

import numpy as np
import pytest
from support import DAY, YEAR, bed_at, get, put, sediment

FLUX = "mmol m-2 d-1"


def bed(depth=3, temperature=14, salinity=0.1, oxygen=280, carbon=40, model="mud2", **config):
    return bed_at(model, depth, temperature, salinity, oxygen, 10, carbon, **config)


def daily(bmi, name):
    return DAY * get(bmi, name)


def bottom(bmi, name):
    return get(bmi, name).reshape(-1, bmi.get_grid_size(0))[-1]


def test_a_eutrophic_shallow_lake_holds_the_phosphorus_of_albright_2018():
    bmi = bed()
    thickness = get(bmi, "layer_thickness")
    above = np.interp(
        [0, 0.05, 0.1, 0.15],
        np.r_[0, thickness.cumsum()],
        np.r_[0, (get(bmi, "mobile_phosphorus") * thickness).cumsum()],
    )
    mobile = np.diff(above) / 0.05  # in slices of 5 cm
    assert mobile.min() > 0.21 and mobile.max() < 0.47
    assert 0.7 < bottom(bmi, "solid_phosphorus") < 1.2


def test_a_lake_takes_a_decade_to_recover_from_a_cut_of_its_load():
    """Most take 10 to 15 years (Jeppesen et al. 2005). This one is 2.5 m deep and renewed twice a year."""
    depth, flushing, settling, total = 2.5, 2.5 / 182.5, 0.08, 7.0  # m, m/d, m/d and uM
    bmi, years = bed(depth, carbon=settling * total / 0.011, time={"step": "5 d"}), np.zeros(70)
    for step in range(70 * 73):
        put(bmi, "bottom_phosphate", 0.4 * total)
        put(bmi, "organic_carbon_deposition", settling * total / 0.011 / DAY)
        bmi.update()
        inflow = 16 if step < 30 * 73 else 3.2
        total += (
            5 * (flushing * (inflow - total) + daily(bmi, "phosphate_flux")[0] - settling * total) / depth
        )
        years[step // 73] += total / 73
    assert 5 <= (years[30:] - years[-1] > 0.1 * (years[29] - years[-1])).sum() <= 20


def test_nothing_leaves_but_through_the_surface_and_the_floor():
    given = {"mineral_phosphorus": f"0.2 {FLUX}", "adsorbed_phosphate": f"0.1 {FLUX}"}
    plain, loaded = bed(), bed(deposition=given)
    solids = (1 - bottom(loaded, "porosity")) * loaded.model.parameters["burial_velocity"] * DAY  # m/d
    in_grains = bottom(loaded, "solid_phosphorus") / 30.974 * 1000 * loaded.model.parameters["grain_density"]
    in_pores = (
        bottom(loaded, "porosity")
        * loaded.model.parameters["burial_velocity"]
        * DAY
        * bottom(loaded, "phosphate")
    )
    assert daily(loaded, "total_phosphorus_burial") == pytest.approx(solids * in_grains + in_pores, rel=0.002)
    assert 0 < daily(loaded, "phosphate_flux") - daily(plain, "phosphate_flux") < 0.1


def test_sulfate_takes_the_iron_that_would_hold_phosphorus():
    """Caraco et al. (1989) found that lakes with more sulfate keep less phosphorus."""
    bmi = bed([3, 3], carbon=70, time={"step": "1 yr"})
    put(bmi, "bottom_sulfate", [50, 3000])
    bmi.update_until(200 * YEAR)
    low, high = bottom(bmi, "mobile_phosphorus")
    assert high < 0.7 * low and bottom(bmi, "vivianite")[1] < 0.01 * bottom(bmi, "vivianite")[0]


@pytest.mark.parametrize(("depth", "salinity", "carbon"), [(60, 0.1, 5), (100, 35, 10)])
def test_more_carbon_is_buried_without_oxygen_and_less_in_the_warm(depth, salinity, carbon):
    """Sobek et al. (2009) found much less burial as the exposure to oxygen grows, as it does in lean mud."""
    oxic, anoxic, warm = bottom(bed(depth, [10, 10, 20], salinity, [280, 0, 280], carbon), "organic_carbon")
    assert anoxic > 1.2 * oxic > 1.2 * warm


def test_a_pond_bubbles_more_when_it_warms_and_lets_little_methane_dissolve_out():
    """Aben et al. (2017) found 51% more bubbles in a year that was 4 degC warmer."""
    bmi = bed([3, 60], [20, 5], carbon=[40, 8], time={"step": "5 d"})
    pond, deep = daily(bmi, "methane_bubbles_flux")
    assert 1 < pond < 12 and deep == 0
    assert get(bmi, "methane_flux")[0] < 0.1 * get(bmi, "methanogenesis_rate")[0]
    put(bmi, "bottom_temperature", [24, 9])
    bmi.update_until(YEAR)
    assert 1.25 < daily(bmi, "methane_bubbles_flux")[0] / pond < 2.1


@pytest.mark.filterwarnings("ignore:.*made for the sea")
@pytest.mark.parametrize("model", ["mud", "mud2"])
def test_salt_lowers_the_saturation_of_methane(model):
    """At 20 degC the Bunsen coefficient is 0.03469 at salinity 0 and 0.02777 at 35 (Yamamoto et al. 1976)."""
    parameters = {"burial_velocity": "2 cm/yr", "ebullition_rate": "1000 d-1", "sulfate_per_salinity": 0}
    bmi = bed(5, 20, [0, 35], 0, 100, model, parameters=parameters)
    fresh, salt = bottom(bmi, "methane")
    assert salt / fresh == pytest.approx(0.02777 / 0.03469, rel=0.015)


def test_the_new_reactions_have_the_rates_of_their_laws():
    """Worked out by hand for 0.3 m of mud of porosity 0.8. Solutes are in mM, and solids in mol m-3."""
    state = {
        "phosphate": 0.2,
        "iron": 0.2,
        "manganese": 0.1,
        "inorganic_carbon": 3,
        "sulfide": 0.004,
        "sulfate": 2,
    }
    state |= {"calcium": 2.1, "crystalline_iron": 400, "slow_phosphate": 5, "adsorbed_phosphate": 8}
    given = {
        **{"porosity_surface": 0.8, "porosity_deep": 0.8, "grain_density": "2.5 g/cm3"},
        **{"clay_phosphate_capacity": "4 umol/g", "crystalline_phosphate_capacity": 0.05},
        **{"slow_phosphate_half_saturation": "50 uM", "slow_exchange_rate": "0.5 yr-1"},
        **{"vivianite_solubility": "100 uM", "vivianite_precipitation_rate": "20 umol cm-3 yr-1"},
        **{"manganese_carbonate_solubility": "0.1 mM2", "apatite_formation_rate": "0.1 yr-1"},
        **{"pyritisation_rate": "0.3 yr-1", "pyritisation_limitation": "1 uM"},
    }
    initial = {name: f"{value} mM" for name, value in (state | {"iron_sulfide": 10}).items()}
    bmi, excess = bed(parameters=given, initial=initial | {"other_solids": 0}), 2**1.25 - 1
    per_year = {  # mol per m3 of solid
        "slow_phosphate_exchange": 0.5 * ((10 + 20) * 0.8 - 5),
        "vivianite_precipitation": 20 * excess**2 / (excess + 0.1),
        "manganese_carbonate_precipitation": 20 * 2**2 / 2.1,
        "apatite_formation": 0.1 * 8 * 0.2 * (196 / 200),
        "pyrite_from_sulfide": 0.3 * 10 * 0.8 * 0.8,
    }
    for reaction, expected in per_year.items():
        assert YEAR * get(bmi, f"{reaction}_rate") == pytest.approx(0.3 * 0.2e3 * expected, rel=1e-4), (
            reaction
        )


def test_inert_carbon_decays_as_a_power_of_its_age():
    """Without mixing, dC/dt = -k a / (a + t) C gives C = C0 (1 + t / a)^(-k a)."""
    given = {"porosity_surface": 0.8, "porosity_deep": 0.8, "bioturbation": 0, "burial_velocity": "0.5 cm/yr"}
    given |= {
        "inert_carbon_decay": "0.1 yr-1",
        "anaerobic_ageing_time": "4 yr",
        "anaerobic_factor": 0.5,
        "inert_share": 0.5,
    }
    bmi = bed(temperature=0, oxygen=0, parameters=given, layers=200)
    thickness = get(bmi, "layer_thickness")
    age, settling = (thickness.cumsum() - thickness / 2) / 0.005, 0.5 * 40 * 365.25 / (0.005 * 0.2)
    np.testing.assert_allclose(get(bmi, "inert_carbon"), settling * (1 + age / 4) ** -0.2, rtol=0.01)


def test_a_century_in_steps_of_five_days_is_close_to_one_in_daily_steps():
    """A lake and a bay turn anoxic each summer, and their rain is halved after 30 years."""
    names, found = ("oxygen_flux", "ammonium_flux", "phosphate_flux", "methane_bubbles_flux"), []
    for step in ("1 d", "5 d"):
        rain = {"times": ["0 d", "10950 d", "10951 d", "36500 d"], "values": [50, 50, 25, 25], "unit": FLUX}
        season = {"period": "365 d", "peak": "220 d"}
        water = {"salinity": [0.1, 25], "temperature": {"mean": 12, "amplitude": 8, **season}}
        water["oxygen"] = {"mean": "160 uM", "amplitude": "160 uM", "period": "365 d", "peak": "40 d"}
        config = {"bottom_water": water, "deposition": {"organic_carbon": rain}, "layers": 15, "columns": 2}
        bmi = sediment(model="mud2", time={"step": step}, parameters={"water_depth": "6 m"}, **config)
        years = []
        for year in range(1, 101):
            bmi.update_until(365 * year * DAY)
            years.append([daily(bmi, name) for name in names])
        found.append(np.array(years))
    daily_steps, long_steps = found
    peaks = np.maximum(abs(daily_steps).max(axis=0), 0.01)  # the bay gives no bubbles
    worst = (abs(long_steps - daily_steps) / peaks).max()
    print(f"largest difference of a yearly flux: {worst:.1%} of its peak")
    assert worst < 0.03


def test_a_host_that_is_wired_to_mud_can_swap_to_mud2():
    old, new = sediment(model="mud"), sediment(model="mud2")
    assert set(old.get_input_var_names()) - set(new.get_input_var_names()) == set()
    lost = set(old.get_output_var_names()) - set(new.get_output_var_names())
    assert all(name.endswith("reaction_rate") or "dihydrogen" in name for name in lost), lost
