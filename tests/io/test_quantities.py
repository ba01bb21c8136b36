from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad

from bmi_sediment.errors import ImplausibleValueWarning, InputError
from bmi_sediment.io.frame import Frame
from bmi_sediment.io.quantities import resolve
from bmi_sediment.io.units import Substance

DAY = 86400.0
OXYGEN = Substance({"O": 2}, "O2")


@pytest.fixture
def frame(tmp_path):
    return Frame((2, 2), np.array([0, 1, 3]), tmp_path, "2024-02-28", duration=2 * DAY)


def oxygen(spec, frame, **options):
    return resolve(spec, "mmol m-3", "oxygen", frame, OXYGEN, **options)


@pytest.mark.parametrize(
    "spec",
    [
        ["1 uM", "0.002 mM", None, "4 uM"],
        [["1 uM", "2 uM"], [None, "4 uM"]],
        {"values": [[1, 2], [None, 4]], "unit": "uM"},
        {"values": np.array([1, 2, np.nan, 4]), "unit": "uM"},
    ],
)
def test_one_value_per_cell(frame, spec):
    field = oxygen(spec, frame)
    assert field.constant
    assert field.mean(0, DAY).tolist() == [1, 2, 4]


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        (["1 uM", None, None, "4 uM"], r"column 1 \[0, 1\]"),
        (["1 uM"] * 3, "3 values.*2 x 2"),
        ([1, 2, 3, 4], "needs a unit"),
        ({"values": [1, 2, 3, 4], "units": "uM"}, "did you mean 'unit'"),
        ({"mean": "1 uM", "amplitude": "1 uM", "period": "0 d"}, "longer than 0"),
        ({"times": ["0 d", "1 d"], "values": ["1 uM"] * 2}, "covers 0 d to 1 d.*2 d is needed"),
        ({"times": ["1 d", "2 d"], "values": ["1 uM"] * 2}, "0 d is needed"),
        ({"times": ["0 d", "3 d", "2 d"], "values": ["1 uM"] * 3}, r"times\[2\].*earlier"),
        ({"times": ["0 d", "3 d"], "values": ["1 uM"] * 2, "repeat": "2 d"}, "more than its 'repeat'"),
    ],
)
def test_bad_specs_are_named(frame, spec, message):
    with pytest.raises(InputError, match=f"^oxygen.*{message}"):
        oxygen(spec, frame)


def test_kelvin_as_celsius_warns(frame):
    with pytest.warns(ImplausibleValueWarning, match="temperature: 288 degC"):
        resolve(288, "degC", "temperature", frame, warn_outside=(-3, 45))


def test_cycle(frame):
    spec = {"mean": [10, 15, None, 20], "amplitude": "8 K", "period": "360 d", "peak": "90 d"}
    field = resolve(spec, "degC", "temperature", frame)
    assert field.period == 360 * DAY
    assert field.at(90 * DAY) == pytest.approx([18, 23, 28])
    assert field.mean(0, 180 * DAY) == pytest.approx(np.array([10, 15, 20]) + 16 / np.pi)


@pytest.mark.parametrize("span", [(0, 0.5), (1.5, 3), (4, 5), (4.5, 6.5), (-3, 23.25)])
def test_mean_of_a_repeating_series_is_its_integral(frame, span):
    spec = {"times": ["1 d", "2 d", "4 d"], "values": [3, 9, 1], "unit": "uM", "repeat": "5 d"}
    exact = {
        "linear": lambda day: np.interp(day, [1, 2, 4], [3, 9, 1], period=5),
        "step": lambda day: [1, 3, 9, 9, 1][int(day % 5)],
    }
    for interpolation, function in exact.items():
        field = oxygen({**spec, "interpolation": interpolation}, frame)
        integral = quad(function, *span, points=range(-3, 24), limit=200)[0]
        assert field.mean(span[0] * DAY, span[1] * DAY) == pytest.approx(integral / np.diff(span), rel=1e-12)
        assert field.at(span[1] * DAY) == pytest.approx(function(span[1]), rel=1e-12)


def test_knots_and_the_end_of_a_stepwise_series(frame):
    spec = {"times": ["0 d", "1 d", "2 d"], "values": [1, 2, 1], "unit": "uM", "interpolation": "step"}
    field = oxygen(spec, frame)
    assert field.knots(0, 2 * DAY).tolist() == [DAY]
    assert field.at(2 * DAY) == [1]
    with pytest.raises(InputError, match="3 d is needed"):
        field.mean(DAY, 3 * DAY)
    assert (oxygen({**spec, "repeat": "2 d"}, frame).knots(DAY, 5 * DAY) / DAY).tolist() == [2, 3, 4]
    assert oxygen({**spec, "interpolation": "linear"}, frame).knots(0, 2 * DAY).size == 0


def from_table(frame, text, **options):
    (frame.folder / "x.csv").write_text(text)
    return oxygen({"file": "x.csv", "column": "O2", **options}, frame)


def test_dated_table(frame):
    text = "date,O2 (mg/L)\n2024-02-28,3.2\n2024-03-01,9.6\n"
    assert from_table(frame, text).at(DAY) == pytest.approx([200], rel=1e-4)
    with pytest.raises(InputError, match=r"time: \{start"):
        from_table(replace(frame, start=None), text)
    with pytest.raises(InputError, match=r"'uM' in the config, but 'mg/L'"):
        from_table(frame, text, unit="uM")
    assert from_table(frame, "day,o2 (um)\n0,1\n2,1\n").at(0) == [1]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("0,0\n1,1\n2,2\n4,4\n5,5", "line 4: a gap of 2 d"),
        ("0,0\n1,1\n2,2\n3,\n4,4", "line 5: no value"),
    ],
)
def test_gaps_are_bridged_only_on_request(frame, rows, message):
    text = "day,O2 (uM)\n" + rows
    with pytest.raises(InputError, match=f"x.csv, {message}"):
        from_table(frame, text)
    with pytest.raises(InputError, match="a gap of 2 d"):
        from_table(frame, text, max_gap="1 d")
    assert from_table(frame, text, max_gap="2 d").at(3 * DAY) == [3]


def test_repeated_time_in_a_table(frame):
    with pytest.warns(
        UserWarning, match="line 3: rows with this time are averaged as replicates, but differ"
    ):
        from_table(frame, "day,O2 (uM)\n0,1\n1,1\n1,9\n2,1\n")
