"""Decode users' text files, read YAML without its surprises, and validate what it holds."""

import codecs
import difflib
import json
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, ClassVar, TypeVar, get_args

import pydantic
import yaml

from bmi_sediment.errors import InputError, Mistakes

MAX_TEXT_BYTES = 256 * 2**20
MAX_YAML_CHARACTERS = 16 * 2**20  # also with aliases expanded
MAX_YAML_DEPTH = 32
MAX_YAML_VALUES = 2_000_000  # with aliases expanded
MAX_YAML_DIGITS = 300  # a longer whole number may not fit a float

Model = TypeVar("Model", bound=pydantic.BaseModel)
_TOO_DEEP = f"nested deeper than the limit of {MAX_YAML_DEPTH} levels"
_TAG = "tag:yaml.org,2002:"
_TOO_MANY_DIGITS = re.compile(rf"(?<!\d)\d{{{MAX_YAML_DIGITS + 1}}}")
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
# Windows-1252 text that happens to decode as Shift-JIS gives lone kanji and half-width kana instead.
_JAPANESE = re.compile(
    r"(?<![a-z])[\u4e00-\u9fff]{2,}+(?![a-z])"
    r"|[\u3000-\u30ff\uff01-\uff5e℃°μ]|[\uff66-\uff9f]{3}|\d年\d|\d時|(?<!\w)[年月日時分](?!\w)"
)


def read_text(path: str | Path, encoding: str | None = None) -> str:
    """The text of a file in UTF-8, UTF-16, Shift-JIS or Windows-1252, with newlines as \\n."""
    try:
        with open(path, "rb") as file:
            data = file.read(MAX_TEXT_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None
    if len(data) > MAX_TEXT_BYTES:
        raise InputError(f"{path} is larger than the limit of {MAX_TEXT_BYTES // 2**20} MiB for text files")
    try:
        text = data.decode(encoding or _guess_encoding(data))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: not valid {error.encoding} text; save it as UTF-8") from None
    except (UnicodeError, LookupError) as error:
        raise InputError(f"cannot read {path} as text ({error}); save it as UTF-8") from None
    if "\0" in text:
        raise InputError(f"{path} is not a text file")
    return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _guess_encoding(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    even_zeros, odd_zeros = data[0:4096:2].count(0), data[1:4096:2].count(0)
    if max(even_zeros, odd_zeros) > min(len(data), 4096) / 4:
        return "utf-16-le" if odd_zeros > even_zeros else "utf-16-be"
    if _decoded(data, "utf-8") is not None:
        return "utf-8"
    japanese = _decoded(data, "cp932")
    if japanese and (_JAPANESE.search(japanese) or _decoded(data, "cp1252") is None):
        return "cp932"
    # UTF-8 with a stray byte is damaged, and must fail as such instead of turning µ into Âµ.
    return "utf-8" if re.search(rb"[\xc2\xc3\xce][\xa0-\xbf]|[\xe2-\xe9][\x80-\xbf]{2}", data) else "cp1252"


def _decoded(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return None


class _Loader(getattr(yaml, "CSafeLoader", yaml.SafeLoader)):  # type: ignore[misc]
    """Plain scalars as YAML 1.2 reads them: no octals, base 60, dates or yes and no."""

    yaml_implicit_resolvers: ClassVar[dict] = {}


for _kind, _pattern, _first in [
    ("bool", r"true|True|TRUE|false|False|FALSE", "tTfF"),
    ("null", r"~|null|Null|NULL|", ["~", "n", "N", ""]),
    ("int", r"[-+]?[0-9]{1,30}", "-+0123456789"),
    ("float", r"[-+]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?", "-+.0123456789"),
    ("float", r"[-+]?\.(inf|Inf|INF)|\.(nan|NaN|NAN)", "-+."),
    ("merge", r"<<", "<"),
]:
    _Loader.add_implicit_resolver(_TAG + _kind, re.compile(f"(?:{_pattern})$"), list(_first))
_Loader.add_constructor(_TAG + "int", lambda loader, node: int(loader.construct_scalar(node)))


def load_yaml(path: str | Path, may_be_empty: bool = True) -> dict[str, Any]:
    """The mapping in a YAML file."""
    return parse_yaml(read_text(path), str(path), may_be_empty)


def parse_yaml(text: str, origin: str, may_be_empty: bool = True) -> dict[str, Any]:
    """The mapping in a YAML text. `origin` names the text in messages."""
    if len(text) > MAX_YAML_CHARACTERS:
        raise InputError(
            f"{origin} is larger than the limit of {MAX_YAML_CHARACTERS // 2**20} MiB for YAML; "
            "put large arrays in NetCDF"
        )
    # Pasted no-break and full-width spaces look like indentation, but YAML would make them part of a key.
    text = text.replace("\xa0", " ").replace("\u3000", " ")
    try:
        _check_structure(yaml.parse(text, _Loader), origin)
        data = yaml.load(text, _Loader)
    except InputError:
        raise
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line if error.problem_mark else 0
        has_tab = "\t" in "".join(text.split("\n")[line : line + 1])
        hint = "; indent with spaces, not tabs" if has_tab else ""
        cause = ", ".join(filter(None, [error.context, error.problem]))
        # libyaml looks ahead, and can meet its own limit before ours.
        fault = _TOO_DEEP if "nesting depth" in cause else f"not valid YAML ({cause}){hint}"
        raise InputError(f"{origin}, line {line + 1}: {fault}") from None
    except (yaml.YAMLError, ValueError, LookupError, AttributeError) as error:
        raise InputError(f"{origin}: not valid YAML ({error})") from None
    if data is None and not may_be_empty:
        raise InputError(f"{origin} is empty; to take every default, write {{}} in it")
    if data is not None and not isinstance(data, dict):
        raise InputError(f"{origin}: expected lines of 'key: value', not {data!r:.60}")
    return data or {}


class _Collection:
    """A list or mapping whose end the parser has not reached."""

    def __init__(self, start: Any, values_before: int, characters_before: int) -> None:
        self.anchor = start.anchor
        self.values_before, self.characters_before = values_before, characters_before
        self.is_mapping = isinstance(start, yaml.MappingStartEvent)
        self.key_lines: dict[str, int] = {}
        self.children = 0
        self.height = 1


def _check_structure(events: Iterator[Any], origin: str) -> None:
    """Refuse repeated keys, and numbers, nesting or aliases past the limits, before anything is built."""
    stack: list[_Collection] = []
    anchors: dict[str, tuple[int, int, int]] = {}  # values and characters held, and levels of nesting
    values = characters = 0
    for event in events:
        line, height, problem = event.start_mark.line + 1, 0, ""
        if isinstance(event, yaml.NodeEvent) and stack:
            parent = stack[-1]
            if parent.is_mapping and parent.children % 2 == 0 and isinstance(event, yaml.ScalarEvent):
                if event.value in parent.key_lines:
                    first = parent.key_lines[event.value]
                    problem = f"the key '{event.value:.200}' is repeated from line {first}"
                parent.key_lines[event.value] = line
            parent.children += 1
        if isinstance(event, yaml.AliasEvent):
            if any(collection.anchor == event.anchor for collection in stack):
                problem = f"the alias *{event.anchor} contains itself"
            size, length, height = anchors.get(str(event.anchor), (1, 0, 0))
            values += size
            characters += length
        elif isinstance(event, yaml.CollectionStartEvent):
            stack.append(_Collection(event, values, characters))
            values += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            closed = stack.pop()
            height = closed.height
            anchors[closed.anchor] = (
                values - closed.values_before,
                characters - closed.characters_before,
                height,
            )
        elif isinstance(event, yaml.ScalarEvent):
            values += 1
            characters += len(event.value)
            if event.anchor:
                anchors[event.anchor] = (1, len(event.value), 0)
            if _is_overlong_number(event):
                problem = f"a number is longer than the limit of {MAX_YAML_DIGITS} digits"
        if stack:
            stack[-1].height = max(stack[-1].height, height + 1)
        if len(stack) + height > MAX_YAML_DEPTH:
            problem = _TOO_DEEP
        if values > MAX_YAML_VALUES:
            problem = f"more than the limit of {MAX_YAML_VALUES:,} values, counting aliases in full"
        if characters > MAX_YAML_CHARACTERS:
            problem = f"more than the limit of {MAX_YAML_CHARACTERS // 2**20} MiB, counting aliases in full"
        if problem:
            raise InputError(f"{origin}, line {line}: {problem}")


def _is_overlong_number(scalar: Any) -> bool:
    if len(scalar.value) <= MAX_YAML_DIGITS:
        return False
    return scalar.tag in (_TAG + "int", _TAG + "float") or bool(_TOO_MANY_DIGITS.search(scalar.value))


def plain(data: Any) -> Any:
    """A config as YAML can hold it; one from Python may have arrays and paths in it."""
    if isinstance(data, Mapping):
        return {str(key): plain(value) for key, value in data.items()}
    if isinstance(data, list | tuple) and any(isinstance(item, Mapping) for item in data):
        return list(map(plain, data))
    return data if isinstance(data, bytes) else json.loads(json.dumps(data, default=_plain_item))


def _plain_item(item: Any) -> Any:
    if hasattr(item, "to_numpy"):
        item = item.to_numpy()
    return item.tolist() if hasattr(item, "tolist") else str(item)


def unknown_name(kind: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a name that is not among the known ones, suggesting the nearest."""
    by_lower_case = {str(option).lower(): str(option) for option in known}
    name = f"{name!s:.200}"  # the search takes much memory for a long text
    message = f"unknown {kind} '{name}'"
    if nearest := difflib.get_close_matches(name.lower(), by_lower_case, n=1):
        return InputError(f"{message}; did you mean '{by_lower_case[nearest[0]]}'?")
    options = list(by_lower_case.values())
    if options:
        message += f"; choose from {', '.join(options[:30])}" + (", ..." if len(options) > 30 else "")
    return InputError(message)


def validated(model_class: type[Model], data: object, origin: str) -> Model:
    """The data as a pydantic model, or one InputError that lists every fault by its key."""
    try:
        return model_class.model_validate(data)
    except pydantic.ValidationError as error:
        faults = list(dict.fromkeys(_describe(fault, model_class, data) for fault in error.errors()))
    if len(faults) > 10:
        faults[10:] = [f"and {len(faults) - 10} more"]
    separator = " " if len(faults) == 1 else "\n  "
    raise InputError(f"{origin}:{separator}{separator.join(faults)}")


def valid_part(model_class: type[Model], data: dict[str, Any], origin: str, mistakes: Mistakes) -> Model:
    """The data as a pydantic model. A key that is faulty is noted, and takes its default."""
    try:
        return model_class.model_validate(data)
    except pydantic.ValidationError as error:
        faults = error.errors()
    for fault in faults[:1000]:
        mistakes.add(InputError(f"{origin}: {_describe(fault, model_class, data)}"))
    rest = dict(data)
    for fault in faults:
        key: Any
        key, *inner = fault["loc"]
        if inner and isinstance(rest.get(key), dict) and inner[0] in rest[key]:  # its siblings are sound
            rest[key] = {name: value for name, value in rest[key].items() if name != inner[0]}
        else:
            rest.pop(key, None)
    return validated(model_class, rest, origin)


def _describe(fault: Any, model_class: type[pydantic.BaseModel], data: Any) -> str:
    # A location also holds pydantic's labels for the members of a union; keep only the user's keys.
    keys = []
    for part in fault["loc"]:
        if (isinstance(data, dict) and part in data) or (isinstance(data, list) and part in range(len(data))):
            keys.append(part)
            data = data[part]
    if fault["type"] == "extra_forbidden":
        cause = str(unknown_name("key", keys[-1], _known_keys(model_class, keys[:-1])))
    elif fault["type"] == "missing":
        keys.append(fault["loc"][-1])
        cause = "is required"
    elif fault["type"] == "value_error":
        cause = fault["msg"].removeprefix("Value error, ")
    elif fault["type"] in ("model_type", "dict_type"):
        cause = f"expected keys and values, not {fault['input']!r:.60}"
    else:
        cause = f"{fault['msg'].removeprefix('Input ')}, not {fault['input']!r:.60}"
    return f"{'.'.join(map(str, keys))}: {cause}" if keys else cause


def _known_keys(annotation: Any, keys: list[Any]) -> list[str]:
    """The keys that models allow at the end of a path of keys."""
    arguments = get_args(annotation)
    if not arguments and isinstance(annotation, type) and issubclass(annotation, pydantic.BaseModel):
        fields = {field.alias or name: field for name, field in annotation.model_fields.items()}
        if not keys:
            return list(fields)
        return _known_keys(fields[keys[0]].annotation, keys[1:]) if keys[0] in fields else []
    container = getattr(annotation, "__origin__", None)
    if isinstance(container, type) and issubclass(container, Iterable):
        keys = keys[1:]
    return [key for argument in arguments for key in _known_keys(argument, keys)]
