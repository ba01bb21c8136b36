"""Recognise the columns that say something about time, in English or Japanese."""

import re

from bmi_sediment.errors import InputError
from bmi_sediment.io.dates import match_date
from bmi_sediment.io.tables.column import Column
from bmi_sediment.io.tables.headings import Heading, name_key
from bmi_sediment.io.units import convert
from bmi_sediment.io.zones import ZONE, fixed_offset

_NAMES = {
    "zone": "zone|.*time ?zone.*|tz( cd)?|(utc|gmt|tz) ?(offset|diff\\w*)|タイムゾーン|時差|時間帯|標準時",
    "date": "(sampl(e|ing) |collection )?date([ /-]?time)?|time ?stamp|.*(日付|日時|年月日|[査水測取泥]日)",
    "year": "years?|yr|yyyy|yy|jahr|år|年|西暦",
    "month": "month|mon|mo|monat|månad|月",
    "day": "days?|dd|日|(経過)?日数",
    "hour": "hour( of day)?|hr|hh|hh:?mm|time of day|uhrzeit|stunde|時|.*時刻",
    "minute": "minutes?|分",
    "second": "seconds?|秒",
    "time": "(elapsed |sampl(e|ing) )?time|hours|(経過)?時間",
}
# Short names that mean a part of the time only after the larger part: 'min' may be a minimum.
_FOLLOWERS = {
    "year": ("mm|m", "month"),
    "month": ("d|tag|dag", "day"),
    "day": ("h", "hour"),
    "hour": ("mins?|mm|mi|mn|m", "minute"),
    "minute": ("secs?|ss|s", "second"),
}
_OTHER_UNITS = {"年": "yr", "日": "d", "dd": "d", "時": "h", "時間": "h", "hh": "h", "分": "min", "秒": "s"}
_NAMES_OF_UNITS = "years?|days?|hours?|minutes?|seconds?|[年日時分秒]"
HALF_DAYS = {"am": 0, "pm": 12, "午前": 0, "午後": 12}


def is_clock(text: str) -> bool:
    """Whether a text is a time of day, such as 9:30 or 9時."""
    return bool(re.search(r":\d\d|時|[ap]m", text, re.IGNORECASE) and match_date(f"2000-01-01 {text}"))


def seconds_per_unit(unit: str) -> float:
    """0 for what is not a unit of time."""
    try:
        return convert(1.0, _OTHER_UNITS.get(unit.lower(), unit), "s")
    except InputError:
        return 0.0


def column_scale(column: Column) -> float:
    """Seconds per number in a column such as 'time (h)' or 'day'; 0 if it does not say."""
    name = re.sub("^(経過)?日数$", "日", column.heading.name)
    is_unit = re.fullmatch(_NAMES_OF_UNITS, name, re.IGNORECASE)
    return seconds_per_unit(column.heading.unit() or (name if is_unit else ""))


def time_roles(columns: list[Column]) -> dict[Column, str]:
    """What each column holds: a key of _NAMES, or one of the roles below. Other columns are left out."""
    roles: dict[Column, str] = {}
    role = None
    for column in columns:
        short_names, follower = _FOLLOWERS.get(role or "", ("", None))
        follows_a_time, role = role is not None, named_role(column)
        if role is None and _is_zone(column):
            # Far from the time, EST may be a country.
            role = (
                "zone" if follows_a_time or re.search("zon|tz", str(column), re.IGNORECASE) else "stray zone"
            )
        if follower and re.fullmatch(short_names, column.heading.name, re.IGNORECASE):
            role = follower
        if role != "zone" and is_clock(column.first):
            role = "clock"
        elif column.first.lower() in HALF_DAYS and {*map(str.lower, column.texts())} <= HALF_DAYS.keys():
            role = "half"
        elif match_date(column.first) and not column.first.isdigit():
            role = "date"
        if role and column.first and (role != "stray zone" or fixed_offset(column.first) != 0):
            roles[column] = role
    has = set(roles.values())
    if "year" in has and not has & {"month", "date"}:
        late = {"month": "mm|m", "day of year": "doy|day of (the )?year|[yj] ?day|julian( day)?|jd"}
        for role, names in late.items():
            roles |= {each: role for each in columns if re.fullmatch(names, name_key(each.heading.name))}
    if not has & {"date", "time", "year", "day"}:  # digits alone are a date only if nothing else is
        roles |= {each: "date" for each in columns if _are_dates(each)}
    return roles


def _are_dates(column: Column) -> bool:
    texts = set(column.texts()) if len(column.first) > 5 else set()
    return len(texts) > 1 and all(match_date(text) or period_ends(text) for text in texts)


def period_ends(text: str) -> tuple[str, str] | None:
    """The dates that bound a year, a month such as 2020-07, or an interval written START/END."""
    if match := re.fullmatch(r"((?:1[89]|2[01])\d\d)(?:(?:[-/]|(?=\d\d$))(0?[1-9]|1[0-2]))?", text):
        year, month = divmod(12 * int(match[1]) + int(match[2] or 12), 12)
        return f"{match[1]}-{match[2] or 1}-1", f"{year}-{month + 1}-1"
    start, _, end = text.partition("/")
    return (start, end) if match_date(start) and match_date(end) else None


def _is_zone(column: Column) -> bool:
    """By its cells alone. Without a sign a number is none."""
    is_like = ZONE.fullmatch(column.first)
    return bool(is_like and all(ZONE.fullmatch(text) for text in set(column.texts()) - {""}))


def named_role(column: Column) -> str | None:
    """What a column's name alone says that it holds."""
    without_zone = ZONE.sub("", column.heading.name).strip(" _,")
    keys = column.heading.keys | Heading.parse(without_zone).keys
    for role, names in _NAMES.items():
        if any(re.fullmatch(names, key) for key in keys):
            return role
    return None
