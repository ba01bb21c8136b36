"""The built-in water column over a bed that its waves erode."""

import numpy as np
import pytest
import xarray as xr
import yaml
from coupled_cases import DAY, HOUR, bay, everything, read, resumed, run_budgets
from scipy.optimize import brentq
from support import CONTENT, LIFTED, SETTLING, STRESS, erosion, flux, outputs, pore_water, rain, solid

from bmi_sediment import InputError, open_coupled
from bmi_sediment.cli import main
from bmi_sediment.water.waves import bed_stress, wind_waves

GRAVITY = 9.81  # m s-2
PLANKTON = {"carbon": 1, "nitrogen": 16 / 106, "phosphorus": 1 / 106, "electrons": 4 + 8 * 16 / 106}
# The water has no variable for these, so they come from the config and leave with the grains or the water.
ONLY_IN_BED = ("iron~crystalline", "opal", "calcite", "aragonite", "silicate", "calcium")
ONLY_IN_BED += ("mineral-phosphorus", "manganese-carbonate")
GASES = ("dinitrogen", "dihydrogen", "methane~bubbles")


def windy(erodibility="3e-5 kg m-2 s-1"):
    """A shallow, closed bay with a gale on its second day."""
    config = bay(depth="6 m", layers=6, pycnocline_depth="3 m", flushing_rate=0, load={})
    times = ["0 h", "24 h", "28 h", "48 h", "52 h", "96 h"]
    wind = {"times": times, "values": [4, 4, 16, 16, 4, 4], "unit": "m s-1"}
    config["water_column"]["weather"]["wind_speed"] = wind
    config["time"]["duration"] = "4 d"
    return config | ({} if erodibility is None else {"parameters": {"erodibility": erodibility}})


def held(coupler, element):
    """In water and bed, in mmol m-2. The layers of water are 1 m thick."""
    bed, water = outputs(coupler.sediment), coupler.water
    pores, thickness = bed["sea_bottom_sediment__porosity"], bed["sea_bottom_sediment_layer__thickness"]
    content, amount = CONTENT[element] | LIFTED.get(element, {}), 0.0
    for name, moles in content.items():
        bulk = pores * bed.get(pore_water(name), 0) + (1 - pores) * bed.get(solid(name), 0)
        amount += moles * (bulk * thickness).sum()
    living = dict.fromkeys(("phytoplankton", "zooplankton"), PLANKTON.get(element, 0))
    for name, moles in (content | SETTLING.get(element, {}) | living).items():
        if (profile := f"sea_water_{name}__mole_concentration") in water.get_output_var_names():
            amount += moles * read(water, profile).sum()
    return amount


def gains(coupler, element):
    """Each flux from outside over the last step, in mmol m-2 s-1."""
    bed, water = coupler.sediment, coupler.water
    names = (*bed.get_input_var_names(), *bed.get_output_var_names())
    terms = [-read(bed, f"sea_bottom_sediment_{element}~total__burial_mole_flux")]
    for name in (*ONLY_IN_BED, *GASES):
        for variable, sign in ((rain(name), 1), (erosion(name), -1), (flux(name), -1)):
            if variable in names:
                terms.append(
                    sign * (CONTENT[element] | LIFTED.get(element, {})).get(name, 0) * read(bed, variable)
                )
    denitrified = read(water, "sea_water_nitrogen~total__z_integral_of_reaction_rate")
    terms.append(CONTENT[element].get("dinitrogen", 0) / 2 * denitrified)
    if element == "electrons":
        terms.append(read(water, "sea_water_electrons~total__air_mole_flux"))
    return np.concatenate(terms)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("erodibility", ["3e-6 kg m-2 s-1", "1e-4 kg m-2 s-1"])
def test_a_gale_conserves_and_leaves_nothing_negative(erodibility):
    coupler = open_coupled(windy(erodibility))
    before, booked, lifted = {each: held(coupler, each) for each in CONTENT}, {}, dict.fromkeys(CONTENT, 0.0)
    for _ in range(72):
        coupler.update()
        for element in CONTENT:
            booked.setdefault(element, []).extend(HOUR * gains(coupler, element))
            lifted[element] += HOUR * abs(read(coupler.sediment, erosion(f"{element}~total")).item())
        for part in (coupler.water, coupler.sediment):
            for name in part.get_output_var_names():
                if name.endswith("__mole_concentration") and "alkalinity" not in name:
                    assert read(part, name).min() >= 0, name
    assert lifted["carbon"] > 1000
    for element, terms in booked.items():
        error = held(coupler, element) - before[element] - sum(terms)
        assert abs(error) < 1e-10 * (np.abs(terms).sum() + lifted[element]), element


def test_the_couplers_own_budgets_close_in_a_gale():
    errors, _ = run_budgets(open_coupled(windy()), 72)
    assert errors.keys() == CONTENT.keys() and max(errors.values()) < 1e-10


def test_eroded_mud_takes_oxygen_where_the_wind_alone_adds_it():
    oxygen = {}
    for name, config in (("firm", windy(None)), ("soft", windy())):
        coupler = open_coupled(config)
        coupler.update_until(DAY)
        before = read(coupler.water, "bottom_oxygen")
        coupler.update_until(1.5 * DAY)
        assert read(coupler.sediment, STRESS) == pytest.approx(bed_stress(16, 0.1, 6, 5e4))
        coupler.update_until(3 * DAY)
        oxygen[name] = read(coupler.water, "bottom_oxygen") - before
    assert oxygen["firm"] > 0 and oxygen["soft"] < -100


def test_a_restart_in_a_gale_goes_on_bit_for_bit(tmp_path):
    first = open_coupled(windy())
    first.update_until(1.5 * DAY)
    second = open_coupled(resumed(first, windy(), tmp_path))
    for coupler in (first, second):
        coupler.update_until(2.5 * DAY)
    assert everything(second) == everything(first)


@pytest.mark.parametrize("order", [1, -1])
def test_erosion_can_be_turned_on_or_off_at_a_restart_in_clear_water(tmp_path, order):
    before, after = [windy(None), windy()][::order]
    first, whole = open_coupled(before), open_coupled(after)
    first.update_until(DAY / 2)
    second = open_coupled(resumed(first, after, tmp_path))
    for coupler in (second, whole):
        coupler.update_until(2 * DAY)
    for name in ("oxygen", "organic_carbon"):
        np.testing.assert_allclose(read(second.water, name), read(whole.water, name), rtol=1e-9)


def test_a_restart_drops_no_suspended_mud(tmp_path):
    first = open_coupled(windy())
    first.update_until(1.5 * DAY)
    with pytest.raises(InputError, match=r"holds eroded solids; give parameters\.erodibility"):
        open_coupled(resumed(first, windy(None), tmp_path))
    second = open_coupled(resumed(first, windy(0), tmp_path))
    assert held(second, "iron") == held(first, "iron")
    second.update_until(4 * DAY)
    assert read(second.water, "pyrite").sum() < 0.01 * read(first.water, "pyrite").sum()


def test_the_commands_run_and_draw_a_gale(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "gale.yaml").write_text(yaml.safe_dump(windy("3e-4 kg m-2 s-1")))
    for line in ("run gale.yaml", "plot gale.nc --out gale.png"):
        with pytest.raises(SystemExit, match="0"):
            main(line.split())
    with xr.open_dataset("gale.nc") as results:
        eroded = results["total_carbon_erosion"].squeeze().values
    assert not eroded[:25].any() and eroded[29:49].all() and not eroded[54:].any()  # by hour
    assert "settle back with no accretion of grains" in capsys.readouterr().err
    assert (tmp_path / "gale.png").stat().st_size > 0


@pytest.mark.parametrize(
    ("depth", "fetch", "height", "period"),
    [
        (1e4, 1e8, 2.46, 7.66),  # fully developed: energy 3.64e-3 and frequency 0.133
        (1e4, 500, 0.114, 1.34),  # young: 1.6e-7 X and 2.18 X^-0.27, with X = 49.05
        (1.0, 1e8, 0.293, 2.13),  # shallow: 1.06e-3 D^1.3 and 0.20 D^-0.375, with D = 0.0981
    ],
)
def test_waves_reach_the_limits_of_young_and_verhagen(depth, fetch, height, period):
    """At 10 m s-1. Lengths are in units of wind^2 / gravity, and the height is 4 roots of the energy."""
    assert wind_waves(10, depth, fetch) == pytest.approx((height, period), rel=0.02)


def test_the_stress_is_that_of_the_current_the_wind_and_a_laminar_wave_layer():
    assert bed_stress(0, 0.2, 5, 1e4) == pytest.approx(1025 * 2.5e-3 * 0.04)
    assert bed_stress(10, 0, 5, 0) == bed_stress(10, 0, 1e4, 1e4) == pytest.approx(0.1 * 1.2 * 1.3e-3 * 100)
    amplitude, frequency = 0.293 / np.sqrt(8), 2 * np.pi / 2.13  # the shallow case above
    wave_number = brentq(lambda k: GRAVITY * k * np.tanh(k) - frequency**2, 0.1, 10)
    stokes = 1025 * np.sqrt(1.2e-6 * frequency) * amplitude * frequency / np.sinh(wave_number)
    assert bed_stress(10, 0, 1, 1e8) == pytest.approx(stokes + 0.0156, rel=0.02)
