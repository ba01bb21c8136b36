"""What the figures show, read back from their axes."""

from pathlib import Path

import numpy as np
import pytest
from matplotlib.text import Text

from bmi_sediment import run
from bmi_sediment.plots.figures import draw
from bmi_sediment.plots.reading import open_output
from bmi_sediment.plots.results import Field, Results
from bmi_sediment.plots.style import save

FLUX = "sea_bottom_surface_oxygen__upward_mole_flux"


def field(values, unit, bmi_name, **more):
    return Field(unit, "", bmi_name, lambda times, cells: np.array(values, float)[times, :, cells], **more)


def test_a_mean_flux_is_drawn_per_day_in_the_middle_of_its_interval():
    flux = field(np.reshape([9, -1, -2], (3, 1, 1)) / 86400, "mmol m-2 s-1", FLUX, is_mean=True)
    (axes,) = draw(Results(86400 * np.array([0, 10, 20]), {"oxygen_flux": flux})).axes
    np.testing.assert_allclose(axes.lines[0].get_xydata()[1:], [[5, -1], [15, -2]])
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("Time (d)", "mmol m⁻² d⁻¹")


def test_a_steady_profile_is_drawn_downwards_in_cm():
    name, faces = "sea_bottom_sediment_pore-water_sulfate__mole_concentration", np.array([0, 0.02, 0.1])
    sulfate = field([[[28000], [12000]]] * 2, "mmol m-3", name, faces=faces)
    (axes,) = draw(Results(np.array([0, 3600]), {"sulfate": sulfate})).axes
    np.testing.assert_allclose(axes.lines[0].get_xydata(), [[28, 1], [12, 6]])
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("mM", "Depth (cm)") and axes.yaxis_inverted()


def test_a_title_makes_way_for_a_power_of_ten(tmp_path):
    figure = draw(Results(np.array([0, 1e6]), {"level": field([[[1e-9]], [[3e-9]]], "1", "level")}))
    save(figure, tmp_path / "level.png")
    (axes,) = figure.axes
    (title,) = (text for text in axes.findobj(Text) if text.get_text().endswith("Level"))
    power = axes.yaxis.get_offset_text()
    assert power.get_text() and title.get_window_extent().y0 > power.get_window_extent().y1 - 1


def test_many_columns_give_their_median_without_the_missing():
    values = [[[1, 2, 9, np.nan]], [[4, 3, 8, np.nan]]]
    (axes,) = draw(Results(np.array([0, 1e6]), {"level": field(values, "1", "level")}, shape=(4,))).axes
    np.testing.assert_allclose(axes.lines[0].get_ydata(), [2, 4])


@pytest.fixture
def grid():
    oxygen = {
        "times": ["0 h", "3 h"],
        "values": [[[10, None], [30, 40]], [[20, None], [40, 50]]],
        "unit": "uM",
    }
    config = {"model": "omexdia", "columns": {"mask": [[1, 0], [1, 1]]}, "bottom_water": {"oxygen": oxygen}}
    return run(config | {"time": {"duration": "3 h"}, "output": {"interval": "2 h"}}, "grid.nc").file


def test_a_map_is_the_mean_over_uneven_intervals(grid):
    with open_output(grid) as results:
        mapped = draw(results, ["bottom_oxygen"]).axes[0].collections[0].get_array()
        np.testing.assert_allclose(mapped.filled(np.nan), [[15, np.nan], [35, 45]])
        assert results.of_column(2).fields["bottom_oxygen"].read(slice(0, 1), slice(None)) == 30


def test_plot_options_and_their_faults(grid, command):
    command("plot grid.nc --column 3 --variables oxygen,oxygen_flux --out one.pdf")
    assert Path("one.pdf").read_bytes().startswith(b"%PDF")
    assert "already exists" in command("plot grid.nc --out one.pdf", 1)
    assert "column 1 is land" in command("plot grid.nc --column 1", 1)
    assert "from 0 to 3" in command("plot grid.nc --column 4", 1)
    assert "did you mean 'oxygen'" in command("plot grid.nc --variables oxigen", 1)
    assert ".png, .pdf or .svg" in command("plot grid.nc --out grid.nc --overwrite", 1)
    assert "not an output file" in command("plot grid.checkpoint/restart.nc", 1)
    assert "not a NetCDF file" in command("plot one.pdf", 1)
