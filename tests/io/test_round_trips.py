"""What is written in any accepted form reads back as the same value."""

import csv
import random
import re
from datetime import datetime, timedelta

import openpyxl
import pytest

from bmi_sediment.io.dates import parse_dates, seconds_from_start
from bmi_sediment.io.tables import read_table
from bmi_sediment.io.units import Substance, quantity

pytestmark = [pytest.mark.filterwarnings("error::UserWarning"), pytest.mark.parametrize("seed", range(5))]

START = datetime(2000, 1, 1)
# Each substance with its charge, and the g mol-1 of what may be counted, from a handbook.
IONS = [
    (
        Substance({"N": 1, "O": 3}, "N", charge=-1),
        1,
        {"N": 14.007, "NO3": 62.004, "N03": 62.004, "NO3-N": 14.007},
    ),
    (
        Substance({"N": 1, "H": 4}, "N", charge=1),
        1,
        {"N": 14.007, "NH4": 18.039, "NH4+": 18.039, "NH3": 17.031},
    ),
    (
        Substance({"S": 1, "O": 4}, "S", charge=-2),
        2,
        {"S": 32.06, "SO4": 96.06, "S04": 96.06, "SO4-S": 32.06},
    ),
    (Substance({"Fe": 1}, "Fe", charge=2), 2, {"Fe": 55.845, "Fe2+": 55.845, "iron": 55.845}),
    (Substance({"H": 2, "P": 1, "O": 4}, "P", charge=-1), None, {"P": 30.974, "PO4": 94.971, "P04": 94.971}),
    (Substance({"O": 2}, "O2"), None, {"O2": 31.998, "O": 31.998, "O₂": 31.998, "oxygen": 31.998}),
]
PREFIXES = {"": 1, "m": 1e-3, "u": 1e-6, "µ": 1e-6, "μ": 1e-6, "n": 1e-9}
LITRES = {
    "/L": 1,
    "/l": 1,
    " L-1": 1,
    " l⁻¹": 1,
    " per litre": 1,
    "/m3": 1e3,
    " m-3": 1e3,
    "/m³": 1e3,
    ".m^-3": 1e3,
}
PLACES = ["{0} {1}{2}", "{0}{1}{2}", "{0}_{1}{2}", "{0}{2} as {1}", "{0}{2} (as {1})", "{0}{2} {1}"]
DAYS = [
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%d.%m.%Y",
    "%d %b %Y",
    "%d-%B-%Y",
    "%b %d, %Y",
    "%Y%m%d",
    "{0.year}年{0.month}月{0.day}日",
]
CLOCKS = [" %H:%M:%S", " %H:%M:%S.000", " %I:%M:%S %p", " {0.hour}時{0.minute}分{0.second}秒"]
ZONES = {"": 0, "Z": 0, " UTC": 0, "+09:00": 9, " -0330": -3.5, " JST": 9, " GMT+2": 2, " (PDT)": -7}


def written(moment, form):
    """Only each code goes through strftime, which cannot write Japanese on every system."""
    return re.sub("%.", lambda code: moment.strftime(code[0]), form.format(moment))


def test_units(seed):
    pick = random.Random(seed)
    for _ in range(150):
        substance, charge, masses = pick.choice(IONS)
        counted, prefix, volume = (pick.choice(list(options)) for options in (masses, PREFIXES, LITRES))
        per_mole = {"mol": 1, "g": masses[counted]} | ({"eq": charge} if charge else {})
        amount, micromolar = pick.choice(list(per_mole)), 10 ** pick.uniform(-2, 4)
        number = micromolar * 1e-6 * per_mole[amount] / PREFIXES[prefix] * LITRES[volume]
        unit = pick.choice(PLACES).format(prefix + amount, counted, volume)
        text = pick.choice(["{:.9g} {}", "{:.8E} {}", " {:+.15f}  {} "]).format(number, unit)
        assert quantity(text, "mmol m-3", "x", substance) == pytest.approx(micromolar, rel=1e-4), text


def test_dates(seed):
    pick = random.Random(seed)
    for _ in range(300):
        seconds, zone = pick.randrange(-(10**9), 10**9), pick.choice(list(ZONES))
        day, order = pick.choice([*((form, None) for form in DAYS), ("%d/%m/%Y", "dmy"), ("%m/%d/%Y", "mdy")])
        local = START + timedelta(hours=ZONES[zone], seconds=seconds)
        text = written(local, day + pick.choice(CLOCKS)) + zone
        assert parse_dates([text], str, order), text
        assert seconds_from_start(parse_dates([text], str, order), "2000-01-01", "standard", str) == [
            seconds
        ], text


def time_columns(pick, moments):
    """The headings, and each moment's cells."""
    zone, east = pick.choice([("", 0), (" (UTC)", 0), (" (JST)", 9), (" [UTC-5]", -5)])
    day = pick.choice(DAYS)
    headings, forms = pick.choice(
        [
            ([f"date{zone}"], [day + pick.choice(CLOCKS)]),
            (["Date", f"Time{zone}"], [day, "%H:%M"]),
            (["日付", f"時{zone}", "分"], [day, "%H", "%M"]),
            (["year", "month", "day", f"hour{zone}", "minute"], ["%Y", "%m", "%d", "%H", "%M"]),
        ]
    )
    return headings, [[written(moment + timedelta(hours=east), form) for form in forms] for moment in moments]


def save(pick, folder, rows):
    """As a spreadsheet, or as text with any separator, decimal mark, encoding and end of line."""
    if pick.random() < 0.1:
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(folder / "x.xlsx")
        return folder / "x.xlsx"
    mark, form = pick.choice(".,"), pick.choice(["{:.4f}", "{:.9e}", "{:.10g}"])
    with open(
        folder / "x.csv", "w", encoding=pick.choice(["utf-8", "utf-8-sig", "utf-16", "cp932"]), newline=""
    ) as file:
        writer = csv.writer(file, delimiter=pick.choice(",;\t|"), lineterminator=pick.choice(["\n", "\r\n"]))
        for row in rows:
            writer.writerow(
                [form.format(cell).replace(".", mark) if isinstance(cell, float) else cell for cell in row]
            )
    return folder / "x.csv"


def test_tables(seed, tmp_path):
    pick = random.Random(seed)
    for _ in range(40):
        seconds = sorted(60 * minute for minute in pick.sample(range(10**7), pick.randint(2, 8)))
        values = [pick.randrange(-(10**5), 10**7) / 1000 + 0.0005 for _ in seconds]
        headings, cells = time_columns(pick, [START + timedelta(seconds=each) for each in seconds])
        heading = pick.choice(["O2 (mg/L)", "O2 [mg/L]", "O2_mg/L", "O2_mg_L", "o2 [mg/L] (Winkler)", "O2"])
        titles = pick.choice(
            [[], [["Bay survey"]], [["# logger 7"], []], [["Station", "A"], ["Latitude", 35.2]]]
        )
        units = [[""] * len(headings) + ["mg/L"]] if heading == "O2" else []
        body = [[*row, value] for row, value in zip(cells, values, strict=True)]
        rows = [*titles, [*headings, heading], *units, *body]
        table = read_table(save(pick, tmp_path, rows))
        assert table.times(start="2000-01-01").tolist() == seconds, rows
        assert table.numbers("O2") == pytest.approx(values, rel=1e-12), rows
        assert table.unit("O2") == "mg/L", rows
