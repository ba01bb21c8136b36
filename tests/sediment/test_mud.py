"""`mud` with its defaults behaves like measured sediment. Each range says where it comes from."""

import numpy as np
import pytest
from support import (
    DAY,
    TEMPERATURE,
    YEAR,
    assert_identical,
    bed_at,
    flux,
    get,
    inventory,
    outputs,
    per_column,
    pore_water,
    put,
    rain,
    sediment,
    water,
)

PATHWAYS = ("oxic-respiration", "denitrification", "nitrate-ammonification", "manganese-reduction")
PATHWAYS += ("iron-reduction", "sulfate-reduction", "methanogenesis")


def bed(depth=20, temperature=10, salinity=35, oxygen=250, nitrate=10, carbon=20, **config):
    return bed_at("mud", depth, temperature, salinity, oxygen, nitrate, carbon, **config)


def upward(bmi, solute):
    return DAY * get(bmi, flux(solute))


def rate(bmi, reaction):
    return DAY * get(bmi, f"sea_bottom_sediment_{reaction}__z_integral_of_reaction_rate")


def oxidised(bmi):
    return sum(rate(bmi, each) for each in PATHWAYS)


def within(values, expected, factor):
    return ((values > expected / factor) & (values < expected * factor)).all()


@pytest.fixture(scope="module")
def margin():
    """An estuary, a coast, a shelf and a slope, each with its usual burial."""
    burial = {"burial_velocity": per_column([0.5, 0.2, 0.1, 0.016], "cm yr-1")}
    water = [15, 10, 10, 4], [25, 30, 35, 35], [230, 250, 200, 150], 15
    return bed([10, 20, 100, 1000], *water, [50, 25, 10, 2.5], parameters=burial)


def test_carbon_is_buried_as_dunne_et_al_2007_found(margin):
    settling = DAY * get(margin, rain("carbon~organic"))
    assert within(1 - oxidised(margin) / settling, 0.013 + 0.53 * (settling / (7 + settling)) ** 2, 2)


def test_nitrogen_is_lost_as_bohlen_et_al_2012_found(margin):
    settling, excess = DAY * get(margin, rain("carbon~organic")), get(margin, water("oxygen")) - 15
    assert within(2 * upward(margin, "dinitrogen"), settling * (0.06 + 0.19 * 0.99**excess), 2)


def test_iron_escapes_as_dale_et_al_2015_found(margin):
    assert within(upward(margin, "iron"), 0.17 * np.tanh(oxidised(margin) / get(margin, water("oxygen"))), 3)


def test_an_oxic_bed_holds_phosphate_back(margin):
    """Hammond et al. (1999) measured C:P of 128 to 486 at four Adriatic muds; the rain has about 100."""
    ratio = upward(margin, "carbon~inorganic") / upward(margin, "phosphate")
    assert ((ratio[:3] > 128) & (ratio[:3] < 486)).all()


def test_an_anoxic_bed_is_richer_in_phosphate_than_redfield():
    """All four stations on the Peru margin have a C:P below 100 (Dale et al. 2016)."""
    bmi = bed(200, 12, oxygen=0, carbon=[5, 15, 60])
    assert (upward(bmi, "carbon~inorganic") / upward(bmi, "phosphate") < 100).all()


@pytest.mark.parametrize(
    ("depth", "salinity", "carbon"), [(100, 35, 10), (20, 30, 25), (60, 8, 12), (15, 0.1, 30), (30, 33, 4)]
)
def test_hypoxia_doubles_the_steady_release_of_phosphate(depth, salinity, carbon):
    oxic, hypoxic = upward(bed(depth, 10, salinity, [250, 30], 10, carbon), "phosphate")
    assert hypoxic > 2 * oxic > 0


def test_anoxia_frees_phosphate_first_and_sulfide_later():
    bmi, days = bed(temperature=20, carbon=40, time={"step": "6 h"}), []
    phosphate, sulfide = upward(bmi, "phosphate"), upward(bmi, "sulfide")
    assert sulfide < 0.15
    put(bmi, water("oxygen"), 0)
    for day in range(1, 61):
        bmi.update_until(day * DAY)
        days.append([upward(bmi, "phosphate")[0], upward(bmi, "sulfide")[0]])
    released, escaped = np.array(days).T
    assert (released - phosphate).sum() > 8
    assert released.max() > DAY * get(bmi, rain("phosphorus~organic"))  # so it comes from the store
    assert escaped[:5].max() < 0.5 < 2 < escaped[-1]


def test_a_seasonally_anoxic_bay_releases_nutrients_every_summer_and_settles_down():
    bmi, years = bed(15, 14, 19, 150, 6, 40, time={"step": "1 d"}), []
    heat = -np.cos(2 * np.pi * np.arange(365) / 365)
    for _ in range(12):
        days = []
        for each in heat:
            put(bmi, TEMPERATURE, 14 + 10 * each)
            put(bmi, water("oxygen"), max(140 - 160 * each, 0))
            bmi.update()
            days.append([upward(bmi, "ammonium")[0], upward(bmi, "phosphate")[0]])
        years.append(days)
    summer, winter = (np.array(years)[:, season].mean(axis=1) for season in (heat > 0.7, heat < -0.7))
    assert (summer > 2 * winter).all()
    np.testing.assert_allclose(summer[-1], summer[-2], rtol=0.01)


def test_no_nitrate_survives_beside_sulfide_and_no_hydrogen_vents():
    bmi = bed(100, 12, oxygen=[2, 200], nitrate=30, carbon=[30, 60])
    # Within a millimetre or two of the water, diffusion brings the two together faster than they can react.
    is_deep = get(bmi, "sea_bottom_sediment_layer__thickness").reshape(-1, 2).cumsum(axis=0).ravel() > 0.002
    is_sulfidic = is_deep & (get(bmi, pore_water("sulfide")) > 80)
    assert is_sulfidic.any() and get(bmi, pore_water("nitrate"))[is_sulfidic].max() < 1
    assert rate(bmi, "pyrite-from-sulfide").min() > 0
    assert not upward(bmi, "dihydrogen").any()


def test_methane_leaves_as_bubbles_at_its_solubility():
    """Sander (2015): 1.4e-5 mol m-3 Pa-1 at 25 degC. Dissolved nitrogen gives a bubble 0.78 atm."""
    depth = np.array([2.0, 10.0, 500.0])
    bmi = bed(depth, 25, 0.1, 0, 0, 100, parameters={"burial_velocity": "0.5 cm/yr"})
    saturation = 1.4e-2 * (0.22 * 101325 + 1000 * 9.81 * depth)  # mmol m-3
    peak = get(bmi, pore_water("methane")).reshape(-1, 3).max(axis=0)
    assert (peak[:2] > saturation[:2]).all() and (peak[:2] < saturation[:2] + 1500).all()
    assert (upward(bmi, "methane~bubbles")[:2] > 1).all()
    assert peak[2] < saturation[2] and upward(bmi, "methane~bubbles")[2] == 0


def test_the_added_reactions_have_the_rates_of_their_laws():
    """Worked out by hand for 1 m3 of mud per m2, of porosity 0.8. Solutes are in mM, solids in mol m-3."""
    solutes = {"oxygen": 0.01, "nitrate": 0.02, "ammonium": 0.05, "phosphate": 0.03, "sulfide": 0.004}
    solutes |= {"iron": 0.06, "sulfate": 20}
    solids = {"iron_hydroxide": 100, "crystalline_iron": 400, "adsorbed_iron": 30, "iron_sulfide": 10}
    given = {
        **{"porosity_surface": 0.8, "porosity_deep": 0.8, "grain_density": "2.5 g/cm3"},
        **{"nitrification_rate": "10 d-1", "nitrifier_limitation": "25 uM", "iron_partition": "400 mL/g"},
        **{"phosphate_capacity": 0.2, "phosphate_half_saturation": "10 uM", "phosphorus_fixation_ratio": 0.1},
        **{"phosphorus_fixation_limitation": "20 uM", "pyrite_from_sulfide_rate": "100 mM-1 yr-1"},
        **{"sulfide_ammonium_share": 0.25, "phosphorus_storage_share": 0.4},
        "sulfide_oxidation_by_iron_rate": "60 mM-1 yr-1",
        "sulfide_oxidation_by_crystalline_iron_rate": "0.5 mM-1 yr-1",
    }
    initial = {
        name: f"{value} mM"
        for name, value in (solutes | solids | {"labile_carbon": 500, "labile_phosphorus": 5}).items()
    }
    bmi = bed(depth=20, temperature=10, parameters=given, initial=initial | {"other_solids": 0})
    per_year = {  # mol m-3 yr-1, of pore water or of solid
        "nitrification": 0.8 * 3652.5 * 2 * 0.05 * (50 / 75) * (10 / 11),
        "sulfide-oxidation-by-nitrate": 0.8 * 0.75 * 1e6 * 0.004 * 0.02,
        "nitrate-ammonification-by-sulfide": 0.8 * 0.25 * 1e6 * 0.004 * 0.02,
        "iron-oxidation-by-nitrate": 0.8 * 100 * 0.06 * 0.02,
        "sulfide-oxidation-by-iron": 0.2 * 60 * 100 * 0.004,
        "sulfide-oxidation-by-crystalline-iron": 0.2 * 0.5 * 400 * 0.004,
        "pyrite-from-sulfide": 0.2 * 100 * 10 * 0.004 * (20 / 20.5),
        "iron-adsorption": 0.2 * 8766 * (400 * 2.5 * 0.06 - 30),
        "adsorbed-iron-oxidation": 0.2 * 5e3 * 30 * 0.01,
        "phosphate-adsorption": 0.2 * 365.25 * (2 * 2.5 * 0.03 + 0.2 * 100 * (30 / 40)),
    }
    for reaction, expected in per_year.items():
        assert rate(bmi, reaction) == pytest.approx(0.3 * 1e3 * expected * DAY / YEAR, rel=1e-4), reaction
    assert rate(bmi, "phosphorus-fixation") == pytest.approx(0.1 * 4 * rate(bmi, "iron-reduction") * 30 / 50)
    assert rate(bmi, "phosphorus-storage") == pytest.approx(0.4 * rate(bmi, "oxic-respiration") * 5 / 500)
    assert rate(bmi, "iron-reduction") > 0


def test_a_restart_goes_on_bit_for_bit(tmp_path):
    site = {"depth": [10, 300], "carbon": [50, 5]}
    whole = bed(**site)
    put(whole, water("oxygen"), 0)
    whole.update_until(3 * DAY)
    whole.save_state(tmp_path / "state.nc")
    resumed = bed(**site, initial=str(tmp_path / "state.nc"))
    for bmi in (whole, resumed):
        bmi.update_until(6 * DAY)
    assert_identical(outputs(whole), outputs(resumed))
    assert get(resumed, inventory("phosphorus")).min() > 0


def test_a_host_that_is_wired_to_full_can_swap_to_mud():
    full, mud = sediment(), sediment(model="mud")
    assert set(full.get_input_var_names()) < set(mud.get_input_var_names())
    assert set(full.get_output_var_names()) < set(mud.get_output_var_names())
