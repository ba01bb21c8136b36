"""A quantity over depth and time in the water, from casts, a chain of sensors or a model's output."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from bmi_sediment.errors import InputError, collected_warnings, warn
from bmi_sediment.io.frame import Frame
from bmi_sediment.io.netcdf.library import NETCDF, attribute, numeric_variable, open_dataset
from bmi_sediment.io.netcdf.profiles import column_axes, is_modelled, read_profiles
from bmi_sediment.io.netcdf.timeline import joined
from bmi_sediment.io.netcdf.times import read_times as netcdf_times
from bmi_sediment.io.paths import File, netcdf_files, source_key
from bmi_sediment.io.quantities.forms import is_netcdf
from bmi_sediment.io.quantities.from_table import column_unit, unit_size
from bmi_sediment.io.quantities.reader import SERIES_KEYS, Reader, check_keys
from bmi_sediment.io.tables import TABLE_KEYS, open_table
from bmi_sediment.io.tables.bottom_rows import replicate_means
from bmi_sediment.io.tables.depths import casts
from bmi_sediment.io.tables.other_columns import OtherColumns
from bmi_sediment.io.tables.profiles import is_from_simstrat, long_column, wide_columns
from bmi_sediment.io.tables.times import read_times
from bmi_sediment.series.fields import DAY, TIME_SLACK, Field
from bmi_sediment.series.records import Reading, Records, Timing

_SHORT = 0.6  # of the usual greatest depth; a cast that ends above it has stopped short
_LATE = 0.25  # likewise; a cast that begins this far below the usual top has missed the upper water
_COVERED = 0.7  # of the model's greatest depth
_IN_THE_AIR = -0.5  # m; a sonde may read a little above the surface


class _Cast(NamedTuple):
    start: float  # s
    end: float | None  # s; only for a mean over a period
    values: np.ndarray  # at the model's depths
    top: float  # m
    bottom: float  # m
    is_measured: bool
    place: str


def resolve_profiles(
    spec: object, target: str, name: str, frame: Frame, depths: np.ndarray, *, valid: tuple[float, float]
) -> Field:
    """A Field with a value in the target unit for each of the rising `depths` (m below the surface)."""
    if not (isinstance(spec, Mapping) and spec.keys() & {"file", "data"}):
        raise InputError(f"{name}: profiles come from a 'file', which is a table or NetCDF")
    reading = frame.seen.readings[name] = Reading(target)
    reader, is_table = Reader(target, name, frame, reading), not is_netcdf(spec, name)
    keys = ("column", "time", "positive", *TABLE_KEYS) if is_table else ("vertical",)
    required = (source_key(spec),) if is_table else (source_key(spec), "variable")
    check_keys(spec, name, required, (*keys, "time_unit", *SERIES_KEYS))
    source = _Source(reader, spec, reader.timing(spec), depths, valid)
    try:
        with collected_warnings() as notes:
            found = list(source.table() if is_table else source.netcdf())
    except InputError as error:
        raise InputError(f"{name}: {str(error).removeprefix(f'{name}: ')}") from None
    for note in dict.fromkeys(map(str, notes)):  # each column of a wide table may give the same
        warn(f"{name}: {note}")
    origin = reading.facts["file"]
    if not found:
        raise InputError(f"{name}: {origin}: it has no values")
    starts, ends, values, tops, bottoms, are_measured, places = map(np.array, zip(*found, strict=True))
    reading.facts["depths"] = f"{tops.min():.4g} to {bottoms.max():.4g} m, in {len(found):,} profiles"
    if bottoms.max() < _COVERED * depths[-1] or tops.min() > depths[0] + (1 - _COVERED) * depths[-1]:
        warn(
            f"{name}: {origin}: the profiles reach from {tops.min():.4g} to {bottoms.max():.4g} m, but "
            f"{depths[0]:.4g} to {depths[-1]:.4g} m are needed; their outermost values are used beyond"
        )
    if are_measured.all():
        source.fill_short_casts(starts, values, tops, bottoms, places)
    records = Records(
        starts, None if ends[0] is None else ends, values.__getitem__, lambda at: f"{name}: {places[at]}"
    )
    reading.values = reader.series(records, source.timing, origin)
    return reading.values


class _Source(NamedTuple):
    reader: Reader
    spec: Mapping
    timing: Timing
    depths: np.ndarray
    valid: tuple[float, float]

    def table(self) -> Iterator[_Cast]:
        spec, frame, size = self.spec, self.reader.frame, partial(unit_size, self.reader)
        table = open_table(spec, "data", frame.folder)
        count, time_unit = len(table), spec.get("time_unit")
        times = read_times(table, spec.get("time"), frame.start, frame.calendar, time_unit, frame.duration)
        inside = self.timing.within(times.seconds, times.ends, table.origin)
        table, seconds = table.take(inside), times.seconds[inside]
        if long := long_column(table, spec):
            columns, levels = [table.find(str(spec["column"]))], long[1][None, :]
            origin, used = f"{table.origin}, column '{spec['column']}'", times.headings | {str(long[0])}
        else:
            wide = wide_columns(table, spec, times.headings, size)
            columns, levels = list(wide), np.outer(list(wide.values()), np.ones(len(table)))
            origin = f"{table.origin}, columns '{columns[0]}' to '{columns[-1]}'"
            used, named = times.headings | {*map(str, wide)}, {str(each): each for each in wide}
            table = replace(table, contents=[named.get(str(each), each) for each in table.contents])
        values = np.full(levels.shape, np.nan)
        for column, own, level in zip(columns, values, levels, strict=True):
            others = OtherColumns(table, {**spec, "column": str(column)}, used, size)
            others.require_one_series(seconds, level)
            own[:] = others.values(np.arange(len(table)))
            if not (rows := np.flatnonzero(~np.isnan(own))).size:
                continue
            if long and (cast := casts(seconds[rows])) is not None:
                seconds[rows] = _earliest(seconds[rows], cast)
            rows, samples = _in_order(rows, seconds[rows], level[rows])
            others.report(rows, samples, own[rows])
            for unit in sorted(set(units := others.units(rows))):
                usable = column_unit(self.reader, spec.get("unit"), unit, table.origin)
                scale, offset = self.reader.conversion(usable, origin)
                own[rows[units == unit]] = own[rows[units == unit]] * scale + offset
        self.reader.reading.facts["file"] = origin
        if np.isnan(values).all():
            return
        is_simstrat = is_from_simstrat(columns)
        levels = self._downwards(np.where(np.isnan(values), np.nan, levels), is_simstrat, origin)
        which, rows = np.nonzero(~np.isnan(values))
        order, samples = _in_order(np.arange(rows.size), seconds[rows], levels[which, rows])
        which, rows = which[order], rows[order]
        levels, values = levels[which, rows], values[which, rows]

        def place(index: int) -> str:
            return f"{table.place(rows[index])}, column '{columns[which[index]]}'"

        self._check(levels, values, place)
        kept, means = replicate_means(samples, values[:, None], place)
        lines = table.lines[np.unique(rows)]
        replicates = f"; {rows.size - kept.size:,} are averaged with their replicates" * (
            rows.size > kept.size
        )
        self.reader.reading.facts |= {
            "rows": f"{lines.size:,} of {count:,}, in lines {lines.min()} to {lines.max()}{replicates}",
            "unused": others.unused(),
        }
        profiles = np.split(np.arange(kept.size), np.flatnonzero(np.diff(seconds[rows[kept]])) + 1)
        if long and len(profiles) == kept.size and np.ptp(levels) > _LATE * levels.max():
            raise InputError(f"{origin}: no two depths share a time; give the rows of each cast one time")
        for each in profiles:
            row = rows[kept[each]].min()
            start, end = seconds[row], None if times.ends is None else times.ends[inside[row]]
            profile = self._on_depths(levels[kept[each]], means[each, 0])
            yield _Cast(start, end, *profile, not is_simstrat, table.place(row))

    def netcdf(self) -> Iterator[_Cast]:
        spec, reader, name = self.spec, self.reader, str(self.spec["variable"])
        files = []
        for path in netcdf_files(spec, reader.name, reader.frame.folder):
            with _variable(path, name) as variable:
                axes = column_axes(variable, spec.get("vertical"))
                if (own := netcdf_times(variable, reader.frame, spec.get("time_unit"), False)) is None:
                    raise InputError("it has no times")
                files.append((path, axes, own))
        paths, all_axes, times = zip(*sorted(files, key=lambda file: file[2].starts[0]), strict=True)
        more = f" to {paths[-1].name}" if paths[1:] else ""
        reader.reading.facts["file"] = origin = f"{paths[0]}{more}, variable '{name}'"
        timeline = joined(paths, times)
        for note in (note for each in times for note in each.notes):
            warn(f"{origin}: {note}")
        if len(timeline.repeats) >= len(paths):  # a restart repeats one record
            warn(f"{origin}: the files share {len(timeline.repeats)} times; the later file is used")
        inside = self.timing.within(timeline.starts, timeline.ends, origin)
        reader.reading.facts["records"] = f"{inside.size:,} of {timeline.starts.size:,}"
        for file in np.unique(timeline.files[inside]):
            entries, origin = inside[timeline.files[inside] == file], f"{paths[file]}, variable '{name}'"
            with _variable(paths[file], name) as variable:
                unit, is_measured = (
                    spec.get("unit") or attribute(variable, "units"),
                    not is_modelled(variable),
                )
                scale, offset = reader.conversion(unit or None, origin)
                profiles = read_profiles(variable, all_axes[file], timeline.records[entries])
                for entry, (levels, values) in zip(entries, profiles, strict=True):
                    if not (known := np.flatnonzero(~np.isnan(values))).size:
                        continue
                    known = known[np.argsort(levels[known])]
                    levels, values = levels[known], values[known] * scale + offset
                    place = f"{origin}, record {timeline.records[entry]}"
                    self._check(levels, values, ([place] * levels.size).__getitem__)
                    start, end = (
                        timeline.starts[entry],
                        None if timeline.ends is None else timeline.ends[entry],
                    )
                    yield _Cast(start, end, *self._on_depths(levels, values), is_measured, place)

    def fill_short_casts(
        self,
        starts: np.ndarray,
        values: np.ndarray,
        tops: np.ndarray,
        bottoms: np.ndarray,
        places: np.ndarray,
    ) -> None:
        """In place, in time. A short cast's last value, copied to the bed, would fake an overturn."""
        # Quartiles, because most visits may sample only the surface.
        top, bottom = np.quantile(tops, 0.25, method="lower"), np.quantile(bottoms, 0.75, method="higher")
        is_lacking = (bottoms < _SHORT * bottom)[:, None] & (self.depths > bottoms[:, None])
        is_lacking |= (tops > top + _LATE * bottom)[:, None] & (self.depths < tops[:, None])
        is_lacking &= ~is_lacking.all(axis=0)
        if not (are_short := is_lacking.any(axis=1)).any():
            return
        longest = 0.0
        for own, lacks in zip(values.T, is_lacking.T, strict=True):
            times, known = starts[~lacks], own[~lacks]
            after = np.searchsorted(times, starts[lacks])
            is_step = self.timing.interpolation == "step"
            own[lacks] = (
                known[np.maximum(after - 1, 0)] if is_step else np.interp(starts[lacks], times, known)
            )
            longest = np.diff([starts[0], *times, starts[-1]])[after].max(initial=longest)
        self.reader.reading.facts["short casts"] = fact = (
            f"{are_short.sum():,}, the first in {places[are_short][0]}; the depths that they miss are filled "
            f"from the casts before and after, over up to {longest / DAY:.4g} d"
        )
        if longest > (self.timing.max_gap or np.inf) + TIME_SLACK:
            warn(f"{self.reader.name}: short casts: {fact}, which is more than 'max_gap'")

    def _downwards(self, levels: np.ndarray, is_simstrat: bool, origin: str) -> np.ndarray:
        """A table's levels, columns by rows, as depths. They are NaN where there is no value."""
        positive, are_negative = self.spec.get("positive"), np.nansum(levels) < 0
        if positive not in (None, "up", "down"):
            raise InputError(f"'positive' must be up or down, not '{positive!s:.60}'")
        if are_negative and positive != "down":
            return 0.0 - levels
        if positive is None and is_simstrat:
            raise InputError(
                f"{origin}: give 'positive: up' if the headings are heights above the bed, as in Simstrat, "
                "or 'positive: down' if they are depths"
            )
        if positive == "up" and len(levels) == 1:
            raise InputError(f"{origin}: heights above the bed need a column each, to show the surface")
        return np.fmax.reduce(levels) - levels if positive == "up" else levels

    def _check(self, levels: np.ndarray, values: np.ndarray, place: Callable[[int], str]) -> None:
        if (is_odd := ~(levels >= _IN_THE_AIR)).any():
            at = int(is_odd.argmax())
            fault = "is missing" if np.isnan(levels[at]) else f"lies {-levels[at]:g} m above the surface"
            raise InputError(f"{place(at)}: the depth {fault}")
        (low, high), unit = self.valid, self.reader.target
        if (is_outside := (values < low) | (values > high)).any():
            at = int(is_outside.argmax())
            raise InputError(
                f"{place(at)}: {values[at]:g} {unit} at {levels[at]:.4g} m is outside {low:g} to {high:g}; "
                "check the value and its unit"
            )

    def _on_depths(self, levels: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, float, float]:
        return np.interp(self.depths, levels, values), levels[0], levels[-1]


@contextmanager
def _variable(path: File, name: str) -> Iterator[Any]:
    with NETCDF, open_dataset(path) as dataset:
        try:
            yield numeric_variable(dataset, name)
        except (InputError, OSError, RuntimeError) as error:
            origin = "" if str(path) in str(error) else f"{path}, variable '{name}': "
            raise InputError(f"{origin}{error}") from None


def _earliest(seconds: np.ndarray, cast: np.ndarray) -> np.ndarray:
    """A sonde that is lowered by hand has its own minute at each depth."""
    firsts = np.full(cast.max() + 1, np.inf)
    np.minimum.at(firsts, cast, seconds)
    return firsts[cast]


def _in_order(rows: np.ndarray, seconds: np.ndarray, levels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rows by time and then depth, and for each a rising number that only replicates share."""
    order = np.lexsort((levels, seconds))
    is_new = (np.diff(seconds[order]) != 0) | (np.diff(levels[order]) != 0)
    return rows[order], np.append(0.0, is_new.cumsum())
