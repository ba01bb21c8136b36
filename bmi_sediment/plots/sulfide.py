"""Many hosts hold sulfide as negative oxygen. A figure shows it as what it stands for."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from bmi_sediment.plots.results import Field, Results

NOTE = "Negative oxygen is shown as half as much sulfide."
_SULFIDE_OF = {"bottom_oxygen": "bottom_sulfide", "water_oxygen": "water_sulfide"}
_SULFIDE_PER_OXYGEN = 0.5  # mol mol-1
_UNDERSHOOT = -0.01  # mmol m-3; this little is the rounding of a host's advection
_VALUES_AT_ONCE = 1_000_000  # in a layer


def with_sulfide(results: Results) -> Results:
    """Oxygen stops at 0, and what was below is added to any sulfide that the file has."""
    fields, converted = dict(results.fields), []
    for name, sulfide_name in _SULFIDE_OF.items():
        if name in fields and _goes_negative(results, oxygen := fields[name]):
            fields[name] = replace(oxygen, read=partial(_oxygen, oxygen))
            fields[sulfide_name] = replace(
                oxygen,
                meaning=oxygen.meaning.replace("oxygen", "sulfide"),
                bmi_name=oxygen.bmi_name.replace("oxygen", "sulfide"),
                read=partial(_sulfide, oxygen, fields.get(sulfide_name)),
            )
            converted.append(name)
    return replace(results, fields=fields, negative_oxygen=tuple(converted))


def beside_oxygen(results: Results, names: Sequence[str]) -> list[str]:
    """Oxygen that was cut off at 0 is never drawn without its sulfide."""
    pairs = ([name, _SULFIDE_OF[name]] if name in results.negative_oxygen else [name] for name in names)
    return list(dict.fromkeys(name for pair in pairs for name in pair))


def _goes_negative(results: Results, oxygen: Field) -> bool:
    records = max(1, _VALUES_AT_ONCE // int(np.prod(results.shape)))
    return any(
        (oxygen.read(slice(first, first + records), slice(None)) < _UNDERSHOOT).any()
        for first in range(0, len(results.times), records)
    )


def _oxygen(oxygen: Field, times: slice, cells: slice) -> np.ndarray:
    return np.maximum(oxygen.read(times, cells), 0.0)


def _sulfide(oxygen: Field, own: Field | None, times: slice, cells: slice) -> np.ndarray:
    implied = _SULFIDE_PER_OXYGEN * np.maximum(-oxygen.read(times, cells), 0.0)
    return implied if own is None else implied + own.read(times, cells)
