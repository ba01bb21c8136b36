"""Whatever a table says about time is used, or gets a warning."""

import numpy as np
import pytest

from bmi_sediment.errors import InputError
from bmi_sediment.io.tables import read_table

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture
def hours(tmp_path):
    def read(text, **options):
        """Rows are set apart by ' / ', and get a column of values."""
        head, *rows = text.split(" / ")
        (tmp_path / "x.csv").write_text(f"{head},O2\n" + "".join(f"{row},5\n" for row in rows), "utf-8")
        return (read_table(tmp_path / "x.csv").times(start="2024-07-01", **options) / 3600).tolist()

    return read


@pytest.mark.parametrize(
    "text",
    [
        "date,hour,minute / 2024-07-01,9,30 / 2024-07-02,15,0",
        "date,hr,min / 2024-07-01,9,30 / 2024-07-02,15,0",
        "date,hour / 2024-07-01,9.5 / 2024-07-02,15",
        "date,time / 20240701,0930 / 20240702,1500",
        "date,time / 2024-07-01 00:00:00,9:30 / 2024-07-02 00:00:00,15:00",
        "date,time,half / 2024-07-01,9:30,AM / 2024-07-02,3:00,PM",
        "date,hour / 2024-07-01 09:30,9 / 2024-07-02 15:00,15",
        "time (h),date / 0,2024-07-01 09:30 / 29.5,2024-07-02 15:00",
        "timestamp / 202407010930 / 202407021500",
        "YYYY,MM,DD,hh,mm / 2024,07,01,09,30 / 2024,07,02,15,00",
        "year,month,day,time / 2024,7,1,9:30 / 2024,7,2,15:00",
        "year,month,day,stamp / 2024,7,1,2024-07-01 09:30 / 2024,7,2,2024-07-02 15:00",
        "day,hour,minute / 0,9,30 / 1,15,0",
        "day,time / 0,09:30 / 1,15:00",
        "年,月,日,時,分 / 2024,7,1,9,30 / 2024,7,2,15,0",
        "日付,時刻 / 2024/7/1,9時30分 / 2024/7/2,午後3時",
        "年月日,採水時刻 / 20240701,930 / 20240702,1500",
        "日時 / 2024年7月1日(月) 9時30分 / 2024年7月2日15時",
        "経過時間 (分) / 570 / 2340",
        "time (JST) / 2024-07-01 18:30 / 2024-07-03 00:00",
        "datetime_jst / 2024-07-01 18:30 / 2024-07-03 00:00",
        "日時（日本時間） / 2024-07-01 18:30 / 2024-07-03 00:00",
        "date,time (UTC+9) / 2024-07-01,18:30 / 2024-07-03,00:00",
        "date,hour (JST) / 2024-07-01,18.5 / 2024-07-02,24",
        '"Date Time, GMT-03:30" / 2024-07-01 06:00 / 2024-07-02 11:30',
        "time (Europe/Berlin) / 2024-07-01 11:30 / 2024-07-02 17:00",
        "time / 2024-07-01 18:30 JST / 2024-07-02 15:00 UTC",
        "date,time / 2024-07-01,18:30+09:00 / 2024-07-02,15:00Z",
        "time,zone / 2024-07-01 18:30,+09:00 / 2024-07-02 11:00,EDT",
        "time,utc_offset / 2024-07-01 18:30,9 / 2024-07-02 11:00,-4",
        "日時,タイムゾーン / 2024-07-01 18:30,JST / 2024-07-03 00:00,Asia/Tokyo",
        "time (hours since 2024-07-01 09:00 JST) / 9.5 / 39",
        "time JST (hours since 2024-07-01 09:00) / 9.5 / 39",
    ],
)
def test_the_time_of_day_and_the_zone_are_used(hours, text):
    assert hours(text) == [9.5, 39]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("date,hour / 2024-07-01,30 / 2024-07-02,90", "'hour' is not used"),
        ("date,minute / 2024-07-01,30 / 2024-07-02,10", "'minute' is not used"),
        ("date,time (h) / 2024-07-01,3 / 2024-07-02,5", r"'time \(h\)' is not used"),
        ("date,from,to / 2024-07-01,9:00,10:00 / 2024-07-02,9:00,10:00", "is not used"),
        ("date,zone / 2024-07-01,3 / 2024-07-02,3", "'zone' is not used"),
        ("date,tz / 2024-07-01,CST / 2024-07-02,CST", "'tz' is not used"),
        ("month,day / 7,0 / 7,1", "'month' is not used"),
        ("time (local) / 2024-07-01 / 2024-07-02", "'local' is not one time zone"),
        ("# Times are in JST\ntime / 2024-07-01 / 2024-07-02", "a title says 'JST'"),
        ("time / 2024-07-01 09:00+09:00 / 2024-07-02 00:00", "only some times have a zone"),
        ("date,time / 2024-07-01, / 2024-07-02,0:00", "line 2: 'time' is empty"),
    ],
)
def test_what_is_not_used_gets_a_warning_each_time(hours, text, message):
    for _ in range(2):
        with pytest.warns(UserWarning, match=message):
            assert hours(text) == [0, 24]


def test_a_count_of_days_or_hours_beside_the_dates_adds_nothing(hours):
    assert hours("day,date,hour / 0,2024-07-01,0 / 1,2024-07-02,24") == [0, 24]


def test_an_ambiguous_zone_in_a_date_is_refused(hours):
    with pytest.raises(InputError, match=r"line 2.*ambiguous zone"):
        hours("time / 2024-07-01 09:00 CST")


@pytest.mark.parametrize("form", ["{:.2f}", "{:.3f}", "{:.4f}", "{:g}"])
def test_hours_written_as_rounded_days(hours, form):
    assert hours(" / ".join(["day", *(form.format(hour / 24) for hour in range(300))])) == list(range(300))


@pytest.mark.parametrize("write", [str, float])
@pytest.mark.parametrize(
    ("unit", "first", "hour"),
    [("days since 1900-01-01", 45472, 1 / 24), ("s since 1970-01-01", 1719792000, 3600)],
)
def test_hours_in_single_precision(hours, write, unit, first, hour):
    cells = [str(write(np.float32(first + count * hour))) for count in range(24)]
    assert hours(" / ".join([f"time ({unit})", *cells])) == list(range(24))


def test_single_precision_that_cannot_be_undone_warns(hours):
    cells = [str(np.float32(45472 + count * 7 / 1440)) for count in range(24)]
    with pytest.warns(UserWarning, match="single precision"):
        hours(" / ".join(["time (days since 1900-01-01)", *cells]))


@pytest.mark.parametrize(
    "days", [(0, 0.1, 0.2, 0.3), (0, 0.04, 0.08, 0.12), (0, 0.33, 1), (0.01, 0.02, 0.03)]
)
def test_exact_times_stay_as_they_are(hours, days):
    assert hours(" / ".join(map(str, ["day", *days]))) == pytest.approx(np.array(days) * 24, rel=1e-14)


def test_a_run_may_end_at_a_rounded_time(hours):
    assert hours("day / 0 / 0.0417 / 0.0833 / 0.1667", end=0.1667 * 86400) == pytest.approx([0, 1, 2, 4.0008])
