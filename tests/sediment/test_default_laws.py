"""Defaults that are laws of other parameters, and irrigation factors, wherever a network is used."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from support import DAY, YEAR, flux, get, per_column, pore_water, rain, sediment, water

from bmi_sediment import ImplausibleValueWarning, InputError, calibrate, open_coupled, run, sensitivity
from bmi_sediment.cli import main

NETWORK = """
species:
  tracer:
    {phase: solute, diffusivity: '1e-30 * unit("m2 s-1")', irrigation: factor, bottom_water: {law: level}}
  dust: {phase: solid}
deposition:
  dust: {default: {law: content * burial_velocity}, into: {dust: 1}}
parameters:
  height: {value: 10, unit: m, source: test}
  burial_velocity: {value: {law: 'unit("m cm yr-1") / height'}}
  content: {value: 500, unit: mmol m-3, source: test}
  level: {value: {law: content / 5}, unit: uM, source: test}
  factor: {value: 1, unit: 1, source: test}
  loss: {value: 30, unit: yr-1, source: test}
reactions:
  decay: {equation: tracer ->, rate: loss * tracer, per: pore_water}
"""


@pytest.fixture(autouse=True)
def _in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "laws.yaml").write_text(NETWORK)


def dust_rain(bmi):
    """In mmol m-2 yr-1."""
    return YEAR * get(bmi, rain("dust"))


def test_a_law_is_followed_in_each_column_until_a_value_is_given():
    heights = {"height": per_column([10, 50], "m")}
    np.testing.assert_allclose(
        dust_rain(sediment(model="laws.yaml", columns=2, parameters=heights)), [0.5, 0.1]
    )
    given = sediment(model="laws.yaml", columns=2, parameters=heights | {"burial_velocity": "1 cm/yr"})
    np.testing.assert_allclose(dust_rain(given), 5)
    np.testing.assert_allclose(get(given, water("tracer")), 100)
    assert dust_rain(sediment(model="laws.yaml", deposition={"dust": "7 mmol m-2 yr-1"})) == pytest.approx(7)


def test_a_law_is_followed_on_a_grid_with_land():
    heights = {"height": ["10 m", None, "20 m"]}
    bmi = sediment(model="laws.yaml", columns={"mask": [1, 0, 1]}, parameters=heights)
    np.testing.assert_allclose(dust_rain(bmi), [0.5, 0, 0.25])


def test_each_solute_is_irrigated_by_its_own_factor():
    """Without diffusion, each layer balances irrigation against decay: c / c0 = f a / (f a + k)."""
    factors = np.array([1, 0.2, 0])
    uniform = {"irrigation": "60 yr-1", "irrigation_scale": "1e9 m", "burial_velocity": "1e-9 cm/yr"}
    bmi = sediment(model="laws.yaml", columns=3, parameters=uniform | {"factor": list(factors)})
    deepest = get(bmi, pore_water("tracer")).reshape(-1, 3)[-1]
    np.testing.assert_allclose(deepest, 100 * 60 * factors / (60 * factors + 30), rtol=1e-6, atol=1e-9)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            "parameters: {height: {value: {law: burial_velocity * unit('yr')}}}",
            "circle: .*height.*burial_velocity",
        ),
        ("parameters: {level: {value: {law: height}}}", "parameter level: the law must be in uM"),
        ("parameters: {factor: {value: {law: temperature}}}", "cannot depend on temperature"),
        ("parameters: {level: {value: {law: -content}}}", "level: must be at least 0 uM.*its law of content"),
        ("parameters: {height: {value: 0}}", "burial_velocity.*is inf.*its law of height"),
        (
            "species: {tracer: {irrigation: -factor}}",
            "irrigation factor must be a number that is not negative",
        ),
        (
            "deposition: {dust: {default: {law: content}}}",
            "deposition dust: the default must be in mmol m-2 s-1",
        ),
    ],
)
def test_a_faulty_law_is_explained(change, message, tmp_path):
    (tmp_path / "faulty.yaml").write_text(f"extends: laws.yaml\n{change}")
    with pytest.raises(InputError, match=message):
        sediment(model="faulty.yaml")


def test_a_huge_law_outside_the_rates_is_refused(tmp_path):
    terms = {f"t{n}": " + ".join(f"exp({n}.{k} * factor)" for k in range(1, 40)) for n in range(250)}
    terms |= {f"s{n}": " + ".join(f"t{25 * n + k}" for k in range(25)) for n in range(10)}
    law = " + ".join(f"s{n}" for n in range(10))
    (tmp_path / "huge.yaml").write_text(
        f"extends: laws.yaml\nterms: {terms}\nspecies: {{tracer: {{retardation: {law}}}}}"
    )
    with pytest.raises(InputError, match="limit of 20,000 operations in laws other than rates"):
        sediment(model="huge.yaml")


def test_a_calibration_of_the_leader_moves_what_follows_it():
    """The dust's concentration does not change with burial if its rain is given as 1 mmol m-2 yr-1."""
    porosity = {"porosity_surface": 0.8, "porosity_deep": 0.8}
    config = {"model": "laws.yaml", "parameters": porosity, "deposition": {"dust": "1 mmol m-2 yr-1"}}
    core = pd.DataFrame({"depth (cm)": [5, 10], "dust (mmol m-3)": 1 / (0.2 * 0.01 / 40)})
    assert calibrate(config, core, ["height"], starts=1).parameters["value"].item() == pytest.approx(
        40, rel=1e-4
    )
    follower = calibrate(config, core, ["burial_velocity"], starts=1).parameters.iloc[0]
    assert (follower["initial"], follower["value"]) == pytest.approx((0.1, 0.025), rel=1e-4)


def test_a_sensitivity_of_all_parameters_sees_the_leader():
    config = {"model": "laws.yaml", "deposition": {"dust": "1 mmol m-2 yr-1"}}
    changes = sensitivity(config, outputs="dust").table.set_index("parameter")["change"]
    assert changes["height"] == pytest.approx(changes["burial_velocity"]) and changes["height"] > 0
    morris = sensitivity(config, outputs="dust", method="morris", samples=4).table.set_index("parameter")
    assert morris.loc["height", "mu_star"] > 0 and "burial_velocity" not in morris.index


def test_the_output_file_and_describe_show_the_values_used(tmp_path, capsys):
    (tmp_path / "site.yaml").write_text(
        "model: laws.yaml\ncolumns: 2\ntime: {duration: 1 h}\nparameters: {height: [10 m, 50 m]}"
    )
    with xr.open_dataset(run("site.yaml").file) as output:
        np.testing.assert_allclose(output["parameter_burial_velocity"], [0.1, 0.02])
        assert output["parameter_level"].item() == pytest.approx(100)
        np.testing.assert_allclose(YEAR * output["dust_deposition"][-1], [0.5, 0.1])
    with pytest.raises(SystemExit):
        main(["describe", "site.yaml", "--markdown"])
    shown = capsys.readouterr().out
    assert "| `burial_velocity` | 0.02 to 0.1 cm yr-1 |" in shown and "follows height" in shown
    assert f"{0.1 * DAY / YEAR:.4g} to {0.5 * DAY / YEAR:.4g} mmol m-2 d-1, by its law" in shown


def test_mud_follows_the_water_depth():
    bmi = sediment(model="mud", columns=3, parameters={"water_depth": per_column([10, 1000, 5000], "m")})
    for name in (rain("carbon~organic"), rain("iron-hydroxide"), rain("manganese-oxide")):
        assert (np.diff(get(bmi, name)) < 0).all()
    assert (np.diff(get(bmi, "sea_bottom_sediment_oxygen__penetration_depth")) > 0).all()


def test_mud_takes_the_depth_of_its_water_column():
    under_water = open_coupled({"model": "mud", "water_column": {"depth": "80 m"}}).sediment
    alone = sediment(model="mud", parameters={"water_depth": "80 m"})
    assert (
        get(under_water, flux("oxygen"))
        == get(alone, flux("oxygen"))
        != get(sediment(model="mud"), flux("oxygen"))
    )


def test_solids_that_outweigh_the_sediment_get_a_warning():
    """0.5 mmol m-2 d-1 of Fe(OH)3 is 19.5 g m-2 yr-1, and the grains that are buried weigh 14.5."""
    abyss = {
        "deposition": {"organic_carbon": "0.01 mmol m-2 d-1"},
        "parameters": {"burial_velocity": "0.003 cm/yr"},
    }
    with pytest.warns(
        ImplausibleValueWarning, match=r"iron_hydroxide alone is 135%.*deposition.iron_hydroxide.*0.003"
    ):
        sediment(**abyss)


def test_solids_that_pile_up_during_a_run_get_one_warning():
    bmi = sediment(model="mud", time={"step": "30 d"}, parameters={"water_depth": "4000 m"})
    bmi.set_value(rain("pyrite"), np.array([100 / DAY]))
    with pytest.warns(ImplausibleValueWarning, match="pyrite alone") as caught:
        for _ in range(60):
            bmi.update()
    assert len(caught) == 1
