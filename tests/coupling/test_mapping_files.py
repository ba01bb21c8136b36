import pytest
from coupled_cases import REPOSITORY

from bmi_sediment import InputError
from bmi_sediment.cli import main
from bmi_sediment.sediment.equations import NETWORKS
from bmi_sediment.sediment.instant import instant_network
from bmi_sediment.water.mapping import read_mapping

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


def test_ersem_counts_carbon_in_mg_and_the_rest_in_mmol():
    ersem = read_mapping("ersem").for_sediment(*exchanged_by("mud2"))
    assert ersem.inputs["inorganic_carbon"] == {"O3/c": 1}
    assert ersem.settling["R6/c"] == pytest.approx({"organic_carbon": 1 / 12.011})
    assert ersem.settling["L2/c"] == pytest.approx({"calcite": 1 / 12.011})
    assert ersem.settling["P1/Chl"] == {"organic_carbon": 0}
    assert ersem.totals["silicon"] == dict.fromkeys(["N5/s", "R6/s", "R8/s", "P1/s"], 1)
    pools = ["P1", "P2", "P3", "P4", "R1", "R4", "R6", "R8", "B1", "Z5", "Z6"]
    nitrogen = {f"{name}/n": 1 for name in [*pools, "N3", "N4"]} | {"Z4/c": 0.0126}
    phosphorus = {f"{name}/p": 1 for name in [*pools, "N1"]} | {"Z4/c": 0.000786}
    assert ersem.totals["nitrogen"] == pytest.approx(nitrogen, rel=1e-12)
    assert ersem.totals["phosphorus"] == pytest.approx(phosphorus, rel=1e-12)


@pytest.mark.parametrize(
    ("solute", "oxygen", "protons", "carbon"),
    [
        ("sulfide", 2, 2, 0),  # H2S + 2 O2 -> SO4-2 + 2 H+
        ("methane", 2, 0, 1),  # CH4 + 2 O2 -> CO2 + 2 H2O
        ("manganese", 0.5, 2, 0),  # Mn+2 + 0.5 O2 + H2O -> MnO2 + 2 H+
        ("iron", 0.25, 2, 0),  # Fe+2 + 0.25 O2 + 2.5 H2O -> Fe(OH)3 + 2 H+
    ],
)
def test_ersem_gets_reduced_solutes_as_their_oxidation(solute, oxygen, protons, carbon):
    sources = read_mapping("ersem").sources
    assert [sources[name].get(solute, 0) for name in ("O2/o", "O3/TA", "O3/c")] == [-oxygen, -protons, carbon]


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
        (OXYGEN + "lost: [o2]", "o2 is mapped twice"),
        (OXYGEN + "lost: [det]", "lost: .* no particle holds organic_carbon"),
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


def exchanged_by(module):
    network = instant_network() if module == "instant" else NETWORKS.load(module, REPOSITORY)
    return [name for name, each in network.species.items() if each.crosses_surface], network.spec.deposition


@pytest.mark.parametrize("module", ["mud2", "full", "omexdia", "instant"])
@pytest.mark.parametrize("name", ["ergom", "selma", "brom", "ersem"])
def test_a_shipped_mapping_has_a_name_and_serves_every_module(name, module):
    by_name, by_path = read_mapping(name), read_mapping(REPOSITORY / f"fabm_yaml/{name}.mapping.yaml")
    assert (by_name.sources, by_name.settling) == (by_path.sources, by_path.settling)
    assert "oxygen" in by_name.for_sediment(*exchanged_by(module)).inputs


def test_a_file_comes_before_a_shipped_name_and_a_folder_does_not(tmp_path):
    (tmp_path / "ergom").write_text(OXYGEN)
    (tmp_path / "selma").mkdir()
    assert read_mapping("ergom", folder=tmp_path).variables == ["o2"]
    assert "selma/o2" in read_mapping("selma", folder=tmp_path).variables
    with pytest.raises(InputError, match=r"no mapping 'ergon'; give a file, or one of .*ergom"):
        read_mapping("ergon")


def test_every_substance_of_mud_is_passed_over_by_a_module_that_lacks_it():
    solutes, solids = exchanged_by("mud2")
    entries = {
        "solutes": {name: {"variable": name, "unit": "uM"} for name in solutes},
        "particles": {name: {"unit": "uM", "holds": {name: 1}} for name in solids},
    }
    found = read_mapping(entries).for_sediment(*exchanged_by("omexdia"))
    assert list(found.settling) == ["organic_carbon", "organic_nitrogen"]


@pytest.mark.parametrize(
    ("text", "entry"),
    [
        (OXYGEN + "particles: {si: {unit: uM, holds: {silica: 1}}}", "particles.si.holds.silica"),
        (OXYGEN + "particles: {det: {unit: uM, holds: {nitrate: 1}}}", "particles.det.holds.nitrate"),
        (OXYGEN + "particles: {det: {unit: uM, holds: {organic_carbon: 1, pyrite: 1}}}", "det.holds.pyrite"),
        (OXYGEN.replace("oxygen", "borate"), "solutes.borate"),
        (OXYGEN + "released_as: {h2s: {oxygen: -2}}", "released_as.h2s"),
    ],
)
def test_an_entry_that_would_be_dropped_is_refused(tmp_path, text, entry):
    with pytest.raises(InputError, match=f"a.mapping.yaml: .*{entry} would be dropped: .* Remove the entry"):
        mapping(tmp_path, text).for_sediment(*exchanged_by("omexdia"))


def test_export_takes_a_name_and_refuses_what_it_would_drop(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bed.yaml").write_text("{model: omexdia, layers: 5}")
    (tmp_path / "si.yaml").write_text(OXYGEN + "particles: {si: {unit: uM, holds: {silica: 1}}}")
    with pytest.raises(SystemExit, match="1"):
        main(["export", "bed.yaml", "--out", "bed", "--mapping", "si.yaml"])
    assert "particles.si.holds.silica" in capsys.readouterr().err
    with pytest.raises(SystemExit, match="0"):
        main(["export", "bed.yaml", "--out", "bed", "--mapping", "ergom"])
    assert "ergom/oxy" in (tmp_path / "bed/fabm_sediment.yaml").read_text()
