"""Tables as stations, laboratories, loggers and archives write them, read as forcing."""

import netCDF4
import numpy as np
import pytest

from bmi_sediment.errors import InputError
from bmi_sediment.io.frame import Frame
from bmi_sediment.io.quantities import resolve
from bmi_sediment.io.units import Substance

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

DAY = 86400.0
OXYGEN = Substance({"O": 2}, "O2")
NITRATE = Substance({"N": 1, "O": 3}, "N", charge=-1)
SULFATE = Substance({"S": 1, "O": 4}, "S", charge=-2)
LAKE = "DateTime,Depth,O2 (uM)\n2020-07-01,0.1,270\n2020-07-01,9,80\n2020-07-02,0.1,265\n2020-07-02,9,60\n"
TWO_STATIONS = "date,station,depth (m),O2 (uM)\n" + "".join(
    f"2020-07-0{day},{row}\n" for day in (1, 2) for row in ("A,1,250", f"A,9,{day}0", "B,1,240", "B,12,5")
)


@pytest.fixture
def frame(tmp_path):
    return Frame((1,), np.array([0]), tmp_path, "2020-07-01", duration=DAY)


@pytest.fixture
def daily(frame):
    def read(text, column="O2", substance=OXYGEN, days=2, target="mmol m-3", **keys):
        (frame.folder / "x.csv").write_text(text, encoding="utf-8")
        field = resolve({"file": "x.csv", "column": column, **keys}, target, "input", frame, substance)
        return [field.at(day * DAY).item() for day in range(days)]

    return read


def series(*cells, heading="O2 (uM)"):
    return f"date,{heading}\n" + "".join(f"2020-07-{day:02},{cell}\n" for day, cell in enumerate(cells, 1))


@pytest.mark.parametrize("code", [-99, -9, -9.99, -99.99, -99.9, -88, 9999, 999.9])
def test_a_missing_code_is_a_gap(daily, code):
    with pytest.warns(UserWarning, match=f"line 3: '{code}'.*code for a missing value.*'missing: "):
        assert daily(series(100, code, 120), max_gap="3 d") == [100, 110]
        with pytest.raises(InputError, match="line 3: no value"):
            daily(series(100, code, 120))


@pytest.mark.parametrize("code", [-999, -9999.99, -7999, -32768, "-1e34", "1e20", "欠測"])
def test_some_codes_are_beyond_doubt(daily, code):
    assert daily(series(100, code, 120), max_gap="3 d") == [100, 110]


@pytest.mark.parametrize(
    "cells", [(20, -9, -40), (-80, -99, -110), (5, -3.5, 4), (-50, -50), (990, 999, 1010)]
)
def test_true_values_that_look_like_codes_are_kept(daily, cells):
    assert daily(series(*cells), days=len(cells)) == list(cells)


@pytest.mark.parametrize("cells", [(100, -1, 120), (100, -99, 120, -50, 30)])
def test_a_value_that_may_be_a_code_warns(daily, cells):
    with pytest.warns(UserWarning, match="line 3.*is read as a value, but"):
        assert daily(series(*cells))[1] == cells[1]


def test_listed_codes_settle_it(daily):
    assert daily(series(100, -1, "M", 130), days=3, max_gap="3 d", missing=[-1, "M"]) == [100, 110, 120]
    assert daily(series(100, -99, 120), missing=[]) == [100, -99]


@pytest.mark.parametrize("limit", ["<0.05", "< 0.05", '"<0,05"', "≤0.05", "0.05未満"])
@pytest.mark.parametrize("none", ["nd", "n.d.", "b.d.", "BDL", "<LOD", "不検出"])
def test_values_below_detection(daily, limit, none):
    with pytest.warns(UserWarning) as caught:
        values = daily(series(4, limit, none, 2), days=4, max_gap="5 d")
    assert values == pytest.approx([4, 0.025, 1.0125, 2])
    assert "line 3" in str(caught[0].message) and "half of its limit" in str(caught[0].message)
    assert "line 4" in str(caught[1].message) and "read as missing" in str(caught[1].message)


@pytest.mark.parametrize(
    "row", ["{} 00:00:00   {} 35", "{}\t00:00:00\t{}\t35", "{},00:00,{},35", "{};{};35", "{} {} 35"]
)
@pytest.mark.parametrize("title", ["", "# a series\n", "# date temp salt\n", "! from GOTM\n"])
def test_a_series_with_no_header(daily, row, title):
    text = title + row.format("2020-07-01", 8.5) + "\n" + row.format("2020-07-02", 9.5)
    assert daily(text, 1, None, target="degC", unit="degC") == [8.5, 9.5]
    assert daily(text, 2, None, target="1e-3") == [35, 35]


def test_a_missing_header_is_named(daily):
    with pytest.raises(InputError, match=r"no row of column names.*no column 'O2'.*by number"):
        daily("2020-07-01 8.5\n2020-07-02 9.5\n")
    assert daily("Bay 7, 2020\n0,8.5\n1,9.5\n", 1, header_line=0, time_unit="d", unit="uM") == [8.5, 9.5]


@pytest.mark.parametrize("keys", [{}, {"header_line": 2}])
def test_a_logger_file(daily, keys):
    text = '"TOA5","site","logger","1","os","prog","1","table"\n"TIMESTAMP","RECORD","DO"\n'
    text += '"TS","RN","mg/L"\n"","","Avg"\n"2020-07-01 00:00:00",1,6.4\n"2020-07-02 00:00:00",2,6.4\n'
    assert daily(text, "DO", **keys) == pytest.approx([200.0, 200.0], abs=0.05)


@pytest.mark.parametrize("column", ["[NH4]+ [µmol/l]", "[NH4]+", "[NH4]+ [µmol/l] (Photometry)"])
def test_an_archive_heading_with_a_comment(daily, column):
    text = "Date/Time\t[NH4]+ [µmol/l] (Photometry)\n2020-07-01\t5.1\n2020-07-02\t5.1\n"
    assert daily(text, column, Substance({"N": 1, "H": 4}, "N")) == [5.1, 5.1]


@pytest.mark.parametrize(
    "text",
    [
        LAKE,
        LAKE.replace(",9,", ",-9,").replace(",0.1,", ",-0.1,"),
        "日付,水深 (m),O2 (uM)\n2020/7/1,9,80\n2020/7/2,9,60\n2020/7/1,0,270\n2020/7/2,0,265\n",
        "//ODV\nCruise\tStation\tType\tyyyy-mm-ddThh:mm\tBot. Depth [m]\tDepth [m]\tO2 [uM]\n"
        "C\t1\tB\t2020-07-01T00:00\t10\t1\t270\n\t\t\t\t\t9\t80\nC\t1\tB\t2020-07-02T00:00\t10\t9\t60\n",
    ],
)
def test_the_deepest_row_of_each_date(daily, text):
    assert daily(text) == [80, 60]


def test_the_surface_never_stands_in_for_the_bottom_unnoticed(daily):
    with pytest.raises(InputError, match="line 5: no value"):
        daily(LAKE.replace("9,60", "9,"))
    with pytest.warns(UserWarning, match="line 4: a row with 0.1 under 'Depth'"):
        daily(LAKE.replace("2020-07-02,9,60\n", ""))


def test_rows_are_chosen_with_where(daily):
    assert daily(TWO_STATIONS, where={"station": "a"}) == [10, 20]
    assert daily(TWO_STATIONS, where={"station": ["B"], "depth": 1.0}) == [240, 240]
    with pytest.raises(InputError, match=r"mix A and B.*'where: \{station: A\}'"):
        daily(TWO_STATIONS)
    with pytest.raises(InputError, match=r"mix A and B under 'boat'.*'where: \{boat: A\}'"):
        daily(TWO_STATIONS.replace("station", "boat").replace("12", "1").replace(",9,", ",0,"))
    with pytest.raises(InputError, match="no row has C under 'station', only A, B"):
        daily(TWO_STATIONS, where={"station": "C"})


def test_a_row_for_each_variable(daily):
    rows = ("O2,200,uM", "Nitrate as NO3,6.2,mg/L")
    text = "date,variable,value,unit\n" + "".join(f"2020-07-0{day},{row}\n" for day in (1, 2) for row in rows)
    nitrate = daily(text, "value", NITRATE, where={"variable": "Nitrate as NO3"})
    assert nitrate == pytest.approx([100, 100], rel=1e-4)


@pytest.mark.parametrize(
    ("heading", "column", "value"),
    [
        ("Nitrate as NO3 (mg/L)", "Nitrate as NO3", 6.2),
        ("Nitrate (mg/L) as NO3", "Nitrate as NO3", 6.2),
        ("Nitrate (mg/L) (as NO3)", "Nitrate", 6.2),
        ("Nitrate (as NO3) (mg/L)", "Nitrate (as NO3)", 6.2),
        ("Nitrate (mg/l as N)", "Nitrate", 1.4007),
        ("NO3-N (mg/L)", "NO3-N", 1.4007),
        ("NO3_N_mg_L", "NO3_N", 1.4007),
    ],
)
def test_a_heading_states_its_basis(daily, heading, column, value):
    assert daily(series(value, value, heading=heading), column, NITRATE)[0] == pytest.approx(100, rel=1e-4)


def test_a_plain_mass_under_an_ion_is_questioned(daily):
    text = series(96.06, 96.06, heading="SO4 (mg/L)")
    with pytest.warns(UserWarning, match="read as the mass of S.*'mg/L as SO4'"):
        assert daily(text, "SO4", SULFATE)[0] == pytest.approx(2996, abs=0.5)
    assert daily(text, "SO4", SULFATE, unit="mg/L as SO4")[0] == pytest.approx(1000, rel=1e-4)
    with pytest.raises(InputError, match="'mg S/L' in the config, but 'mg SO4/L'"):
        daily(text.replace("mg/L", "mg SO4/L"), "SO4", SULFATE, unit="mg S/L")


@pytest.mark.parametrize(
    ("unit", "substance", "value"), [("millimole_N03 meter-3", NITRATE, 20), ("mMol O m-3", OXYGEN, 200)]
)
def test_the_units_of_roms_files(frame, unit, substance, value):
    with netCDF4.Dataset(frame.folder / "host.nc", "w") as file:
        file.createDimension("x", 1)
        variable = file.createVariable("tracer", "f8", ("x",))
        variable.units, variable[:] = unit, value
    assert resolve({"file": "host.nc", "variable": "tracer"}, "uM", "input", frame, substance).at(0) == [
        value
    ]
