"""A well-mixed box above the bed, against solutions worked out by hand and budgets summed here."""

import numpy as np
import pytest
from support import DAY, HOUR, assert_identical, assert_physical, get, outputs, per_column, sediment

from bmi_sediment import BedExchange, InputError, run, spin_up

# Salt stays out of the bed, and oxygen meets a sink so fast that only the boundary layer limits it.
SINK = """
species:
  oxygen: {phase: solute, formula: O2, diffusivity: 1e-9 * unit("m2 s-1"), bottom_water: 200 uM}
  salt: {phase: solute, diffusivity: 1e-30 * unit("m2 s-1")}
  used: {phase: buried, formula: O2}
parameters:
  burial_velocity: {value: 0}
  irrigation: {value: 0}
  boundary_layer: {value: 0.1}
reactions:
  sink: {equation: oxygen -> used, rate: 'oxygen * 1e4 * unit("s-1")', per: pore_water}
"""
TRANSFER = 1e-9 / 1e-3  # m s-1
LAKE = {
    "model": "mud2",
    "layers": 12,
    "time": {"step": "1 d", "duration": "365 d"},
    "bottom_water": {
        "salinity": 0,
        "temperature": {"mean": 9, "amplitude": 4, "period": "365 d", "peak": "240 d"},
    },
    "box": {
        "height": {"mean": "2 m", "amplitude": "1 m", "period": "100 d", "peak": "0 d"},
        "exchange": "0.003 d-1",
        "above": {
            "temperature": {"mean": 13, "amplitude": 12, "period": "365 d", "peak": "200 d"},
            "sulfate": "50 uM",
        },
        "load": {"organic_carbon": "5 mmol m-2 d-1", "phytoplankton": "3 mmol m-2 d-1"},
    },
}


@pytest.fixture
def boxed(tmp_path):
    (tmp_path / "sink.yaml").write_text(SINK)

    def build(box, step="60 s", **more):
        config = {"model": str(tmp_path / "sink.yaml"), "initial": {"oxygen": 0, "salt": 0}, "box": box}
        return sediment(**config, layers=200, depth="1 mm", time={"step": step}, **more)

    return build


def test_a_closed_chamber_loses_its_oxygen_at_the_rate_of_transfer_over_height(boxed):
    heights = np.array([0.1, 0.3])
    bmi = boxed({"height": per_column(heights, "m")}, columns=2)
    bmi.update_until(DAY)
    np.testing.assert_allclose(get(bmi, "bottom_oxygen"), 200 * np.exp(-TRANSFER * DAY / heights), rtol=2e-3)


def test_exchange_and_a_load_lead_to_their_balance(boxed):
    box = {"height": "2 m", "exchange": "0.5 d-1", "above": {"salt": "10 uM"}, "initial": {"salt": 0}}
    bmi = boxed(box | {"load": {"salt": "30 mmol m-2 d-1"}}, step="300 s")
    bmi.update_until(2 * DAY)
    balance = 10 + 30 / 2 / 0.5
    assert get(bmi, "bottom_salt") == pytest.approx(balance * -np.expm1(-1), rel=1e-3)
    assert get(bmi, "salt_from_above") * 2 * DAY == pytest.approx(2 * get(bmi, "bottom_salt") - 60)


def test_a_box_that_grows_is_diluted_and_one_that_shrinks_is_not(boxed):
    height = {
        "times": ["0 h", "1 h", "2 h", "400 d"],
        "values": [1, 4, 2, 2],
        "unit": "m",
        "interpolation": "step",
    }
    bmi = boxed({"height": height, "above": {"salt": "20 uM"}, "initial": {"salt": "100 uM"}}, step="1 h")
    bmi.update_until(3 * HOUR)
    assert get(bmi, "bottom_salt") == pytest.approx((100 + 3 * 20) / 4)


def test_warmer_water_above_shuts_the_overturn_off(boxed):
    box = {"above": {"temperature": [8, 10, 19.9]}, "overturn": "2 d-1", "initial": {"salt": "100 uM"}}
    bmi = boxed(box, columns=3, bottom_water={"temperature": 10})
    bmi.update_until(DAY / 2)
    np.testing.assert_allclose(get(bmi, "bottom_salt"), 100 * np.exp([-1, -1, -1e-3]), rtol=1e-3)


def test_the_bed_sees_a_held_value_even_in_a_thin_box_with_long_steps(boxed):
    bmi = boxed({"height": "0.1 m", "held": {"oxygen": "50 uM"}}, step="1 d")
    bmi.update_until(20 * DAY)
    bmi.update()
    assert get(bmi, "bottom_oxygen") == 50
    assert -get(bmi, "oxygen_flux") == pytest.approx(50 * TRANSFER, rel=2e-3)
    assert get(bmi, "oxygen_holding") == pytest.approx(-get(bmi, "oxygen_flux"))


def test_the_water_has_the_chemistry_of_the_water_column(boxed):
    """Methane oxidises at 0.1 per day, times 300 / 303 for the oxygen, and takes two oxygens."""
    bmi = boxed(
        {"height": "1000 m", "held": {"oxygen": "300 uM"}, "initial": {"methane": "10 uM"}}, step="600 s"
    )
    bmi.update_until(5 * DAY)
    left = 10 * np.exp(-0.5 * 300 / 303)
    assert get(bmi, "bottom_methane") == pytest.approx(left, rel=1e-3)
    supplied = (get(bmi, "oxygen_holding") + get(bmi, "oxygen_flux")) * 5 * DAY / 1000
    assert supplied == pytest.approx(2 * (10 - left), rel=1e-3)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {
            "box": LAKE["box"]
            | {
                "held": {
                    "oxygen": {"mean": "150 uM", "amplitude": "150 uM", "period": "90 d", "peak": 0},
                    "organic_nitrogen": "2 uM",
                }
            }
        },
        {"parameters": {"erodibility": "1e-7 kg m-2 s-1"}, "bottom_water": {"shear_stress": "0.3 Pa"}},
    ],
    ids=["free", "held", "eroding"],
)
def test_every_budget_of_bed_and_box_closes(tmp_path, changes):
    outcome = run(LAKE | changes, tmp_path / "lake.nc")
    assert len(outcome.budgets) == 10
    assert max(each.imbalance.max() for each in outcome.budgets.values()) < 1e-10
    results = outcome.to_xarray()
    assert min(results[name].min() for name in results if name.startswith("bottom_")) >= 0


def test_a_closed_box_and_its_bed_keep_their_iron_and_go_anoxic():
    bmi = sediment(**LAKE | {"box": {"height": "1 m", "above": {"sulfate": "20 uM"}}})

    def iron():
        return get(bmi, "total_iron_inventory") + get(bmi, "bottom_iron") + get(bmi, "bottom_iron_hydroxide")

    before = iron()
    bmi.update_until(200 * DAY)
    rain = get(bmi, "iron_hydroxide_deposition") + get(bmi, "crystalline_iron_deposition")
    assert iron() - before == pytest.approx((rain - get(bmi, "total_iron_burial")) * 200 * DAY, abs=1e-8)
    assert get(bmi, "bottom_oxygen") < 0.1 and get(bmi, "bottom_iron") > 10
    assert_physical(bmi)


def test_columns_do_not_depend_on_each_other_and_a_restart_is_exact(tmp_path):
    config = LAKE | {"box": LAKE["box"] | {"held": {"nitrate": "5 uM"}}}
    three = sediment(
        **config, columns=3, deposition={"organic_carbon": per_column([10, 20, 40], "mmol m-2 d-1")}
    )
    config |= {"deposition": {"organic_carbon": "40 mmol m-2 d-1"}}
    one = sediment(**config)
    for bmi in (one, three):
        bmi.update_until(150 * DAY)
    one.save_state(tmp_path / "box.nc")
    resumed = sediment(**config, initial=str(tmp_path / "box.nc"))
    assert_identical(outputs(one), outputs(resumed))
    for bmi in (resumed, three):
        bmi.update_until(170 * DAY)
    assert_identical(outputs(three), outputs(resumed), slice(2, 3))


def test_a_chamber_can_close_over_the_restart_of_a_bed_alone(tmp_path):
    site = {"model": "mud2", "layers": 12, "time": {"step": "600 s"}}
    bed = sediment(**site)
    bed.save_state(tmp_path / "bed.nc")
    chamber = sediment(**site, initial=str(tmp_path / "bed.nc"), box={"height": "0.3 m"})
    chamber.update_until(HOUR)
    assert get(chamber, "bottom_oxygen") - 250 == pytest.approx(
        get(bed, "oxygen_flux") * HOUR / 0.3, rel=0.01
    )


def test_a_spun_up_box_repeats_its_year(tmp_path):
    config = LAKE | {"box": LAKE["box"] | {"height": "2 m"}, "time": {"step": "5 d"}}
    spin_up(config, tmp_path / "cycle.nc")
    bmi, summers = sediment(**config, initial=str(tmp_path / "cycle.nc")), []
    for year in (0, 10):
        bmi.update_until((365 * year + 250) * DAY)
        summers.append(
            [get(bmi, f"bottom_{name}") for name in ("ammonium", "phosphate", "manganese", "iron")]
        )
    np.testing.assert_allclose(*summers, rtol=0.01)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"bottom_water": {"oxygen": "5 mg/L"}}, "box.held.oxygen"),
        ({"bottom_water": {"thickness": "1 m"}}, "box.height"),
        ({"box": {"held": {"oxigen": "1 uM"}}}, "oxygen"),
        ({"box": {"held": {"temperature": 4}}}, "under bottom_water"),
        ({"box": {"above": {"nitrat": "1 uM"}}}, "box.above.*nitrate"),
        ({"box": {"hieght": "1 m"}}, "height"),
        ({"box": {"height": "0 m"}}, "box.height"),
        ({"box": {"exchange": "1 m"}}, "box.exchange"),
        ({"box": {"overturn": "1 d-1"}}, "box.above.temperature"),
        ({"box": {"initial": {"oxygen": "-1 uM"}}}, "box.initial.oxygen"),
        ({"box": {"parameters": {"nitrification": 1}}}, "box: .*nitrification_rate"),
        ({"water_column": {}}, "not both"),
        ({"model": "instant"}, "layered"),
    ],
)
def test_mistakes_are_named(changes, words):
    with pytest.raises(InputError, match=words):
        sediment(**LAKE | changes)


def test_a_host_has_no_use_for_a_box():
    with pytest.raises(InputError, match="remove the box"):
        BedExchange(LAKE, "ergom")
