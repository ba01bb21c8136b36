"""Open a table with the options of a config, and parse it only once."""

import hashlib
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path

from bmi_sediment.errors import InputError, warn
from bmi_sediment.io.paths import config_path, embedded, source_key
from bmi_sediment.io.tables.cells import read_rows, text_rows
from bmi_sediment.io.tables.layout import Layout, split_header
from bmi_sediment.io.tables.table import Notation, Table
from bmi_sediment.io.yaml_files import MAX_TEXT_BYTES

TABLE_KEYS = (
    *("sheet", "encoding", "separator", "decimal", "header_line", "date_order"),
    *("missing", "rename", "where"),
)
_KEPT_TABLES = 16


def open_table(spec: Mapping, name: str, folder: Path | None = None) -> Table:
    """The table of a config's entry. `name` stands in messages for one that it holds under `data`."""
    options = {key: spec[key] for key in TABLE_KEYS if key in spec}
    if source_key(spec) == "file":
        return read_table(config_path(spec["file"], folder) if folder else str(spec["file"]), **options)
    if not isinstance(text := embedded(spec), str):
        raise InputError(f"{name}: 'data' is a map, but here it must be a table")
    options.setdefault("decimal", ".")
    return read_table(name, text=text, **options)


def read_table(
    path: str | Path,
    *,
    text: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    header_line: int | None = None,
    date_order: str | None = None,
    missing: object = None,
    rename: Mapping | None = None,
    where: Mapping | None = None,
) -> Table:
    """Read a table. The options settle what the file leaves open; an error says when one is needed.

    `missing` lists the codes for no value, `rename` maps headings to new ones or to None, and `where`
    maps headings to the values of the rows to keep. `text` stands for the file: headings and then rows,
    with commas.
    """
    if decimal not in (None, ".", ","):
        raise InputError(f"{path}: 'decimal' must be '.' or ',', not {decimal!r}")
    if not isinstance(header_line, int | None):
        raise InputError(f"{path}: 'header_line' must be the number of a line, not {header_line!r:.60}")
    for key, option, example in (("rename", rename, "{Tiefe: depth}"), ("where", where, "{station: A}")):
        if not isinstance(option, Mapping | None):
            raise InputError(f"{path}: '{key}' must be a mapping such as {example}")
    sheet, encoding, separator, date_order = (
        None if option is None else str(option) for option in (sheet, encoding, separator, date_order)
    )
    if text is None:
        table = _parsed(str(path), _fingerprint(Path(path)), sheet, encoding, separator, header_line)
    else:
        table = _parsed_text(str(path), text)
    codes = None if missing is None else _listed(missing, f"{path}: 'missing'")
    table = table.read_as(Notation(decimal, date_order, codes))
    for message in table.warnings:
        warn(message)
    if rename:
        table = table.renamed(rename)
    for name, values in (where or {}).items():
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
def _parsed_text(name: str, text: str) -> Table:
    rows = list(text_rows(text, ",", name))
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
    return Table.from_layout(path, split_header(rows, header_line, separator, path), separator)
