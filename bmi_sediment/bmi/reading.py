"""Read a config, once, into a case, and report all its mistakes together."""

import os
from collections.abc import Mapping
from typing import Any, TypeAlias

from bmi_sediment.bmi.components import build_model
from bmi_sediment.errors import InputError, Mistakes, collected_warnings
from bmi_sediment.io.yaml_files import valid_part
from bmi_sediment.model.case import SOIL, Case
from bmi_sediment.model.clock import read_clock
from bmi_sediment.model.columns import read_columns
from bmi_sediment.model.config import ModelConfig, SedimentConfig
from bmi_sediment.model.source import Source, read_source

Config: TypeAlias = Case | Mapping[str, Any] | str | os.PathLike | None


def read_case(config: Config, *, is_soil: bool | None = None, to_run: bool = False) -> Case:
    """From a YAML file, a mapping with the same keys, or nothing for the defaults.

    A component says whether it `is_soil`; the commands leave that to the config. A case that is `to_run`
    has its `output` and `water_column` checked too, which a component ignores.
    """
    if isinstance(config, Case):
        return config
    # Some frameworks must pass a component a file, even for the defaults.
    return case_of(read_source(config, may_be_empty=is_soil is not None), is_soil, to_run)


def case_of(source: Source, is_soil: bool | None = None, to_run: bool = False) -> Case:
    with Mistakes() as mistakes:
        typed = valid_part(_keys_of(source, is_soil), source.data, source.origin, mistakes)
        clock = grid = None
        with mistakes.noted():
            clock = read_clock(typed.time)
        with mistakes.noted():
            grid = read_columns(typed.columns, source.folder)
        case = Case(source, typed, grid or read_columns(1, source.folder), *(clock or (1.0, 0.0)))
        for section in ("output", "water") if to_run else ():
            with mistakes.noted():
                getattr(case, section)
        # Only a model can tell which names and units are wrong. Without its grid it would find false faults.
        if mistakes and grid and not isinstance(typed.model, dict):
            with collected_warnings():
                build_model(case)
    return case


def _keys_of(source: Source, is_soil: bool | None) -> type[ModelConfig]:
    named = source.data.get("model", SOIL if is_soil else None)
    if is_soil and named != SOIL:
        raise InputError(f"{source.origin}: the soil component needs 'model: {SOIL}', not '{named!s:.60}'")
    if named != SOIL:
        return SedimentConfig
    if is_soil is False:
        raise InputError(f"{source.origin}: 'model: {SOIL}' needs the component SoilNitrateBmi")
    from bmi_sediment.soil.config import SoilConfig  # slow to import

    return SoilConfig
