"""A config as the user wrote it. It is read into a case once, and after that only ever copied out."""

import hashlib
import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import yaml

from bmi_sediment.io.objects import without_objects
from bmi_sediment.io.paths import Rows, config_path
from bmi_sediment.io.quantities import absolute_paths
from bmi_sediment.io.yaml_files import load_yaml, plain

_MOST_EMBEDDED = 2**18  # bytes of one entry's data, in a copy of a config that has room beside it


class _Dumper(yaml.SafeDumper):
    """Writes a table under `data` row by row."""

    def represent_scalar(self, tag: str, value: Any, style: str | None = None) -> yaml.ScalarNode:
        return super().represent_scalar(tag, value, "|" if "\n" in value else style)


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
        return yaml.dump(
            plain(self.data), None, _Dumper, sort_keys=False, default_flow_style=style, allow_unicode=True
        )

    def as_mapping(self) -> dict[str, Any]:
        return _with_data_as(self.data, lambda data, is_table: {"data": data.decode() if is_table else data})

    def settings(self) -> dict[str, Any]:
        """Every value by its dotted key, such as time.step. A checksum stands for the contents of `data`."""
        summed = _with_data_as(self.data, lambda contents, _: {"data": _checksum(contents)})
        return dict(_flattened(plain(summed)))

    def with_large_data_in(self, folder: Path) -> tuple["Source", dict[Path, bytes]]:
        """Naming files in place of data that would swell a copy of it, and those files, yet to be written."""
        files = {}

        def stored(contents: bytes, is_table: bool) -> dict[str, Any]:
            if len(contents) <= _MOST_EMBEDDED:
                return {"data": contents.decode() if is_table else contents}
            # Named by its contents, it never replaces a file that an earlier config needs.
            path = folder.absolute() / (_checksum(contents) + (".csv" if is_table else ".nc"))
            files[path] = contents
            return {"file": str(path)}

        return replace(self, data=_with_data_as(self.data, stored)), files

    def with_keys(self, values: Mapping[str, Any]) -> "Source":
        """With these values, by dotted keys such as box.held.oxygen. None removes a key."""
        data = dict(self.data)
        for key, value in values.items():
            *sections, name = key.split(".")
            entries = data
            for section in sections:
                entries[section] = dict(entries.get(section) or {})
                entries = entries[section]
            if value is None:
                entries.pop(name, None)
            else:
                entries[name] = value
        return replace(self, data=data)

    def portable(self) -> "Source":
        """With the paths of its inputs absolute, so that it runs from any folder."""
        data = {
            key: value if key == "output" else absolute_paths(value, self.folder)
            for key, value in self.data.items()
        }
        for key in ("model", "network"):
            if isinstance(names := data.get(key), list | tuple):
                data[key] = [self._network_path(each) for each in names]
            elif key in data:
                data[key] = self._network_path(names)
        if isinstance(data.get("initial"), Mapping) and (cores := data["initial"].get("profiles")):
            data["initial"] = data["initial"] | {"profiles": absolute_tables(cores, self.folder)}
        for key in ("calibration", "sensitivity"):
            if tables := (data.get(key) or {}).get("observations"):
                data[key] = data[key] | {"observations": absolute_tables(tables, self.folder)}
        if isinstance(members := (data.get("forecast") or {}).get("members"), str):
            data["forecast"] = data["forecast"] | {"members": str(config_path(members, self.folder))}
        return replace(self, data=data)

    def _network_path(self, name: Any) -> Any:
        """A shipped network keeps its name."""
        path = config_path(name, self.folder)
        return str(path) if path.suffix and path.is_file() else name


def read_source(config: Mapping[str, Any] | str | os.PathLike | None, may_be_empty: bool = False) -> Source:
    """A YAML file, a mapping with the same keys, or nothing for the defaults."""
    if isinstance(config, Mapping):
        return Source(without_objects(config), Path.cwd(), "config")
    if not config:
        return read_source({})
    return Source(load_yaml(Path(config), may_be_empty), Path(config).absolute().parent, os.fspath(config))


def absolute_tables(tables: Any, folder: Path) -> list[str | dict[str, Any]]:
    """Each table's absolute path, alone or as `file` among the keys that say how to read it."""
    return [
        str(config_path(each, folder)) if isinstance(each, str) else absolute_paths(each, folder)
        for each in (tables if isinstance(tables, list) else [tables])
    ]


def _with_data_as(config: Any, change: Callable[[bytes, bool], dict[str, Any]]) -> Any:
    """`change` gives the keys that replace a `data`, from its contents and whether they are a table."""
    if isinstance(config, list):
        return [_with_data_as(item, change) if isinstance(item, Mapping) else item for item in config]
    if not isinstance(config, Mapping):
        return config
    entries: dict[str, Any] = {}
    for key, value in config.items():
        if key == "data" and isinstance(value, Rows | str | bytes):
            entries |= change(value, False) if isinstance(value, bytes) else change(str(value).encode(), True)
        else:
            entries[key] = _with_data_as(value, change)
    return entries


def _checksum(contents: bytes) -> str:
    return hashlib.sha256(contents).hexdigest()[:16]


def _flattened(data: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(data, dict) and data:
        for name, value in data.items():
            yield from _flattened(value, f"{key}.{name}" if key else name)
    elif isinstance(data, list) and any(isinstance(item, dict) for item in data):
        yield from _flattened({str(index): item for index, item in enumerate(data)}, key)
    elif key == "water_column" or data not in (None, {}):
        yield key, data
