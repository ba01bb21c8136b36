"""The cells of a host's file that the columns read, and grids from such files."""

import pickle

import numpy as np
import pytest
from netcdf_cases import (
    CELSIUS,
    DAY,
    DOWN,
    EAST,
    MOLAR,
    NAN,
    NORTH,
    at_start,
    days,
    field,
    frame_of,
    named,
    write,
)

from bmi_sediment.errors import InputError
from bmi_sediment.io.netcdf import window
from bmi_sediment.model.columns import read_columns

pytestmark = pytest.mark.filterwarnings("error")

LON, LAT = np.array([-0.1, 0.0, 0.1]), np.array([54.0, 54.1])
VALUES = np.array([[149.0, 150, 151], [152, 153, 154]])
GRID = {"x": LON.tolist(), "y": LAT.tolist(), "mask": [[0, 1, 1], [1, 1, 1]], "unit": "degrees"}
WET = [150, 151, 152, 153, 154]


def product(path, lon=LON, lat=LAT, values=VALUES, order="lat lon", **more):
    single = {"dtype": "f4"}
    write(
        path,
        lon=("lon", lon, EAST | single),
        lat=("lat", lat, NORTH | single),
        v=(order, values, MOLAR),
        **more,
    )


def site(x, y):
    return {"x": [x], "y": [y], "unit": "degrees"}


@pytest.mark.parametrize(
    "layout",
    [
        {},
        {"lat": LAT[::-1], "values": VALUES[::-1]},
        {"order": "lon lat", "values": VALUES.T},
        {"lon": LON % 360},
        {"lon": [0, 0.1, 359.9], "values": VALUES[:, [1, 2, 0]]},
        {"lon": [-0.2, *LON], "values": np.c_[[1, 1], VALUES]},
        {"lon": LON + 0.003},
    ],
)
def test_cells_are_found_by_their_coordinates(tmp_path, layout):
    product(tmp_path / "host.nc", **layout)
    product(tmp_path / "grid.nc", mask=("lat lon", GRID["mask"]))
    for columns in (GRID, {"mask": named("mask", "grid.nc")}):
        assert at_start(frame_of(tmp_path, columns)) == WET
        assert at_start(frame_of(tmp_path, columns, active=[5, 1, 5, 3])) == [154, 150, 154, 152]


@pytest.mark.parametrize("shift", [0.03, 0.1, 20])
def test_a_shifted_file_needs_a_key(tmp_path, shift):
    product(tmp_path / "host.nc", lon=LON + shift)
    frame = frame_of(tmp_path, GRID)
    with pytest.raises(InputError, match=r"coordinates are not the grid's.*'cell: nearest'.*'cell: same'"):
        field(frame)
    assert at_start(frame, cell="same") == WET


def test_nearest_cells_of_another_grid(tmp_path):
    product(tmp_path / "host.nc", lon=LON + 0.09)
    assert at_start(frame_of(tmp_path, GRID), cell="nearest") == [149, 150, 152, 152, 153]


def test_renumbered_nodes_in_kilometres(tmp_path):
    km = {"units": "km"}
    write(tmp_path / "host.nc", x=("n", [3, 1, 2], km), y=("n", [5, 5, 6], km), v=("n", [30, 10, 20], MOLAR))
    assert at_start(frame_of(tmp_path, {"x": [1000, 2000, 3000], "y": [5000, 6000, 5000]})) == [10, 20, 30]
    with pytest.raises(InputError, match="coordinates are not the grid's"):
        field(frame_of(tmp_path, {"x": [1400, 2400, 3400], "y": [5000, 6000, 5000]}))
    assert read_columns({"x": named("x"), "y": named("y")}, tmp_path).x.tolist() == [3000, 1000, 2000]


def test_a_square_file_without_coordinates_is_turned_by_its_names(tmp_path):
    write(tmp_path / "host.nc", v=("x y", [[1, 3], [2, 4]], MOLAR))
    assert at_start(frame_of(tmp_path, {"shape": [2, 2], "x": [0, 1], "y": [0, 1]})) == [1, 2, 3, 4]


def test_metres_cannot_be_checked_against_degrees(tmp_path):
    product(tmp_path / "host.nc")
    with pytest.warns(UserWarning, match="unchecked.*unit: degrees"):
        assert at_start(frame_of(tmp_path, GRID | {"x": [0, 50, 100], "y": [0, 50], "unit": "m"})) == WET


def test_files_must_agree_where_the_grid_has_no_coordinates(tmp_path):
    product(tmp_path / "host.nc")
    product(tmp_path / "flipped.nc", lat=LAT[::-1], values=VALUES[::-1])
    frame = frame_of(tmp_path, [2, 3])
    assert at_start(frame) == VALUES.ravel().tolist()
    with pytest.raises(InputError, match=r"lie elsewhere than those of .*host\.nc"):
        field(frame, file="flipped.nc")


def test_a_later_file_may_be_flipped(tmp_path):
    for day, rows in enumerate((slice(None), slice(None, None, -1))):
        product(tmp_path / f"{day}.nc", LON, LAT[rows], [VALUES[rows] + day], "time lat lon", time=days(day))
    assert field(frame_of(tmp_path, GRID), file="?.nc").at(DAY).tolist() == [151, 152, 153, 154, 155]
    with pytest.raises(InputError, match="'cell' would be another place"):
        field(frame_of(tmp_path), file="?.nc", cell=[0, 0]).at(DAY)


def test_one_site_from_a_grid(tmp_path):
    product(tmp_path / "host.nc", lon=[10.0, 10.1, 10.2])
    assert at_start(frame_of(tmp_path, site(10.1, 54.1))) == [153]
    assert at_start(frame_of(tmp_path, site(10.13 - 360, 54.07))) == [153]
    assert at_start(frame_of(tmp_path), cell=[1, 1]) == [153]
    sites = {"x": [10.2, 10.0], "y": [54.0, 54.1], "unit": "degrees"}
    assert at_start(frame_of(tmp_path, sites)) == [151, 152]


@pytest.mark.parametrize(
    ("columns", "keys", "message"),
    [
        (1, {}, r"'cell: \[lat, lon\]'"),
        (1, {"cell": [2, 0]}, "index from 0"),
        (1, {"cell": [54.1, 0.1]}, "index from 0"),
        (1, {"cell": "nearest"}, "has no x and y"),
        ({"x": [0.02], "y": [54.02]}, {}, "unit: degrees"),
        (site(54.1, 0.1), {}, "no wet cell near column 0 at x = 54.1"),
        (site(0.1, 54.45), {}, "no wet cell near"),
    ],
)
def test_a_site_that_cannot_be_found(tmp_path, columns, keys, message):
    product(tmp_path / "host.nc")
    with pytest.raises(InputError, match=message):
        field(frame_of(tmp_path, columns), **keys)


@pytest.mark.parametrize(
    "land",
    [
        {"values": np.where(VALUES == 149, NAN, VALUES)},
        {"mask": ("lat lon", GRID["mask"])},
        {"temp": ("lat lon", GRID["mask"], CELSIUS)},
    ],
)
def test_a_site_on_land_takes_the_nearest_wet_cell(tmp_path, land):
    product(tmp_path / "host.nc", **land)
    frame = frame_of(tmp_path, site(-0.1, 54.0))
    # At 54 degrees, a tenth of a degree is 6.5 km to the east and 11.1 km to the north.
    with pytest.warns(UserWarning, match=r"6\.5\d km away"):
        assert at_start(frame) == [150]
    assert at_start(frame, cell="nearest") == [150]


def test_few_cells_of_a_large_grid_are_read_alone(tmp_path, monkeypatch):
    write(tmp_path / "host.nc", v=("y x", np.arange(250_000).reshape(500, 500), MOLAR))
    sizes, filled = [], window.filled
    monkeypatch.setattr(window, "filled", lambda values: sizes.append(values.size) or filled(values))
    cells = [249_999, 3, 125_250, 3, 499]
    frame = pickle.loads(pickle.dumps(frame_of(tmp_path, [500, 500], active=cells)))
    assert at_start(frame) == cells
    assert sum(sizes) < 1000


def test_masks_with_more_axes(tmp_path):
    write(tmp_path / "mesh.nc", tmaskutil=("time_counter y x", [GRID["mask"]]))
    oxygen = [[[NAN, 250, 251], [252, 253, 254]], [[NAN, NAN, 151], [152, 153, 154]]]
    product(
        tmp_path / "host.nc",
        values=[oxygen, oxygen],
        order="time depth lat lon",
        time=days(0, 1),
        depth=("depth", [1, 5], DOWN),
    )
    assert read_columns({"mask": named("tmaskutil", "mesh.nc")}, tmp_path).active.tolist() == [1, 2, 3, 4, 5]
    for columns in ({"mask": named("v")}, {"x": named("lon"), "y": named("lat"), "unit": "degrees"}):
        frame = frame_of(tmp_path, columns)
        assert (frame.shape, frame.active.tolist()) == ((2, 3), [1, 2, 3, 4, 5])
        assert at_start(frame) == [250, 151, 152, 153, 154]


def test_flats_and_anoxic_cells_are_water(tmp_path):
    write(
        tmp_path / "host.nc",
        wet=("time z node", [[[1, 0, 0], [1, 0, 0]], [[1, 0, 1], [1, 0, 0]]]),
        v=("time node", [[0, NAN, 9]] * 2, MOLAR),
        unmasked=("node", [0, 8, 9], MOLAR),
        row=("t y x", [[[1, 0, 1]]]),
    )
    assert read_columns({"mask": named("wet")}, tmp_path).active.tolist() == [0, 2]
    with pytest.warns(UserWarning, match="1 cells of 0 are water"):
        assert read_columns({"mask": named("v")}, tmp_path).active.tolist() == [0, 2]
    with pytest.warns(UserWarning, match="taken for land"):
        assert read_columns({"mask": named("unmasked")}, tmp_path).active.tolist() == [1, 2]
    assert read_columns({"mask": named("row")}, tmp_path).shape == (1, 3)


def test_axes_of_equal_length_are_no_points(tmp_path):
    product(tmp_path / "host.nc", lon=LON[:2], values=VALUES[:, :2])
    columns = pickle.loads(pickle.dumps(read_columns({"x": named("lon"), "y": named("lat")}, tmp_path)))
    assert (columns.shape, columns.unit, columns.active.size) == ((2, 2), "degrees", 4)


@pytest.mark.parametrize(
    "layout",
    [
        {"lat": LAT[::-1], "values": GRID["mask"][::-1]},
        {"order": "lon lat", "values": np.transpose(GRID["mask"])},
    ],
)
def test_a_mask_is_turned_to_fit_the_axes(tmp_path, layout):
    product(tmp_path / "host.nc", **layout)
    assert read_columns(GRID | {"mask": named("v")}, tmp_path).active.tolist() == [1, 2, 3, 4, 5]


def test_a_file_of_one_place_should_be_near(tmp_path):
    product(tmp_path / "host.nc", lon=[10], lat=[54], values=[[7]])
    assert at_start(frame_of(tmp_path, site(10.1, 54.1))) == [7]
    with pytest.warns(UserWarning, match="111 km from the nearest column"):
        assert at_start(frame_of(tmp_path, site(10, 55))) == [7]
    assert at_start(frame_of(tmp_path, site(10, 55)), cell="same") == [7]
