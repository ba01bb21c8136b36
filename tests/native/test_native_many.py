"""Many cells in one call of the library, each with its own parameters."""

import numpy as np
import pytest
from native_support import (
    BAD_ARGUMENT,
    BAD_INPUT,
    BAD_STATE,
    DIAGNOSTICS,
    FLUXES,
    INPUTS,
    OK,
    SPECIES,
    Library,
    needs_cc,
)
from support import get, sediment

from bmi_sediment.errors import InputError

pytestmark = needs_cc
MUD = {"model": "mud2", "layers": 8}
CELLS = 21  # two whole groups of eight lanes and a rest
RANDOM = np.random.default_rng(3)
OXYGEN = RANDOM.uniform(0, 300, CELLS)
PARAMETERS = {
    "water_depth": (10 ** RANDOM.uniform(0.5, 3.5, CELLS), "m"),
    "porosity_deep": (RANDOM.uniform(0.55, 0.8, CELLS), "1"),
    "irrigation_scale": (RANDOM.uniform(1, 6, CELLS), "cm"),
    "nitrogen_to_carbon": (RANDOM.uniform(0.08, 0.16, CELLS), "1"),
}


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    return Library(MUD, tmp_path_factory.mktemp("bed"), vary=[*PARAMETERS, "burial_velocity", "labile_share"])


class Cells:
    def __init__(self, library, **given):
        given = {"bottom_oxygen": OXYGEN} | given
        self.library, self.statuses = library, np.full(CELLS, -1, np.intc)
        self.inputs = np.array([library.inputs(**{k: v[n] for k, v in given.items()}) for n in range(CELLS)])
        self.states, self.fluxes = (
            np.tile(each, (CELLS, 1)) for each in (library.state(), library.zeros(FLUXES))
        )

    def advance(self, duration, part=slice(None)):
        states, inputs, fluxes, statuses = (
            each[part] for each in (self.states, self.inputs, self.fluxes, self.statuses)
        )
        return self.library.call("advance_many", len(states), states, inputs, duration, fluxes, statuses)

    def column(self, name):
        return self.inputs[:, self.library.call("find", INPUTS, name)]


def own_parameters(library):
    return Cells(library, **{name: values for name, (values, _) in PARAMETERS.items()})


def test_each_cell_has_the_steady_state_and_steps_of_python_with_its_parameters(library):
    cells = own_parameters(library)
    bmi = sediment(
        **MUD,
        columns=CELLS,
        parameters={name: {"values": values, "unit": unit} for name, (values, unit) in PARAMETERS.items()},
        bottom_water={"oxygen": {"values": OXYGEN, "unit": "uM"}},
    )
    assert library.call("steady_states", CELLS, cells.states, cells.inputs, cells.statuses) == OK
    cells.column("bottom_oxygen")[:] = 300 - OXYGEN
    bmi.set_value("sea_bottom_water_oxygen__mole_concentration", 300 - OXYGEN)
    assert cells.advance(86400.0) == OK
    bmi.update_until(86400.0)
    diagnostics = np.tile(library.zeros(DIAGNOSTICS), (CELLS, 1))
    for each in zip(cells.states, cells.inputs, diagnostics, strict=True):
        assert library.call("diagnose", *each) == OK
    for table, values in ((FLUXES, cells.fluxes), (DIAGNOSTICS, diagnostics)):
        for variable, ours in zip(library.table(table), values.T, strict=True):
            expected = get(bmi, variable.name.decode())
            np.testing.assert_allclose(
                ours, expected, rtol=1e-6, atol=1e-7 * abs(expected).max(), err_msg=variable.name
            )


def test_volumes_of_a_cell_give_its_inventory(library):
    cells, diagnostics = own_parameters(library), library.zeros(DIAGNOSTICS)
    iron = [library.call("content", SPECIES, n, "iron") for n in range(library.call("count", SPECIES))]
    volumes = np.zeros((MUD["layers"], len(iron)))
    assert library.call("volumes", cells.inputs[0], volumes) == OK
    assert library.call("diagnose", cells.states[0], cells.inputs[0], diagnostics) == OK
    held = diagnostics[library.call("find", DIAGNOSTICS, "total_iron_inventory")]
    assert (volumes * iron).ravel() @ cells.states[0, 1:] == pytest.approx(held, rel=1e-13)
    assert volumes[-1, 0] != library.call("volume", MUD["layers"] - 1, 0)


def test_a_cell_does_not_depend_on_which_cells_share_its_call(library):
    together, apart = own_parameters(library), own_parameters(library)
    assert together.advance(9000.0) == OK
    for part in (slice(0, 1), slice(1, 4), slice(4, 9), slice(9, 20)):
        assert apart.advance(9000.0, part) == OK
    assert library.call("advance", apart.states[20], apart.inputs[20], 9000.0, apart.fluxes[20]) == OK
    assert together.states.tobytes() == apart.states.tobytes()
    assert together.fluxes.tobytes() == apart.fluxes.tobytes()


def test_a_bad_or_dry_cell_holds_up_no_other(library):
    sound, faulty = own_parameters(library), own_parameters(library)
    faulty.column("bottom_oxygen")[2], faulty.column("porosity_deep")[5] = np.nan, 1.0
    faulty.states[9, 17] = -999
    faulty.column("bottom_thickness")[11], faulty.column("water_depth")[11] = 0, -9999
    faulty.column("labile_share")[13] = 0.99  # with the inert share, more than the whole rain
    before, faulty.fluxes[...] = faulty.states.copy(), 7
    assert (sound.advance(3600.0), faulty.advance(3600.0)) == (OK, BAD_INPUT)
    expected = {2: BAD_INPUT, 5: BAD_INPUT, 9: BAD_STATE, 11: OK, 13: BAD_INPUT}
    for cell in range(CELLS):
        assert faulty.statuses[cell] == expected.get(cell, OK)
        assert faulty.states[cell].tobytes() == (before if cell in expected else sound.states)[cell].tobytes()
    assert (faulty.fluxes[[2, 5, 9, 13]] == 7).all() and not faulty.fluxes[11].any()
    bad = library.call("resolve_inputs", faulty.inputs[5], library.zeros(INPUTS))
    assert bad == library.call("find", INPUTS, "porosity_deep")


def test_bad_arguments_reach_every_status(library):
    cells = Cells(library)
    assert cells.advance(-1.0) == BAD_ARGUMENT and (cells.statuses == BAD_ARGUMENT).all()
    assert library.call("advance_many", -1, None, None, 1.0, None, None) == BAD_ARGUMENT
    assert library.call("advance_many", 0, None, None, 1.0, None, None) == OK


def test_an_unset_parameter_follows_its_law_and_a_given_one_leads_others(library):
    def resolved(name, **given):
        values = library.zeros(INPUTS)
        assert library.call("resolve_inputs", library.inputs(**given), values) == -1
        return values[library.call("find", INPUTS, name)]

    rain = 26 * 5**-0.7  # mmol m-2 d-1, at 200 m
    grains = 135 * 0.36525 * rain * 200 / (200 + rain) + 200 / 3  # g m-2 yr-1
    assert resolved("burial_velocity", water_depth=200) == pytest.approx(grains / 1e4 / (0.235 * 2.5))
    rains = [resolved("iron_hydroxide_deposition", burial_velocity=speed) for speed in (0.1, 0.3)]
    assert rains[1] == pytest.approx(3 * rains[0])


@pytest.mark.parametrize("missing", ['"avx512f"', "feature"])
def test_a_processor_with_fewer_instructions_agrees(library, tmp_path, monkeypatch, missing):
    supports = "__builtin_cpu_supports(feature)"
    monkeypatch.setenv("CC", f"cc '-D{supports}=(strcmp(feature, {missing}) && {supports})'")
    newer, older = Cells(library), Cells(Library(MUD, tmp_path))
    assert newer.advance(7200.0) == older.advance(7200.0) == OK
    np.testing.assert_allclose(older.fluxes, newer.fluxes, rtol=1e-8, atol=1e-16)


@pytest.mark.parametrize(
    ("name", "message"), [("water_dept", "water_depth"), ("grain_density", "cannot vary")]
)
def test_what_cannot_vary_is_refused(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        Library(MUD, tmp_path, vary=[name])
