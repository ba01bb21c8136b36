"""The config keys that every model has. Quantities stay as typed until a model resolves them."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, StrictInt

from bmi_sediment.io.yaml_files import load_yaml

MAX_LAYERS = 5000
MAX_COLUMNS = 20_000_000

# A key with nothing after it reads as null, and means the defaults.
_EMPTY_IS_DEFAULT = BeforeValidator(lambda value: {} if value is None else value)
Entries = Annotated[dict[str, Any], _EMPTY_IS_DEFAULT]
Count = Annotated[
    StrictInt, BeforeValidator(lambda value: int(value) if isinstance(value, np.integer) else value)
]
Layers = Annotated[Count, Field(ge=2, le=MAX_LAYERS)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)


class TimeConfig(Section):
    step: Any = "1 h"
    duration: Any = "365 d"
    start: str | None = None  # the date of time 0
    calendar: str = "standard"
    dated: bool = False  # BMI's time unit is "seconds since START"
    from_zero: bool = False  # take only the state from a restart file, not its clock and inputs


class ModelConfig(Section):
    model: Any = "full"
    columns: Any = 1
    layers: Layers = 30
    time: Annotated[TimeConfig, _EMPTY_IS_DEFAULT] = TimeConfig()
    parameter_set: str | None = None
    parameters: Entries = {}
    initial: str | Path | dict[str, Any] = "steady"
    # The commands read these; a component ignores them.
    output: Entries = {}
    water_column: Entries | None = None
    calibration: Entries = {}
    sensitivity: Entries = {}


@dataclass(frozen=True)
class Source:
    """A config as the user wrote it."""

    data: dict[str, Any]
    folder: Path  # relative paths start here
    origin: str  # its name in messages


def read_source(
    config: Source | Mapping[str, Any] | str | os.PathLike | None, may_be_empty: bool = False
) -> Source:
    """A YAML file, a mapping with the same keys, or nothing for the defaults."""
    if isinstance(config, Source):
        return config
    if isinstance(config, Mapping):
        return Source(dict(config), Path.cwd(), "config")
    if not config:
        return read_source({})
    return Source(load_yaml(Path(config), may_be_empty), Path(config).absolute().parent, os.fspath(config))
