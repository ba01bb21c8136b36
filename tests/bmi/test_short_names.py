"""Every BMI function that takes a name takes the short one too."""

import numpy as np
import pytest
from support import TEMPERATURE, flux, get, sediment

from bmi_sediment import InputError, SedimentBmi, SoilNitrateBmi, WaterColumnBmi


@pytest.mark.parametrize("component", [SedimentBmi, SoilNitrateBmi, WaterColumnBmi])
def test_both_names_give_the_same_answers(component):
    bmi = component()
    bmi.initialize()
    names = bmi.get_input_var_names() + bmi.get_output_var_names()
    for name in names:
        short = bmi.model.variables[name].short
        assert short not in names
        for what in ("grid", "type", "units", "itemsize", "nbytes", "location"):
            ask = getattr(bmi, f"get_var_{what}")
            assert ask(short) == ask(name)
        np.testing.assert_array_equal(get(bmi, short), get(bmi, name))
        np.testing.assert_array_equal(bmi.get_value_at_indices(short, np.empty(1), [0]), get(bmi, name)[:1])
        assert np.shares_memory(bmi.get_value_ptr(short), bmi.get_value_ptr(name))


def test_setting_by_the_short_name():
    bmi = sediment(columns=2)
    pointer = bmi.get_value_ptr("oxygen_flux")
    bmi.set_value("bottom_temperature", np.array([4.0, 5.0]))
    bmi.set_value_at_indices("bottom_temperature", np.array([1]), np.array([9.0]))
    bmi.update()
    assert get(bmi, TEMPERATURE).tolist() == [4, 9]
    assert pointer.tolist() == get(bmi, flux("oxygen")).tolist()
    with pytest.raises(InputError, match="is an output"):
        bmi.set_value("oxygen_flux", np.zeros(2))
    with pytest.raises(InputError, match="did you mean 'oxygen_flux'"):
        get(bmi, "oxygen_flx")
