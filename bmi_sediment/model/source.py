"""A config as the user wrote it. It is read into a case once, and after that only ever copied out."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import yaml

from bmi_sediment.io.paths import config_path
from bmi_sediment.io.quantities import absolute_paths
from bmi_sediment.io.yaml_files import load_yaml, plain


@dataclass(frozen=True)
class Source:
    data: dict[str, Any]
    folder: Path  # relative paths start here
    origin: str  # its name in messages

    @property
    def file(self) -> Path:
        return self.folder / Path(self.origin).name

    def as_yaml(self, compact: bool = False) -> str:
        style = None if compact else False
        return yaml.safe_dump(plain(self.data), sort_keys=False, default_flow_style=style, allow_unicode=True)

    def as_mapping(self) -> dict[str, Any]:
        return dict(self.data)

    def settings(self) -> dict[str, Any]:
        """Every value by its dotted key, such as time.step."""
        return dict(_flattened(plain(self.data)))

    def with_sections(self, sections: Mapping[str, Any]) -> "Source":
        """The entries of a mapping join those that are there. Anything else replaces its section."""
        joined = {
            name: {**(self.data.get(name) or {}), **new} if isinstance(new, Mapping) else new
            for name, new in sections.items()
        }
        return replace(self, data=self.data | joined)

    def portable(self) -> "Source":
        """With the paths of its inputs absolute, so that it runs from any folder."""
        data = {
            key: value if key == "output" else absolute_paths(value, self.folder)
            for key, value in self.data.items()
        }
        for key in ("model", "network"):
            if (path := config_path(data.get(key), self.folder)).suffix and path.is_file():
                data[key] = str(path)
        for key in ("calibration", "sensitivity"):
            if tables := (data.get(key) or {}).get("observations"):
                data[key] = data[key] | {"observations": absolute_tables(tables, self.folder)}
        return replace(self, data=data)


def read_source(config: Mapping[str, Any] | str | os.PathLike | None, may_be_empty: bool = False) -> Source:
    """A YAML file, a mapping with the same keys, or nothing for the defaults."""
    if isinstance(config, Mapping):
        return Source(dict(config), Path.cwd(), "config")
    if not config:
        return read_source({})
    return Source(load_yaml(Path(config), may_be_empty), Path(config).absolute().parent, os.fspath(config))


def absolute_tables(tables: Any, folder: Path) -> list[str | dict[str, Any]]:
    """Each table's absolute path, alone or as `file` among the keys that say how to read it."""
    return [
        str(config_path(each, folder)) if isinstance(each, str) else absolute_paths(each, folder)
        for each in (tables if isinstance(tables, list) else [tables])
    ]


def _flattened(data: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(data, dict) and data:
        for name, value in data.items():
            yield from _flattened(value, f"{key}.{name}" if key else name)
    elif isinstance(data, list) and any(isinstance(item, dict) for item in data):
        yield from _flattened({str(index): item for index, item in enumerate(data)}, key)
    elif key == "water_column" or data not in (None, {}):
        yield key, data
