"""A few cells are read from a tape and many are not, which must make no difference."""

import numpy as np
import pytest

from bmi_sediment import SedimentBmi
from bmi_sediment.model import reader
from bmi_sediment.solver.expression import apply, lift, symbol
from bmi_sediment.solver.tape import Tape


def outputs_of_some_steps(columns: int, order: int) -> dict[tuple[int, str], np.ndarray]:
    bmi, read = SedimentBmi(), {}
    bmi.initialize({"model": "mud2", "columns": columns})
    for step in range(3):
        bmi.set_value("bottom_temperature", 5.0 + step + np.arange(columns))
        bmi.update()
        for name in bmi.get_output_var_names()[::order]:
            read[step, name] = bmi.model.outputs[name]().copy()
    return read


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("columns", [1, 3])
def test_both_readers_give_the_same_bits(monkeypatch, columns, order):
    taped = outputs_of_some_steps(columns, order)
    monkeypatch.setattr(reader, "_FEW_CELLS", 0)
    for key, values in outputs_of_some_steps(columns, order).items():
        assert (taped[key].shape, taped[key].tobytes()) == (values.shape, values.tobytes()), key


def test_a_tape_follows_its_symbols_whichever_root_is_read_first():
    values = np.array([1.0, 4.0])
    tape, x = Tape(lambda *_: values), symbol(("x",))
    shared = apply("sqrt", x)
    roots = [shared + 1, shared * x, shared, x, lift(2)]
    for root in roots:
        tape.evaluate(root)[...] = -1  # the caller's own array
    for first in range(len(roots)):
        values *= 4
        tape.rewind()
        expected = [np.sqrt(values) + 1, values**1.5, np.sqrt(values), values, [2.0]]
        for index in np.roll(range(len(roots)), -first):
            np.testing.assert_allclose(tape.evaluate(roots[index]), expected[index], rtol=1e-15)
