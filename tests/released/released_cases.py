"""What the release did to write the fixtures, and today's code does again."""

import ctypes

import numpy as np

import bmi_sediment

# For each config: its component, and an input that a host sets before it saves a restart file.
CASES = {
    "bed": ("SedimentBmi", "sea_bottom_water_nitrate__mole_concentration", 40.0),
    "extended": ("SedimentBmi", "sea_bottom_water__temperature", 22.0),
    "soil": ("SoilNitrateBmi", "soil_surface_water_nitrate__mole_concentration", 900.0),
    "bay": ("WaterColumnBmi", "sea_surface_air_flowing__speed", 12.0),
}
INPUTS, FLUXES, _, SPECIES = range(4)  # the tables of an exported library


def component(name, config):
    bmi = getattr(bmi_sediment, name)()
    bmi.initialize(config)
    return bmi


def after_two_steps(bmi):
    """Every variable, and the time."""
    bmi.update()
    bmi.update()
    names = bmi.get_input_var_names() + bmi.get_output_var_names()
    values = {name: bmi.get_value(name, np.empty(bmi.get_var_nbytes(name) // 8)) for name in names}
    return values | {"time": np.array(bmi.get_current_time())}


def example_results(path):
    """Of an example config, or nothing for a file that holds a network."""
    text = path.read_text("utf-8")
    if "\nreactions:" in text:
        return {}
    values = after_two_steps(component("SoilNitrateBmi" if "model: soil" in text else "SedimentBmi", path))
    return {f"{path.stem} {name}": each for name, each in values.items() if each.size <= 24}


def anoxic_day(folder, state=None):
    """A C host's state and fluxes after a day without oxygen, from its own state or the library's."""
    library = ctypes.CDLL(str(folder.absolute() / "libbmi_sediment.so"))
    library.bmi_sediment_fingerprint.restype = ctypes.c_char_p
    inputs, fluxes = (np.zeros(library.bmi_sediment_count(table)) for table in (INPUTS, FLUXES))
    size = 1 + library.bmi_sediment_layer_count() * library.bmi_sediment_count(SPECIES)
    if state is None:
        library.bmi_sediment_initial_state((state := np.empty(size)).ctypes)
    assert state.size == size
    state = state.copy()
    library.bmi_sediment_unset_inputs(inputs.ctypes)
    inputs[library.bmi_sediment_find(INPUTS, b"bottom_oxygen")] = 0
    assert (
        library.bmi_sediment_advance(state.ctypes, inputs.ctypes, ctypes.c_double(86400), fluxes.ctypes) == 0
    )
    return {"state": state, "fluxes": fluxes}, library.bmi_sediment_fingerprint().decode()
