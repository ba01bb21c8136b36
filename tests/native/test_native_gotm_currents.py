"""Stress, erosion and accretion in the FABM module: the block that export writes, and real GOTM."""

import re

import numpy as np
import pytest
import yaml
from gotm_support import (
    CONTENT,
    FABM_YAML,
    MUD,
    NITROGEN_MADE,
    OUTPUT,
    assert_same_restart,
    exported,
    fabm_text,
    imbalance,
    needs_gotm,
    read,
    run_gotm,
)
from native_support import needs_cc
from support import get, sediment

from bmi_sediment.bmi.reading import read_case
from bmi_sediment.cli import main
from bmi_sediment.errors import InputError
from bmi_sediment.native.export import FABM_BLOCK, export

pytestmark = needs_cc
ERODIBLE = MUD | {"parameters": {"erodibility": "2e-6 kg m-2 s-1"}}
TIDAL = {
    "location": "location:\n   latitude: 57.3\n   longitude: 20.0\n   depth: 20.0\n",
    "grid": "grid:\n   nlev: 20\n",
    "mimic_3d": """mimic_3d:
   ext_pressure:
      type: average_velocity
      dpdx:
         method: tidal
         tidal:
            amp_1: 0.5
""",
}
HOURLY = {"output": OUTPUT.format(days=1).replace("day", "hour")}


@pytest.fixture(scope="module")
def firm(tmp_path_factory):
    return exported(tmp_path_factory.mktemp("firm"), config=MUD)


@pytest.fixture(scope="module")
def erodible(tmp_path_factory):
    return exported(tmp_path_factory.mktemp("erodible"), config=ERODIBLE)


@pytest.fixture(scope="module")
def moved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("moved")
    (folder / "site.yaml").write_text(yaml.safe_dump(MUD))
    with pytest.raises(SystemExit, match="0"):
        main(
            [
                "export",
                str(folder / "site.yaml"),
                "--out",
                str(folder),
                "--mapping",
                "ergom",
                "--host-accretion",
            ]
        )
    return folder


def settings(bed):
    return yaml.safe_load((bed / FABM_BLOCK).read_text())["sediment"]["parameters"]


def test_the_block_says_what_takes_each_eroded_solid(erodible, moved, firm):
    found = settings(erodible)
    assert found["iron_sulfide_erosion"] == "-2.25 ergom/oxy + 1.0 iron_escaped"
    assert found["inert_nitrogen_erosion"] == "1.0 nitrogen_escaped"
    # ERGOM's detritus has 106 C and 1 P to 16 N, whatever the bed's had.
    assert set(found["labile_nitrogen_erosion"].split(" + ")) == {
        "1.0 ergom/det",
        f"{-1 / 16} ergom/pho",
        f"{-106 / 16} carbon_escaped",
    }
    assert not {"organic_carbon_erosion", "total_iron_erosion"} & found.keys()
    assert settings(moved) == found | {"host_gives_accretion": True}
    assert settings(firm) == {name: text for name, text in found.items() if not name.endswith("_erosion")}


@pytest.mark.parametrize(
    ("config", "options"),
    [
        (ERODIBLE, {}),
        (MUD, {"vary": ["erodibility"]}),
        (MUD | {"deposition": {"accretion": "0 m s-1"}}, {}),
        (MUD, {"host_accretion": True}),
    ],
)
def test_a_bed_that_can_erode_needs_a_mapping_that_takes_the_solids(tmp_path, config, options):
    mapping = yaml.safe_load((FABM_YAML / "ergom.mapping.yaml").read_text())
    del mapping["eroded_as"]
    (tmp_path / "map.yaml").write_text(yaml.safe_dump(mapping))
    with pytest.raises(InputError, match="add `eroded_as`"):
        exported(tmp_path / "bed", config=config, mapping=tmp_path / "map.yaml", **options)
    assert not (tmp_path / "bed").exists()


@pytest.mark.parametrize(("mapping", "message"), [(None, "needs --mapping"), ("ergom", "does not move")])
def test_host_accretion_is_refused_where_it_cannot_act(tmp_path, mapping, message):
    with pytest.raises(InputError, match=f"--host-accretion.*{message}"):
        export(read_case({"model": "omexdia", "layers": 5}), tmp_path, mapping=mapping, host_accretion=True)


@needs_gotm
@pytest.mark.parametrize(
    ("method", "interval", "held"),
    [
        ("FE", 0, "false"),
        ("FE", 18000, "false"),
        ("FE", 0, "true"),
        ("RK4", 0, "false"),
        ("RK4", 18000, "false"),
    ],
)
def test_tidal_erosion_closes_the_budgets(erodible, tmp_path, method, interval, held, record_property):
    fabm = fabm_text(erodible, exchange_interval=interval, holds_layers=held) + NITROGEN_MADE
    run_gotm(tmp_path, erodible, "1990-03-01", method=method, fabm=fabm, site=TIDAL | HOURLY)
    output = read(tmp_path / "out.nc")
    for element, content in CONTENT.items():
        record_property(element, imbalance(output, element, content))
        assert imbalance(output, element, content) < 1e-10, element
        eroded, settled = (
            output[f"sediment_total_{element}_{way}"].sum() for way in ("erosion", "deposition")
        )
        assert eroded > settled / 2
        assert output[f"sediment_{element}_buried"][-1] < 0
    # No pelagic variable holds iron, so the ledgers have all that was eroded.
    np.testing.assert_allclose(output["total_iron_at_bottom"], output["total_iron_at_bottom"][0], rtol=1e-11)


@needs_gotm
@pytest.mark.parametrize(("interval", "held"), [(0, "false"), (18000, "false"), (18000, "true")])
def test_restart_under_erosion_is_bit_identical(erodible, tmp_path, interval, held):
    """The stress is prescribed, since GOTM starts its own tide anew."""
    run = {
        "fabm": fabm_text(
            erodible, exchange_interval=interval, holds_layers=held, host_gives_accretion="true"
        ),
        "inputs": {"sediment/accretion": -1e-8, "bottom_stress": 0.3},
    }
    run_gotm(tmp_path / "whole", erodible, "1990-01-09", **run)
    run_gotm(tmp_path / "parts", erodible, "1990-01-03", **run)
    halfway = read(tmp_path / "parts" / "restart.nc")
    assert (halfway["sediment_accretion_waiting"] < -1e-5) == (interval > 0)
    assert halfway["sediment_nitrogen_buried"] < 0
    run_gotm(tmp_path / "parts", erodible, "1990-01-09", start="1990-01-03", **run)
    assert_same_restart(tmp_path / "whole", tmp_path / "parts")


@needs_gotm
def test_the_hosts_stress_raises_oxygen_uptake_unless_it_is_turned_off(firm, tmp_path):
    for setting in ("true", "false"):
        fabm = fabm_text(firm, uses_bottom_stress=setting, steady_start="false")
        run_gotm(tmp_path / setting, firm, "1990-01-03", fabm=fabm, site=TIDAL | HOURLY)
    stirred, still = (read(tmp_path / setting / "out.nc") for setting in ("true", "false"))
    np.testing.assert_array_equal(stirred["sediment_bottom_shear_stress"], stirred["taub"])
    assert stirred["taub"].max() > 0.2 and not still["sediment_bottom_shear_stress"].any()
    assert stirred["sediment_oxygen_flux"].mean() < 1.02 * still["sediment_oxygen_flux"].mean() < 0
    # A bed that cannot erode has no variables for that.
    assert not [name for name in {*stirred, *read(tmp_path / "true" / "restart.nc")} if "erosion" in name]


@needs_gotm
def test_the_steady_start_feels_the_stress(firm, tmp_path):
    run_gotm(tmp_path, firm, "1990-01-02", site=TIDAL | HOURLY, inputs={"bottom_stress": 0.5})
    output = read(tmp_path / "out.nc")
    water = {
        "temperature": f"{output['sediment_bottom_temperature'][1]} degC",
        "salinity": float(output["sediment_bottom_salinity"][1]),
    }
    for name in ("oxygen", "nitrate", "ammonium", "phosphate"):
        water[name] = f"{output[f'sediment_bottom_{name}'][1]} uM"
    site = MUD | {"parameters": {"site_salinity": 35}}  # as exported, whatever water the host brings
    stirred, still = (
        get(sediment(**site, bottom_water=water | stress), "sea_bottom_sediment_oxygen__penetration_depth")[0]
        for stress in ({"shear_stress": "0.5 Pa"}, {})
    )
    assert output["sediment_oxygen_penetration_depth"][1] == pytest.approx(stirred, rel=1e-6)
    assert stirred > 1.01 * still


@needs_gotm
def test_eroded_iron_sulfides_take_oxygen(moved, tmp_path):
    """FeS + 2.25 O2 and FeS2 + 3.75 O2 give iron hydroxide and sulfate. The deep water meets no air."""
    fabm = fabm_text(moved, steady_start="false")
    harmless, count = re.subn(r"((?:iron_sulfide|pyrite)_erosion: )\S+ ergom/oxy \+ ", r"\1", fabm)
    assert count == 2
    for name, text in (("taking", fabm), ("harmless", harmless)):
        inputs = {"sediment/accretion": -0.01 / 86400}
        run_gotm(tmp_path / name, moved, "1990-01-02", fabm=text, site=HOURLY, inputs=inputs)
    taking, harmless = (read(tmp_path / name / "out.nc") for name in ("taking", "harmless"))
    rates = 2.25 * taking["sediment_iron_sulfide_erosion"] + 3.75 * taking["sediment_pyrite_erosion"]
    demand = 3600 * rates[1:].sum()
    taken = ((harmless["ergom_oxy"] - taking["ergom_oxy"]) * taking["h"])[-1].sum()
    assert demand > 10 and taken == pytest.approx(demand, rel=0.05)


@needs_gotm
@pytest.mark.parametrize("interval", [0, 43200])
def test_a_flood_between_two_exchanges_is_laid_down_whole(moved, tmp_path, interval):
    """The speed rises to 1 cm in an hour and falls again within two hours, which lays down 1 cm."""
    speeds = {"01 00": 0, "01 04": 0, "01 05": 0.01 / 3600, "01 06": 0, "09 00": 0}
    supplied = []
    for name, share in (("calm", 0), ("flood", 1)):
        (tmp_path / name).mkdir()
        rows = [f"1990-01-{time}:00:00 {share * speed!r}\n" for time, speed in speeds.items()]
        (tmp_path / name / "accretion.txt").write_text("".join(rows))
        inputs = {"sediment/accretion": {"method": "file", "file": "accretion.txt"}}
        fabm = fabm_text(moved, exchange_interval=interval, steady_start="false") + NITROGEN_MADE
        run_gotm(tmp_path / name, moved, "1990-01-03", fabm=fabm, days=1, inputs=inputs)
        output = read(tmp_path / name / "out.nc")
        assert imbalance(output, "phosphorus", CONTENT["phosphorus"]) < 1e-10
        supplied.append(output["sediment_iron_supplied"][-1])
    bed = {name: float(values[0]) for name, values in sediment(**MUD).model.parameters.items()}
    grains = 0.01 * (1 - bed["porosity_deep"]) * bed["grain_density"]
    iron = grains * (bed["iron_hydroxide_content"] + bed["crystalline_iron_content"])
    assert supplied[1] - supplied[0] == pytest.approx(iron, rel=1e-9)


@needs_gotm
@pytest.mark.parametrize("lines", [r"\w+", "pyrite"])
def test_erosion_that_nothing_receives_stops_the_host(erodible, tmp_path, lines):
    fabm = re.sub(rf" +{lines}_erosion: .*\n", "", fabm_text(erodible))
    printed = run_gotm(tmp_path, erodible, "1990-01-03", fabm=fabm, site=TIDAL, check=False)
    assert re.search(f"The bed erodes, but the block does not say what receives {lines}_erosion", printed)


@needs_gotm
def test_a_host_that_gives_no_accretion_is_told_so(moved, tmp_path):
    assert "sediment/accretion" in run_gotm(tmp_path, moved, "1990-01-02", check=False)
