"""Negative oxygen is drawn as sulfide."""

from pathlib import Path

import netCDF4
import numpy as np
import pytest

from bmi_sediment import run
from bmi_sediment.plots.figures import draw
from bmi_sediment.plots.reading import open_output
from bmi_sediment.plots.results import Field, Results


def series(**values):
    def field(each):
        column = np.reshape(each, (-1, 1, 1)).astype(float)
        return Field("mmol m-3", "", "sea_bottom_water", lambda times, cells: column[times, :, cells])

    return Results(86400 * np.arange(3), {name: field(each) for name, each in values.items()})


@pytest.mark.parametrize(("own", "sulfide"), [({}, [0, 5, 30]), ({"bottom_sulfide": [1, 1, 0]}, [1, 6, 30])])
def test_half_of_negative_oxygen_joins_the_sulfide(own, sulfide):
    figure = draw(series(bottom_oxygen=[40, -10, -60], **own))
    assert [list(line.get_ydata()) for line in figure.axes[0].lines[:2]] == [[40, 0, 0], sulfide]
    assert "Negative oxygen" in figure.get_supxlabel()


def test_oxygen_that_stays_positive_gets_no_sulfide():
    figure = draw(series(bottom_oxygen=[40, 10, 0]), ["bottom_oxygen"])
    assert len(figure.axes) == 1 and not figure.get_supxlabel()


def test_a_map_of_negative_oxygen_comes_with_one_of_sulfide():
    oxygen = {"values": [[-80, None], [30, -2]], "unit": "uM"}
    config = {"model": "instant", "columns": {"mask": [[1, 0], [1, 1]]}, "bottom_water": {"oxygen": oxygen}}
    with open_output(run(config | {"time": {"duration": "2 h"}}, "grid.nc").file) as results:
        maps = [
            axes.collections[0].get_array().filled(np.nan) for axes in draw(results, ["bottom_oxygen"]).axes
        ]
    np.testing.assert_allclose(maps, [[[0, np.nan], [30, 0]], [[40, np.nan], [0, 1]]])


def test_negative_oxygen_in_gotms_output_is_sulfide_too():
    layer = "oxygen from 0.0E+00 m to 1.0E-02 m, in 8.0E-03 m3 m-2 of pore water"
    with netCDF4.Dataset("gotm.nc", "w") as file:
        axes = [file.createDimension(*each) for each in (("time", 3), ("lat", 1), ("lon", 1))]
        file.createVariable("time", "f8", "time").units = "seconds since 1990-01-01 00:00:00"
        file["time"][:] = [0, 86400, 172800]
        file.createVariable("sediment_oxygen_layer_1", "f8", axes).long_name = layer
        file.createVariable("sediment_bottom_oxygen", "f8", axes).units = "mmol m-3"
        file["sediment_oxygen_layer_1"][:, 0, 0] = [0.1, 0, 0]
        file["sediment_bottom_oxygen"][:, 0, 0] = [20, -4, -90]
    with open_output(Path("gotm.nc")) as results:
        lines = draw(results).axes[0].lines
    assert [list(line.get_ydata()) for line in lines[:2]] == [[20, 0, 0], [0, 2, 45]]
