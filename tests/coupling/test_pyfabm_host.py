"""Against real pyfabm."""

import sys

import numpy as np
import pandas as pd
import pytest
from coupled_cases import DAY, REPOSITORY, everything, read, resumed, run_budgets
from support import erosion

from bmi_sediment import InputError, forecast, open_coupled, run

MODELS = ("ergom", "selma", "brom")
ANOXIC = {"oxygen": "2 uM", "nitrate": "5 uM"}


@pytest.fixture
def pyfabm():
    return pytest.importorskip("pyfabm", reason="pyfabm is not installed; conda-forge has it, pip does not")


def config(name, **section):
    water = {
        "fabm": str(REPOSITORY / f"fabm_yaml/{name}.yaml"),
        "pycnocline_depth": "15 m",
        "flushing_rate": "0.02 d-1",
        "load": {"nitrate": "3.5 mmol m-2 d-1", "phosphate": "0.16 mmol m-2 d-1"},
    }
    return {"water_column": water | section, "deposition": {"organic_carbon": "45 mmol m-2 d-1"}}


def edited(folder, name, old, new):
    text = (REPOSITORY / f"fabm_yaml/{name}.yaml").read_text()
    assert old in text
    (folder / "edited.yaml").write_text(text.replace(old, new, 1))
    return {
        "fabm": str(folder / "edited.yaml"),
        "mapping": name,
    }


@pytest.mark.parametrize("name", MODELS)
def test_a_year_closes_through_anoxia(pyfabm, name):
    coupler = open_coupled(config(name))
    first, sums = run_budgets(coupler, 24 * 260)
    water = coupler.water
    if name == "brom":
        assert read(water, "sea_bottom_water_sulfide__mole_concentration") > 1
    else:
        assert read(water, "sea_bottom_water_oxygen__mole_concentration") < -10
        assert abs(sums["sea_water_phosphorus~total__source_mole_flux"]) < 1e-12
    assert sums["sea_bottom_surface_dinitrogen__upward_mole_flux"] < -20
    second, _ = run_budgets(coupler, 24 * 105)
    assert sorted(first) == ["nitrogen", "phosphorus"]
    assert max(*first.values(), *second.values()) < 1e-10
    assert read(water, "sea_bottom_water_oxygen__mole_concentration") > 200


def test_ergom_without_fixation_and_denitrification_has_no_source(pyfabm, tmp_path):
    closed = edited(tmp_path, "ergom", "w_p2: 0.0", "w_p2: 0.0\n      r3max: 0.0\n      s1: 0.0")
    errors, sums = run_budgets(open_coupled(config("ergom", **closed, initial=ANOXIC)), 24 * 20)
    assert errors["nitrogen"] < 1e-10
    assert abs(sums["sea_water_nitrogen~total__source_mole_flux"]) < 1e-11


def test_ergom_takes_what_a_gale_erodes(pyfabm):
    gale = {"depth": "6 m", "layers": 6, "pycnocline_depth": "3 m", "weather": {"wind_speed": "16 m s-1"}}
    case = config("ergom", **gale, flushing_rate=0, load={}) | {"model": "mud2"}
    firm = open_coupled(case)
    soft = open_coupled(case | {"parameters": {"erodibility": "3e-6 kg m-2 s-1"}})
    firm.update_until(DAY)
    errors, sums = run_budgets(soft, 24)
    assert errors["nitrogen"] < 1e-10 and errors["phosphorus"] < 1e-10
    for element in ("nitrogen", "phosphorus"):
        fluxes = {pool: erosion(f"{pool}-{element}") for pool in ("labile", "refractory", "inert")}
        assert all(read(soft.sediment, flux) > 0 for flux in fluxes.values())
        # Only what leaves with the grains is a term of the budget, so the water holds the rest.
        assert [pool for pool, flux in fluxes.items() if flux in sums] == ["inert"]
        assert sums[f"sea_water_{element}~total__repair_mole_flux"] == 0
    assert np.all(read(soft.water, "ergom_det") > 10 * read(firm.water, "ergom_det"))
    assert read(soft.water, "bottom_phosphate") > 2 * read(firm.water, "bottom_phosphate")
    assert read(soft.water, "bottom_oxygen") < read(firm.water, "bottom_oxygen")


@pytest.mark.parametrize(
    ("name", "total", "declared"),
    [
        ("selma", "nitrogen", {"selma/DNP": -1}),
        ("brom", "phosphorus", {"redox/fe_p_compl": 1, "redox/mn_p_compl": 1}),
        (
            "brom",
            "nitrogen",
            {"life/N_fixation": 1, "redox/Denitr2": -1, "redox/Anammox": -2, "redox/hs_no3": -1.6},
        ),
    ],
)
def test_the_source_is_what_the_model_declares(pyfabm, name, total, declared):
    initial = ANOXIC | ({"oxygen": "-60 uM", "nitrate": "50 uM"} if name == "selma" else {})
    coupler = open_coupled(config(name, initial=initial, mixing=0))
    coupler.update_until(3 * DAY)
    coupler.update_until(3 * DAY + 30)  # one Euler step, whose diagnostics FABM still holds
    diagnostics = coupler.water.model.pelagic._model.diagnostic_variables
    per_day = sum(weight * diagnostics[key].value.sum() for key, weight in declared.items())
    assert abs(per_day) > 1e-3
    source = read(coupler.water, f"sea_water_{total}~total__source_mole_flux")
    assert source * DAY == pytest.approx(per_day, rel=1e-6)


@pytest.mark.parametrize("module", ["mud2", "omexdia", "instant"])
@pytest.mark.parametrize("name", MODELS)
def test_the_other_sediments_conserve_too(pyfabm, name, module):
    errors, _ = run_budgets(open_coupled(config(name, initial=ANOXIC) | {"model": module}), 24 * 10)
    assert max(errors.values()) < 1e-10


@pytest.mark.parametrize("module", ["mud2", "full"])
@pytest.mark.parametrize("name", MODELS)
def test_a_restart_goes_on_bit_for_bit(pyfabm, tmp_path, name, module):
    case = config(name) | {"model": module}
    first = open_coupled(case)
    first.update_until(2 * DAY)
    second = open_coupled(resumed(first, case, tmp_path))
    for coupler in (first, second):
        coupler.update_until(4 * DAY)
    assert everything(second) == everything(first)


def test_the_air_reaches_only_the_top_layer(pyfabm):
    coupler = open_coupled(config("ergom", initial=ANOXIC, mixing=0, background_mixing=0, flushing_rate=0))
    coupler.update()
    oxygen = read(coupler.water, "sea_water_oxygen__mole_concentration")
    assert oxygen[0] > 5
    assert oxygen[1:-1] == pytest.approx(2, abs=0.1)


def test_rising_particles_deposit_nothing(pyfabm, tmp_path):
    rising = edited(tmp_path, "ergom", "w_p1: -0.5", "w_p1: 0.5\n      w_de: 1.0")
    coupler = open_coupled(config("ergom", **rising))
    coupler.update()
    assert read(coupler.sediment, "sea_bottom_surface_carbon~organic__deposition_mole_flux") == 0


def test_a_model_that_overdraws_is_repaired_aloud(pyfabm):
    coupler = open_coupled(config("brom", initial={"iron": "20 uM", "phosphate": "0.01 uM"}))
    with pytest.warns(RuntimeWarning, match="after it has run out"):
        errors, sums = run_budgets(coupler, 3)
    assert sums["sea_water_phosphorus~total__repair_mole_flux"] > 1
    assert errors["phosphorus"] < 1e-10
    assert np.all(read(coupler.water, "sea_water_phosphate__mole_concentration") >= 0)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("ergom", "fluff: false", "fluff: true", "bottom fluxes of its own, for ergom/det"),
        ("selma", "sedrate: 0.0", "sedrate: 2.0", "bottom fluxes of its own, for selma/dd"),
        ("selma", "sedratepo4: 0.0", "sedratepo4: 0.5", "bottom fluxes of its own, for selma/pw"),
        ("selma", "fl: 0.0", "fl: 10.0", "counted twice"),
        ("ergom", "w_p2", "w_p22", "error occurred while parsing"),
        ("ergom", "  ergom:", "  other:", "unknown host variable 'ergom/oxy'"),
    ],
)
def test_a_bad_fabm_file_names_the_cause(pyfabm, tmp_path, name, old, new, message):
    with pytest.raises(InputError, match=message):
        open_coupled(config(name, **edited(tmp_path, name, old, new)))


def test_a_windows_file_in_a_japanese_folder_is_read(pyfabm, tmp_path):
    (folder := tmp_path / "東京湾").mkdir()
    for name in ("ergom.yaml", "ergom.mapping.yaml"):
        text = "# 底泥なし\n" + (REPOSITORY / "fabm_yaml" / name).read_text()
        (folder / name).write_text(text, "utf-8-sig", newline="\r\n")
    coupler = open_coupled(config("ergom", fabm=str(folder / "ergom.yaml")))
    assert read(coupler.water, "sea_bottom_water_oxygen__mole_concentration") == 320


def test_without_pyfabm_the_error_says_where_it_comes_from(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyfabm", None)
    with pytest.raises(InputError, match="conda-forge"):
        open_coupled(config("ergom"))


def test_a_mapping_entry_that_the_bed_lacks_is_refused(pyfabm, tmp_path):
    text = (REPOSITORY / "fabm_yaml/ergom.mapping.yaml").read_text()
    (tmp_path / "own.yaml").write_text(text.replace("released_as:", "released_as:\n  arsenate: {}"))
    with pytest.raises(InputError, match=r"released_as\.arsenate would be dropped"):
        open_coupled(config("ergom", mapping=str(tmp_path / "own.yaml")))


def test_a_fjord_has_the_chemistry_of_a_fabm_model_and_its_members_are_columns(pyfabm, tmp_path):
    water = {
        "fabm": str(REPOSITORY / "fabm_yaml/ergom.yaml"),
        "bathymetry": {"area": "20 km2", "mean_depth": "12 m"},
        "layers": 8,
        "beds": 3,
        "inflow": "5 m3/s",
        "flushing_rate": "0.02 d-1",
        "weather": {"salinity": 15, "surface_temperature": 16, "deep_temperature": 8},
        "load": {"total_phosphorus": "20 t/yr", "total_nitrogen": "300 t/yr"},
    }
    time = {"step": "3 h", "duration": "30 d", "steady_mean": "5 d"}
    fjord = {"model": "mud2", "layers": 12, "time": time, "water_column": water}
    outcome = run(fjord, tmp_path / "fjord.nc")
    assert max(each.imbalance.max() for each in outcome.budgets.values()) < 1e-10
    members = pd.DataFrame({"water_column.load.total_phosphorus (t/yr)": [10, 20, 40]})
    last = forecast(fjord, members, variables="total_phosphorus").table.iloc[-1]
    assert last["low"] < last["median"] < last["high"]
    # The shading that FABM reports depends a little on how many sub-steps the other members take.
    assert last["median"] == pytest.approx(
        outcome.to_xarray()["surface_total_phosphorus"][-1].item(), rel=1e-3
    )
