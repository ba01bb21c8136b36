"""The exported library against the BMI component, under stress, erosion and accretion."""

import numpy as np
import pytest
from native_support import BAD_INPUT, FLUXES, INPUTS, OK, SPECIES, Library, needs_cc
from support import ACCRETION, HOUR, STRESS, get, outputs, per_column, put, sediment

pytestmark = needs_cc
MUD, CELLS = {"model": "mud2", "layers": 8}, 11  # a whole group of eight lanes and a rest
ERODIBILITY = np.append(0, np.geomspace(1e-7, 3e-4, CELLS - 1))  # kg m-2 s-1


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    return Library(MUD, tmp_path_factory.mktemp("bed"), vary=["erodibility", "porosity_deep"])


def test_cells_in_storms_and_floods_follow_bmi_alone_and_together(library):
    bmi = sediment(**MUD, columns=CELLS, parameters={"erodibility": per_column(ERODIBILITY, "kg m-2 s-1")})
    random, statuses = np.random.default_rng(0), np.zeros(CELLS, np.intc)
    together, apart = np.tile(library.state(), (2, CELLS, 1))
    fluxes, own = np.tile(library.zeros(FLUXES), (CELLS, 1)), library.zeros(FLUXES)
    for step in range(8):
        given = {"erodibility": ERODIBILITY}
        if step:  # the first has no stress, and so the fixed boundary layer
            given[STRESS] = random.choice([0, 0.02, 0.3, 1.5], CELLS)
            given[ACCRETION] = random.choice([-0.01, -1e-5, 0, 1e-5, 0.01], CELLS) / HOUR
            put(bmi, STRESS, given[STRESS])
            put(bmi, ACCRETION, given[ACCRETION])
        bmi.update()
        inputs = np.array([library.inputs(**{k: v[n] for k, v in given.items()}) for n in range(CELLS)])
        assert library.call("advance_many", CELLS, together, inputs, HOUR, fluxes, statuses) == OK
        for cell in range(CELLS):
            assert library.call("advance", apart[cell], inputs[cell], HOUR, own) == OK
            assert own.tobytes() == fluxes[cell].tobytes()
        assert apart.tobytes() == together.tobytes()
        expected = outputs(bmi)
        profiles = together[:, 1:].reshape(CELLS, MUD["layers"], -1).T
        for table, values in ((FLUXES, fluxes.T[:, None]), (SPECIES, profiles)):
            for variable, ours in zip(library.table(table), values, strict=True):
                theirs = expected[variable.name.decode()]
                limit = 1e-9 * max(abs(theirs).max(), 1e-7)
                np.testing.assert_allclose(ours, theirs, rtol=0, atol=limit, err_msg=variable.name)
    assert get(bmi, "total_carbon_erosion").max() > 0.1


def test_the_contents_of_the_erosion_fluxes_count_each_solid_once(library):
    found = library.advance(library.state(), library.inputs(accretion=-1e-6), HOUR)
    lifted = [
        library.call("content", FLUXES, index, "nitrogen") * found[each.name.decode()]
        for index, each in enumerate(library.table(FLUXES))
        if each.short_name.endswith(b"_erosion")
    ]
    assert sum(lifted) == pytest.approx(found["sea_bottom_surface_nitrogen~total__erosion_mole_flux"])
    assert sum(lifted) > 0


@pytest.mark.parametrize(("pores", "given"), [(0.765, {}), (0.6, {"porosity_deep": 0.6})])
def test_unset_oxide_rains_grow_with_accretion(library, pores, given):
    def rain(name="iron_hydroxide_deposition", **more):
        values = library.zeros(INPUTS)
        assert library.call("resolve_inputs", library.inputs(**given, **more), values) == -1
        return values[library.call("find", INPUTS, name)]

    grains = 1e-6 * (1 - pores) * 2500  # kg m-2 s-1
    contents = {"iron_hydroxide_deposition": 0.129 * 35000 / 55.845, "manganese_oxide_deposition": 44.3}
    for name, content in contents.items():  # mmol kg-1
        assert rain(name, accretion=1e-6) == pytest.approx(rain(name) + content * grains)
    assert rain(accretion=-1e-6) == rain()
    assert rain(accretion=1e-6, iron_hydroxide_deposition=1e-5) == 1e-5


@pytest.mark.parametrize("wrong", [{STRESS: -0.1}, {STRESS: np.nan}, {ACCRETION: 1.0}, {"erodibility": -1.0}])
def test_a_bad_value_is_named_and_changes_nothing(library, wrong):
    state, inputs = library.state(), library.inputs(**wrong)
    assert library.call("advance", state, inputs, HOUR, library.zeros(FLUXES)) == BAD_INPUT
    assert state.tobytes() == library.state().tobytes()
    bad = library.call("resolve_inputs", inputs, library.zeros(INPUTS))
    assert bad == library.call("find", INPUTS, *wrong)
