import pytest
from pydantic import BaseModel, ConfigDict

from bmi_sediment.errors import InputError
from bmi_sediment.io.yaml_files import load_yaml, parse_yaml, read_text, validated


def test_scalars_are_read_as_typed():
    data = parse_yaml("NO: [1e-3, 010, off, no, true, 2024-07-01, 1:30, null]", "c.yaml")
    assert data == {"NO": [0.001, 10, "off", "no", True, "2024-07-01", "1:30", None]}
    assert parse_yaml("# nothing\n", "c.yaml") == {}


def test_merged_keys_may_be_overridden():
    assert parse_yaml("a: &a {x: 1, y: 2}\nb: {<<: *a, y: 3}", "c.yaml")["b"] == {"x": 1, "y": 3}


DOUBLING = "a0: &a0 [1, 1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(25))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a:\n  b: 1\n  b: 2", "line 3: the key 'b' is repeated from line 2"),
        ("a: " + "[" * 5000 + "]" * 5000, "limit of 32 levels"),
        (DOUBLING, "limit of 2,000,000 values"),
        ("a: &a [*a]", "contains itself"),
        ("a:\n\tb: 1", "line 2.*tabs"),
        ("a: !!python/name:math.pi", "not valid YAML"),
        ("- 1", "key: value"),
    ],
    ids=range(7),
)
def test_refused_yaml(text, message):
    with pytest.raises(InputError, match=f"^c.yaml.*{message}"):
        parse_yaml(text, "c.yaml")


@pytest.mark.parametrize(
    ("text", "encodings"),
    [
        ("a: 15 °C, µM, élévation, Größe\n", "utf-8 utf-8-sig utf-16 utf-16-le utf-16-be cp1252"),
        ("a: 水温 15 ℃\n", "utf-8 utf-16 cp932"),
        ("a: 酸素\n", "cp932"),
        ("a: 15 °C\n", "cp932 cp1252"),
    ],
)
def test_encodings(tmp_path, text, encodings):
    for encoding in encodings.split():
        (tmp_path / "c").write_bytes(text.replace("\n", "\r\n").encode(encoding))
        assert read_text(tmp_path / "c") == text, encoding


def test_unreadable_files(tmp_path):
    with pytest.raises(InputError, match=r"cannot read .*absent\.yaml"):
        load_yaml(tmp_path / "absent.yaml")
    (tmp_path / "c").write_bytes("a: µM\n".encode() + b"b: \xeb\n")
    with pytest.raises(InputError, match="line 2: not valid utf-8"):
        read_text(tmp_path / "c")


class Time(BaseModel):
    model_config = ConfigDict(extra="forbid")
    step: int = 1


class Config(BaseModel):
    model_config = ConfigDict(extra="forbid")
    name: str
    time: Time | None = None
    phases: dict[str, Time] = {}


def test_validation_lists_every_fault_by_its_path():
    assert validated(Config, {"name": "a", "time": {"step": 2}}, "c.yaml").time.step == 2
    with pytest.raises(InputError) as error:
        validated(Config, {"time": {"stpe": 1}, "phases": {"x": {"Step": 1}, "y": {"step": "z"}}}, "c.yaml")
    assert "name: is required" in str(error.value)
    assert "time.stpe: unknown key 'stpe'; did you mean 'step'?" in str(error.value)
    assert "phases.x.Step: unknown key 'Step'; did you mean 'step'?" in str(error.value)
    assert "phases.y.step: should be a valid integer" in str(error.value)
