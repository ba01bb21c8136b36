"""The time of day, where it has columns of its own."""

import re
from typing import NamedTuple

import numpy as np

from bmi_sediment.errors import InputError
from bmi_sediment.io.dates import parse_dates
from bmi_sediment.io.tables.column import Column
from bmi_sediment.io.tables.numbers import is_missing
from bmi_sediment.io.tables.sheet import Sheet
from bmi_sediment.io.tables.time_columns import HALF_DAYS, column_scale, is_clock, seconds_per_unit
from bmi_sediment.io.tables.values import plain_values

PARTS = {"hour": 3600.0, "minute": 60.0, "second": 1.0}  # s


class TimeOfDay(NamedTuple):
    seconds: np.ndarray  # after local midnight
    zones: np.ndarray  # seconds east of UTC, or NaN
    resolution: float  # s
    columns: list[Column]
    warnings: list[str]


def time_of_day(table: Sheet, roles: dict[Column, str], dates_repeat: bool) -> TimeOfDay:
    """From a clock, or from hours, minutes and seconds. Columns that are in doubt are left unused."""

    def only(role: str) -> Column | None:
        found = [column for column in roles if roles[column] == role]
        return found[0] if len(found) == 1 else None

    parts: dict[Column, np.ndarray] = {}
    zones, resolution = np.full(len(table), np.nan), 86400.0
    if clock := only("clock"):
        parts[clock], zones = _clock_times(table, clock)
        resolution = 60.0
    elif column := only("hour") or only("time"):
        if (seconds := _digital_times(column)) is not None:
            parts[column], resolution = seconds, 60.0
        elif (seconds := _hours(table, column, roles[column] == "hour", dates_repeat)) is not None:
            parts[column], resolution = seconds, 3600.0
    for role, larger in (("minute", 3600.0), ("second", 60.0)):
        column = only(role)
        is_open = resolution == larger and not (np.nansum(list(parts.values()), axis=0) % larger).any()
        if column and is_open and (seconds := _part(table, column, PARTS[role], larger - 1e-6)) is not None:
            parts[column], resolution = seconds, PARTS[role]
    total = np.nansum([np.zeros(len(table)), *parts.values()], axis=0)
    notes = [
        f"{table.place(int(np.isnan(part).argmax()))}: '{column}' is empty, and is read as 0"
        for column, part in parts.items()
        if np.isnan(part).any()
    ]
    if parts and (half := only("half")) and total.max() < 13 * 3600:
        total = total % 43200 + 3600.0 * np.array([HALF_DAYS[text.lower()] for text in half.texts()])
        return TimeOfDay(total, zones, resolution, [half, *parts], notes)
    return TimeOfDay(total, zones, resolution, list(parts), notes)


def _clock_times(table: Sheet, column: Column) -> tuple[np.ndarray, np.ndarray]:
    texts = column.texts()
    times = {}
    for row, text in enumerate(texts):
        if is_missing(text):
            times[text] = np.nan, np.nan
        elif text not in times:
            if not is_clock(text):
                raise InputError(f"{table.place(row)}: '{text:.60}' is not a time of day")
            try:
                date = parse_dates([f"2000-01-01 {text}"], str)[0]
            except InputError:
                raise InputError(f"{table.place(row)}: '{text}' is an impossible time of day") from None
            times[text] = date.seconds + (date.zone or 0.0), np.nan if date.zone is None else date.zone
    seconds, zones = np.array([times[text] for text in texts]).T
    return seconds, zones


def _digital_times(column: Column) -> np.ndarray | None:
    """Times written as 0930 or 093000. A spreadsheet drops the zeros in front."""
    texts = column.texts()
    width = max(map(len, texts))
    if width < 3 or seconds_per_unit(column.heading.unit() or "") or column.heading.keys & {"hours"}:
        return None
    pattern = re.compile(r"([01]\d|2[0-4])([0-5]\d)([0-5]\d)")
    matches = [pattern.fullmatch(text.zfill(6) if width > 4 else text.zfill(4) + "00") for text in texts]
    if not all(matches) or "" in texts:
        return None
    return np.array([[int(part) for part in match.groups()] for match in matches if match]) @ [3600.0, 60, 1]


def _hours(table: Sheet, column: Column, is_named_hour: bool, dates_repeat: bool) -> np.ndarray | None:
    """A column called 'time' could also be a duration, so it counts only where the dates need it."""
    if not is_named_hour and not dates_repeat:
        return None
    scale = column_scale(column)
    seconds = _part(table, column, scale or 3600.0, 86400.0)
    may_be_days = seconds is not None and not scale and not is_named_hour and np.nanmax(seconds) <= 3600
    return None if may_be_days else seconds


def _part(table: Sheet, column: Column, scale: float, most: float) -> np.ndarray | None:
    try:
        seconds = plain_values(table, column) * scale
    except InputError:
        return None
    return None if ((seconds < 0) | (seconds > most)).any() or np.isnan(seconds).all() else seconds
