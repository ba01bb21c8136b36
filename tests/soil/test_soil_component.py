"""SoilNitrateBmi as hosts and users meet it."""

from importlib.resources import files

import numpy as np
import pytest
from soil_cases import CM_PER_DAY, DAY, conductivity, layer
from soil_runs import (
    DENITRIFICATION,
    DRAINAGE,
    ENTERING,
    INFLOW,
    NITRATE,
    RAIN,
    RUNOFF,
    UPTAKE,
    daily,
    depths,
    soil,
    soil_layer,
    totals,
)
from support import assert_identical, get, outputs, per_column, put, run_bmi_tester

from bmi_sediment import ImplausibleValueWarning, InputError, SoilNitrateBmi, SolverError
from bmi_sediment.bmi.reading import read_case

HEAD = "soil_water__pressure_head"
FIELD = {
    "soil": [soil_layer("loam", "20 cm"), soil_layer("sandy_loam", "50 cm", dispersivity="3 cm")],
    "layers": 30,
    "time": {"step": "1 d"},
    "top": {"rain": daily([5, 0, 0], "cm/d"), "evaporation": "3 mm/d"},
    "inflow": {"nitrate": "50 mg/L"},
    "initial": {"head": "-1 m"},
}


def test_bmi_tester_passes(tmp_path):
    assert "passed" in run_bmi_tester("SoilNitrateBmi", tmp_path, "model: soil\ncolumns: 3\n")


@pytest.mark.parametrize("threads", ["1", "2"])
def test_a_column_does_not_depend_on_its_neighbours(threads, monkeypatch):
    monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
    scale = np.geomspace(0.6, 20, 67)

    def run(scale):
        parameters = {
            "initial_biomass": per_column(3 * scale, "mg/L"),
            "dispersivity": per_column(2 * scale, "cm"),
        }
        changes = {"top": {"rain": per_column(scale, "cm/d")}, "initial": {"head": per_column(-scale, "m")}}
        bmi = soil(**FIELD | changes, columns=len(scale), parameters=parameters)
        bmi.update_until(1.5 * DAY)
        return outputs(bmi)

    together = run(scale)
    for column in (0, 13, 66):
        assert_identical(together, run(scale[[column]]), [column])


def test_a_restart_goes_on_bit_for_bit(tmp_path):
    first = soil(**FIELD, columns=2)
    put(first, INFLOW, [100.0, 900.0])
    first.update_until(3.4 * DAY)
    first.save_state(tmp_path / "state.nc")
    second = soil(**FIELD | {"initial": str(tmp_path / "state.nc")}, columns=2)
    for _ in range(3):
        assert_identical(outputs(first), outputs(second))
        first.update(), second.update()
    with pytest.raises(InputError, match="another model: soil"):
        other = [soil_layer("silt", "20 cm"), FIELD["soil"][1]]
        soil(**FIELD | {"initial": str(tmp_path / "state.nc"), "soil": other}, columns=2)


def test_a_host_can_stand_in_for_the_series():
    configured, driven = soil(**FIELD), soil(**FIELD | {"top": {"evaporation": "3 mm/d"}})
    for day in range(5):
        put(driven, RAIN, 5 * CM_PER_DAY * (day % 3 == 0))
        configured.update(), driven.update()
    np.testing.assert_allclose(get(driven, NITRATE), get(configured, NITRATE), rtol=1e-6)


def test_a_shower_shorter_than_the_step_still_runs_off():
    shower = {"times": ["0 h", "5 h", "6 h", "24 h"], "values": [0, 4, 0, 0], "unit": "cm/h"}
    config = {"soil": [soil_layer("silt")], "top": {"rain": shower | {"interpolation": "step"}}}
    daily_steps, hourly_steps = (
        soil(**config, initial={"head": "-1 m"}, time={"step": step, "duration": "1 d"})
        for step in ("1 d", "1 h")
    )
    runoff = totals(hourly_steps, 1)[RUNOFF]
    assert runoff > 0.02
    assert totals(daily_steps, 1)[RUNOFF] == pytest.approx(runoff, rel=1e-3)
    assert get(daily_steps, RAIN) == pytest.approx(4 * CM_PER_DAY)


def test_the_steady_start_under_rain_and_over_a_water_table():
    draining = soil(soil=[soil_layer("loam")], top={"rain": "1 cm/d"})
    for head in get(draining, HEAD):
        assert conductivity(layer("loam"), head) == pytest.approx(CM_PER_DAY, rel=1e-5)
    assert get(draining, DRAINAGE) == pytest.approx(CM_PER_DAY, rel=1e-6)
    at_rest = soil(soil=[soil_layer("loam")], top={"rain": 0}, bottom={"type": "head", "head": "10 cm"})
    np.testing.assert_allclose(get(at_rest, HEAD), depths(at_rest) - 0.9, atol=1e-4)


def test_land_is_left_out():
    bmi = soil(columns={"mask": [[1, 0], [1, 1]]})
    put(bmi, RAIN, np.array([1, np.nan, 2, 3]) * CM_PER_DAY)
    bmi.update_until(60 * DAY), bmi.update()
    np.testing.assert_allclose(get(bmi, DRAINAGE) / CM_PER_DAY, [1, 0, 2, 3], rtol=1e-3)


def test_the_fast_experiment_loses_less_nitrate_than_the_slow_one():
    def lost(name, days):
        bmi, source = SoilNitrateBmi(), read_case(files("bmi_sediment") / "examples" / f"soil-{name}.yaml")
        bmi.initialize(source)
        assert source.is_soil and bmi.get_end_time() == days * DAY
        sums = totals(bmi, days)
        return (sums[DENITRIFICATION] + sums[UPTAKE]) / sums[ENTERING]

    assert 0 < lost("fast", 2) < 0.02 < lost("slow", 120)


def test_flow_that_cannot_converge_names_layer_and_time_and_loses_nothing():
    config = FIELD | {"top": {"type": "flux", "rain": "1 cm/d"}, "columns": 2}
    bmi, untouched = soil(**config), soil(**config)
    bmi.update(), untouched.update()
    put(bmi, "land_surface_water__potential_evaporation_volume_flux", [0, 8 * CM_PER_DAY])
    with pytest.raises(
        SolverError, match=r"at \d+.* s \(1\.\d+ d\).*flow.*soil layer 1 \(loam\) of column 1"
    ):
        bmi.update_until(20 * DAY)
    assert_identical(outputs(bmi), outputs(untouched))
    put(bmi, "land_surface_water__potential_evaporation_volume_flux", 0)
    bmi.update(), untouched.update()
    assert_identical(outputs(bmi), outputs(untouched))


def test_chemistry_that_cannot_converge_names_layer_and_time(tmp_path):
    (tmp_path / "greedy.yaml").write_text(
        "extends: first_order\nreactions:\n  denitrification:\n"
        "    rate: denitrification_rate * initial_nitrate * depth / unit('m')\n"
    )
    parameters = {"denitrification_rate": "1 d-1", "initial_nitrate": "1 mg/L"}
    bmi = soil(
        **FIELD | {"inflow": {"nitrate": "1 mg/L"}},
        network=str(tmp_path / "greedy.yaml"),
        parameters=parameters,
    )
    with pytest.raises(SolverError, match=r"at .* s .*chemistry.*soil layer 2 \(sandy_loam\) of column 0"):
        bmi.update_until(20 * DAY)
    assert bmi.get_current_time() == 0


def test_cells_too_coarse_for_the_dispersivity_are_reported():
    with pytest.warns(ImplausibleValueWarning, match=r"soil layer 1 \(kuroboku\).*raise 'layers'"):
        soil(parameters={"dispersivity": "1 mm"})


@pytest.mark.parametrize(
    ("config", "message"),
    [
        (
            {"soil": [soil_layer("loam", "1 m"), soil_layer("clay", "2 m", n=0.9)]},
            r"layer 2 \(clay\): n must",
        ),
        ({"soil": [soil_layer("loam", alpha=0.036)]}, "layer 1: alpha: 0.036 needs a unit"),
        ({"soil": [soil_layer("loam", dispersivity="-1 cm")]}, "layer 1: dispersivity must not be negative"),
        ({"soil": [{"bottom": "1 m", "n": 1.5}]}, "theta_r"),
        ({"soil": [{"bottom": "1 m", "name": "clay"}]}, "theta_r"),
        ({"soil": [soil_layer("loam", thetas=0.4)]}, "did you mean 'theta_s'"),
        ({"soil": []}, "at least one layer"),
        (
            {"soil": [{"bottom": "1 m", "dispersivity": "2 cm"}], "parameters": {"dispersivity": "5 cm"}},
            "no effect",
        ),
        ({"top": {"type": "wether"}}, "did you mean 'weather'"),
        ({"top": {"head": "1 cm"}}, "top.head needs 'type: head'"),
        ({"top": {"rian": "1 cm/d"}}, "did you mean 'rain'"),
        ({"top": {"rain": "-1 cm/d"}}, r"top.rain\) is -"),
        ({"top": {"min_head": "100 m"}}, "top.min_head"),
        ({"top": {"rain": 0}}, "no steady flow at time 0.*head"),
        ({"top": {"type": "flux", "rain": "9 m/d"}}, "no steady flow at time 0"),
        ({"inflow": {"nitrat": "1 mg/L"}}, "did you mean 'nitrate'"),
        ({"initial": {"heat": "-1 m"}}, "initial: give"),
        ({"parameters": {"aerobic_yield": 0}}, "aerobic_yield: must be above 0"),
        ({"network": "bacterium"}, "did you mean 'bacteria'"),
        ({"model": "full"}, "needs 'model: soil'"),
    ],
)
@pytest.mark.filterwarnings("ignore::bmi_sediment.ImplausibleValueWarning")
def test_a_bad_config_names_its_fault(config, message):
    with pytest.raises(InputError, match=message):
        soil(**config)
