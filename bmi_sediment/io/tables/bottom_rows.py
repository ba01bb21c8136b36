"""The samples from the bottom, in a table that may have other depths, replicates and any order."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from bmi_sediment.errors import InputError, warn
from bmi_sediment.io.frame import Frame
from bmi_sediment.io.tables.column import Column
from bmi_sediment.io.tables.depths import IN_THE_WATER, casts, middles, named_column
from bmi_sediment.io.tables.other_columns import OtherColumns, UnitSize
from bmi_sediment.io.tables.sheet import Sheet
from bmi_sediment.io.tables.times import read_times
from bmi_sediment.series.records import Timing

_SHALLOWEST_SHARE = 0.75  # of the greatest depth
_UPPER_LEVEL_SHARE = 0.9  # likewise, for a depth that lies above another at other times
_REPLICATES_APART = 0.25, 0.1  # of the larger one, and of the largest value of all


@dataclass(frozen=True)
class Samples:
    """One entry for each row that is used, in the order of time. Replicates have the same time."""

    starts: np.ndarray  # s
    ends: np.ndarray | None  # s; only for means over periods
    values: np.ndarray
    units: np.ndarray  # as the file gives them, or ""
    name: str  # all that the table calls the values
    place: Callable[[int], str]
    facts: dict[str, str]  # for a report


def replicate_means(
    starts: np.ndarray, values: np.ndarray, place: Callable[[int], str]
) -> tuple[np.ndarray, np.ndarray]:
    """The first entry at each time, and the mean there of these values, which have a row for each."""
    _, firsts, counts = np.unique(starts, return_index=True, return_counts=True)
    spreads = (np.maximum.reduceat(values, firsts) - np.minimum.reduceat(values, firsts)).max(axis=1)
    sizes = np.maximum.reduceat(abs(values), firsts).max(axis=1)
    if (
        are_apart := spreads > np.maximum(_REPLICATES_APART[0] * sizes, _REPLICATES_APART[1] * sizes.max())
    ).any():
        warn(
            f"{place(firsts[are_apart.argmax()])}: rows with this time are averaged as replicates, "
            "but differ widely; if the table holds several series, choose one with 'where'"
        )
    return firsts, np.add.reduceat(values, firsts) / counts[:, None]


def bottom_samples(table: Sheet, spec: Mapping, frame: Frame, timing: Timing, size_of: UnitSize) -> Samples:
    """Of the column that a config's entry names."""
    name, count = str(spec["column"]), len(table)
    times = read_times(
        table, spec.get("time"), frame.start, frame.calendar, spec.get("time_unit"), frame.duration
    )
    rows = timing.within(times.seconds, times.ends, table.origin)
    table, seconds = table.take(rows), times.seconds[rows]
    depth, depths = _depths(table, table.find(name), seconds)
    used = times.headings | {str(depth)} if depth else times.headings
    others = OtherColumns(table, spec, used, size_of)
    others.require_one_series(seconds, depths)
    deepest, starts = _deepest(table, depth, depths, seconds)
    values = others.values(deepest)
    is_known = ~np.isnan(values)
    is_lacking = ~np.isin(starts, starts[is_known])
    if not is_known.any() or (is_lacking.any() and timing.max_gap is None):
        raise InputError(
            f"{table.place(deepest[is_lacking.argmax()])}: no value for '{name}'; fill it in, or give "
            "'max_gap' to bridge gaps up to that length"
        )
    kept, starts, values = deepest[is_known], starts[is_known], values[is_known]
    others.report(kept, starts, values)
    facts = {
        "rows": f"{kept.size:,} of {count:,}, in lines {table.lines[kept].min()} to {table.lines[kept].max()}"
    }
    if replicates := kept.size - np.unique(starts).size:
        facts["rows"] += f"; {replicates:,} are averaged with their replicates"
    if depth and np.isfinite(depths[kept]).any():
        span = dict.fromkeys(f"{end(depths[kept]):g}" for end in (np.nanmin, np.nanmax))
        facts["depth"] = f"{' to '.join(span)} under '{depth}', the deepest at each time"
    facts["unused"] = others.unused()
    ends = None if times.ends is None else times.ends[rows][kept]
    return Samples(
        starts,
        ends,
        values,
        others.units(kept),
        others.name(kept),
        lambda index: table.place(kept[index]),
        facts,
    )


def _depths(table: Sheet, values: Column, seconds: np.ndarray) -> tuple[Column | None, np.ndarray]:
    """Downwards. A pressure or the depth of the water counts only where rows must be told apart."""
    repeats = np.unique(seconds).size < seconds.size
    with suppress(*(() if repeats else (InputError,))):
        depth = named_column(table, *IN_THE_WATER[: None if repeats or casts(seconds) is not None else 2])
        if depth is not None and (repeats or depth is not values):
            depths = middles(table, depth)
            return depth, -depths + 0.0 if np.nansum(depths) < 0 else depths  # heights below the surface
    return None, np.zeros(len(table))


def _deepest(
    table: Sheet, depth: Column | None, depths: np.ndarray, seconds: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The rows at the greatest depth of each time or cast, in the order of time, and that time for each."""
    known = np.nan_to_num(depths, nan=np.inf)
    if depth and (cast := casts(seconds)) is not None:
        # A sonde that is lowered by hand has its own minute at each depth.
        is_profile = _of_group(np.minimum, known, cast) < _UPPER_LEVEL_SHARE * _of_group(
            np.fmax, depths, cast
        )
        at_bottom = np.where(depths == _of_group(np.fmax, depths, cast), seconds, np.inf)
        seconds = np.where(is_profile, _of_group(np.minimum, at_bottom, cast), seconds)
    _, group, counts = np.unique(seconds, return_inverse=True, return_counts=True)
    if (unknown := np.isnan(depths) & (counts[group] > 1)).any():
        raise InputError(f"{table.place(int(unknown.argmax()))}: the time repeats, and the depth is missing")
    is_deepest = known == _of_group(np.maximum, known, group)
    greatest = depths[depths > 0].max(initial=0.0)
    shares = np.where(np.isin(known, known[~is_deepest]), _UPPER_LEVEL_SHARE, _SHALLOWEST_SHARE)
    if depth and (is_shallow := is_deepest & (known < shares * greatest)).any():
        row = int(np.where(is_shallow, known, np.inf).argmin())
        warn(
            f"{table.place(row)}: a row with {known[row]:g} under '{depth}' is used, although others reach "
            f"{greatest:g}; choose depths with 'where', as in 'where: {{{depth.heading.name}: {greatest:g}}}'"
        )
    rows = np.flatnonzero(is_deepest)[np.argsort(seconds[is_deepest], kind="stable")]
    return rows, seconds[rows]


def _of_group(extreme: np.ufunc, values: np.ndarray, group: np.ndarray) -> np.ndarray:
    """For each row, the least or greatest value in its group."""
    found = values[np.unique(group, return_index=True)[1]]
    extreme.at(found, group, values)
    return found[group]
