import pytest
from coupled_cases import REPOSITORY

from bmi_sediment import InputError
from bmi_sediment.cli import main
from bmi_sediment.coupling.mapping import read_mapping
from bmi_sediment.sediment.equations import NETWORKS
from bmi_sediment.sediment.instant import instant_network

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


def exchanged_by(module):
    network = instant_network() if module == "instant" else NETWORKS.load(module, REPOSITORY)
    return [name for name, each in network.species.items() if each.crosses_surface], network.spec.deposition


@pytest.mark.parametrize("module", ["mud", "full", "omexdia", "instant"])
@pytest.mark.parametrize("name", ["ergom", "selma", "brom"])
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
    solutes, solids = exchanged_by("mud")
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
        (OXYGEN.replace("oxygen", "silicate"), "solutes.silicate"),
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
