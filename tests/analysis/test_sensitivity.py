import sys

import numpy as np
import pandas as pd
import pytest
from analysis_cases import SOIL, decay_config, decay_profile

from bmi_sediment import InputError, sensitivity
from bmi_sediment.plots.analysis import ranking_figure

# Its source is Ishigami's function plus 20, so at steady state the flux is linear in that function.
# Rate laws have no sine, so a Taylor series stands in, which is within 0.001 from -pi to pi.
ISHIGAMI = """
species:
  nitrate: {phase: solute, formula: NO3-, diffusivity: unit("cm2 d-1")}
  store: {phase: buried, formula: NO3-}
parameters:
  a: {value: 1, unit: 1, min: -4, source: assumed}
  b: {value: 1, unit: 1, min: -4, source: assumed}
  c: {value: 1, unit: 1, min: -4, source: assumed}
terms:
  "sine_{each}":
    each: [a, b]
    value: "{each} - {each}**3 / 6 + {each}**5 / 120 - {each}**7 / 5040
      + {each}**9 / 362880 - {each}**11 / 39916800"
reactions:
  source:
    equation: store -> nitrate
    rate: (20 + sine_a + 7 * sine_b**2 + 0.1 * c**4 * sine_a) * unit("uM d-1")
    per: bulk
"""


@pytest.fixture
def ishigami(tmp_path):
    (tmp_path / "ishigami.yaml").write_text(ISHIGAMI)
    return {"model": str(tmp_path / "ishigami.yaml"), "layers": 4, "depth": "1 m"}


def test_sobol_indices_of_the_ishigami_function(ishigami):
    bounds = {name: [-np.pi, np.pi] for name in "abc"}
    result = sensitivity(ishigami, parameters=bounds, method="sobol", outputs="source_rate", samples=2048)
    table = result.table.set_index("parameter").loc[list("abc")]
    np.testing.assert_allclose(table["first_order"], [0.3139, 0.4424, 0], atol=0.02)
    np.testing.assert_allclose(table["total"], [0.5576, 0.4424, 0.2437], atol=0.02)
    assert result.runs == 2048 * 5


def test_morris_gives_the_slope_of_a_linear_response(tmp_path):
    # The flux is -porosity * sqrt(D k) * C, which is -0.5 mmol m-2 d-1 for each 100 uM.
    bounds = {"bottom_water.nitrate": [0, "200 uM"], "idle": None}
    table = sensitivity(decay_config(tmp_path), parameters=bounds, method="morris", samples=6).table
    assert list(table["parameter"]) == list(bounds)
    np.testing.assert_allclose(table[["mu_star", "mu", "sigma"]], [[1, -1, 0], [0, 0, 0]], atol=2e-3)


def test_tenfold_changes_against_observations_are_the_analytical_ones(tmp_path):
    measured = decay_profile(2.0)
    row, idle = sensitivity(decay_config(tmp_path), measured, ["idle", "rate"]).table.to_dict("records")
    expected = [
        np.sqrt(((decay_profile(rate) - measured)["nitrate (uM)"] ** 2).mean()) for rate in (1, 0.1, 10)
    ]
    np.testing.assert_allclose(
        [row["rms_base"], row["rms_times_0.1"], row["rms_times_10"]], expected, rtol=5e-3
    )
    assert row["change"] == pytest.approx(expected[1] - expected[0], rel=5e-3)
    assert (row["rms_unit"], idle["change"]) == ("uM", 0)


def test_tenfold_changes_against_the_base_run_are_the_analytical_ones(tmp_path):
    row = sensitivity(decay_config(tmp_path), parameters="rate").table.iloc[0]
    np.testing.assert_allclose(
        [row["rms_times_0.1"], row["rms_times_10"]], 0.5 * abs(np.sqrt([0.1, 10]) - 1), rtol=5e-3
    )


def test_members_out_of_range_are_reported_and_the_rest_ranked():
    result = sensitivity({}, parameters=["inert_share", "porosity_deep", "irrigation", "inert_carbon_decay"])
    table = result.table.set_index("parameter")
    assert table["rms_times_10"].isna().to_dict() == {
        "inert_share": True,
        "porosity_deep": True,
        "irrigation": False,
    }
    assert (table["rms_times_0.1"] > 0).all()
    assert [("sum to 1" in each, "limits" in each) for each in result.failures["cause"]] == [
        (True, False),
        (False, True),
    ]
    assert "inert_carbon_decay" in result.warnings[0]
    assert "2 of 7 runs failed" in result.warnings[1]


def test_samples_with_a_failed_run_are_counted():
    bounds = {"labile_share": [0.4, 0.95], "irrigation": None}
    result = sensitivity({"layers": 8}, parameters=bounds, method="morris", samples=8, outputs="O2_flux")
    assert (result.failures["labile_share"] > 0.92).all()
    assert "samples are left out" in result.warnings[0]
    assert np.isfinite(result.table["mu_star"]).all()


def test_the_soil_is_ranked_by_its_outlet():
    table = sensitivity(SOIL, parameters=["aerobic_growth_rate", "denitrifying_yield"]).table
    assert list(table["parameter"]) == ["denitrifying_yield", "aerobic_growth_rate"]
    assert table["change"][1] < 1e-3 * table["change"][0]  # there is no oxygen to grow on


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "SALib.analyze", None)
    with pytest.raises(InputError, match=r"bmi-sediment\[sensitivity\]"):
        sensitivity({}, parameters="pH", method="sobol")


@pytest.mark.parametrize("letters", [36, 55])
def test_the_titles_of_a_ranking_stay_inside_its_figure(letters):
    name = "box.parameters.sulfide_oxidation_by_manganese_oxide_rate"[:letters]
    table = pd.DataFrame({"output": ["bottom_oxygen", "bottom_ammonium"] * 101, "parameter": name})
    figure = ranking_figure("morris", table.assign(mu_star=1.0, mu_star_95=0.1, sigma=1.0, unit="uM"))
    figure.draw_without_rendering()
    assert max(axes.get_tightbbox().x1 for axes in figure.axes) <= figure.bbox.x1
