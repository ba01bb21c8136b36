"""A column that could change the meaning of the values is used or reported, and a clean table is quiet."""

import re

import pytest
import yaml

from bmi_sediment.errors import InputError
from bmi_sediment.io.units import Substance

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
NITRATE = Substance({"N": 1, "O": 3}, "N", charge=-1)
PHOSPHATE = Substance({"P": 1, "O": 4, "H": 2}, "P", charge=-1)
PORTAL = "ActivityStartDate,ActivityStartTime/Time,ActivityStartTime/TimeZoneCode,CharacteristicName,"
PORTAL += "ResultMeasureValue,ResultMeasure/MeasureUnitCode\n"


def table(headings, *rows):
    return f"date,{headings}\n" + "".join(f"2020-07-{day:02},{row}\n" for day, row in enumerate(rows, 1))


def beside(heading, *cells, values=(100, 390, 100)):
    return table(
        f"O2 (uM),{heading}", *(f"{value},{cell}" for value, cell in zip(values, cells, strict=True))
    )


def advised(message, key):
    """The line of config that a message gives."""
    return yaml.safe_load(re.search(rf"'({key}: \{{.*?\}})'", str(message))[1])


@pytest.mark.parametrize(
    "text",
    [
        beside("Kvalitet", 1, 4, 1),
        beside("Qualität", "gut", "schlecht", "gut"),
        beside("QC", "", "x", ""),
        beside("O2_flag", 0, 1, 0),
        beside("QF [-]", 0, 8, 0),
        beside("merknad", "", "*", ""),
        beside("comment", "", "sensor fouled", ""),
        beside("Messstelle", "Nord", "Süd", "Nord"),
        beside("asema", 101, 102, 101),
        beside("Station ID", "S1", "S2", "S3"),
        beside("Tiefe (m)", 12.5, 0.5, 12.5),
        beside("syvyys", 12.5, 0.5, 12.5),
        beside("couche", "fond", "surface", "fond"),
        beside("sign", "", ">", ""),
        beside("QV:ODV:O2 [uM]", 0, 8, 0),
        beside("O2_ok", 1, 0, 1),
        beside("DO depth (m)", 10, 1, 10),
        beside("ActivityDepthHeightMeasure/MeasureValue", 10, 1, 10),
        beside("Sample", "bottom", "surface", "bottom"),
        beside("lat", 54.1, 57.3, 54.1),
        table("O2 (uM),Status,Quality", "100,final,good", "390,final,suspect", "100,final,good"),
        beside("QV:SEADATANET", 1, 3, 1),
        table("O2 (uM),Einheit", "100,uM", "390,mg/L", "100,uM"),
        table("O2 (uM),sign,NH4 (uM)", "100,,1", "390,<,1", "100,,1"),
    ],
)
def test_what_is_not_understood_is_reported_and_the_advice_settles_it(read_days, text):
    with pytest.warns(UserWarning, match="the rows mix") as caught:
        assert read_days(text) == [100, 390, 100]
    (warning,) = caught
    assert read_days(text, days=[0], **advised(warning.message, "where"), max_gap="5 d") == [100]
    name = next(iter(advised(warning.message, "rename")["rename"]))
    assert read_days(text, rename={name: None}) == [100, 390, 100]


@pytest.mark.parametrize(
    "text",
    [
        beside("station", "A", "A", "A"),
        beside("Messstelle", "Nord", "", ""),
        beside("salinity", 7, 8, 7),
        beside("S", 7, 8, 7),
        beside("Temperatur [°C]", 7, 18, 7),
        beside("Trübung", 1.3, 2.9, 1.7),
        beside("Secchi (m)", 1, 3, 1),
        beside("RECORD", 1, 2, 3),
        beside("Probe", "P-17", "P-18", "P-21"),
        beside("comment", "", "calm and sunny", ""),
        beside("observer", "AB", "CD", "AB"),
        beside("flag", 1, 1, 1),
        beside("station", *["Bad Saarow"] * 3),
        beside("sampled by", "AB", "CD", "AB"),
        beside("WDIR", 180, 270, 180),
        beside("Coupler Attached", "", "", "Logged"),
        beside("O2_cd", "A", "P", "A"),
        beside("QV:SEADATANET", 1, 2, 1),
        beside("unit", "uM", "µmol/L", "uM"),
        table("O2 (uM),T (degC),flag_Oxygen,flag_Temp", "100,5,1,1", "390,5,1,4", "100,5,1,1"),
        table("O2 (uM),QF,T (degC),QF", "100,0,5,0", "390,0,5,8", "100,0,5,0"),
        table("O2 (uM),NO3,unit", "100,1,mg/L", "390,1,uM", "100,1,uM"),
        table("O2 (uM),FG,NG,UG,DR,SQ", "100,1,8,9,0,0", "390,2,3,9,5,0", "100,1,8,8,0,1"),
    ],
)
def test_a_clean_table_is_quiet(read_days, text):
    assert read_days(text) == [100, 390, 100]


def test_each_row_has_its_own_unit_under_any_heading(read_days):
    rows = [(1, "0.031,mg/l as P"), (2, "0.095,mg/l asPO4"), (3, "0.031,mg/l as P")]
    text = PORTAL + "".join(f"2020-07-0{day},00:00:00,UTC,Orthophosphate,{rest}\n" for day, rest in rows)
    assert read_days(text, "ResultMeasureValue", substance=PHOSPHATE, unit="mg/L") == [1, 1, 1]
    assert read_days(table("O2,yksikkö", "3.2,mg/l", "100,µmol/l", "0.1,mM")) == [100] * 3
    assert read_days(table("T,Enhet,O2,Enhet", *["5,°C,3.2,mg/l"] * 3)) == [100] * 3
    with pytest.raises(InputError, match="mix mg/l and % under 'yksikkö'"):
        read_days(table("O2,yksikkö", "3.2,mg/l", "40,%"), unit="mg/L")
    with pytest.raises(InputError, match="'mg/L' in the config, but 'µmol/l'".replace("µ", "μ")):
        read_days(table("O2,yksikkö", *["100,µmol/l"] * 3), unit="mg/L")


@pytest.mark.parametrize("heading", ["ActivityStartTime/TimeZoneCode", "Zeitzone", "fuseau"])
def test_a_column_of_zones_under_any_heading(read_days, heading):
    text = f"date,time,{heading},O2 (uM)\n2020-06-30,20:00,EDT,100\n2020-07-01,20:00,EDT,200\n"
    assert read_days(text, days=[0, 1]) == [100, 200]


def test_a_zone_far_from_the_time_is_only_reported(read_days):
    with pytest.warns(UserWarning, match="'country' is not used for the time"):
        assert read_days(beside("country", "EST", "EST", "EST")) == [100, 390, 100]


@pytest.mark.parametrize("heading", ["CharacteristicName", "Messgröße"])
def test_mixed_analytes_are_refused(read_days, heading):
    text = table(
        f"{heading},value,unit", "Nitrate as N,0.14,mg/L", "Dissolved oxygen,8,mg/L", "Nitrate as N,0.14,mg/L"
    )
    with pytest.raises(InputError, match="mix Nitrate as N and Dissolved oxygen") as error:
        read_days(text, "value", substance=NITRATE)
    assert read_days(text, "value", substance=NITRATE, **advised(error.value, "where")) == [10] * 3


def test_a_value_that_ocean_data_view_flags_as_bad_is_a_gap(read_days):
    text = "//<DataType>Profiles</DataType>\nCruise\tStation\tType\tyyyy-mm-ddThh:mm:ss.sss\tDepth [m]\t"
    text += "QV:SEADATANET\tOxygen [umol/l]\tQV:SEADATANET\n"
    text += "".join(
        f"A\tS\tB\t2020-07-0{row}\n"
        for row in ("1T00:00\t20\t1\t100\t1", "2T00:00\t20\t1\t390\t4", "3T00:00\t20\t1\t100\t1")
    )
    assert read_days(text, "Oxygen", max_gap="5 d") == [100] * 3
    with pytest.raises(InputError, match=r"line 4: 'Oxygen QV:SEADATANET' calls it bad.*'max_gap'"):
        read_days(text, "Oxygen")


@pytest.mark.parametrize(
    "text",
    [
        table("O2 (uM),Q-flag O2,NO3 (uM),Q-flag NO3", "20,<,1,", "30,,1,<", "30,,1,"),
        table("Vorzeichen,O2 (uM)", "<,20", ",30", ",30"),
        table("VZ,O2 (uM),VZ2,NO3 (uM)", "<,20,,1", ",30,<,1", ",30,,1"),
    ],
)
def test_a_sign_in_a_column_of_its_own_makes_a_limit(read_days, text):
    with pytest.warns(UserWarning, match="line 2: '<20' .* half of its limit"):
        assert read_days(text) == [10, 30, 30]


def sonde(heading):
    cast = ("10:00:00,0.5,300", "10:04:00,6,200", "10:08:00,12,50")
    rows = "".join(f"{date},{row}\n" for date in ("2020-06-20", "2020-07-04", "2020-07-18") for row in cast)
    return f"Date,Time,{heading},O2 (uM)\n{rows}"


@pytest.mark.parametrize("heading", ["Depth (m)", "DEP m", "Pressure (dbar)"])
def test_a_cast_with_a_clock_for_each_depth(read_days, heading):
    assert read_days(sonde(heading)) == [50] * 3


@pytest.mark.parametrize("heading", ["Djup (m)", "głębokość"])
def test_the_depth_of_a_cast_under_an_unknown_name(read_days, heading):
    with pytest.warns(UserWarning, match="mix 0.5 and 6 and 12") as caught:
        read_days(sonde(heading), max_gap="30 d")
    assert read_days(sonde(heading), **advised(caught[0].message, "rename")) == [50] * 3


def test_a_mooring_whose_depth_follows_the_tide_is_no_cast(read_days):
    rows = [f"2020-07-01 {hour:02}:00,{10 + hour % 2},{hour}\n" for hour in range(24)]
    assert read_days("time,depth (m),O2 (uM)\n" + "".join(rows), days=[0.25, 0.5]) == [6, 12]


def test_the_next_sensor_up_never_stands_in_unnoticed(read_days):
    rows = ("1,50,90", "1,60,40", "2,50,90", "3,50,90", "3,60,40")
    with pytest.warns(UserWarning, match="line 4: a row with 50 under 'depth"):
        read_days("date,depth (m),O2 (uM)\n" + "".join(f"2020-07-0{row}\n" for row in rows))


def bottles(heading, first, second):
    rows = [f"1,9,100,{first}", f"1,9,120,{second}", f"2,9,90,{first}", f"2,9,,{second}"]
    return f"date,depth (m),O2 (uM),{heading}\n" + "".join(f"2020-07-0{row}\n" for row in rows)


@pytest.mark.parametrize(
    "column", [("bottle", 1, 2), ("replicate", "a", "b"), ("T (degC)", 5.1, 5.2), ("site", "A", "A")]
)
def test_replicates_are_averaged(read_days, column):
    assert read_days(bottles(*column), days=[0, 1]) == [110, 90]


@pytest.mark.parametrize(
    "column",
    [
        ("Boot", "A", "B"),
        ("Tiefe [Meter]", 1, 30),
        ("Druck (bar)", 1.1, 3.9),
        ("ID", "North", "South"),
        ("asema", 1, 2),
        ("method", "Winkler", "probe"),
        ("lat (degree)", 54.1, 54.9),
    ],
)
def test_rows_that_differ_in_a_describing_column_are_no_replicates(read_days, column):
    with pytest.raises(InputError, match=f"mix {column[1]} and {column[2]}") as error:
        read_days(bottles(*column))
    assert read_days(bottles(*column), days=[0, 1], **advised(error.value, "where")) == [100, 90]


def test_a_column_that_says_what_the_mass_counts(read_days):
    text = table(
        "CharacteristicName,value,unit,MethodSpeciationName", *["Nitrate-nitrogen,6.2,mg/L,as NO3"] * 3
    )
    assert read_days(text, "value", substance=NITRATE) == [100] * 3


def test_rows_in_any_order(read_days):
    rows = ("3\t0\t300", "3\t40\t80", "1\t0\t300", "1\t40\t120", "2\t0\t300", "2\t40\t100")
    text = "Sampling date\tSampling depth (m)\tO2 (umol/l)\n" + "".join(f"2020-07-0{row}\n" for row in rows)
    assert read_days(text) == [120, 100, 80] == read_days(text, where={"Sampling depth": 40})


@pytest.mark.parametrize("name", ["Nitrat", "azotany", "нитраты", "value"])
def test_a_mass_under_an_unknown_name_may_be_the_ions(read_days, name):
    text = table(f"{name} [mg/l]", *[6.2] * 3)
    with pytest.warns(UserWarning, match="'mg/l as N' or 'mg/l as NO3'"):
        read_days(text, name, substance=NITRATE)
    assert read_days(text, name, substance=NITRATE, unit="mg/l as NO3") == [100] * 3


@pytest.mark.parametrize("name", ["Nitrat-N", "DIN", "N", "全窒素"])
def test_a_mass_under_the_name_of_its_element(read_days, name):
    assert read_days(table(f"{name} [mg/l]", *[1.4] * 3), name, substance=NITRATE) == [100] * 3
