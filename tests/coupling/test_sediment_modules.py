import numpy as np
import outside_bed
import pytest
import yaml
from coupled_cases import DAY, bay, read, run_budgets

from bmi_sediment import InputError, SedimentBmi, SolverError, calibrate, open_coupled, run
from bmi_sediment.bmi.reading import read_case
from bmi_sediment.cli import main
from bmi_sediment.native.export import export
from bmi_sediment.running.recorder import Balance

RAIN = {"organic_carbon": "24 mmol m-2 d-1"}
MAPPING = {
    "bottom_water": {"temperature": "T"},
    "deposition": {"organic_carbon": "POC_rain"},
    "upward_flux": {"oxygen": {"variable": "SOD", "factor": -1}},
}


def sediment(**config):
    component = SedimentBmi()
    component.initialize(config)
    return component


def per_day(component, solute):
    return read(component, f"sea_bottom_surface_{solute}__upward_mole_flux") * DAY


@pytest.fixture
def outside(tmp_path):
    (tmp_path / "bed.txt").write_text("0.1")
    return {"class": "outside_bed.Bed", "config": str(tmp_path / "bed.txt"), "mapping": MAPPING}


def test_instant_returns_what_settles():
    oxygen = {"values": [297, 3, 0, -50], "unit": "uM"}
    bed = sediment(model="instant", columns=4, deposition=RAIN, bottom_water={"oxygen": oxygen})
    assert per_day(bed, "oxygen") == pytest.approx([-24 * 0.99, -12, 0, 0])
    assert per_day(bed, "oxygen-demand") == pytest.approx([0.24, 12, 24, 24])
    assert per_day(bed, "carbon~inorganic") == pytest.approx(24)
    assert per_day(bed, "ammonium") == pytest.approx(24 * 0.151)
    assert per_day(bed, "alkalinity") == pytest.approx(24 * (0.151 - 0.00943))


def test_instant_spares_thin_and_dry_cells_and_ignores_rising_particles():
    bed = sediment(model="instant", columns=3, deposition=RAIN)
    bed.set_value("sea_bottom_water__thickness", np.array([0.01, 0, 1]))
    bed.set_value("sea_bottom_water_oxygen__mole_concentration", np.array([100, np.nan, 100]))
    bed.set_value("sea_bottom_surface_carbon~organic__deposition_mole_flux", np.array([1, 1, -1]) * 24 / DAY)
    bed.update_until(DAY)
    assert -1 <= per_day(bed, "oxygen")[0] < -0.9
    assert per_day(bed, "carbon~inorganic") == pytest.approx([24, 0, 0])


def test_a_users_network_is_a_module(tmp_path):
    (tmp_path / "mine.yaml").write_text("extends: omexdia\nparameters: {labile_share: {value: 0.5}}")
    coupler = open_coupled(bay() | {"model": str(tmp_path / "mine.yaml")})
    errors, _ = run_budgets(coupler, 48)
    assert errors["nitrogen"] < 1e-10
    assert per_day(coupler.sediment, "oxygen-demand") > 0


def test_only_a_coupled_config_may_name_what_its_module_lacks():
    with pytest.raises(InputError, match="unknown key 'iron_hydroxide'"):
        sediment(model="instant", deposition=bay()["deposition"])
    with pytest.raises(InputError, match="did you mean 'organic_carbon'"):
        open_coupled(bay() | {"model": "instant", "deposition": {"organic_carbn": 0}})
    with pytest.raises(InputError, match="did you mean 'instant'"):
        sediment(model="instnat")


def test_an_outside_class_speaks_our_names_and_units(outside):
    bed = sediment(model=outside, deposition=RAIN, time={"step": "10 min"})
    bed.update_until(10 * DAY)
    # The mean of 24 (1 - exp(-0.1 t)) over ten days.
    assert per_day(bed, "oxygen") == pytest.approx(-24 * np.exp(-1), rel=2e-3)
    assert bed.model._inner.values["T"] == pytest.approx(283.15)
    with pytest.raises(InputError, match="no restart file"):
        bed.save_state("never.nc")
    finalized = outside_bed.Bed.finalized
    bed.finalize()
    assert outside_bed.Bed.finalized == finalized + 1


def test_an_outside_class_lies_under_the_bay(outside):
    coupler = open_coupled(bay() | {"model": outside})
    errors, sums = run_budgets(coupler, 24 * 5)
    del errors["sulfur"]  # none enters or leaves, so there is no throughput to compare with
    assert coupler.budgets["sulfur"].inventory() == pytest.approx(20 * 32 * 800, rel=1e-13)
    assert max(errors.values()) < 1e-10
    assert sums["sea_water_carbon~total__bed_mole_flux"] < -50
    assert sums["sea_water_nitrogen~total__bed_mole_flux"] == 0
    assert per_day(coupler.sediment, "oxygen") < -1


def test_an_outside_class_that_overshoots_is_reported(outside):
    with pytest.raises(SolverError, match="asked to go to 3600 s, but is at 86400 s"):
        sediment(model=outside | {"class": "outside_bed.DailyBed"}).update()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"class": "no_such_package.Bed"}, "cannot import no_such_package.Bed"),
        ({"class": "pathlib.Path"}, "not a subclass of bmipy.Bmi"),
        ({"mapping": {"upward_flux": {"oxygen": "SODD"}}}, "upward_flux.oxygen: .* did you mean 'SOD'"),
        ({"mapping": {"upward_flux": {"oxigen": "SOD"}}}, "did you mean 'oxygen'"),
        ({"mapping": {"upward_flux": {"nitrate": "SOD"}}}, "upward_flux.nitrate: cannot convert"),
        ({"mapping": "missing.yaml"}, "cannot read"),
    ],
)
def test_a_bad_outside_choice_names_the_cause(outside, change, message):
    with pytest.raises(InputError, match=message):
        sediment(model=outside | change)


def test_sulfur_that_only_rounding_moves_is_judged_against_its_store(tmp_path):
    config = bay() | {"model": "instant"}
    config["time"]["duration"] = "30 d"
    budgets = run(config, tmp_path / "bay.nc").budgets
    assert [name for name, each in budgets.items() if each.is_still] == ["sulfur"]
    assert budgets["sulfur"].imbalance < 1e-13


@pytest.mark.parametrize(("gained", "change", "imbalance"), [(1e-3, 0, 1), (1e-8, 5, 1e-5), (0, 5, 1e-5)])
def test_a_leak_from_a_large_store_still_shows(gained, change, imbalance):
    balance = Balance("mmol m-2", *np.array([[5e5], [gained], [0], [change]]))
    assert balance.imbalance == pytest.approx(imbalance)


def test_what_needs_layers_says_so(outside, tmp_path):
    with pytest.raises(InputError, match="an analysis needs a layered model, and 'instant'"):
        calibrate({"model": "instant"})
    with pytest.raises(InputError, match="an analysis needs a layered model, and an outside class"):
        calibrate({"model": outside})
    with pytest.raises(InputError, match="export needs a layered model"):
        export(read_case({"model": "instant"}), tmp_path / "out")


def test_an_outside_config_may_have_a_windows_path(outside, tmp_path):
    bed = sediment(model=outside | {"config": f"{tmp_path}\\bed.txt"})
    bed.update()
    assert per_day(bed, "oxygen") < 0


def test_the_budgets_over_an_outside_class_are_called_the_waters(outside, tmp_path, capsys):
    config = tmp_path / "bay.yaml"
    config.write_text(yaml.safe_dump({"model": outside, "water_column": {}, "time": {"duration": "2 h"}}))
    with pytest.raises(SystemExit, match="0"):
        main(["run", str(config)])
    assert "Budgets of the water over the run" in capsys.readouterr().out
