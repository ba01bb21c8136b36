import pytest
from coupled_cases import REPOSITORY

from bmi_sediment import InputError
from bmi_sediment.coupling.mapping import read_mapping

OXYGEN = "solutes: {oxygen: {variable: o2, unit: mmol m-3}}\n"


def mapping(folder, text, variables=None):
    (folder / "a.mapping.yaml").write_text(text)
    return read_mapping(folder / "a.mapping.yaml", variables)


def test_ergom_holds_sulfide_as_negative_oxygen():
    ergom = read_mapping(REPOSITORY / "fabm_yaml/ergom.mapping.yaml")
    assert ergom.inputs["sulfide"] == {}
    assert ergom.sources["ergom/oxy"]["sulfide"] == -2
    assert ergom.totals["phosphorus"]["ergom/zoo"] == 1 / 16
    assert "ergom/zoo" not in ergom.settling


def test_units_and_ratios_become_factors(tmp_path):
    text = """
    solutes:
      oxygen: {variable: o2, unit: mg O2/L}
      nitrate: {variable: no3, unit: mg C m-3, ratio: 0.15}
    released_as: {sulfide: {oxygen: -2}}
    particles: {det: {unit: mol N m-3, holds: {organic_nitrogen: 1, organic_carbon: 7}}}
    """
    found = mapping(tmp_path, text)
    assert found.inputs["oxygen"]["o2"] == pytest.approx(31.25, rel=1e-4)
    assert found.sources["o2"]["sulfide"] == pytest.approx(-0.064, rel=1e-4)
    assert found.settling["det"] == {"organic_nitrogen": 1000, "organic_carbon": 7000}
    assert found.totals == {"nitrogen": pytest.approx({"no3": 0.15 / 12.011, "det": 1000})}


def test_a_sediment_without_phosphorus_returns_it():
    selma = read_mapping(REPOSITORY / "fabm_yaml/selma.mapping.yaml")
    found = selma.for_sediment(["oxygen", "oxygen_demand"], ["organic_carbon", "organic_nitrogen"])
    assert found.sources == {"selma/o2": {"oxygen": 1, "oxygen_demand": -1}}
    assert found.returns == {"organic_phosphorus": {"selma/po": 1}}
    assert "selma/pw" not in found.settling


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "solutes: is required"),
        (OXYGEN + "particle: {}", "did you mean 'particles'"),
        (OXYGEN.replace("mmol m-3", "mg m-3"), "o2: cannot convert .* a mass needs its element"),
        (OXYGEN + "others: {o2: {unit: uM, holds: {nitrate: 1}}}", "o2 is mapped twice"),
        (OXYGEN + "released_as: {sulfide: {oxigen: -2}}", "released_as.sulfide: .* did you mean 'oxygen'"),
        (OXYGEN + "released_as: {oxygen: {oxygen: 1}}", "has a variable of its own"),
        (OXYGEN + "particles: {det: {unit: uM, holds: {organic_carbon: -1}}}", "greater than 0"),
        (OXYGEN + "particles: {dett: {unit: uM, holds: {pyrite: 1}}}", "'dett'; did you mean 'det'"),
        (OXYGEN.replace("oxygen", "oxigen"), "solutes: 'oxigen' looks like a misspelling of 'oxygen'"),
        (OXYGEN + "particles: {det: {unit: uM, holds: {organic_carbn: 1}}}", "of 'organic_carbon'"),
    ],
)
def test_a_bad_mapping_names_the_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        mapping(tmp_path, text, ["o2", "det"])
