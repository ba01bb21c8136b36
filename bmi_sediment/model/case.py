"""A config that has been read and checked. Slices, members and resumed runs are variations of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from bmi_sediment.errors import InputError
from bmi_sediment.io.frame import Frame
from bmi_sediment.io.paths import config_path
from bmi_sediment.io.yaml_files import validated
from bmi_sediment.model.columns import Columns
from bmi_sediment.model.config import BoxConfig, ModelConfig, OutputConfig, WaterConfig
from bmi_sediment.model.source import Source
from bmi_sediment.network.parameters import Varied

SOIL = "soil"


@dataclass(frozen=True)
class Case:
    source: Source  # for the files that keep a copy of the config
    config: ModelConfig
    grid: Columns
    step: float  # s
    duration: float  # s
    picked: np.ndarray | None = None  # cells of the grid, in any order, that are computed as a plain row
    varied: Mapping[str, Varied] = field(default_factory=dict)  # by key, such as parameters.irrigation
    site: Mapping[str, np.ndarray] | None = None  # of a bed that goes on, in place of the inputs' means
    may_be_eroded: bool = False  # by a host or a scenario, though the config does not show it
    is_slice: bool = False  # of a grid whose other cells are computed elsewhere

    @property
    def folder(self) -> Path:
        """Relative paths start here."""
        return self.source.folder

    @property
    def origin(self) -> str:
        """The config's name in messages."""
        return self.source.origin

    @property
    def is_soil(self) -> bool:
        return bool(self.config.model == SOIL)

    @property
    def networks(self) -> list[str]:
        """The names or files that `model` gives, alone or as a list."""
        choice = self.config.model
        if not isinstance(choice, list | tuple):
            return [str(choice)]
        if not choice or not all(isinstance(each, str | Path) for each in choice):
            raise InputError("model: a list must hold names or files of networks, as in [mud2, extra.yaml]")
        return [str(each) for each in choice]

    @property
    def names_its_model(self) -> bool:
        return "model" in self.config.model_fields_set

    @property
    def has_water(self) -> bool:
        """Whether a water column stands above the bed, as a component of its own."""
        return "water_column" in self.config.model_fields_set and not self.has_lake

    @property
    def has_lake(self) -> bool:
        """Whether the water has a shape, and so beds of its own."""
        return (self.config.water_column or {}).get("bathymetry") is not None

    @cached_property
    def water(self) -> WaterConfig:
        return validated(WaterConfig, self.config.water_column or {}, f"{self.origin}: water_column")

    @property
    def has_box(self) -> bool:
        return "box" in self.config.model_fields_set

    @cached_property
    def box(self) -> BoxConfig:
        return validated(BoxConfig, self.config.box or {}, f"{self.origin}: box")

    @property
    def input_sections(self) -> dict[str, dict[str, Any]]:
        """The entries that give the model's inputs, by section."""
        if self.has_lake:
            return self.config.input_sections | self.water.input_sections
        return self.config.input_sections | (self.box.input_sections if self.has_box else {})

    @cached_property
    def output(self) -> OutputConfig:
        return validated(OutputConfig, self.config.output, f"{self.origin}: output")

    @property
    def restart_file(self) -> Path | None:
        """The file that `initial` names, if it names one."""
        initial = self.config.initial
        if isinstance(initial, dict) or initial == "steady":
            return None
        return config_path(initial, self.folder)

    @cached_property
    def columns(self) -> Columns:
        """Those that a model of this case shows."""
        return self.grid if self.picked is None else Columns(self.picked.shape, np.arange(self.picked.size))

    def new_frame(self) -> Frame:
        """Where and when a model reads its quantities. It remembers files, so no two models share one."""
        cells, time = self.grid.active if self.picked is None else self.picked, self.config.time
        return Frame(
            self.grid.shape, cells, self.folder, time.start, time.calendar, self.duration, self.grid.geography
        )

    def varied_in(self, section: str) -> dict[str, Varied]:
        return {
            key.rpartition(".")[2]: each for key, each in self.varied.items() if key.startswith(f"{section}.")
        }

    def with_config(self, **keys: Any) -> "Case":
        """With other values, already of the right types, for some top-level keys."""
        return replace(self, config=self.config.model_copy(update=keys))

    def slice(self, cells: np.ndarray) -> "Case":
        """The same grid, on which only the cells with these flat indices are water."""
        return replace(self, grid=replace(self.grid, active=cells), is_slice=True)

    def members(self, cells: np.ndarray, varied: Mapping[str, Varied]) -> "Case":
        """A column for each of these flat indices, which may repeat, and values that differ between them."""
        return replace(self, picked=cells, varied=varied)

    def resumed(self, restart: Path, water_restart: Path | None = None) -> "Case":
        """Going on from restart files, with their clock."""
        time = self.config.time.model_copy(update={"from_zero": False})
        case = self.with_config(initial=str(restart), time=time)
        if self.has_box:  # its first water is in the past
            case = case.with_config(box=(self.config.box or {}) | {"initial": {}})
        if self.has_lake:
            return case.with_config(water_column=(self.config.water_column or {}) | {"initial": None})
        if water_restart is None:
            return case
        return case.with_config(
            water_column=(self.config.water_column or {}) | {"initial": str(water_restart)}
        )
