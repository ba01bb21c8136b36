"""Equilibria, profiles and several parents in a network file."""

import numpy as np
import pytest
import yaml
from support import get, per_column, sediment

from bmi_sediment import InputError
from bmi_sediment.network.equilibrium import root
from bmi_sediment.solver.expression import derivative, evaluate, symbol

# A + A <-> A2: of a total T, the free share x has x + K T x^2 = 1.
DIMER = {
    "species": {"metal": {"phase": "solute", "formula": "Mn+2", "diffusivity": 'unit("cm2 d-1")'}},
    "parameters": {"binding": {"value": 2, "unit": "uM-1", "source": "assumed"}},
    "equilibria": {"free": {"excess": "1 - free - binding * metal * free**2", "between": [1e-6, 2]}},
    "profiles": {"free_metal": {"value": "free * metal", "unit": "nM"}},
}


def load(tmp_path, network, **config):
    (tmp_path / "net.yaml").write_text(yaml.safe_dump(network))
    return sediment(model=str(tmp_path / "net.yaml"), **config)


def test_root_and_its_derivative_are_the_analytical_ones():
    unknown, given = symbol(("x",)), symbol(("given",))
    cube_root, values = root(given - unknown**3, unknown, 1e-6, 1e6), np.geomspace(1e-17, 1e17, 999)
    found, slope = evaluate([cube_root, derivative(cube_root, given)], lambda _: values)
    # A Newton step squares an error and multiplies it by 1.5 here: 0.11, 0.02, 5e-4, 4e-7.
    np.testing.assert_allclose(found, np.cbrt(values), rtol=1e-6)
    np.testing.assert_allclose(slope, np.cbrt(values) / values / 3, rtol=2e-3)


def test_a_profile_shows_the_equilibrium_of_each_new_state(tmp_path):
    totals = np.array([0.01, 1, 500])
    bmi = load(tmp_path, DIMER, columns=3, layers=4, bottom_water={"metal": per_column(totals, "uM")})
    for _ in range(2):
        total = get(bmi, "sea_bottom_sediment_pore-water_metal__mole_concentration")
        free = get(bmi, "sea_bottom_sediment_free-metal__value")
        np.testing.assert_allclose(free, 1000 * (np.sqrt(1 + 8 * total) - 1) / 4, rtol=1e-7)
        bmi.set_value("sea_bottom_water_metal__mole_concentration", 3 * totals)
        bmi.update()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"equilibria": {"free": {"excess": "metal", "between": [1, 2]}}}, "must depend on free"),
        ({"equilibria": {"free": {"excess": "1 - free", "between": [2, 1]}}}, "a lower and a higher"),
        ({"equilibria": {"free": {"excess": "1 - free", "between": [0, 1]}}}, "between"),
        ({"equilibria": {"metal": {"excess": "1 - metal", "between": [1, 2]}}}, "already in use"),
        ({"profiles": {"free_metal": {"value": "free", "unit": "uM"}}}, "profile free_metal.*must be in uM"),
        ({"extends": ["full", "acid"]}, "did you mean 'acids'"),
    ],
)
def test_faults_are_named(tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, DIMER | change)
