import datetime

import numpy as np
import openpyxl
import pytest

from bmi_sediment.errors import InputError
from bmi_sediment.io.tables import files, read_table

DAY = 86400
CLEAN = "date,O2 (mg/L)\n2024-07-01,6.5\n2024-07-14,1250\n"
TABBED = "2024-07-01\t6.5\n2024-07-14\t1250\n"


@pytest.fixture
def table(tmp_path):
    def write_and_read(text, **options):
        (tmp_path / "x.csv").write_text(text, encoding="utf-8")
        return read_table(tmp_path / "x.csv", **options)

    return write_and_read


def assert_like_clean(table):
    assert table.times(start="2024-07-01").tolist() == [0, 13 * DAY]
    assert table.numbers("O2").tolist() == [6.5, 1250]
    assert table.unit("O2").lower() == "mg/l"


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.upper(),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "   "),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Bay survey, July\nStation,A\nLatitude,35.2\n2024-08-01\n,\n" + CLEAN.replace("\n", "\n\n"),
        "# logger 7\n# " + CLEAN + "# end, 2 rows\nSource: harbour office\n",
        CLEAN.replace("L)\n", "L)\n,-\n"),
        "Datum;O2 [mg/L]\n01.07.2024;6,5\n14.07.2024;1.250\n",
        "date\tO2 (mg/L)\n2024/7/1\t6,5\n2024/7/14\t1 250\n",
        'date,O2_mg/L\n7/1/2024,6.5\n7/14/2024,"1,250"\n',
        'date,O2 mg/L\n1/7/2024,"6,5"\n14/7/2024,1250\n',
        "Survey\ndate,O2\n,mg/L\n1 Jul 2024,6.5\n14-JUL-2024,1.25E3\n",
        "time,O2\n(d),(mg/L)\n0,6.5\n13,1250\n",
        "day,O2 (mg/L),note\n0,6.5\n13,1250,calm\n",
        "time_h,O2 (mg/L)\n0,6.5\n312,1250\n",
        "time (days since 2024-06-30),O2 (mg/L)\n1,6.5\n14,1250\n",
        "date,O2 (mg/L)\n20240701,6.5\n20240714,1250\n",
        "日付,O2（mg/L）\n2024年7月1日,６.５\n2024年7月14日,1250\n",
        "date,O2 (mg/L)\n2024-07-01T09:00+09:00,6.5\n2024-07-14T00:00:00Z,1250\n",
        "date,time,O2 (mg/L)\n2024-07-01,12:00 AM,6.5\n2024-07-13,24:00,1250\n",
        "year,month,day,O2 (mg/L)\n2024,7,1,6.5\n2024,7,14,1250\n",
        "date time O2_mg_L\n2024-07-01 00:00 6.5\n2024-07-14 00:00 1250\n",
        '/* DATA DESCRIPTION:\nSize:\t2\t"a, b\n*/\nDate/Time\tO2 [mg/l] (Winkler)\n' + TABBED,
        '#,"Date Time, GMT+00:00","O2, mg/L (LGR S/N: 7)"\n1,2024-07-01,6.5\n2,2024-07-14,1250\n',
        "# USGS\nagency\tdatetime\tO2 (mg/L)\n5s\t20d\t14n\nA\t2024-07-01\t6.5\nA\t2024-07-14\t1250\n",
        CLEAN.replace("L)", "L) (bottom)"),
        ",date,O2 (mg/L)\n0,2024-07-01,6.5\n1,2024-07-14,1250\n",
    ],
)
def test_spellings_of_one_table(table, text):
    assert_like_clean(table(text))


def test_spreadsheet(tmp_path):
    book = openpyxl.Workbook()
    for row in [["Survey"], [], ["date", "O2 (mg/L)", "water (%)"]]:
        book.active.append(row)
    book.active.append([datetime.datetime(2024, 7, 1), 6.5, 0.25])
    book.active.append([datetime.date(2024, 7, 14), 1250, 30])
    book.active["C4"].number_format = "0%"
    book.create_sheet("notes")
    book.save(tmp_path / "x.xlsx")
    table = read_table(tmp_path / "x.xlsx")
    assert_like_clean(table)
    assert table.lines.tolist() == [4, 5]
    assert table.numbers("water").tolist() == [25, 30]
    book["notes"].append(["calm"])
    book.save(tmp_path / "x.xlsx")
    with pytest.raises(InputError, match="choose one with 'sheet'"):
        read_table(tmp_path / "x.xlsx")
    assert_like_clean(read_table(tmp_path / "x.xlsx", sheet="Sheet"))


def test_observations_keep_text_lines_and_missing_values(table):
    read = table("site,depth (cm),NH4 (uM)\nA,0.5,NA\n\nA,1.5,12\nB,0.5,-9999\n")
    assert read.columns == ["site", "depth", "NH4"]
    assert read.text("Site") == ["A", "A", "B"]
    assert read.lines.tolist() == [2, 4, 5]
    np.testing.assert_array_equal(read.numbers("nh4"), [np.nan, 12, np.nan])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("date,O2\n1/7/2024,1\n2/7/2024,2\n", "line 2.*date_order"),
        ("date,O2\n17/1/24,1\n", "line 2.*two-digit year"),
        ("date,O2\n2023-02-28,1\n2023-02-29,2\n", "line 3.*no day 2023-02-29"),
        ("day;O2\n0;1,250\n1;2\n", "line 2.*thousands"),
        ("day;O2\n0;1,5\n1;2.5\n", "line 3.*decimal mark"),
        ("day,O2\n0,1,5\n1,2,5\n", "line 2.*decimal commas"),
        ("day,O2\n0,>0.1\n1,2\n2,3\n", "line 2.*'>0.1'.*not a number"),
        ("day,O2\n0,1\n,2\n2,3\n", "line 3.*time is missing"),
        ("day,O2\n0,1\nday,O2\n1,2\n2,3\n", "line 3.*not a number"),
        ("date,O2\n45474,1\n", "line 1.*days since 1899-12-30"),
        ("time,O2\n0,1\n", "line 1.*no unit of time"),
        ("day,O2 (uM),O2 (mg/L)\n0,1,2\n", "line 1.*fits the columns"),
        ("day,O2x\n0,1\n", "line 1.*did you mean 'O2x'"),
        ("0,1\n1,2\n", "line 1.*no row of column names"),
        ('day,O2,note\n0,1,"calm\n1,2,\n', "line 2.*quotation mark"),
    ],
)
def test_faults_are_named_by_file_and_line(table, text, message):
    with pytest.raises(InputError, match=f"x.csv, {message}"):
        read = table(text)
        read.times(start="2024-07-01")
        read.numbers("O2")


def test_options_settle_what_is_ambiguous(table):
    text = "date;O2\n1/2/2024;1,250\n"
    assert table(text, date_order="dmy").times(start="2024-01-01") == [31 * DAY]
    assert table(text, date_order="mdy").times(start="2024-01-01") == [DAY]
    assert table(text, decimal=",").numbers("O2") == [1.25]
    assert table(text, decimal=".").numbers("O2") == [1250]
    assert table("day,5,10\n0,1,2\n", header_line=1).numbers("10") == [2]


def test_a_first_value_of_one_is_not_taken_for_a_unit(table):
    assert table("variable,value,unit\noxygen,1,uM\noxygen,2,uM\n").numbers("value").tolist() == [1, 2]


def test_a_file_is_parsed_once_and_again_when_it_changes(table, monkeypatch):
    parsed, read_rows = [], files.read_rows
    monkeypatch.setattr(files, "read_rows", lambda *given: parsed.append(given) or read_rows(*given))
    text = "day,site,O2,NO3\n0,A,1,2\n0,B,3,4\n"
    assert table(text).numbers("O2").tolist() == [1, 3]
    assert table(text, where={"site": "B"}, missing=-1).numbers("NO3").tolist() == [4]
    assert len(parsed) == 1
    assert table(text.replace("3,4", "5,4")).numbers("O2").tolist() == [1, 5]


@pytest.mark.parametrize("separator", [",", " ", ";"])
@pytest.mark.parametrize("row", ["1,{}", "1,0.{}", "{},1", "1,<{}"])
def test_a_million_digits_are_refused_in_few_words(table, separator, row):
    text = "day,O2\n0,1\n" + row.format("1" * 10**6)
    with pytest.raises(InputError, match=r"line 3: a number is longer than the limit of 1000 digits$"):
        table(text.replace(",", separator))


def test_names_with_spaces_in_a_table_of_spaces_warn(table):
    with pytest.warns(UserWarning, match="line 2: fewer cells"):
        table("day water temp O2\n0 15 200\n")


def test_a_row_of_totals_is_no_measurement(table):
    with pytest.warns(UserWarning, match="line 4: left out the row 'Total'"):
        assert table("core,O2\nA,2\nB,3\nTotal,5\n").numbers("O2").tolist() == [2, 3]


def test_renamed_columns_keep_their_unit(table):
    read = table(
        "Tag,Sauerstoff (mg/L),x\n0,1,2\n", rename={"Tag": "time (d)", "Sauerstoff": "O2", "x": None}
    )
    assert (read.columns, read.unit("O2"), read.unit("time")) == (["time", "O2"], "mg/L", "d")
