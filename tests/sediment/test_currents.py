"""A bed under stress: its boundary layer, erosion and accretion, against solutions worked out by hand."""

import numpy as np
import pytest
from scipy.optimize import brentq
from support import (
    ACCRETION,
    CONTENT,
    DAY,
    HOUR,
    STRESS,
    THICKNESS,
    Ledger,
    assert_identical,
    assert_physical,
    erosion,
    flux,
    get,
    inventory,
    outputs,
    per_column,
    pore_water,
    put,
    rain,
    sediment,
    solid,
)

from bmi_sediment import InputError

POROSITY, DENSITY, DIFFUSIVITY = 0.8, 2500.0, 1.5e-9  # kg m-3 of grains; m2 s-1
PLAIN = f"""
extends: currents
even_layers: 0.16
species:
  oxygen: {{phase: solute, formula: O2, diffusivity: {DIFFUSIVITY} * unit("m2 s-1"), bottom_water: 250 uM}}
  bromide: {{phase: solute, diffusivity: 1e-20 * unit("m2 s-1"), bottom_water: 800 uM}}
  used: {{phase: buried, formula: O2}}
  tracer: {{phase: solid, formula: FeS2}}
deposition:
  tracer: {{into: {{tracer: 1}}}}
parameters:
  demand: {{value: 0, unit: mmol m-3 s-1, source: test}}
  porosity_surface: {{value: {POROSITY}}}
  porosity_deep: {{value: {POROSITY}}}
  grain_density: {{value: {DENSITY / 1000}}}
  tortuosity_factor: {{value: 0}}
  burial_velocity: {{value: 0}}
  bioturbation: {{value: 0}}
  irrigation: {{value: 0}}
reactions:
  respiration: {{equation: oxygen -> used, rate: 'demand * limit(oxygen, unit("nM"))', per: pore_water}}
"""


@pytest.fixture
def plain(tmp_path):
    """Mud of one porosity with no animals, an inert solid, and oxygen that is used at one rate."""
    (tmp_path / "plain.yaml").write_text(PLAIN)
    return lambda **config: sediment(
        **{"model": str(tmp_path / "plain.yaml"), "initial": {"tracer": 0}} | config
    )


def faces(bmi):
    return np.append(0, np.cumsum(get(bmi, "sea_bottom_sediment_layer__thickness")))


def bury(bmi, depth, content):
    """Lay down this depth (m) in an hour, with this content of the tracer (mmol m-3 of grains)."""
    put(bmi, ACCRETION, depth / HOUR)
    put(bmi, rain("tracer"), content * (1 - POROSITY) * max(depth, 0) / HOUR)
    bmi.update()


def front(bmi, profile):
    """The mean depth and the standard deviation (m) of a step down from 1 at the surface."""
    mean = profile @ np.diff(faces(bmi))
    return mean, np.sqrt(profile @ np.diff(faces(bmi) ** 2) - mean**2)


@pytest.mark.parametrize("stress", [0.0, 0.002, 0.02, 0.2, 2.0])
def test_oxygen_uptake_follows_the_boundary_layer_of_shaw_and_hanratty(plain, stress):
    """With a constant demand R, the flux J solves J = D (C - C0) / layer and J^2 = 2 porosity^2 D R C0."""
    demand = 0.5
    bmi = plain(
        layers=200,
        depth="1 cm",
        initial="steady",
        parameters={"demand": f"{demand} mmol m-3 s-1", "burial_velocity": "1e-6 cm/yr"},
        bottom_water={"shear_stress": f"{stress} Pa", "temperature": "20 degC", "salinity": 0},
    )
    viscosity, density = 1.004e-6, 998.2  # tabulated for pure water at 20 degC
    transfer = 0.0889 * np.sqrt(stress / density) * (viscosity / DIFFUSIVITY) ** -0.704
    layer = min(DIFFUSIVITY / transfer, 2e-3) if stress else 2e-3
    expected = brentq(
        lambda j: j**2 - 2 * POROSITY**2 * DIFFUSIVITY * demand * (250 - j * layer / DIFFUSIVITY), 0, 1
    )
    assert -get(bmi, flux("oxygen")) == pytest.approx(expected, rel=0.004)


def test_until_a_stress_is_given_the_boundary_layer_is_the_parameter(tmp_path):
    (tmp_path / "still.yaml").write_text("extends: mud2\nfeels_currents: false\n")
    still, moving = sediment(model=str(tmp_path / "still.yaml")), sediment(model="mud2")
    assert get(moving, STRESS) == 0
    moving.set_value(STRESS, get(moving, STRESS))  # as frameworks do with every input
    for bmi in (still, moving):
        bmi.update_until(DAY)
    before = outputs(still)
    assert_identical(before, {name: outputs(moving)[name] for name in before})
    put(moving, STRESS, 0.0)
    moving.update_until(2 * DAY)
    assert 0.9 * get(still, flux("oxygen")) < get(moving, flux("oxygen")) < 0


def test_full_has_none_of_this():
    bmi = sediment()
    names = " ".join([*bmi.get_input_var_names(), *bmi.get_output_var_names()])
    assert not any(word in names for word in ("stress", "accretion", "erosion"))


@pytest.mark.parametrize(("layers", "depth"), [(30, 0.003), (30, 0.03), (120, 0.03)])
def test_a_deposit_buries_the_old_surface_by_its_thickness(plain, layers, depth):
    """Upwind, each layer passed adds its thickness squared to the front's variance, and so does each
    sub-step of half a millimetre."""
    bmi = plain(layers=layers, initial={"tracer": 0, "bromide": 0})
    bury(bmi, depth, 1e4)
    passed = np.interp(depth, faces(bmi)[1:], np.cumsum(np.diff(faces(bmi)) ** 2))
    for profile in (get(bmi, solid("tracer")) / 1e4, get(bmi, pore_water("bromide")) / 800):
        mean, spread = front(bmi, profile)
        assert mean == pytest.approx(depth, rel=1e-6)
        assert spread == pytest.approx(np.sqrt(passed + depth * 5e-4), rel=0.15)


def test_a_cut_removes_what_lay_above_its_depth(plain):
    """The tracer decays with depth as exp(-z / 5 cm), so a cut of 2 cm leaves exp(-0.4) at the surface.

    Smearing by about 5 mm costs (5 mm / 5 cm)^2, or 1%, of what is lifted.
    """
    bmi, scale, cut = plain(layers=120), 0.05, 0.02
    edges = faces(bmi)
    before = -1e4 * scale * np.diff(np.exp(-edges / scale)) / np.diff(edges)
    bmi.model.batch.state.layers.set(before[:, None], "tracer")
    bury(bmi, -cut, 0)
    lifted = 1e4 * (1 - POROSITY) * scale * -np.expm1(-cut / scale)
    assert get(bmi, erosion("tracer")) * HOUR == pytest.approx(lifted, rel=0.015)
    assert get(bmi, erosion("sulfur~total")) == 2 * get(bmi, erosion("tracer"))
    upper = edges[1:] < 0.15
    np.testing.assert_allclose(
        get(bmi, solid("tracer"))[upper], before[upper] * np.exp(-cut / scale), rtol=0.03
    )


def test_stress_above_the_critical_one_erodes_grains_and_their_pore_water(plain):
    stresses = np.array([0.0, 0.1, 0.2, 0.3, 1.0])
    bmi = plain(
        columns=5,
        parameters={"erodibility": "1e-3 kg m-2 s-1", "critical_stress": "0.2 Pa"},
        initial={"tracer": "1e4 mmol m-3", "bromide": "500 uM"},
        bottom_water={"shear_stress": per_column(stresses, "Pa")},
    )
    bmi.update()
    grains = 1e-3 * np.maximum(stresses / 0.2 - 1, 0) / DENSITY  # m3 m-2 s-1
    np.testing.assert_allclose(get(bmi, erosion("tracer")), 1e4 * grains, rtol=1e-12, atol=1e-18)
    water = grains * POROSITY / (1 - POROSITY)
    np.testing.assert_allclose(get(bmi, flux("bromide")), 500 * water, rtol=1e-6, atol=1e-10)
    buried = get(bmi, "sea_bottom_sediment_iron~total__burial_mole_flux")
    np.testing.assert_allclose(buried, -1e4 * grains, rtol=1e-12, atol=1e-18)


def test_a_storm_erodes_nothing_by_default():
    bmi = sediment(model="mud2", bottom_water={"shear_stress": "5 Pa"})
    bmi.update()
    assert get(bmi, erosion("carbon~total")) == 0


def test_a_storm_at_time_0_does_not_enter_the_steady_start():
    calm, stormy = (
        sediment(model="mud2", bottom_water={"shear_stress": "1 Pa"}, parameters={"erodibility": each})
        for each in (0, "1e-4 kg m-2 s-1")
    )
    assert get(stormy, inventory("carbon")) == get(calm, inventory("carbon"))
    assert get(stormy, erosion("carbon~organic")) > 0


def test_accreted_grains_bring_their_oxides_until_the_rain_is_given():
    bmi = sediment(model="mud2", deposition={"manganese_oxide": "0.1 mmol m-2 d-1"})
    usual = get(bmi, rain("iron-hydroxide"))
    put(bmi, ACCRETION, 1e-6)
    added = 1e-6 * (1 - 0.765) * 2500 * (0.129 * 35000 / 55.845)  # m s-1 x kg m-3 x mmol kg-1
    assert get(bmi, rain("iron-hydroxide")) == pytest.approx(usual + added)
    assert get(bmi, rain("manganese-oxide")) == pytest.approx(0.1 / DAY)
    put(bmi, ACCRETION, -1e-6)
    assert get(bmi, rain("iron-hydroxide")) == usual


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("layers", [15, 30])
def test_random_storms_and_floods_conserve_and_leave_nothing_negative(layers):
    random, columns = np.random.default_rng(layers), 16
    bmi = sediment(
        model="mud2",
        layers=layers,
        columns=columns,
        parameters={"erodibility": per_column(np.geomspace(1e-9, 5e-4, columns), "kg m-2 s-1")},
    )
    ledger, deepest = Ledger(bmi), 0.0
    for _ in range(60):
        rise = random.choice([-1, 0, 0, 1], columns) * 10 ** random.uniform(-6, -1.3, columns) / HOUR
        put(bmi, ACCRETION, rise)
        put(bmi, STRESS, random.choice([0, 1], columns) * 10 ** random.uniform(-2, 0.2, columns))
        put(bmi, rain("carbon~organic"), 2e-4 + np.maximum(rise, 0) * 1e5)
        put(bmi, THICKNESS, random.choice([0, 0.01, 1, 1e30], columns))
        bmi.update()
        ledger.book()
        assert_physical(bmi)
        assert all(values.min() >= 0 for name, values in outputs(bmi).items() if "n~total__erosion" in name)
        deepest = max(deepest, -rise.min() * HOUR)
    assert deepest > 0.03
    assert ledger.errors().keys() == CONTENT.keys()
    assert max(ledger.errors().values()) < 1e-10


def test_eroded_iron_sulfides_carry_their_oxygen_demand():
    bmi = sediment(model="mud2")
    put(bmi, ACCRETION, -0.03 / HOUR)
    bmi.update()
    electrons = {"iron-sulfide": 9, "pyrite": 15, "sulfur~elemental": 6, "iron~adsorbed": 1}
    electrons |= {"carbon~organic": 4, "nitrogen~organic": 8, "ammonium~adsorbed": 8}
    electrons |= {"vivianite": 3, "manganese-carbonate": 2}
    assert get(bmi, erosion("pyrite")) > 0 and get(bmi, erosion("iron-sulfide")) > 0
    assert get(bmi, erosion("electrons~total")) == pytest.approx(
        sum(moles * get(bmi, erosion(name)) for name, moles in electrons.items())
    )


def test_a_restart_keeps_the_stress_that_a_host_gave(tmp_path):
    config = {"model": "mud2", "parameters": {"erodibility": "1e-4 kg m-2 s-1"}, "columns": 3}
    first = sediment(**config)
    first.set_value_at_indices(STRESS, np.array([1, 2]), np.array([0.0, 0.5]))
    first.update()
    first.save_state(tmp_path / "storm.nc")
    second = sediment(**config, initial=str(tmp_path / "storm.nc"))
    for bmi in (first, second):
        bmi.update()
    assert_identical(outputs(first), outputs(second))


@pytest.mark.parametrize("stress", [-0.3, np.nan])
def test_a_signed_or_missing_stress_is_refused(stress):
    with pytest.raises(InputError, match="shear_stress"):
        put(sediment(model="mud2"), STRESS, stress)


def test_under_a_deposit_oxygen_recovers_in_days_and_metals_and_sulfate_take_months():
    """The second column gets 3 cm with 3% carbon, a tenth of it fresh. To recover is to lose 1 - 1/e of the
    largest departure from the first."""
    bmi, rise = sediment(model="mud", columns=2), np.array([0, 0.03]) / HOUR
    usual, carbon = get(bmi, rain("carbon~organic")), rise * (1 - 0.763) * 2040 * 30000 / 12
    for speed, fresh, old in ((rise, usual + 0.1 * carbon, 0.9 * carbon), (0, usual, 0)):
        put(bmi, ACCRETION, speed)
        put(bmi, rain("carbon~organic"), fresh)
        put(bmi, rain("inert-carbon"), old)
        bmi.update()
    thickness = get(bmi, "layer_thickness")[::2]
    water = thickness * get(bmi, "porosity")[::2] * (thickness.cumsum() < 0.1)
    days, departures = np.geomspace(0.125, 360, 60), []
    for day in days:
        bmi.update_until(day * DAY)
        held = [water @ get(bmi, name).reshape(-1, 2) for name in ("manganese", "iron", "sulfate")]
        departures.append(np.ptp([get(bmi, "oxygen_penetration_depth"), get(bmi, flux("oxygen")), *held], 1))
    penetration, uptake, *slow = (days[each > each.max() / np.e][-1] for each in np.transpose(departures))
    assert max(penetration, uptake) < 3 and min(slow) > 60
    assert max(slow[0], slow[2]) < 300  # iron stays raised for years, since the deposit adds to its store
