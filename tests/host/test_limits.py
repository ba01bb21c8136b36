"""Input that would take for ever, or all memory, is refused at once."""

import pytest
from support import HOUR, YEAR, sediment

from bmi_sediment import InputError, SedimentBmi, SoilNitrateBmi, WaterColumnBmi, open_coupled, run
from bmi_sediment.io.yaml_files import parse_yaml, unknown_name
from bmi_sediment.model.clock import steps_between

MILLION = "1" * 10**6


@pytest.mark.parametrize("component", [SedimentBmi, SoilNitrateBmi, WaterColumnBmi])
@pytest.mark.parametrize(
    ("time", "message"),
    [
        ({"duration": "1e12 yr"}, "time.duration: 1e12 yr is beyond the limit"),
        ({"step": "1e-300 s"}, "time.step: 1e-300 s is outside the limits"),
        ({"step": "1e300 s"}, "time.step: 1e.300 s is outside the limits"),
        ({"calendar": "no_leap"}, "time.calendar: unknown calendar 'no_leap'; did you mean 'noleap'"),
        ({"calendar": "lunar", "start": "2020-01-01"}, "unknown calendar 'lunar'"),
        ({"calendar": ""}, "unknown calendar"),
    ],
)
def test_an_impossible_clock_is_refused(component, time, message):
    with pytest.raises(InputError, match=message):
        component().initialize({"time": time})


@pytest.mark.parametrize("time", [{"duration": "1e8 yr"}, {"step": "1e-5 s"}])
def test_a_run_of_too_many_steps_is_refused_before_it_writes(time, tmp_path):
    with pytest.raises(InputError, match="1,000,000,000 steps"):
        run({"time": time}, tmp_path / "out.nc")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("until", [1e8 * YEAR, 1e12 * YEAR])
def test_an_endless_update_is_refused_and_the_model_goes_on(until):
    bmi = sediment(time={"duration": "1e6 yr"})  # hosts give such a duration to mean "no end"
    for each in (bmi, open_coupled({"water_column": {}})):
        with pytest.raises(InputError, match="limit"):
            each.update_until(until)
    bmi.update()
    assert bmi.get_current_time() == HOUR


def test_a_step_too_short_to_move_the_clock_is_refused():
    with pytest.raises(InputError, match="in steps of 1e-06 s"):
        next(steps_between(1e12, 1e12 + 1, 1e-6))


@pytest.mark.parametrize("anchored", ["{}", "[{}]", "{{key: {}}}"])
def test_aliases_of_one_long_string_are_refused(anchored):
    text = f"a: &long {anchored.format('x' * 10**6)}\nb: [{', '.join(['*long'] * 20)}]"
    with pytest.raises(InputError, match="line 2: more than the limit of 16 MiB, counting aliases"):
        parse_yaml(text, "case.yaml")


@pytest.mark.parametrize("number", ["{}", "0.{}", "1e{}", "{} m", "'{}'", "!!int {}", "[1, {}x]"])
def test_a_number_of_a_million_digits_is_refused(number):
    with pytest.raises(InputError, match="line 1: a number is longer than the limit of 300 digits"):
        parse_yaml(f"depth: {number.format(MILLION)}", "case.yaml")


def test_a_long_number_in_base_60_is_refused():
    with pytest.raises(InputError, match="a number is longer"):
        parse_yaml("depth: !!float " + "1:" * 10**6 + "1", "case.yaml")


def test_long_texts_and_aliases_within_the_limits_are_read():
    text = f"a: &long {'x' * 1000}\nb: *long\nc: 0.{'3' * 300}"
    assert parse_yaml(text, "case.yaml") == {"a": "x" * 1000, "b": "x" * 1000, "c": 1 / 3}


def test_a_long_name_is_not_repeated_in_full():
    assert len(str(unknown_name("key", "x" * 10**6, ["oxygen"]))) < 300
