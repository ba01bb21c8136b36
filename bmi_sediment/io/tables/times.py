"""The time of each row, from all that a table says about it. What is not used gets a warning."""

import re
from calendar import isleap
from datetime import datetime, timedelta
from typing import Any, NamedTuple

import numpy as np

from bmi_sediment.errors import InputError, warn
from bmi_sediment.io.dates import Date, match_date, parse_dates, seconds_from_start
from bmi_sediment.io.tables.column import Column
from bmi_sediment.io.tables.layout import NO_HEADER
from bmi_sediment.io.tables.rounding import restored
from bmi_sediment.io.tables.sheet import Sheet
from bmi_sediment.io.tables.time_columns import column_scale, period_ends, seconds_per_unit, time_roles
from bmi_sediment.io.tables.time_of_day import PARTS, time_of_day
from bmi_sediment.io.tables.values import plain_values
from bmi_sediment.io.zones import ZONE, fixed_offset, regional_offset
from bmi_sediment.series.fields import DAY, YEAR

_UNIX_TIMES = (3e8, 5e9)  # s; from 1979 to 2128
_KEPT_READINGS = 4
_Bounds = tuple[np.ndarray, np.ndarray | None]  # as in Times


class Times(NamedTuple):
    seconds: np.ndarray
    headings: set[str]  # of the columns that were used, or that say the same, or that a warning names
    warnings: list[str]
    ends: np.ndarray | None  # s; only for periods, of which the seconds are the starts


def read_times(
    table: Sheet, column: Any, start: str | None, calendar: str, unit: object, end: float | None
) -> Times:
    """Seconds from `start`, from dates or from numbers with a unit of time."""
    column = (
        tuple(map(str, column))
        if isinstance(column, list | tuple)
        else None
        if column is None
        else str(column)
    )
    unit = None if unit is None else str(unit)
    view = table.lines.tobytes(), tuple(each.heading for each in table.contents), table.notation
    key = view, column, start, calendar, unit, end
    if (times := table.known_times.get(key)) is None:
        times = _TimeReader(table, start, calendar).read(column, unit, end)
        if len(table.known_times) >= _KEPT_READINGS:
            table.known_times.clear()
        table.known_times[key] = times
    for message in times.warnings:
        warn(message)
    return times._replace(seconds=times.seconds.copy())


class _TimeReader:
    def __init__(self, table: Sheet, start: str | None, calendar: str) -> None:
        self.table, self.start, self.calendar = table, start, calendar
        self.roles = time_roles(table.contents)
        self.unused = dict(self.roles)
        self.used: list[Column] = []
        self.warnings: list[str] = []
        self._days_into_year: float | np.ndarray = 0.0

    def read(self, name: str | tuple[str, ...] | None, unit: str | None, end: float | None) -> Times:
        if isinstance(name, tuple):
            if len(name) != 2:
                raise InputError("'time' takes one column, or the two that begin and end each period")
            seconds, ends = self._from_periods(*(self._use(self.table.find(each)).texts() for each in name))
        elif name is None and (texts := self._joined_parts()):
            seconds, ends = self._from_texts(texts)
        else:
            column = self._use(self._main_column() if name is None else self.table.find(name))
            seconds, ends = self._from_column(column, unit, end)
        for column, role in self.unused.items():
            is_alternative = name is not None and role in ("date", "time", "day")
            if not is_alternative and not self._says_the_same(column, seconds):
                self._warn(f"the column '{column}' is not used for the time; 'rename' can say what it holds")
        headings = set(map(str, [*self.roles, *self.used]))
        return Times(seconds, headings, list(dict.fromkeys(self.warnings)), ends)

    def _joined_parts(self) -> list[str]:
        """The dates or months that the columns of a year and its parts spell, if the table has them."""
        roles, wholes = {*self.unused.values()}, self._having("date", "time")
        ways = [("year", "month", "day"), *([] if wholes else [("year", "month"), ("year", "day of year")])]
        way = next((each for each in ways if roles >= set(each)), None)
        if way is None or any(":" in each.first for each in self._having("date")):
            return []
        columns = [self._use(self._having(role)[0]) for role in way]
        parts = [[text.removesuffix(".0").zfill(2) for text in each.texts()] for each in columns]
        if len(columns[0].first) <= 2:
            self.table = self.table.read_as(self.table.notation._replace(date_order="ymd"))
        if "day of year" in way:
            self._days_into_year = days = plain_values(self.table, columns[1]) - 1
            if (is_odd := ~((days >= 0) & (days < 366))).any():
                raise InputError(f"{self.table.place(int(is_odd.argmax()))}: '{columns[1]}' must be 1 to 366")
            return [f"{year}-01-01" for year in parts[0]]
        return list(map("-".join, zip(*parts, strict=True)))

    def _from_column(self, column: Column, unit: str | None, end: float | None) -> _Bounds:
        unit, *epoch = re.split(" since ", unit or column.heading.unit() or "", maxsplit=1, flags=re.I)
        scale = seconds_per_unit(unit) if unit else column_scale(column)
        if self.table.notation.date_order and not unit and re.fullmatch(r"\d{6}", column.first):
            return self._from_dates([re.sub(r"^(..)(..)", r"\1-\2-", each) for each in column.texts()]), None
        are_years = self.start and scale == YEAR and not unit and re.match(r"(19|20)\d\d\b", column.first)
        if (
            are_years
            and ((years := plain_values(self.table, column)) % 1 > 0).any()
            and np.isfinite(years).all()
        ):
            self._days_into_year = years % 1 * (365 + np.array([isleap(int(each)) for each in years]))
            return self._from_dates([f"{int(each)}-01-01" for each in years]), None
        is_period = self.start and not unit and scale in (0, YEAR) and period_ends(column.first)
        if is_period or (match_date(column.first) and not (scale and column.first.isdigit())):
            return self._from_texts(column.texts())
        return self._from_numbers(column, scale, epoch, end), None

    def _from_texts(self, texts: list[str]) -> _Bounds:
        if not period_ends(texts[0]):
            return self._from_dates(texts), None
        starts, ends = zip(*(period_ends(text) or (text, text) for text in texts), strict=True)
        return self._from_periods(list(starts), list(ends))

    def _from_periods(self, starts: list[str], ends: list[str]) -> _Bounds:
        unused, first = dict(self.unused), self._from_dates(starts)
        self.unused = unused  # a column of zones serves both
        return first, self._from_dates(ends)

    def _having(self, *roles: str) -> list[Column]:
        return [column for column, role in self.unused.items() if role in roles]

    def _use(self, column: Column) -> Column:
        self.unused.pop(column, None)
        self.used.append(column)
        return column

    def _warn(self, message: str) -> None:
        self.warnings.append(f"{self.table.header_place}: {message}")

    def _main_column(self) -> Column:
        dated = [each for each in self._having("date") if match_date(each.first)]
        small_parts = () if self._having("date", "day") else PARTS
        found = dated or self._having("date", "time", "year", "day", *small_parts)
        if not found and self.table.header_line is None:
            return self.table.contents[0]
        if len(found) != 1:
            raise InputError(
                f"{self.table.header_place}: cannot tell which column is the time; choose one of "
                f"{', '.join(map(str, found or self.table.contents))} with 'time', or two that bound a "
                "period, or 'rename' them to year, month, day, hour or day of year"
                + (
                    ""
                    if "".join(self.table.columns).isascii()
                    else ". If the names are garbled, give 'encoding'"
                )
            )
        return found[0]

    def _from_numbers(self, column: Column, scale: float, epoch: list[str], end: float | None) -> np.ndarray:
        table, values = self.table, plain_values(self.table, column)
        if (missing := np.isnan(values)).any():
            raise InputError(f"{table.place(int(missing.argmax()))}: the time is missing")
        for size in (
            (1.0, 1e-3) if self.start and not epoch else ()
        ):  # as elapsed times, none would be in the run
            if scale in (0, size) and max(_UNIX_TIMES[0], end or 0) < size * values.min() < _UNIX_TIMES[1]:
                scale, epoch = size, ["1970-01-01 00:00Z"]
        if not scale and not column.heading.text:
            raise InputError(f"{table.header_place}: {NO_HEADER}; add one, or give 'time_unit: d'")
        if not scale and 2e4 < values.min() <= values.max() < 8e4:
            raise InputError(
                f"{table.header_place}: the column '{column}' has no unit of time; give 'time_unit', which "
                "for the date numbers of a spreadsheet is 'days since 1899-12-30'"
            )
        if not scale:
            raise InputError(
                f"{table.header_place}: the column '{column}' has no unit of time; name it like "
                f"'{column.heading.name} (d)', or give 'time_unit: d'"
            )
        (seconds, error), written = restored(values, scale), values * scale
        if error > 0.01 * np.diff(np.unique(seconds)).min(initial=np.inf):
            self._warn(f"the times in '{column}' have single precision, and may be off by {error:.2g} s")
        if scale == DAY and not (seconds % DAY).any():
            extra = self._time_of_day(seconds, np.zeros(len(table)))[0]
            seconds, written = seconds + extra, written + extra
        offset = 0.0
        if epoch:
            if not (dates := parse_dates(epoch, lambda _: table.header_place, table.notation.date_order)):
                raise InputError(f"{table.header_place}: '{epoch[0]}' is not a date")
            offset = seconds_from_start(dates, self.start, self.calendar, lambda _: table.header_place)[0]
            offset -= self._zone_offsets(dates, np.zeros(1))[0] if dates[0].zone is None else 0.0
        return np.where(np.abs(written + offset - (end or 0.0)) < 1e-3, written, seconds) + offset

    def _from_dates(self, texts: list[str]) -> np.ndarray:
        table = self.table
        if "" in texts:
            raise InputError(f"{table.place(texts.index(''))}: the time is missing")
        if not (dates := parse_dates(texts, table.place, table.notation.date_order, self.start)):
            raise InputError(f"{table.place(0)}: '{texts[0]:.60}' is not a date")
        for column in self._having("year", "month", "day", "date"):
            del self.unused[column]  # a whole date leaves them nothing to add
        zones = np.array([date.zone for date in dates], dtype=float)
        local = seconds_from_start(dates, self.start, self.calendar, table.place) + np.nan_to_num(zones)
        own = np.array([date.seconds for date in dates]) + np.nan_to_num(zones)
        local, own = local + self._days_into_year * DAY, own + self._days_into_year % 1 * DAY
        extra, clock_zones = self._time_of_day(local, own)
        zones = np.where(np.isnan(clock_zones), zones, clock_zones)
        if not (unknown := np.isnan(zones)).any():
            for column in self._having("zone"):
                del self.unused[column]
            return local + extra - zones
        offsets = self._zone_offsets(dates, extra + self._days_into_year * DAY)
        if not unknown.all() and (zones[~unknown] != offsets[~unknown]).any():
            self._warn(f"only some times have a zone; that in line {table.lines[unknown.argmax()]} has none")
        return local + extra - np.where(unknown, offsets, zones)

    def _time_of_day(self, seconds: np.ndarray, own: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """What other columns add to times whose `own` time of day is given, and their zones or NaN."""
        candidates = {
            column: role
            for column, role in self.unused.items()
            if own.any() or not self._says_the_same(column, seconds)
        }
        day = time_of_day(self.table, candidates, dates_repeat=np.unique(seconds).size < seconds.size)
        agrees = ((own - day.seconds >= 0) & (own - day.seconds < day.resolution)).all()
        if agrees or not own.any():
            self.warnings += day.warnings
            for column in day.columns:
                self._use(column)
        if own.any():
            return np.zeros(own.size), np.full(own.size, np.nan)
        return day.seconds, day.zones

    def _says_the_same(self, column: Column, seconds: np.ndarray) -> bool:
        """Whether a column counts the time that has elapsed between these times."""
        scale = column_scale(column)
        try:
            differences = plain_values(self.table, column) * scale - seconds
        except InputError:
            return False
        return bool(scale and np.ptp(differences) < 0.01 * min(scale, np.ptp(seconds)))

    def _zone_offsets(self, dates: list[Date], extra: np.ndarray) -> np.ndarray:
        """Seconds east of UTC, from a column of zones or from the headings of the times."""
        for column in self._having("zone") if len(dates) == len(self.table) else []:
            # Under a plain 'zone', a number without a sign is more likely a part of the site.
            is_label = column.heading.keys == {"zone"} and column.first.isdigit()
            if not is_label and (offsets := _offsets(column.texts(), dates, extra)) is not None:
                self._use(column)
                return offsets
        for column in reversed(self.used):
            if zone := ZONE.search(f"{column} {column.heading.stated_unit or ''}"):
                if (offsets := _offsets([zone[0]] * len(dates), dates, extra)) is not None:
                    return offsets
                self._warn(f"'{zone[0]}' is not one time zone, so UTC is assumed; write it like 'UTC+9'")
                return np.zeros(len(dates))
        for column in self.used:
            if re.fullmatch("[A-Z]{2,4}T", column.heading.stated_unit or ""):
                self._warn(f"the zone in '{column}' is not known, so UTC is assumed; write it like 'UTC+9'")
        for zone in ZONE.finditer(self.table.titles):
            is_plain_word = zone[0].isalpha() and zone[0].isascii() and not zone[0].isupper()
            if not is_plain_word and zone[0][0] not in "+-" and fixed_offset(zone[0]) != 0:
                self._warn(
                    f"a title says '{zone[0]}', but UTC is assumed; put the zone in the time's heading"
                )
                break
        return np.zeros(len(dates))


def _offsets(zones: list[str], dates: list[Date], extra: np.ndarray) -> np.ndarray | None:
    """None unless every row's zone is known."""
    fixed, offsets = {zone: fixed_offset(zone) for zone in set(zones)}, []
    for zone, date, seconds in zip(zones, dates, extra.tolist(), strict=True):
        if (offset := fixed[zone]) is None:
            # Counting from the first of the month admits the 30 February of a model's calendar.
            local = datetime(max(date.year, 1), date.month, 1) + timedelta(
                date.day - 1, date.seconds + seconds
            )
            if (offset := regional_offset(zone, local)) is None:
                return None
        offsets.append(offset)
    return np.array(offsets)
