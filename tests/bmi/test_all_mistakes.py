"""A config's mistakes are reported together, whatever their kinds."""

import pytest
from support import sediment

from bmi_sediment import InputError, SoilNitrateBmi, run


def mistakes_of(start, *arguments, **config):
    with pytest.raises(InputError) as caught:
        start(*arguments, **config)
    first, *each = str(caught.value).split("\n")
    assert first == f"{len(each)} mistakes:"
    return each


def assert_named(mistakes, *words):
    assert sorted(word for word in words for each in mistakes if word in each) == sorted(words)
    assert len(mistakes) == len(words)


def test_every_unknown_parameter_is_named():
    found = mistakes_of(sediment, parameters={"k_fast": 1, "k_slow": 2, "bioturbaton": "1 cm2/yr"})
    assert_named(found, "'k_fast'", "'k_slow'", "'bioturbaton'")


def test_keys_units_and_ranges_come_in_one_message():
    found = mistakes_of(
        sediment,
        layer=20,
        depth="1 kg",
        time={"stepp": "1 h", "duration": "long"},
        parameters={"porosity_deep": 3, "irigation": "1 yr-1"},
        bottom_water={"oxygen": "6 m", "nitrat": "1 uM"},
        deposition={"organic_carbon": 30},
    )
    words = ("'layer'", "depth: ", "'stepp'", "time.duration", "porosity_deep", "'irigation'")
    assert_named(found, *words, "bottom_water.oxygen", "'nitrat'", "deposition.organic_carbon")


def test_a_faulty_grid_causes_no_false_mistakes():
    found = mistakes_of(sediment, columns={"mask": [0, 0]}, layers=1, bottom_water={"salinity": [30, 31]})
    assert_named(found, "no water cell", "layers")


def test_a_run_adds_those_of_its_output_and_its_water(tmp_path):
    config = {"output": {"intervall": "1 d"}, "water_column": {"dept": "5 m"}, "parameters": {"ph": 7}}
    assert_named(mistakes_of(run, config, tmp_path / "out.nc"), "'intervall'", "'dept'", "'ph'")
    config = {"water_column": {"weather": {"light": "3 m"}}, "parameters": {"ph": 7}}
    assert_named(mistakes_of(run, config, tmp_path / "out.nc"), "water_column.weather.light", "'ph'")
    assert not any(tmp_path.iterdir())


def test_a_soil_reports_them_together_too():
    config = {"top": {"rain": "3 kg"}, "inflow": {"nitrat": 0}, "parameters": {"dispersivty": "1 cm"}}
    assert_named(mistakes_of(SoilNitrateBmi().initialize, config), "top.rain", "'nitrat'", "'dispersivty'")


def test_a_component_ignores_the_sections_of_the_commands():
    assert sediment(output={"anything": 1}, calibration={"else": 2}).get_current_time() == 0
