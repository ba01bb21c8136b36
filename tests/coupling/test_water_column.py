import numpy as np
import pytest
from coupled_cases import DAY, HOUR, read
from support import run_bmi_tester

from bmi_sediment import InputError
from bmi_sediment.bmi.water import WaterColumnBmi
from bmi_sediment.water import physics

LIFELESS = {"phytoplankton": 0, "zooplankton": 0, "ammonium": 0}
STILL = {"surface_temperature": 10, "deep_temperature": 10, "salinity": 35}


def column(step="1 h", **section):
    water = WaterColumnBmi()
    water.initialize({"time": {"step": step}, "water_column": section})
    return water


def profile(water, name):
    return read(water, f"sea_water_{name}__mole_concentration")


def transported(values, speed, thickness, step, steps):
    """Between upright walls, at a diffusivity of 1e-3 m2 s-1."""
    state, walls = values[None, :, None].copy(), np.ones(values.size + 1)
    mixing, sinking = np.full((values.size - 1, 1), 1e-3), np.full(state.shape, speed)
    for _ in range(steps):
        physics.transport(state, mixing, sinking, walls, walls[1:], np.array([thickness]), step)
    return state.ravel()


def test_a_cosine_decays_as_the_heat_equation_says():
    depth = np.arange(50) + 0.5
    state = transported(2 + np.cos(np.pi * depth / 50), 0.0, 1.0, 100.0, 2000)
    expected = 2 + np.cos(np.pi * depth / 50) * np.exp(-1e-3 * (np.pi / 50) ** 2 * 2e5)
    assert state == pytest.approx(expected, abs=3e-4)


@pytest.mark.parametrize("speed", [1e-4, -1e-4])
def test_sinking_or_rising_against_mixing_gives_an_exponential(speed):
    state, depth = transported(np.ones(400), speed, 0.05, 1e5, 50), (np.arange(400) + 0.5) * 0.05
    expected = np.exp(speed * depth / 1e-3)
    assert state == pytest.approx(expected / expected.mean(), rel=5e-3)


def test_oxygen_reaches_saturation_at_the_winds_pace():
    water = column("10 min", depth="5 m", mixing="1 m2 s-1", weather=STILL, initial=LIFELESS | {"oxygen": 0})
    # Wanninkhof (2014): 0.251 x 5**2 cm/h at a Schmidt number of 660, and oxygen's is 985 at 10 degC.
    timescale = 5 / (0.0627 / HOUR * np.sqrt(660 / 985))
    water.update_until(timescale)
    # Weiss (1970): 6.32 mL/L at 10 degC and salinity 35.
    assert profile(water, "oxygen").mean() == pytest.approx(6.32 * 44.66 * (1 - np.exp(-1)), rel=0.01)


def test_iron_oxidises_and_stays_in_the_water_until_the_bed_takes_it():
    water = column(weather=STILL | {"wind_speed": 0}, initial=LIFELESS | {"iron": "4 uM"})
    water.update_until(3 * DAY)
    assert profile(water, "iron-hydroxide").mean() == pytest.approx(4)
    assert profile(water, "oxygen").mean() == pytest.approx(300 - 1)
    assert profile(water, "alkalinity").mean() == pytest.approx(2300 - 8)
    rain = read(water, "sea_bottom_surface_iron-hydroxide__deposition_mole_flux")
    assert rain == pytest.approx(profile(water, "iron-hydroxide")[-1] * 5 / DAY / (1 + 5 / 24))
    water.set_value("sea_bottom_water_iron-hydroxide__removal_mole_flux", rain / 2)
    water.update()
    assert profile(water, "iron-hydroxide").sum() == pytest.approx(80 - rain[0] / 2 * HOUR)


def test_a_host_can_set_a_load():
    water = column(load={"nitrate": 0}, initial=LIFELESS)
    water.set_value("sea_surface_water_nitrate__load_mole_flux", np.array([5 / DAY]))
    water.update_until(2 * DAY)
    assert profile(water, "nitrate").sum() == pytest.approx(200 + 10)


@pytest.mark.parametrize(
    ("name", "flux", "message"),
    [
        (
            "sea_bottom_surface_nitrate__upward_mole_flux",
            -1.0,
            "takes more nitrate than the bottom layer holds",
        ),
        ("sea_bottom_water_carbon~organic__removal_mole_flux", 1.0, "of organic_carbon, but only"),
    ],
)
def test_a_bed_that_takes_too_much_is_refused_and_nothing_is_lost(name, flux, message):
    water = column()
    before = profile(water, "nitrate")
    water.set_value(name, np.array([flux]))
    with pytest.raises(InputError, match=message):
        water.update()
    assert water.get_current_time() == 0
    assert (profile(water, "nitrate") == before).all()


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ({"dept": "3 m"}, "did you mean 'depth'"),
        ({"depth": "-3 m"}, "water_column.depth: must be above 0"),
        ({"depth": 3}, "water_column.depth: 3 needs a unit"),
        ({"load": {"nitrat": "1 mmol m-2 d-1"}}, "water_column.load: .* did you mean 'nitrate'"),
        ({"load": {"nitrate": "-1 mmol m-2 d-1"}}, "load.nitrate"),
        ({"weather": {"ligth": "1 W m-2"}}, "water_column.weather: .* did you mean 'light'"),
        ({"weather": {"surface_temperature": 290}}, "surface_temperature"),
        ({"open_sea": {"oxygen": "-1 uM"}}, "open_sea.oxygen: must not be negative"),
        ({"initial": 3}, "concentrations or a restart file"),
        ({"initial": "missing.nc"}, "water_column: initial: there is no restart file"),
        ({"parameters": {"growth": "1 d-1"}}, "did you mean 'growth_rate'"),
        ({"mapping": "a.yaml"}, "go with 'fabm'"),
        ({"fabm": "missing.yaml"}, "there is no file"),
    ],
)
@pytest.mark.filterwarnings("ignore::bmi_sediment.ImplausibleValueWarning")
def test_a_bad_config_names_its_key(section, message):
    with pytest.raises(InputError, match=message):
        column(**section)


def test_many_columns_are_refused():
    with pytest.raises(InputError, match="one column of sediment"):
        WaterColumnBmi().initialize({"columns": 3})


def test_bmi_tester_passes_with_unit_checks(tmp_path):
    run_bmi_tester("WaterColumnBmi", tmp_path, "water_column: {load: {nitrate: 1 mmol m-2 d-1}}")


@pytest.mark.parametrize(
    "names", [("phosphate", "nitrate"), ("phosphate",), ("ammonium", "phosphate", "nitrate"), ()]
)
def test_loads_may_change_at_a_restart(names, tmp_path):
    """What a host has set follows its name; the rest is the new config's."""
    load = "sea_surface_water_{}__load_mole_flux".format
    first = column(load={"nitrate": "1 mmol m-2 d-1", "phosphate": 0})
    first.set_value(load("phosphate"), np.array([0.25 / DAY]))
    first.update()
    first.save_state(tmp_path / "water.nc")
    second = column(load=dict.fromkeys(names, "3 mmol m-2 d-1"), initial=str(tmp_path / "water.nc"))
    np.testing.assert_array_equal(profile(second, "nitrate"), profile(first, "nitrate"))
    second.update()
    assert second.get_current_time() == 2 * HOUR
    for name in names:
        assert read(second, load(name)) * DAY == pytest.approx(0.25 if name == "phosphate" else 3)
