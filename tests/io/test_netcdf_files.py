"""NetCDF files that are cut short or shared with a forked process, and what their names say of a mass."""

import multiprocessing
import os

import netCDF4
import numpy as np
import pytest
from netcdf_cases import MOLAR, at_start, field, frame_of, named, write

from bmi_sediment import run
from bmi_sediment.errors import InputError
from bmi_sediment.io.netcdf.classic import is_cut_short
from bmi_sediment.io.units import Substance
from bmi_sediment.model.columns import read_columns
from bmi_sediment.plots.reading import open_output

CLASSIC = ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA"]
NITRATE, OXYGEN = Substance({"N": 1, "O": 3}, "N"), Substance({"O": 2}, "O2")


def cut(path, count):
    os.truncate(path, path.stat().st_size - count)


@pytest.mark.parametrize("format", CLASSIC)
@pytest.mark.parametrize("records", [None, 4])
@pytest.mark.parametrize("kinds", [["i2"], ["i1", "f8"], ["f8", "i2", "f4"]])
def test_a_classic_file_cut_anywhere_is_noticed(tmp_path, format, records, kinds):
    path = tmp_path / "host.nc"
    with netCDF4.Dataset(path, "w", format=format) as file:
        file.setncatts({"title": "odd", "numbers": np.arange(3, dtype="i2")})
        file.createDimension("time", records)
        file.createDimension("x", 3)
        for kind in kinds:
            file.createVariable(kind, kind, ("time", "x"))[:4] = np.ones((4, 3))
    assert not is_cut_short(path)
    while path.stat().st_size > 7:
        cut(path, 3)  # more than any padding at the end
        assert is_cut_short(path)


@pytest.mark.parametrize("format", [CLASSIC[1], "NETCDF4"])
def test_series_maps_and_masks_that_are_cut_short(tmp_path, format):
    hours = ("time", np.arange(900), {"units": "h"})
    write(
        tmp_path / "host.nc",
        format,
        time=hours,
        map=("x", [1, 1], MOLAR),
        v=("time", np.full(900, 250), MOLAR),
    )
    cut(tmp_path / "host.nc", 800)
    for variable in ("v", "map"):
        with pytest.raises(InputError, match=r"host\.nc: it is cut short"):
            field(frame_of(tmp_path, 2), variable)
    with pytest.raises(InputError, match=r"^columns: .*cut short"):
        read_columns({"mask": named("map")}, tmp_path)


def test_output_that_is_cut_short_is_not_drawn(tmp_path):
    run({"model": "instant", "time": {"duration": "2 d"}}, tmp_path / "out.nc")
    cut(tmp_path / "out.nc", 8)
    with pytest.raises(InputError, match="cut short"), open_output(tmp_path / "out.nc"):
        pass


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_process_and_its_parent_read_their_own_records(tmp_path):
    with netCDF4.Dataset(tmp_path / "host.nc", "w", format=CLASSIC[1]) as file:
        file.createDimension("time", None)
        file.createDimension("pad", 300)
        for name, unit in (("time", "h"), ("v", "mmol m-3")):
            file.createVariable(name, "f8", ("time",)).units = unit
            file[name][:] = np.arange(200)
        file.createVariable("other", "f8", ("time", "pad"))[:] = np.full((200, 300), -7.0)
    series = field(frame_of(tmp_path))

    def check(hours):
        assert [series.at(3600.0 * hour).item() for hour in hours] == list(hours)

    check(range(10))
    for _ in range(2):
        child = multiprocessing.get_context("fork").Process(target=check, args=(range(10, 100),))
        child.start()
        child.join()
        assert child.exitcode == 0
    check(range(10, 200))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("value", "attributes", "substance", "expected"),
    [
        (20, {"units": "millimole_N03 meter-3"}, NITRATE, 20),
        (200, {"units": "mMol O m-3"}, OXYGEN, 200),
        (6.2004, {"standard_name": "mass_concentration_of_nitrate_in_sea_water"}, NITRATE, 100),
        (
            1.4007,
            {"standard_name": "mass_concentration_of_nitrate_expressed_as_nitrogen_in_sea_water"},
            NITRATE,
            100,
        ),
        (6.2004, {"long_name": "Nitrate as NO3"}, NITRATE, 100),
        (
            1.4007,
            {"long_name": "NO3-N", "standard_name": "mass_concentration_of_nitrate_in_sea_water"},
            NITRATE,
            100,
        ),
        (3.1998, {"standard_name": "mass_concentration_of_oxygen_in_sea_water"}, OXYGEN, 100),
        (20, {"units": "uM", "long_name": "nitrate expressed as nitrogen"}, NITRATE, 20),
    ],
)
def test_what_a_unit_counts(tmp_path, value, attributes, substance, expected):
    write(tmp_path / "host.nc", v=("", value, {"units": "mg/L"} | attributes))
    assert at_start(frame_of(tmp_path), substance=substance) == pytest.approx([expected], rel=1e-4)


def test_a_plain_mass_of_an_ion_gets_a_warning(tmp_path):
    write(tmp_path / "host.nc", NO3=("", 1.4007, {"units": "mg/L"}))
    with pytest.warns(UserWarning, match="read as the mass of N"):
        assert at_start(frame_of(tmp_path), "NO3", substance=NITRATE) == pytest.approx([100], rel=1e-4)
