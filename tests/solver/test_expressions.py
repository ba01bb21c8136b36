"""Derivatives against finite differences, and compiled arithmetic against NumPy's."""

import numpy as np
import pytest

from bmi_sediment.network.laws import Term, parse_law
from bmi_sediment.solver.batch import Batch
from bmi_sediment.solver.expression import ONE, derivative, evaluate
from bmi_sediment.solver.problem import Problem, Unknown, forcing

X, Y = np.linspace(0.13, 2.9, 11), np.linspace(2.2, 0.4, 11)
LAWS = {
    "x * y - (x - y) / (x + y) * -2": lambda x, y: x * y + 2 * (x - y) / (x + y),
    "-x - y - (-x * -y) + x**-2 * y**3": lambda x, y: -x - y - x * y + y**3 / x**2,
    "exp(-x) * log(x + y) + sqrt(x * y)": lambda x, y: np.exp(-x) * np.log(x + y) + np.sqrt(x * y),
    "x**y + 2**x + x**0.3": lambda x, y: x**y + 2**x + x**0.3,
    "atan(x - y) * tanh(x) + abs(x - y)": lambda x, y: np.arctan(x - y) * np.tanh(x) + abs(x - y),
    "min(x, y) + 3 * max(x * x, 1)": lambda x, y: np.minimum(x, y) + 3 * np.maximum(x * x, 1),
    "limit(x, y) + 2 * inhibit(x, y)": lambda x, y: (x + 2 * y) / (x + y),
}


def read(text):
    return parse_law(text, lambda name: Term(forcing(name))).value


@pytest.mark.parametrize("text", LAWS)
def test_values_and_derivatives(text):
    law, truth = read(text), LAWS[text]
    value, slope = evaluate([law, derivative(law, forcing("x"))], lambda _, name: {"x": X, "y": Y}[name])
    np.testing.assert_allclose(value, truth(X, Y), rtol=1e-14)
    np.testing.assert_allclose(slope, (truth(X + 1e-6, Y) - truth(X - 1e-6, Y)) / 2e-6, rtol=1e-7)


def test_compiled_arithmetic():
    batch = Batch(Problem([Unknown("nothing", ONE)], [], {text: read(text) for text in LAWS}), 2, len(X))
    assert batch.advance(1.0, np.array([X, Y]))
    batch.commit()
    np.testing.assert_allclose(
        batch.state.columns.get(), [truth(X, Y) for truth in LAWS.values()], rtol=1e-14
    )
