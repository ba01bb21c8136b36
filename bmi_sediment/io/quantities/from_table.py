"""A column of a table as a series."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from bmi_sediment.errors import InputError, warn
from bmi_sediment.io.paths import source_key
from bmi_sediment.io.quantities.reader import SERIES_KEYS, Reader, check_keys
from bmi_sediment.io.tables import TABLE_KEYS, open_table
from bmi_sediment.io.tables.bottom_rows import Samples, bottom_samples, replicate_means
from bmi_sediment.io.units import WATER, Substance, convert, udunits, with_basis
from bmi_sediment.io.units.syntax import counted_amount, parse_unit
from bmi_sediment.series.fields import DAY, Field
from bmi_sediment.series.records import Records


def table_field(reader: Reader, spec: Mapping) -> Field:
    keys = ("time", "time_unit", *SERIES_KEYS, *TABLE_KEYS)
    check_keys(spec, reader.name, (source_key(spec), "column"), keys)
    timing, name = reader.timing(spec), reader.name
    try:
        table = open_table(spec, "data", reader.frame.folder)
        samples = bottom_samples(table, spec, reader.frame, timing, partial(unit_size, reader))
        units = {
            each: column_unit(reader, spec.get("unit"), each, table.origin) for each in set(samples.units)
        }
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    origin, ends = f"{table.origin}, column '{spec['column']}'", samples.ends
    values = np.zeros((samples.values.size, 1))
    for in_file, unit in sorted(units.items(), key=str):
        if unit is not None and reader.substance == WATER and _scale(unit, "m", WATER) is not None:
            unit, ends = f"({unit})/d", _ends_of_days(samples, f"{name}: {origin}", unit)
        elif unit is not None:
            unit = with_basis(unit, samples.name, reader.substance, f"{name}: {origin}")
        scale, offset = reader.conversion(unit, origin)
        values = np.where(
            (samples.units == in_file)[:, None], samples.values[:, None] * scale + offset, values
        )
    if (is_low := values.min(axis=1) < reader.lowest).any():
        code = f"{samples.values[is_low.argmax()]:g}"
        warn(
            f"{name}: {samples.place(int(is_low.argmax()))}: {code} is below what the model takes; if it is "
            f"a code, give 'codes: {{{code}: 0}}' for its value, or 'missing: [{code}]'"
        )
    rows, means = replicate_means(
        samples.starts, values if is_low.any() else reader.checked(values), samples.place
    )
    reader.reading.facts |= {"file": origin, **samples.facts}
    records = Records(
        samples.starts[rows],
        None if ends is None else ends[rows],
        (means[:, 0].tolist() if means.shape[1] == 1 else means).__getitem__,
        lambda index: f"{name}: {samples.place(rows[index])}",
    )
    return reader.series(records, timing, table.origin)


def _ends_of_days(samples: Samples, place: str, unit: str) -> np.ndarray:
    """A depth of water under a date is that day's total. An hour's total may end or begin at its time."""
    steps = np.diff(np.unique(samples.starts))
    is_running_sum = steps.size > 3 and (np.diff(samples.values) >= 0).all() and np.ptp(samples.values) > 0
    if samples.ends is not None:
        steps = samples.ends - samples.starts
    if is_running_sum or (steps % DAY).any() or steps.min(initial=np.inf) != DAY:
        raise InputError(
            f"{place}: '{unit}' is an amount, but these are not the totals of days; give the rate that they "
            f"stand for, as in 'unit: {unit}/h', and 'interpolation: step' if each holds from its time on"
        )
    return samples.starts + DAY


def unit_size(reader: Reader, unit: str) -> float | None:
    """In the model's unit; None for a text that cannot be the unit."""
    return _scale(_usable(unit, reader) or unit, reader.target, reader.substance)


def _usable(in_file: str, reader: Reader) -> str | None:
    # A heading in one letter case has lost the difference between um and uM.
    molar = [in_file[0].lower() + "M"] if in_file.lower() in ("nm", "um", "μm", "mm") else []
    usable = (unit for unit in (in_file, *molar) if _scale(unit, reader.target, reader.substance) is not None)
    return next(usable, None)


def column_unit(reader: Reader, given: object, in_file: str, origin: str) -> str | None:
    """The config's unit may supply or refine a table's (mg/L to mg NO3/L), but not contradict it."""
    usable = _usable(in_file, reader) if in_file else None
    if given is None:
        return usable or in_file or None
    if usable is None or _scale(str(given), usable, reader.substance) == 1:
        return usable if usable and _is_vague(str(given)) else str(given)
    # One of the two may say what the mass counts.
    if _scale(udunits(str(given)), udunits(usable)) == 1 and (_is_vague(usable) or _is_vague(str(given))):
        return str(given) if _is_vague(usable) else usable
    raise InputError(f"the unit is '{given}' in the config, but '{in_file}' in {origin}")


def _is_vague(unit: str) -> bool:
    amount = counted_amount(factors := parse_unit(unit))
    return amount is None or not factors[amount].tag


def _scale(unit: str, target: str, substance: Substance | None = None) -> float | None:
    try:
        return float(np.mean(convert(1.0, unit, target, substance)))
    except InputError:
        return None
