"""Restart files: NetCDF that holds a model's arrays, its time, and what identifies it."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from bmi_sediment.errors import InputError, doubt
from bmi_sediment.io.atomic import draft_of
from bmi_sediment.io.netcdf.library import NETCDF, open_dataset
from bmi_sediment.version import __version__

FORMAT_VERSION = 1
INVENTORY = "inventory_"  # starts the names of arrays that serve only as a check, and that a file may lack
_BY_INPUT = ("inputs", "inputs_held")  # a row for each of the identity's inputs
_MAY_BE_NAN = ("inputs", "forcing")  # a dry column need not have them


def write_restart(
    path: Path, identity: Mapping[str, Any], time: float, arrays: Mapping[str, np.ndarray]
) -> None:
    """The file appears whole, or an earlier one stays as it was."""
    import netCDF4

    attributes = {
        "restart_format_version": FORMAT_VERSION,
        "source": f"bmi-sediment {__version__}",
        "identity": json.dumps(identity),
        "time_in_seconds": float(time),
    }
    try:
        with draft_of(path) as draft, NETCDF, netCDF4.Dataset(draft, "w") as file:
            file.setncatts(attributes)
            for name, array in arrays.items():
                axes = [file.createDimension(f"{name}_{axis}", size) for axis, size in enumerate(array.shape)]
                file.createVariable(name, array.dtype, axes, fletcher32=True, fill_value=False)
            for name, array in arrays.items():  # last, because a definition after data flushes the file
                file[name][...] = array
    except RuntimeError as error:  # how the library reports a full disk
        raise OSError(f"cannot write {path}: {error}") from error


@dataclass(frozen=True)
class Restart:
    path: Path
    time: float  # s
    arrays: dict[str, np.ndarray]
    inputs: list[str]  # the keys of the rows of its inputs

    def shaped_like(self, like: Mapping[str, np.ndarray], inputs: list[str]) -> dict[str, np.ndarray]:
        """The arrays, checked against a model's own. Those give any of its inputs that the file lacks."""
        arrays = {name: self.arrays[name] for name in like if name in self.arrays}
        for name, own in like.items():
            if name.startswith(INVENTORY) and name not in arrays:
                continue
            shape = (len(self.inputs), *own.shape[1:]) if name in _BY_INPUT else own.shape
            if name not in arrays or arrays[name].shape != shape:
                raise InputError(f"{self.path} is damaged: '{name}' is missing or has the wrong shape")
            if name not in _MAY_BE_NAN and not np.isfinite(arrays[name]).all():
                raise InputError(f"{self.path} is damaged: '{name}' holds values that are not finite")
        if self.inputs != inputs:
            for name in _BY_INPUT:
                rows = dict(zip(inputs, like[name], strict=True))
                rows |= zip(self.inputs, arrays[name], strict=True)
                arrays[name] = np.array([rows[key] for key in inputs])
        return arrays


def read_restart(
    path: Path, identity: Mapping[str, Any], optional: tuple[str, ...] = (), from_zero: bool = False
) -> Restart:
    """A file from a model with this identity. Inputs of the `optional` config sections may differ.

    Another start date gets a warning, unless the run begins `from_zero` and so ignores the file's time.
    """
    if not path.is_file():
        raise InputError(f"initial: there is no restart file {path}")
    try:
        with NETCDF, open_dataset(path, f"the restart file {path}") as file:
            file.set_auto_mask(False)
            if "restart_format_version" not in file.ncattrs():
                raise InputError(f"{path} is not a restart file")
            if file.restart_format_version != FORMAT_VERSION:
                raise InputError(
                    f"{path} has restart format {file.restart_format_version}, and this release reads up to "
                    f"{FORMAT_VERSION}; upgrade bmi-sediment"
                )
            stored = json.loads(file.identity)
            if differences := _differences(_without(optional, stored), _without(optional, identity)):
                raise InputError(f"{path} is from another model: {'; '.join(differences)}")
            arrays = {name: variable[...] for name, variable in file.variables.items()}
            time = float(file.time_in_seconds)
    except (OSError, RuntimeError, AttributeError, json.JSONDecodeError) as error:
        raise InputError(f"cannot read the restart file {path}: {error}") from None
    if "start" in stored and not from_zero:
        _compare_starts(path, time, stored["start"], identity["start"])
    return Restart(path, time, arrays, stored["inputs"])


def _compare_starts(path: Path, time: float, stored: str | None, own: str | None) -> None:
    if own in (None, stored) or (stored is None and time == 0):
        return
    days = f"{time / 86400:g} d"
    origin = f"its start on {stored}" if stored else "a start with no date"
    doubt(
        f"initial: {path} is from {days} after {origin}, but time.start is {own}, so this run goes on from "
        f"{days} after that. Keep the earlier time.start, or set time.from_zero to begin at the new one"
    )


def _without(sections: tuple[str, ...], identity: Mapping[str, Any]) -> dict[str, Any]:
    """An identity less what may differ: the start date, and the inputs of some config sections."""
    inputs = [key for key in identity.get("inputs", ()) if key.split(".")[0] not in sections]
    return {**identity, "inputs": inputs, "start": None}


def _differences(stored: Mapping[str, Any], own: Mapping[str, Any]) -> list[str]:
    differences = []
    for key, here in own.items():
        there = stored.get(key)
        if isinstance(here, list) and isinstance(there, list):
            for place, names, others in (("the file", there, here), ("the config", here, there)):
                if extra := [str(name) for name in names if name not in others]:
                    listed = ", ".join(extra[:5]) + (", ..." if len(extra) > 5 else "")
                    differences.append(f"{key} only in {place}: {listed}")
            if here != there and sorted(here) == sorted(there):
                differences.append(f"the {key} are in another order")
        elif here != there:
            differences.append(f"{key}: {there} in the file and {here} in the config")
    return differences
