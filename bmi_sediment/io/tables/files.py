"""Open a table with the options of a config, and parse it only once."""

import hashlib
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

from bmi_sediment.errors import InputError, warn
from bmi_sediment.io.paths import Rows, config_path, embedded, source_key
from bmi_sediment.io.tables.cells import read_rows, text_rows, typed_rows
from bmi_sediment.io.tables.layout import Layout, gotm_profiles, split_header
from bmi_sediment.io.tables.sheet import Notation
from bmi_sediment.io.tables.table import Table
from bmi_sediment.io.units import quantity
from bmi_sediment.io.yaml_files import MAX_TEXT_BYTES

_FILE_KEYS = ("sheet", "encoding", "separator", "header_line")
TABLE_KEYS = (*_FILE_KEYS, "decimal", "date_order", "missing", "codes", "rename", "where")
_KEPT_TABLES = 16


def open_table(spec: Mapping, name: str, folder: Path | None = None) -> Table:
    """The table of a config's entry. `name` stands in messages for one that it holds under `data`."""
    options = {key: spec[key] for key in TABLE_KEYS if key in spec}
    if source_key(spec) == "file":
        return read_table(config_path(spec["file"], folder) if folder else str(spec["file"]), **options)
    if isinstance(data := embedded(spec), bytes):
        raise InputError(f"{name}: 'data' is a map, but here it must be a table")
    return read_table(name, data, **{"decimal": "."} | options)


def read_table(path: str | Path, data: str | Rows | None = None, **options: Any) -> Table:
    """`options` are among TABLE_KEYS, and settle what the file leaves open. `data` stands for the file."""
    sheet, encoding, separator, decimal, date_order = (
        None if options.get(key) is None else str(options[key])
        for key in ("sheet", "encoding", "separator", "decimal", "date_order")
    )
    if decimal not in (None, ".", ","):
        raise InputError(f"{path}: 'decimal' must be '.' or ',', not {decimal!r}")
    if not isinstance(header_line := options.get("header_line"), int | None):
        raise InputError(f"{path}: 'header_line' must be the number of a line, not {header_line!r:.60}")
    for key, example in (("rename", "{Tiefe: depth}"), ("where", "{station: A}"), ("codes", "{-1: 0}")):
        if not isinstance(options.get(key), Mapping | None):
            raise InputError(f"{path}: '{key}' must be a mapping such as {example}")
    if data is None:
        table = _parsed(str(path), _fingerprint(Path(path)), sheet, encoding, separator, header_line)
    else:
        table = _embedded(str(path), data)
    missing = None if options.get("missing") is None else _listed(options["missing"], f"{path}: 'missing'")
    codes = [
        (str(code), quantity(to, "1", f"codes: {code}")) for code, to in (options.get("codes") or {}).items()
    ]
    table = table.read_as(Notation(decimal, date_order, missing, tuple(codes))).renamed(
        options.get("rename") or {}
    )
    for message in table.warnings:
        warn(message)
    for name, values in (options.get("where") or {}).items():
        table = table.where(str(name), _listed(values, f"{path}: 'where: {name}'"))
    return table


def _listed(values: object, name: str) -> tuple[str, ...]:
    listed = values if isinstance(values, list | tuple) else [values]
    if any(isinstance(value, Mapping | list) for value in listed):
        raise InputError(f"{name} must be a value or a list of values")
    return tuple("" if value is None else str(value) for value in listed)


def _fingerprint(path: Path) -> object:
    """Equal for equal contents. A file's time is too coarse to show every change."""
    try:
        if path.is_file() and path.stat().st_size <= MAX_TEXT_BYTES:
            with path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").digest()
    except (OSError, ValueError):
        pass  # reading it names the cause
    return object()


@lru_cache(maxsize=_KEPT_TABLES)
def _embedded(name: str, data: str | Rows) -> Table:
    rows = list(text_rows(data, ",", name) if isinstance(data, str) else typed_rows(data.cells))
    if len(rows) < 2:
        raise InputError(f"{name} has no rows below its headings; the path of a file goes under 'file'")
    return Table.from_layout(name, Layout([], rows[0], None, rows[1:]), ",")


@lru_cache(maxsize=_KEPT_TABLES)
def _parsed(
    path: str,
    fingerprint: object,
    sheet: str | None,
    encoding: str | None,
    separator: str | None,
    header_line: int | None,
) -> Table:
    rows, separator = read_rows(Path(path), sheet, encoding, separator)
    return Table.from_layout(
        path, gotm_profiles(rows, path) or split_header(rows, header_line, separator, path), separator
    )
