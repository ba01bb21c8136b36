"""A masked grid forced from two yearly files of each host, with the config lines of the manual.

Every host has the same made-up bay: six cells, of which the first is land, and up to three layers.
"""

import re
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import yaml
from netcdf_cases import DAY, DOWN, EAST, NAN, NORTH, write

from bmi_sediment import run

MANUAL = (Path(__file__).parents[2] / "docs" / "host-files.md").read_text("utf-8")
CONFIG_LINES = {
    host: lines for host, *lines in re.findall(r"^\| ([\w -]+) \| `(\{.+)` \| `(.+)` \|$", MANUAL, re.M)
}
YEARS = (2021, 2022)
LAYERS = np.array([0, 1, 2, 3, 3, 2])
LON, LAT = np.meshgrid([10.0, 10.1, 10.2], [54.0, 54.1])
SINGLE = {"dtype": "f4"}


def at_bed(day):
    """Days count from 1 January 2021."""
    return 4 + np.arange(6) + np.asarray(day)[..., None] / 64


def days_of(year, count=365):
    return 365.0 * (year - 2021) + np.arange(count)


def sigma_layers(days, land):
    """Time, layer from the surface, cell. Each layer is 3 degrees warmer than the one below."""
    return np.where(LAYERS > 0, at_bed(days)[:, None] + np.array([6, 3, 0])[:, None], land)


def z_layers(days, below):
    above_bed = LAYERS - np.array([1, 2, 3])[:, None]
    return np.where(above_bed >= 0, at_bed(days)[:, None] + 3 * above_bed, below)


def gridded(values):
    return values.reshape(*values.shape[:-1], 2, 3)


def nemo(year):
    """Daily means, with zeros below the bed."""
    days = days_of(year)
    seconds = (44195 + days) * DAY
    clock = {"standard_name": "time", "units": "seconds since 1900-01-01 00:00:00", "calendar": "gregorian"}
    places = {"nav_lon": ("y x", LON, EAST | SINGLE), "nav_lat": ("y x", LAT, NORTH | SINGLE)}
    clocks = {}
    for name in ("time_centered", "time_counter"):
        clocks[name] = ("time_counter", seconds + DAY / 2, clock | {"bounds": f"{name}_bounds"})
        clocks[f"{name}_bounds"] = ("time_counter axis_nbounds", np.c_[seconds, seconds + DAY])
    attributes = {
        "units": "degC",
        "cell_methods": "time: mean (interval: 900 s)",
        "coordinates": "time_centered nav_lat nav_lon",
        "_FillValue": 1e20,
    }
    write(
        f"BAY_1d_{year}0101_{year}1231_grid_T.nc",
        "NETCDF4",
        deptht=("deptht", [1, 3, 5], DOWN),
        thetao=("time_counter deptht y x", gridded(z_layers(days, 0)), attributes | SINGLE),
        **places | clocks,
    )
    tmask = ("time_counter nav_lev y x", gridded(z_layers([0], 0) != 0), {"dtype": "i1"})
    write("mesh_mask.nc", tmask=tmask, nav_lev=("nav_lev", [1, 3, 5]), **places)


def roms(year):
    """Each file ends with the first record of the next."""
    days = days_of(year, 366)
    places = {
        "lon_rho": ("eta_rho xi_rho", LON, {"units": "degree_east"}),
        "lat_rho": ("eta_rho xi_rho", LAT, {"units": "degree_north"}),
    }
    attributes = {"units": "Celsius", "coordinates": "lon_rho lat_rho s_rho ocean_time", "_FillValue": 1e37}
    write(
        f"his_{year}.nc",
        ocean_time=(
            "ocean_time",
            days * DAY,
            {"units": "seconds since 2021-01-01 00:00:00", "calendar": "proleptic_gregorian"},
        ),
        s_rho=("s_rho", [-5 / 6, -0.5, -1 / 6], {"positive": "up", "standard_name": "ocean_s_coordinate_g2"}),
        temp=(
            "ocean_time s_rho eta_rho xi_rho",
            gridded(sigma_layers(days, NAN)[:, ::-1]),
            attributes | SINGLE,
        ),
        **places,
    )
    write("grid.nc", mask_rho=("eta_rho xi_rho", gridded(LAYERS > 0)), **places)


def fvcom(year):
    days = days_of(year)
    clock = {"units": "days since 1858-11-17 00:00:00", "time_zone": "UTC"}
    sigma = np.repeat([[-1 / 6], [-0.5], [-5 / 6]], 6, axis=1)
    write(
        f"bay_{year - 2020:04}.nc",
        time=("time", 59215 + days, clock | SINGLE),
        Itime=("time", 59215 + days, clock | {"dtype": "i4"}),
        Itime2=("time", 0 * days, {"units": "msec since 00:00:00", "dtype": "i4"}),
        x=("node", 1e4 * LON.ravel(), {"units": "meters"}),
        y=("node", 1e4 * LAT.ravel(), {"units": "meters"}),
        lon=("node", np.zeros(6), EAST),
        lat=("node", np.zeros(6), NORTH),
        h=("node", 2 * LAYERS, DOWN),
        siglay=("siglay node", sigma, {"standard_name": "ocean_sigma/general_coordinate", "positive": "up"}),
        wet_nodes=("time node", np.tile(LAYERS > 0, (365, 1)), {"dtype": "i4"}),
        temp=(
            "time siglay node",
            sigma_layers(days, 20),
            {"units": "degrees_C", "coordinates": "time siglay lat lon"},
        ),
    )


def schism(year):
    """Layers last and bottom first, with no coordinates and no unit."""
    days = days_of(year)
    values = z_layers(days, NAN)[:, ::-1].transpose(0, 2, 1)
    write(
        f"temperature_{year - 2020}.nc",
        "NETCDF4",
        time=("time", days * DAY, {"i23d": 0, "base_date": " 2021  1  1       0.00       0.00"}),
        temperature=(
            "time nSCHISM_hgrid_node nSCHISM_vgrid_layers",
            values,
            {"missing_value": np.float32(9.96921e36)} | SINGLE,
        ),
    )


def delft3d(year):
    """Each file counts time from its own start."""
    days = days_of(year, 366)
    on_faces = {"coordinates": "mesh2d_face_x mesh2d_face_y", "_FillValue": -999.0}
    values = z_layers(days, NAN)[:, ::-1].transpose(0, 2, 1)
    write(
        f"{year}_map.nc",
        time=("time", np.arange(366) * DAY, {"units": f"seconds since {year}-01-01 00:00:00 +00:00"}),
        mesh2d_face_x=("mesh2d_nFaces", LON.ravel(), EAST),
        mesh2d_face_y=("mesh2d_nFaces", LAT.ravel(), NORTH),
        mesh2d_layer_z=("mesh2d_nLayers", [-5, -3, -1], {"standard_name": "altitude", "units": "m"}),
        mesh2d_waterdepth=("time mesh2d_nFaces", np.tile(2 * LAYERS, (366, 1)), {"units": "m"} | on_faces),
        mesh2d_tem1=("time mesh2d_nFaces mesh2d_nLayers", values, {"units": "degC"} | on_faces),
    )


def copernicus(year):
    """Packed, and differently each year."""
    days = days_of(year)
    packing = {"dtype": "i2", "_FillValue": -32767, "scale_factor": 1 / 512, "add_offset": year - 2000.0}
    write(
        f"phy_{year}.nc",
        "NETCDF4",
        time=(
            "time",
            24 * (25933 + days),
            {"units": "hours since 1950-01-01", "calendar": "gregorian"} | SINGLE,
        ),
        depth=("depth", [0.5, 1.5, 2.6], DOWN | SINGLE),
        latitude=("latitude", LAT[:, 0], NORTH | SINGLE),
        longitude=("longitude", LON[0], EAST | SINGLE),
        thetao=(
            "time depth latitude longitude",
            gridded(z_layers(days, NAN)),
            {"units": "degrees_C", "cell_methods": "area: mean"} | packing,
        ),
    )


HOSTS = {
    "NEMO": nemo,
    "ROMS": roms,
    "FVCOM": fvcom,
    "SCHISM": schism,
    "Delft3D-FM": delft3d,
    "Copernicus Marine": copernicus,
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("host", HOSTS)
def test_a_run_over_the_turn_of_the_year(host, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for year in YEARS:
        HOSTS[host](year)
    columns, temperature = map(yaml.safe_load, CONFIG_LINES[host])
    config = {
        "model": "instant",
        "columns": columns,
        "time": {"start": "2021-12-30", "duration": "4 d", "step": "6 h"},
        "bottom_water": {"temperature": temperature},
        "output": {"interval": "1 d"},
    }
    with netCDF4.Dataset(run(config, "out.nc").file) as output:
        daily_means = output["bottom_temperature"][1:].filled(NAN).reshape(4, 6)
    days = np.arange(363, 367) + (0 if host == "NEMO" else 0.5)
    np.testing.assert_allclose(daily_means, np.where(LAYERS > 0, at_bed(days), NAN), rtol=1e-13)
