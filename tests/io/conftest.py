import numpy as np
import pytest

from bmi_sediment.io.frame import Frame
from bmi_sediment.io.quantities import resolve
from bmi_sediment.io.units import Substance

OXYGEN = Substance({"O": 2}, "O2")


@pytest.fixture
def read_days(tmp_path):
    """The values of a table's column on some days since 1 July 2020."""

    def read(text, column="O2", days=(0, 1, 2), substance=OXYGEN, target="uM", encoding="utf-8", **keys):
        (tmp_path / "x.csv").write_text(text, encoding=encoding)
        frame = Frame((1,), np.array([0]), tmp_path, "2020-07-01", duration=0.0)
        field = resolve({"file": "x.csv", "column": column, **keys}, target, "input", frame, substance)
        return pytest.approx([field.at(day * 86400.0).item() for day in days], rel=1e-3)

    return read
