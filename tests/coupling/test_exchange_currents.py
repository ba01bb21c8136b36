"""The class for Python hosts under storms and floods. Budgets are summed from profiles and single fluxes."""

import numpy as np
import pytest
from support import (
    ACCRETION,
    CONTENT,
    DAY,
    HOUR,
    LIFTED,
    erosion,
    flux,
    get,
    outputs,
    pore_water,
    sediment,
    solid,
)

from bmi_sediment import BedExchange, InputError
from bmi_sediment.io.yaml_files import load_yaml
from bmi_sediment.water.mapping import read_mapping, shipped_mappings

COLUMNS, HEIGHT = 4, 2.0  # m
ERODIBLE = {"parameters": {"erodibility": "4e-5 kg m-2 s-1"}}
ELEMENTS = ("nitrogen", "phosphorus", "electrons")
# Moles of these three in a unit of a host's variable.
OXYGEN, NITRATE, AMMONIUM, PHOSPHATE = (0, 0, -4), (1, 0, 0), (1, 0, 8), (0, 1, 0)
REDFIELD, CARBON = (1, 1 / 16, 8 + 4 * 6.625), (0, 0, 4 / 12.011)
HOSTS = {
    "ergom": {"ergom/oxy": OXYGEN, "ergom/nit": NITRATE, "ergom/amm": AMMONIUM, "ergom/pho": PHOSPHATE}
    | {"ergom/det": REDFIELD},
    "selma": {"selma/o2": OXYGEN, "selma/nn": NITRATE, "selma/aa": AMMONIUM, "selma/po": PHOSPHATE}
    | {"selma/dd": REDFIELD},
    "brom": {"life/O2": OXYGEN, "life/NO3": NITRATE, "life/NH4": AMMONIUM, "life/PO4": PHOSPHATE}
    | {"life/PON": REDFIELD}
    | {
        f"redox/{name}": (0, 0, electrons)
        for name, electrons in {"H2S": 8, "CH4": 8, "Mn2": 2, "Fe2": 1, "FeS": 9, "FeS2": 15}.items()
    },
    "ersem": {"O2/o": OXYGEN, "N3/n": NITRATE, "N4/n": AMMONIUM, "N1/p": PHOSPHATE}
    | {
        f"{pool}/{part}": moles
        for pool in ("R6", "R8")
        for part, moles in {"c": CARBON, "n": AMMONIUM, "p": PHOSPHATE}.items()
    },
}
SEA = {"oxygen": 250, "nitrate": 10, "sulfate": 28000, "inorganic_carbon": 2100, "alkalinity": 2300}


class Host:
    """Bottom cells in which nothing happens but the exchange."""

    def __init__(self, mapping="ergom", **config):
        self.bed = BedExchange({"model": "mud2", "columns": COLUMNS} | config, mapping)
        whole = read_mapping(mapping)
        self.tracers = {name: np.zeros(COLUMNS) for name in whole.variables}
        for solute, value in SEA.items():
            self.tracers |= {name: np.full(COLUMNS, float(value)) for name in whole.inputs.get(solute, ())}
        self.sinking = dict.fromkeys(whole.settling, 10 / DAY)

    def step(self, seconds=HOUR, thickness=HEIGHT, **more):
        self.bed.step(seconds, self.tracers, thickness=thickness, sinking=self.sinking, **more)

    def weather(self, step, seconds):
        """Storms, floods of up to 3 mm an hour, and cells that fall dry. The same for the same step."""
        random = np.random.default_rng(step)
        self.step(
            seconds,
            np.where(random.random(COLUMNS) < 0.25, 0, HEIGHT),
            stress=10 ** random.uniform(-2, 0.3, COLUMNS),
            accretion=random.uniform(-3e-3, 3e-3, COLUMNS) / HOUR if step % 4 else None,
        )

    def everything(self):
        totals = [self.bed.totals(element) for element in ELEMENTS]
        return {name: each.copy() for name, each in self.tracers.items()}, totals, outputs(self.bed.sediment)


def in_bed(bmi):
    """By element and column, in mmol m-2."""
    every = outputs(bmi)
    pores, thickness = every["sea_bottom_sediment__porosity"], every["sea_bottom_sediment_layer__thickness"]

    def held(name):
        bulk = pores * every.get(pore_water(name), 0) + (1 - pores) * every.get(solid(name), 0)
        return (bulk * thickness).sum(axis=0)

    return np.array(
        [
            sum(moles * held(name) for name, moles in (CONTENT[each] | LIFTED[each]).items())
            for each in ELEMENTS
        ]
    )


def leaving(bmi, is_redfield):
    """Burial, gases, and what goes with the grains, by element and column, in mmol m-2 s-1."""
    away = np.array([get(bmi, f"sea_bottom_sediment_{each}~total__burial_mole_flux") for each in ELEMENTS])
    for name, moles in {
        flux("dinitrogen"): (2, 0, 10),
        flux("methane~bubbles"): (0, 0, 8),
        "inert_carbon_erosion": (0, 0, 4),
        "inert_nitrogen_erosion": AMMONIUM,
        "inert_phosphorus_erosion": PHOSPHATE,
        "mineral_phosphorus_erosion": PHOSPHATE,
        "manganese_carbonate_erosion": (0, 0, 2),
    }.items():
        away += np.outer(moles, get(bmi, name))
    for pool in ("labile", "refractory") if is_redfield else ():  # detritus has no room for more carbon
        away[2] += 4 * (get(bmi, f"{pool}_carbon_erosion") - 6.625 * get(bmi, f"{pool}_nitrogen_erosion"))
    return away


@pytest.mark.parametrize(("mapping", "seconds"), [*((name, HOUR / 3) for name in HOSTS), ("ergom", HOUR)])
def test_storms_and_floods_conserve_nitrogen_phosphorus_and_electrons(mapping, seconds):
    host = Host(mapping, **ERODIBLE)
    bmi, gone = host.bed.sediment, np.zeros((len(ELEMENTS), COLUMNS))

    def in_water():
        return HEIGHT * sum(np.outer(moles, host.tracers[name]) for name, moles in HOSTS[mapping].items())

    def booked():
        return np.array([host.bed.totals(element).balance for element in ELEMENTS])

    water, bed, books = in_water(), in_bed(bmi), booked()
    for step in range(37):
        before = bmi.get_current_time()
        if step < 36:
            host.weather(step, seconds)
        else:
            host.step(stress=0)  # all wet, so that nothing stays in transit
        gone += leaving(bmi, mapping != "ersem") * (bmi.get_current_time() - before)
        np.testing.assert_allclose(in_water() + booked(), water + books, rtol=1e-12)
    gained = in_water() - water
    assert (gained[0] > 50).all()  # far more than a quiet bed would release
    assert (abs(gained + in_bed(bmi) - bed + gone) < 1e-10 * abs(gained)).all()
    assert all(each.min() >= 0 for name, each in host.tracers.items() if HOSTS[mapping].get(name) != OXYGEN)


def test_eroded_iron_sulfides_take_the_oxygen_that_oxidises_them():
    """With no organic matter or animals, a cut of 1 cm lifts only pyrite and pore water with its oxygen."""
    pores, grains = 0.8, 1e4  # mmol m-3 of pyrite
    fixed = {"porosity_surface": pores, "porosity_deep": pores, "bioturbation": 0, "burial_velocity": 0}
    initial = {"pyrite": f"{grains} mmol m-3", "other_solids": 0}
    host = Host(initial=initial, parameters=fixed, deposition={"organic_carbon": 0})
    host.step(accretion=-0.01 / HOUR)
    taken = HEIGHT * (250 - host.tracers["ergom/oxy"])
    np.testing.assert_allclose(taken, (3.75 * grains * (1 - pores) - 250 * pores) * 0.01, rtol=0.002)


def test_the_bed_gets_the_mean_accretion_of_an_interval_and_none_after_it():
    host, alone = Host(), sediment(model="mud2", columns=COLUMNS)
    for speed in (3e-6, None, -1.2e-6):
        host.step(HOUR / 3, accretion=speed)
    assert get(host.bed.sediment, ACCRETION) == pytest.approx(0.6e-6)
    iron = 0.6e-6 * HOUR * (1 - 0.765) * 2500 * (0.129 + 0.35) * 35000 / 55.845  # m x kg m-3 x mmol kg-1
    usual = get(alone, "total_iron_deposition") * HOUR
    np.testing.assert_allclose(host.bed.totals("iron").supplied, usual + iron, rtol=1e-12)
    host.step()
    assert not get(host.bed.sediment, ACCRETION).any()


def test_what_a_cell_accreted_before_it_fell_dry_waits():
    host = Host()
    host.step(HOUR / 2, accretion=2e-6)
    host.step(HOUR / 2, thickness=0, accretion=np.nan)
    host.step()
    assert get(host.bed.sediment, ACCRETION) == pytest.approx(1e-6)


def test_a_restart_between_exchanges_in_a_storm_goes_on_bit_for_bit(tmp_path):
    first = Host(**ERODIBLE)
    for step in range(11):
        first.weather(step, HOUR / 3)
    first.bed.save_state(tmp_path / "bed.nc")
    second = Host(**ERODIBLE, initial=tmp_path / "bed.nc")
    second.tracers = first.everything()[0]
    for step in range(11, 20):
        for host in (first, second):
            host.weather(step, HOUR / 3)
    np.testing.assert_equal(second.everything(), first.everything())


def test_a_restart_from_zero_keeps_the_accretion_in_transit(tmp_path):
    first = Host()
    first.step(HOUR / 2, accretion=2e-6)
    first.bed.save_state(tmp_path / "bed.nc")
    second = Host(initial=tmp_path / "bed.nc", time={"from_zero": True})
    second.step()
    assert get(second.bed.sediment, ACCRETION) == pytest.approx(1e-6)


def test_a_hosts_stress_of_negative_zero_is_still_water():
    hosts = Host(), Host()
    for host, stress in zip(hosts, (0.0, -0.0), strict=True):
        host.step(stress=stress)
    np.testing.assert_equal(*(host.everything() for host in hosts))


def ergom(**changes):
    return load_yaml(shipped_mappings()["ergom"]) | changes


def test_a_mapping_without_eroded_as_serves_until_the_bed_can_erode(tmp_path):
    bare = ergom(eroded_as={})
    with pytest.raises(InputError, match="add `eroded_as`"):
        Host(bare, **ERODIBLE)
    host = Host(bare)
    host.step(stress=5, accretion=1e-7)
    assert not get(host.bed.sediment, erosion("carbon~total")).any()
    before = host.everything()
    with pytest.raises(InputError, match="add `eroded_as`"):
        host.step(accretion=-1e-7)
    np.testing.assert_equal(host.everything(), before)

    host = Host()
    host.step(HOUR / 2, accretion=-1e-7)
    host.bed.save_state(tmp_path / "bed.nc")
    with pytest.raises(InputError, match="add `eroded_as`"):
        Host(bare, initial=tmp_path / "bed.nc")


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        ({"pyrit": {"oxygen": -3.75}}, "misspelling of 'pyrite'"),
        ({"fools_gold": {"oxygen": -3.75}}, "eroded_as.fools_gold would be dropped"),
        ({"pyrite": {"oxygn": -3.75}}, "eroded_as.pyrite: .*did you mean 'oxygen'"),
        ({"labile_nitrogen": {"ergom/zoo": 1}}, "unknown solute or particle 'ergom/zoo'"),
        ({"sulfide": {"oxygen": -2}}, "sulfide is a solute"),
        ({"labile_nitrogen": {"ergom/det": -1}}, "labile_nitrogen: ergom/det .* negative"),
        ({"pyrite": {"oxygen": float("nan")}}, "eroded_as.pyrite.oxygen"),
    ],
)
def test_a_wrong_entry_of_eroded_as_is_named(entries, message):
    with pytest.raises(InputError, match=message):
        Host(ergom(eroded_as=entries))


@pytest.mark.parametrize("seconds", [HOUR / 2, HOUR])
@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ({"stress": -0.3}, "stress is -0.3 in .*outside 0 to 10000 Pa"),
        ({"stress": np.nan}, "stress is nan"),
        ({"stress": np.ones(3)}, r"stress has the shape \(3,\)"),
        ({"accretion": 0.15, "stress": 2}, "accretion is 0.15 in .*outside -0.1 to 0.1 m s-1"),
        ({"accretion": "fast"}, "accretion must be given numbers"),
    ],
)
def test_a_wrong_stress_or_accretion_is_refused_at_once_and_changes_nothing(seconds, wrong, message):
    tried, spared = Host(**ERODIBLE), Host(**ERODIBLE)
    with pytest.raises(InputError, match=message):
        tried.step(seconds, **wrong)
    for host in (tried, spared):
        host.step()
    np.testing.assert_equal(tried.everything(), spared.everything())


def test_a_sediment_with_a_fixed_surface_ignores_stress_and_refuses_accretion():
    stirred, still = Host(model="instant"), Host(model="instant")
    stirred.step(stress=3)
    still.step()
    np.testing.assert_equal(stirred.tracers, still.tracers)
    with pytest.raises(InputError, match="use 'model: mud2'"):
        stirred.step(accretion=1e-7)
