"""The headings, times, units and codes that services, loggers and models write."""

import pytest

from bmi_sediment import run
from bmi_sediment.errors import InputError
from bmi_sediment.io.units import WATER, Substance

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
DEGREES = {"column": "T", "substance": None, "target": "degC"}
RAIN = {"column": "RH", "substance": WATER, "target": "mm/d"}
TRACE = "RH = daily precipitation in 0.1 mm (-1 for <0.05 mm)\n\n"


def table(heading, *cells):
    return f"date,{heading}\n" + "".join(f"2020-07-{day:02},{cell}\n" for day, cell in enumerate(cells, 1))


@pytest.mark.parametrize(
    ("heading", "rows", "keys"),
    [
        ("Station,DD,MM,YYYY", ["7,01,07,2020", "7,02,07,2020"], {}),
        ("MM,DD,YY", ["7,1,20", "7,2,20"], {}),
        ("STN,YYYYMMDD", ["7,20200701", "7,20200702"], {}),
        ("STN,YYYYMMDD,HH", ["7,20200630,24", "7,20200701,24"], {}),
        ("STATIONS_ID,MESS_DATUM", ["7,2020070100", "7,2020070200"], {}),
        ("STATIONS_ID,MESS_DATUM", ["7,2020070100", "7,2020070200"], {"time": "MESS_DATUM"}),
        ("TIMESTAMP_START", ["202007010000", "202007020000"], {}),
        ("YEAR,DOY", ["2020,183", "2020,184"], {}),
        ("Year,Julian day,Hour", ["2020,183,0", "2020,184,0"], {}),
        ("year,yday", ["2020,183.0", "2020,184.0"], {}),
        ("Jahr,Tag", ["2020,183", "2020,184"], {"rename": {"Jahr": "year", "Tag": "day of year"}}),
        ("Time (sec)", ["1593561600", "1593648000"], {}),
        ("timestamp", ["1593561600000", "1593648000000"], {}),
        ('"Date Time, GMT-08:00"', ["06/30/20 04:00:00 PM", "07/01/20 04:00:00 PM"], {}),
        ("date", ["01.07.20", "02.07.20"], {}),
        ("date", ["20/07/01", "20/07/02"], {"date_order": "ymd"}),
        ("date", ["200701", "200702"], {"date_order": "ymd"}),
        ("year", [f"{2020 + 182 / 366:.12f}", f"{2020 + 183 / 366:.12f}"], {}),
        ("Jahr,Monat,Tag", ["2020.0,7.0,1.0", "2020.0,7.0,2.0"], {}),
        ("date", ["1-Jul-20", "2-Jul-20"], {}),
    ],
)
def test_times_of_services_and_loggers(read_days, heading, rows, keys):
    text = f"{heading},T\n{rows[0]},10\n{rows[1]},12\n"
    assert read_days(text, days=[0, 0.5, 1], **DEGREES, **keys) == [10, 11, 12]


def test_a_two_digit_year_is_near_the_start(read_days):
    text = "date,T\n01.07.99,0\n01.07.20,21\n01.07.41,42\n"
    assert read_days(text, days=[0, -366], **DEGREES) == [21, 20]


@pytest.mark.parametrize(
    ("heading", "rows", "keys"),
    [
        ("year,month", ["2020,6", "2020,7", "2020,8"], {}),
        ("month", ["2020-06", "2020-07", "2020-08"], {}),
        ("YYYYMM", ["202006", "202007", "202008"], {}),
        (
            "out,in",
            ["2020-06-01,2020-07-01", "2020-07-01,2020-08-01", "2020-08-01,2020-09-01"],
            {"time": ["out", "in"]},
        ),
    ],
)
def test_months_are_means_over_them(read_days, heading, rows, keys):
    text = f"{heading},T\n" + "".join(
        f"{row},{value}\n" for row, value in zip(rows, (8, 12, 16), strict=True)
    )
    assert read_days(text, days=[-1, 0, 30.9, 31, 62], **DEGREES, **keys) == [8, 12, 12, 16, 16]


def test_years_are_means_over_them(read_days):
    assert read_days("year,T\n2020,8\n2021,9\n", days=[0, 183, 184, 549], **DEGREES) == [8, 8, 9, 9]


def test_shift_jis_with_no_words_but_the_parts_of_the_date(read_days):
    text = "年,月,日,時,T(degC)\n2020,7,1,0,18.5\n2020,7,1,12,18.7\n"
    assert read_days(text, days=[0, 0.5], encoding="shift_jis", **DEGREES) == [18.5, 18.7]


@pytest.mark.parametrize("keys", [{}, {"header_line": 4}])
def test_a_second_row_of_headings(read_days, keys):
    text = "ダウンロードした時刻：2020/08/01 09:00:00\n\n,見本,見本,見本\n"
    text += "年月日,平均気温(℃),平均気温(℃),平均気温(℃)\n"
    text += ",,品質情報,均質番号\n2020/7/1,24.0,8,1\n2020/7/2,24.5,8,1\n2020/7/3,25.0,8,1\n"
    keys |= DEGREES | {"column": "平均気温", "encoding": "shift_jis"}
    assert read_days(text, **keys) == [24, 24.5, 25]
    with pytest.warns(UserWarning, match="mix 8 and 4 under '平均気温 品質情報'"):
        read_days(text.replace("24.5,8", "24.5,4"), **keys)


def test_gotms_file_of_profiles(read_days):
    text = "2020-07-01 00:00:00 3 2\n -1.0 18.0\n -10.0 12.0\n -30.0 6.5\n"
    text += "2020/07/02 00:00:00\t2\t1\n -30.0\t6.7\n -10.0\t13.0\n"
    keys = DEGREES | {"column": 1, "days": [0, 1]}
    assert read_days(text, **keys) == [6.5, 6.7]
    assert read_days(text, where={"depth": -10}, **keys) == [12, 13]
    for faulty in (text.replace(" 3 2", " 4 2"), text.rsplit(" -10", 1)[0]):
        with pytest.raises(InputError, match="a profile of GOTM's has not as many rows"):
            read_days(faulty, **keys)


@pytest.mark.parametrize(
    "heading",
    ["DO 2 mg/L", "DO 10 mg/L", "DO_5m_mg/L", "DO mg/L 2", "DO mg/L #2", "DO_mg_L_at_12_m", "DO 3 (mg/L)"],
)
def test_a_sensors_number_is_no_part_of_the_unit(read_days, heading):
    assert read_days(table(heading, 3.2, 3.2, 3.2), heading) == [100] * 3


@pytest.mark.parametrize("heading", ["wtr_18", "sal_5", "T_0.5m", "T (2)", "T (18 m)", "T_2_m", "sal_1"])
@pytest.mark.parametrize("target", ["degC", "1e-3"])
def test_a_sensors_depth_is_no_unit(read_days, heading, target):
    assert read_days(table(heading, 5.5, 5.5, 5.5), heading, substance=None, target=target) == [5.5] * 3


def test_a_tenth_in_a_heading_may_be_a_scale_or_a_depth(read_days):
    text = table("DO_0.1_mg/L", 3.2, 3.2, 3.2)
    with pytest.warns(UserWarning, match="is read as in 0.1_mg/L.*if the number is a depth"):
        read_days(text, "DO")
    assert read_days(text, "DO", rename={"DO_0.1_mg/L": "DO (mg/L)"}) == [100] * 3


@pytest.mark.parametrize("heading", ["head_90cm", "head 90 cm", "head_90_cm", "head (90 cm)", "head_0.1m"])
def test_a_head_is_asked_for_its_unit(read_days, heading):
    with pytest.raises(InputError, match="no unit is given"):
        read_days(table(heading, -0.5, -0.5), heading, substance=None, target="m")


@pytest.mark.parametrize(
    ("heading", "value"),
    [
        ("RH (kg m-2 s-1)", 1e-4),
        ("RH(mm)", 8.64),
        ("RH (0.1 mm)", 86.4),
        ("RH 0.1 mm/d", 86.4),
        ("RH (kg/m2)", 8.64),
    ],
)
def test_the_units_of_rain(read_days, heading, value):
    assert read_days(table(heading, value, value, value), **RAIN) == [8.64] * 3


def test_a_daily_total_falls_within_its_day(read_days):
    assert read_days(table("RH (mm)", 20, 0, 3), days=[0, 0.99, 1, 2.99], **RAIN) == [20, 20, 0, 3]


@pytest.mark.parametrize(
    "text", ["time,RH (mm)\n2020-07-01 00:00,1\n2020-07-01 01:00,2\n", table("RH (mm)", 1, 3, 3, 8, 9)]
)
def test_hourly_totals_and_running_sums_are_asked_about(read_days, text):
    with pytest.raises(InputError, match="not the totals of days"):
        read_days(text, **RAIN)


def test_units_of_ocean_models_and_archives(read_days):
    text = table("F (mmol/m^3 cm/s),S (o/oo psu)", *["0.02,7.5"] * 3)
    assert read_days(text, "F", substance=Substance({"C": 1}, "C"), target="mmol m-2 s-1") == [2e-4] * 3
    assert read_days(text, "S", substance=None, target="1e-3") == [7.5] * 3
    with pytest.raises(InputError, match=r"different things.*give it with 'unit'"):
        read_days(text, "F")


def test_a_code_stands_for_a_value(read_days):
    text = table("RH (mm/d)", "-1.0", "T", 4, "M", 6)
    assert read_days(text, days=range(4), codes={-1: 0, "T": 0.02}, missing="M", max_gap="2 d", **RAIN) == [
        0,
        0.02,
        4,
        5,
    ]
    with pytest.raises(InputError, match=r"codes: T: expected a finite number"):
        read_days(text, codes={"T": "little"}, **RAIN)


def test_a_trace_of_rain(tmp_path):
    def total(title, **keys):
        (tmp_path / "daily.txt").write_text(title + table("RH", 200, -1, 0, 0))
        rain = {"file": tmp_path / "daily.txt", "column": "RH", "unit": "0.1 mm/d", "interpolation": "step"}
        config = {"model": "soil", "time": {"start": "2020-07-01", "step": "1 d", "duration": "3 d"}}
        config |= {"initial": {"head": "-1 m"}, "top": {"rain": rain | keys}}
        return run(config, tmp_path / "out.nc", overwrite=True).to_xarray().rain[1:].sum().item() * 86400e3

    assert total(TRACE, codes={-1: 0}) == pytest.approx(20) == total("", codes={-1: 0})
    with pytest.warns(UserWarning, match="is a trace, as a title says, and is read as 0"):
        assert total(TRACE) == pytest.approx(20)
    with pytest.warns(UserWarning, match=r"is a trace.*read as missing.*'codes: \{-1: 0\}'"):
        total(TRACE, missing=[-1], max_gap="3 d")
    with (
        pytest.warns(UserWarning, match=r"line 3: -1 is below .* 'codes: \{-1: 0\}'"),
        pytest.raises(InputError),
    ):
        total("")


def test_a_scale_that_only_a_title_gives_is_not_passed_over(read_days):
    text = "# T = Daily mean temperature (in 0.1 degrees Celsius)\n" + table("T", 25, 31, 18)
    with pytest.raises(InputError, match=r"the values are in 0\.1 degrees Celsius; give 'unit'"):
        read_days(text, **DEGREES)
    assert read_days(text, unit="0.1 degC", **DEGREES) == [2.5, 3.1, 1.8]
