"""The level of a host's variable that is taken for the bed."""

import numpy as np
import pytest
from netcdf_cases import CELSIUS, DAY, DOWN, MOLAR, NAN, at_start, days, field, frame_of, named, write

from bmi_sediment.errors import InputError
from bmi_sediment.io.quantities import resolve

pytestmark = pytest.mark.filterwarnings("error")

DEPTH = ("deptht", [5, 15, 25], DOWN)
PADDED = np.array([[18, 18], [12, 0], [0, 0]])
TMASK = ("t z x", [PADDED != 0])


def layered(values, attributes=MOLAR):
    return "time deptht x", [values, values], attributes


def write_levels(folder, **variables):
    write(folder / "host.nc", time=days(0, 1), deptht=DEPTH, **variables)


@pytest.fixture
def nemo(tmp_path):
    salinity = layered([[33, 33], [35, 0], [0, 0]], {"units": "1e-3"})
    write_levels(tmp_path, toce=layered(PADDED, CELSIUS), soce=salinity)
    write(
        tmp_path / "mesh.nc",
        tmask=TMASK,
        tmaskutil=("t x", [[1, 1]]),
        upwards=("z x", PADDED[::-1] != 0),
        mbathy=("t x", [[2, 1]]),
        faces=("x", [3, 2]),
        short=("k x", [[1, 1], [1, 0]]),
    )
    return tmp_path


@pytest.mark.parametrize("keys", [{}, {"bottom": "last"}])
def test_zeros_below_the_bed_stop_a_run(nemo, keys):
    with pytest.raises(InputError, match=r"deepest level is 0 everywhere.*'bottom: \{file"):
        field(frame_of(nemo, 2), "toce", target="degC", **keys)


@pytest.mark.parametrize(
    "bottom", [*(named(name, "mesh.nc") for name in ("tmask", "upwards", "mbathy")), named("soce")]
)
def test_a_mask_or_a_level_marks_the_bed(nemo, bottom):
    frame = frame_of(nemo, 2)
    assert at_start(frame, "toce", target="degC", bottom=bottom) == [12, 18]
    assert at_start(frame, "soce", target="1e-3", bottom=bottom) == [35, 33]


@pytest.mark.parametrize("mask", ["tmask", "tmaskutil"])
def test_the_file_of_the_grid_marks_the_bed(nemo, mask):
    assert at_start(frame_of(nemo, {"mask": named(mask, "mesh.nc")}), "toce", target="degC") == [12, 18]


@pytest.mark.parametrize("marker", [{"tmask": TMASK}, {"bottom_level": ("x", [2, 1])}])
def test_a_file_marks_its_own_bed(tmp_path, marker):
    write_levels(tmp_path, v=layered([[9, 9], [0, 7], [7, 7]]), **marker)
    assert at_start(frame_of(tmp_path, 2)) == [0, 9]


@pytest.mark.parametrize(
    ("bottom", "message"),
    [
        (named("faces", "mesh.nc"), "count the layers from 1"),
        (named("short", "mesh.nc"), "2 levels, not 3"),
        (named("tmaskutil", "mesh.nc"), "has no levels"),
        (4, "from 1 to 3"),
        ("deepest", "must be first or last"),
    ],
)
def test_a_wrong_marker_is_refused(nemo, bottom, message):
    with pytest.raises(InputError, match=message):
        field(frame_of(nemo, 2), "toce", target="degC", bottom=bottom)


def test_levels_that_count_from_zero_get_a_warning(tmp_path):
    write_levels(tmp_path, v=layered([[9, 9], [8, 7], [6, 0]]), k=("x", [2, 1]))
    with pytest.warns(UserWarning, match="counts from 1"):
        field(frame_of(tmp_path, 2), bottom=named("k"))


@pytest.mark.parametrize("packing", [{}, {"dtype": "i2", "scale_factor": 0.007, "add_offset": 10.0}])
def test_zeros_below_only_the_shallow_cells_stop_a_run(tmp_path, packing):
    write_levels(tmp_path, v=layered([[9, 9], [8, 0], [7, 0]], MOLAR | packing))
    with pytest.raises(InputError, match=r"is 0 in column 1.*'bottom: 3'"):
        field(frame_of(tmp_path, 2))
    assert at_start(frame_of(tmp_path, 2), bottom=3) == pytest.approx([7, 0], abs=0.004)


ANOXIC = [[250, 250], [90, 90], [0, 0]]


@pytest.mark.parametrize(
    "variables",
    [
        {"v": layered(ANOXIC), "temp": layered(np.full((3, 2), 8), CELSIUS)},
        {"v": layered(ANOXIC), "h2s": layered([[0, 0], [0, 0], [40, 40]])},
        {"v": layered([[250, 250], [90, 0], [0, NAN]])},
        {"v": ("time deptht x", [ANOXIC, np.full((3, 2), 50)], MOLAR)},
        {"v": ("time siglay x", [ANOXIC, ANOXIC], MOLAR)},
        {"v": layered(np.zeros((3, 2)))},
    ],
)
def test_anoxic_water_is_no_padding(tmp_path, variables):
    write_levels(tmp_path, **variables)
    assert at_start(frame_of(tmp_path, 2)) == [0, 0]
    assert at_start(frame_of(tmp_path, 2, active=[0])) == [0]


def test_each_file_of_a_series_is_checked_but_may_turn_anoxic(tmp_path):
    for day, values in enumerate([[[9, 9], [8, 8], [7, NAN]], [[9, 9], [8, 8], [0, NAN]], ANOXIC]):
        write(tmp_path / f"{day}.nc", time=days(day), deptht=DEPTH, v=("time deptht x", [values], MOLAR))
    series = field(frame_of(tmp_path, 2), file="?.nc")
    assert series.at(DAY).tolist() == [0, 8]
    with pytest.raises(InputError, match=r"2\.nc.*deepest level is 0 in column 1"):
        series.at(2 * DAY)


def test_unmasked_variables_take_the_level_of_the_temperature(tmp_path):
    write_levels(
        tmp_path,
        thetao=layered(np.where(PADDED, PADDED, NAN), CELSIUS),
        v=layered([[250, 240], [0, 0], [0, 0]]),
        e3t=layered([[1, 1], [2, 2], [4, 4]], {"units": "m"}),
    )
    frame = frame_of(tmp_path, 2)
    assert at_start(frame, "thetao", target="degC") == [12, 18]
    assert at_start(frame) == [0, 240]
    assert at_start(frame, "e3t", target="m") == [2, 1]


def test_variables_of_a_file_must_end_at_the_same_level(tmp_path):
    whole, holed = [[9, 9], [8, 7], [6, NAN]], [[5, 5], [4, 3], [NAN, NAN]]
    write_levels(tmp_path, v=layered(whole), w=layered(holed), late=("time deptht x", [whole, holed], MOLAR))
    frame = frame_of(tmp_path, 2)
    assert at_start(frame) == [6, 7]
    late = field(frame, "late")
    with pytest.raises(InputError, match=r"record 1 and column 0.*level 2.*'v' is at level 3.*'bottom:"):
        late.at(DAY)
    with pytest.raises(InputError, match=r"record 0 and column 0.*'v' is at level 3"):
        field(frame, "w")
    assert at_start(frame, bottom=named("w")) == [8, 7]
    with pytest.raises(InputError, match="fill value at the bed of column 0"):
        field(frame, "w", bottom=named("v"))


def test_layers_last(tmp_path):
    values = [[[30, 25, 20], [NAN, 22, 18]]] * 2
    write(tmp_path / "host.nc", time=days(0, 1), v=("time nSCHISM_hgrid_node nSCHISM_vgrid_layers", values))
    assert at_start(frame_of(tmp_path, 2), target="1e-3", bottom="first") == [30, 22]


@pytest.mark.parametrize(
    "dimensions", ["mesh2d_nFaces mesh2d_nLayers", "nod2 nz1", "node other", "other lev", "other depth"]
)
def test_as_many_layers_as_columns(tmp_path, dimensions):
    write(tmp_path / "host.nc", v=(dimensions, [[1, 2], [3, 4]], MOLAR))
    assert at_start(frame_of(tmp_path, 2), bottom="first") == [1, 3]


def test_the_vertical_is_never_taken_for_the_columns(tmp_path):
    write_levels(
        tmp_path, v=("deptht", [9, 8, 7], MOLAR), w=("a b", [[1, 2], [3, 4]], MOLAR), u=("a", [1, 2], MOLAR)
    )
    assert at_start(frame_of(tmp_path, 3)) == [7]
    for name, vertical, expected in (("w", "b", [1, 3]), ("w", "a", [1, 2]), ("u", "a", [1])):
        with pytest.raises(InputError, match="'vertical: "):
            field(frame_of(tmp_path, 2), name, bottom="first")
        assert at_start(frame_of(tmp_path, 2), name, bottom="first", vertical=vertical) == expected
    write_levels(tmp_path, v=layered(PADDED + 1))
    with pytest.raises(InputError, match="do not fit the grid of 3 x 2"):
        field(frame_of(tmp_path, [3, 2]))


def test_zeros_among_fill_values_in_both_temperature_and_salinity(tmp_path):
    mixed = [[18, 18], [12, 0], [NAN, 0]]
    write_levels(tmp_path, temp=layered(mixed, CELSIUS), salt=layered(mixed, {}))
    with pytest.raises(InputError, match="deepest level is 0 in column 1"):
        field(frame_of(tmp_path, 2), "temp", target="degC")


def test_a_mask_that_is_too_deep_in_one_cell(nemo):
    write(nemo / "other.nc", tmask=("z x", [[1, 1], [1, 1], [0, 0]]))
    with pytest.raises(InputError, match="column 1 has 0 or no value for 'toce' and 'soce'"):
        field(frame_of(nemo, {"mask": named("tmask", "other.nc")}), "toce", target="degC")


def test_water_at_freezing_point_keeps_its_zero(tmp_path):
    salinity = layered([[33, 33], [35, 0], [0, 0]], {})
    write_levels(tmp_path, temp=layered([[2, 2], [0, 0], [0, 0]], CELSIUS), salt=salinity, tmask=TMASK)
    assert at_start(frame_of(tmp_path, 2), "temp", target="degC") == [0, 2]


def test_a_flat_that_is_dry_at_first_gets_its_bed_later(tmp_path):
    dry, wet = [[9, NAN], [8, NAN], [NAN, NAN]], [[9, 7], [8, NAN], [NAN, NAN]]
    thickness = layered([[1, 1], [2, 2], [4, 4]], {"units": "m"})
    write_levels(tmp_path, temp=("time deptht x", [dry, wet], CELSIUS), e3t=thickness)
    frame = frame_of(tmp_path, 2)
    series = resolve(named("e3t"), "m", "thickness", frame, dry_where_missing=True)
    np.testing.assert_array_equal([series.at(0), series.at(DAY)], [[2, NAN], [2, 1]])
    marked = resolve(named("temp") | {"bottom": named("temp")}, "degC", "t", frame, dry_where_missing=True)
    with pytest.raises(InputError, match="values in column 1, which is marked as land"):
        marked.at(DAY)
