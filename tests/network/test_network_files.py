"""What a user's network may say, and what it is told when it says something else."""

import json

import numpy as np
import pytest
from support import DAY, flux, get, inventory, per_column, put, rain, sediment, water

from bmi_sediment import InputError
from bmi_sediment.sediment.equations import NETWORKS, build_problem

SILICA = """
extends: omexdia
species:
  silicate: {phase: solute, formula: H4SiO4, diffusivity: '5e-10 * unit("m2 s-1")', bottom_water: 10 uM}
  opal: {phase: solid, formula: SiO2}
deposition:
  opal: {default: 2 mmol m-2 d-1, into: {opal: 1}}
parameters:
  dissolution: {value: 0.5, unit: yr-1, source: assumed}
  solubility: {value: 800, unit: uM, of: silicate, source: assumed}
reactions:
  opal_dissolution:
    equation: SiO2 + 2 H2O -> H4SiO4
    rate: dissolution * opal * (1 - silicate / solubility)
    per: solid
"""


def load(tmp_path, **changes):
    (tmp_path / "mine.yaml").write_text(json.dumps({"extends": "full", **changes}))
    network = NETWORKS.load("mine.yaml", tmp_path)
    build_problem(network)
    return network


def reaction(**changes):
    return {"reactions": {"nitrification": changes}}


def test_a_new_element_gets_variables_and_a_budget_with_no_python(tmp_path):
    (tmp_path / "silica.yaml").write_text(SILICA)
    bmi = sediment(model=str(tmp_path / "silica.yaml"), parameters={"solubility": "25 mg/L"})
    before = get(bmi, inventory("silicon"))
    put(bmi, rain("opal"), 10 / DAY)
    bmi.update_until(30 * DAY)
    leaving = get(bmi, flux("silicate")) + get(bmi, "sea_bottom_sediment_silicon~total__burial_mole_flux")
    assert leaving * DAY > 2
    np.testing.assert_allclose(get(bmi, inventory("silicon")) - before, 300 - leaving * 30 * DAY, rtol=1e-11)


def test_alkalinity_follows_from_the_equations(tmp_path):
    """Per mole of reaction, as in Soetaert et al. (2007) and Wolf-Gladrow et al. (2007)."""
    gains = {each.process: each.coefficients.get("alkalinity", 0) for each in load(tmp_path).reactions}
    expected = {"oxic_respiration": 0, "denitrification": 0.8, "manganese_reduction": 4, "iron_reduction": 8}
    expected |= {"sulfate_reduction": 1, "nitrification": -2, "sulfide_oxidation": -2, "methanogenesis": 0}
    assert {name: gains[name] for name in expected} == pytest.approx(expected)


def test_null_removes_a_reaction(tmp_path):
    network = load(tmp_path, reactions={"nitrification": None})
    assert "nitrification" not in {each.process for each in network.reactions}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            reaction(equation="NH4+ + O2 -> NO3- + 2 H+ + H2O"),
            "nitrification: unbalanced: O is 2 on the left and 4",
        ),
        (reaction(equation="Fe+2 + H2S -> FeS + H2"), "nitrification: unbalanced: charge is 2"),
        (reaction(equation="NH4+ + 1.5 O2 -> NO2- + 2 H+ + H2O"), "no species is NO2-"),
        (reaction(equation="CH2O + O2 -> CO2 + H2O"), "could be any of labile_carbon"),
        (reaction(equation="amonium -> adsorbed_ammonium"), "did you mean 'ammonium'"),
        (reaction(equation="NH4+ -> NH4+"), "changes nothing"),
        (reaction(equation="NH4+ = NH4+"), "needs one '->'"),
        (reaction(rate="nitrification_rate * amonium"), "did you mean 'ammonium'"),
        (reaction(rate="nitrification_rate * ammonium * oxygen"), "must be in mmol m-3 s-1.*mmol2 m-6 s-1"),
        (reaction(rate="nitrification_rate * (ammonium + 1)"), "mixes mmol m-3 with 1"),
        (reaction(rate="nitrification_rate * dinitrogen"), "no concentration"),
        (reaction(rate="1 / 0"), "divides by zero"),
        (reaction(rate="9**9**9**9"), "not a finite number"),
        (reaction(rate="limit(oxygen)"), "wrong arguments"),
        (reaction(rate="-" * 900 + "1"), "nested deeper"),
        (reaction(rate="1+" * 900 + "1"), "longer than the limit"),
        ({"terms": {"warming": "cooling", "cooling": "warming"}}, "defined through itself"),
        ({"terms": {"oxygen": "1"}}, "already in use"),
        ({"species": {"dye": {"phase": "solute"}}}, "dye: a solute needs a diffusivity"),
        ({"species": {"iron": {"diffusivity": "diffusion * porosity"}}}, "cannot depend on porosity"),
        ({"species": {"iron": {"formula": "Fe2+ "}}}, "cannot read the formula"),
        ({"species": {"iron": {"fase": "solid"}}}, "did you mean 'phase'"),
        ({"species": {f"dye{n}": {"phase": "solid"} for n in range(101)}}, "at most 100"),
        ({"deposition": {"pyrite": {"into": {"iron": 1}}}}, "iron is not a solid"),
        ({"extends": "mine.yaml"}, "goes in a circle"),
    ],
)
def test_a_faulty_network_is_explained(changes, message, tmp_path):
    with pytest.raises(InputError, match=message):
        load(tmp_path, **changes)


@pytest.mark.parametrize(
    "text",
    [
        "open('{}', 'w')",
        "__import__('pathlib').Path('{}').touch()",
        "oxygen.__class__",
        "(lambda: open('{}', 'w'))()",
        "[open('{}', 'w') for _ in 'a']",
        "1; open('{}', 'w')",
        "x\nopen('{}', 'w')",
        "f\"{{open('{}', 'w')}}\"",
        "x\x00",
    ],
)
def test_text_in_a_law_or_a_name_never_runs(text, tmp_path):
    text = text.format(tmp_path / "ran")
    for changes in (reaction(rate=text), {"species": {text: {"phase": "solid"}}}, {"terms": {text: "1"}}):
        with pytest.raises(InputError):
            load(tmp_path, **changes)
    assert not (tmp_path / "ran").exists()


def test_nanomolar_chemistry_is_as_accurate_as_micromolar(tmp_path):
    solute = {"phase": "solute", "diffusivity": '5e-10 * unit("m2 s-1")'}
    network = {
        "species": {"a": solute, "b": solute},
        "parameters": {
            name: {"value": 1, "unit": unit, "source": "assumed"}
            for name, unit in (("K", "uM"), ("V", "uM/d"))
        },
        "reactions": {"r": {"equation": "a -> b", "rate": "V * limit(a, K)", "per": "pore_water"}},
    }
    (tmp_path / "trace.yaml").write_text(json.dumps(network))
    size = np.array([1, 1e-3, 1e-6])
    bmi = sediment(
        model=str(tmp_path / "trace.yaml"),
        columns=3,
        time={"step": "1 d"},
        bottom_water={"a": per_column(size, "uM")},
        parameters={"K": per_column(0.1 * size, "uM"), "V": per_column(100 * size, "uM/d")},
    )
    put(bmi, water("a"), 10 * size)
    bmi.update()
    np.testing.assert_allclose(get(bmi, flux("b")) / size, get(bmi, flux("b"))[0], rtol=1e-6)


def test_too_many_coupled_species_are_refused_before_compiling(tmp_path):
    species = {f"s{n}": {"phase": "solid"} for n in range(80)}
    rate = '(s{} - s{}) * unit("d-1")'
    reactions = {
        f"r{n}": {"equation": f"s{n} <-> s{n + 1}", "rate": rate.format(n, n + 1), "per": "solid"}
        for n in range(79)
    }
    (tmp_path / "chain.yaml").write_text(json.dumps({"species": species, "reactions": reactions}))
    with pytest.raises(InputError, match="couples about 80 species"):
        sediment(model=str(tmp_path / "chain.yaml"))
