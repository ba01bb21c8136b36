"""The short examples with which the manual's pages start, as they are written."""

import re
from pathlib import Path

import pytest
import xarray as xr
from pages import fenced_blocks


def printed_numbers(page, capsys):
    exec(fenced_blocks(page, "python")[0], {})
    return [float(each) for each in re.findall(r"-?\d\.\d*e[-+]\d+|-?\d+\.\d*", capsys.readouterr().out)]


def test_the_bmi_example_takes_up_less_oxygen_where_there_is_less(capsys):
    rich, middle, poor = printed_numbers("interface.md", capsys)
    assert rich < middle < min(poor, 0)


def test_the_soil_example_leaches_more_under_more_rain(capsys):
    dry, wet = printed_numbers("soil.md", capsys)
    assert 0 <= dry < wet


def test_the_run_example_writes_its_file_and_closes_nitrogen(capsys):
    assert printed_numbers("commands.md", capsys)[-1] < 1e-9
    assert Path("month.nc").is_file()


@pytest.mark.parametrize(
    ("page", "name"), [("networks.md", "opal_dissolution_rate"), ("soil.md", "drainage")]
)
def test_the_first_yaml_block_is_a_whole_file(command, page, name):
    Path("mine.yaml").write_text(fenced_blocks(page, "yaml")[0])
    assert name in command("describe mine.yaml")


def test_the_tide_of_the_page_on_currents_erodes_only_at_its_strongest(command):
    Path("tide.yaml").write_text(fenced_blocks("currents.md", "yaml")[0])
    command("run tide.yaml")
    with xr.open_dataset("tide.nc") as results:
        stress, eroded = (
            results[name].values[1:] for name in ("bottom_shear_stress", "total_carbon_erosion")
        )
    assert eroded.any() and ((eroded > 0) == (stress > 0.2)).all()
    assert "not given" in command("describe mud2")
