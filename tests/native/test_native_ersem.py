"""ERSEM on the FABM module in real GOTM, in the northern North Sea. docs/ersem.md says what to set."""

import os
import re
import runpy
from pathlib import Path

import numpy as np
import pytest
import yaml
from gotm_support import CONTENT, FABM_YAML, GOTM, OUTPUT, exported, read, run_case

from bmi_sediment.native.export import FABM_BLOCK
from bmi_sediment.water.mapping import read_mapping

ERSEM, CASE = os.environ.get("BMI_SEDIMENT_ERSEM"), os.environ.get("BMI_SEDIMENT_NNS_ANNUAL")
needs_ersem = pytest.mark.skipif(
    not (GOTM and ERSEM and CASE),
    reason="needs BMI_SEDIMENT_GOTM (a GOTM built with ERSEM and the module), "
    "BMI_SEDIMENT_ERSEM (its sources) and BMI_SEDIMENT_NNS_ANNUAL (the case)",
)
with_sediment = runpy.run_path(str(FABM_YAML / "ersem.py"))["with_sediment"]
CURRENT = "fabm-ersem-26.02-dvm.yaml"
SIMPLE_BED = "ersem-15.06/fabm-ersem-15.06-L4-noben-docdyn-iop.yaml"
FABM = """fabm:
   use: true
   freshwater_impact: false
   repair_state: false
   input:
      mole_fraction_of_carbon_dioxide_in_air: 400.0
      absorption_of_silt: 0.07
   numerics:
      ode_method: FE
"""
SITE = {"model": "mud", "layers": 15}
# Moles in a mole: of the bed's species, and of what waits or is due between its exchanges.
IN_BED = {
    "nitrogen": CONTENT["nitrogen"]
    | {"organic_nitrogen_deposition": 1, "nitrate_flux": 1, "ammonium_flux": 1, "dinitrogen_flux": 2},
    "phosphorus": CONTENT["phosphorus"] | {"organic_phosphorus_deposition": 1, "phosphate_flux": 1},
    "silicon": {"silicate": 1, "opal": 1, "opal_deposition": 1, "silicate_flux": 1},
}
SMALL = """require_initialization: true
instances:
  Q6:
    model: ersem/benthic_base
  R6:
    model: ersem/pelagic_base
    parameters:
      rm: 1e-5  \t# a comment after a tab
      switch: off
      ndeposition: 2
      qxc2: 0.1
    coupling:
      deposition_target1: Q6
check_conservation: false
"""
BLOCK = "  sediment:\n    model: bmi_sediment/bed\n    parameters:\n      opal_deposition: 1.0 R6/s\n"


def three_years(text):
    """The forcing of 1998 as that of 1997, 1998 and 1999."""
    year, after = re.split(r"^(?=1999-)", text, maxsplit=1, flags=re.MULTILINE)
    parts = [(year, "1998", "1997"), (year, "1998", "1998"), (year, "1998", "1999"), (after, "1999", "2000")]
    return "".join(re.sub(f"^{old}-", f"{new}-", part, flags=re.MULTILINE) for part, old, new in parts)


def run(folder, fabm, bed, stop="2000-01-01"):
    folder.mkdir(exist_ok=True)
    for name in ("meteo", "ext_press", "s_prof", "t_prof", "sst"):
        (folder / f"{name}_file.dat").write_text(three_years((Path(CASE) / f"{name}_file.dat").read_text()))
    sections = {
        "time": f"time:\n   start: 1997-01-01 00:00:00\n   stop: {stop} 00:00:00\n   dt: 1800\n",
        "grid": "grid:\n   nlev: 22\n",
        "fabm": FABM,
        "output": OUTPUT.format(days=5),
    }
    run_case(CASE, sections, folder, fabm, bed)
    return read(folder / "out.nc")


def on_simple_bed():
    """ERSEM's water on its bed of first-order returns, whose only test case is too old to load as a whole."""
    config, old = (
        yaml.load(ersem_case(name).expandtabs(), yaml.BaseLoader) for name in (CURRENT, SIMPLE_BED)
    )
    water = {name: each for name, each in config["instances"].items() if "benthic" not in each["model"]}
    bed = {name: each for name, each in old["instances"].items() if "benthic" in each["model"]}
    text = yaml.dump(config | {"instances": water | bed}, sort_keys=False)
    return text.replace("'", "").replace("/surface", "")


def ersem_case(name):
    return (Path(ERSEM) / "testcases" / name).read_text()


def on_our_bed(bed):
    block = (bed / FABM_BLOCK).read_text().replace("output_layers: false", "output_layers: true")
    return with_sediment(ersem_case(CURRENT), block)


def in_water(output, variable):
    return (output[variable.replace("/", "_")] * output["h"]).sum(axis=1)


def imbalance(output, element):
    """The largest drift of water + bed + ledgers, as a share of what has settled."""
    total = sum(
        moles * in_water(output, name) for name, moles in read_mapping("ersem").totals[element].items()
    )
    for ledger, sign in {"buried": 1, "escaped": 1, "supplied": -1}.items():
        total += sign * output[f"sediment_{element}_{ledger}"]
    content = IN_BED[element] | {f"total_{element}_burial": 1}
    for name, values in output.items():
        if store := re.fullmatch(r"sediment_(\w+)_(layer_\d+|waiting|due)", name):
            total += content.get(store[1], 0) * values
    settled = np.nanmean(output[f"sediment_total_{element}_deposition"]) * output["time"][-1]
    assert settled > 0
    return float(abs(total - total[0]).max() / settled)


def late_diatoms(output):
    """mg C m-2 in the mean of the third year."""
    return float(in_water(output, "P1/c")[output["time"] > 2 * 365 * 86400].mean())


@pytest.fixture(scope="module")
def bed(tmp_path_factory):
    return exported(tmp_path_factory.mktemp("bed"), "ersem", SITE)


@needs_ersem
def test_three_years_close_and_keep_their_diatoms(bed, tmp_path):
    fabm = on_our_bed(bed)
    assert "require_initialization: true" in fabm
    ours = run(tmp_path / "ours", fabm, bed)
    for element in IN_BED:
        assert imbalance(ours, element) < 1e-9, element
    theirs = run(tmp_path / "theirs", on_simple_bed(), bed)
    assert 0.5 < late_diatoms(ours) / late_diatoms(theirs) < 2
    # In so deep a column, diatoms keep almost half their mass for three years with no return at all.
    assert in_water(ours, "N5/s")[-1] > in_water(theirs, "N5/s")[-1] / 2


@needs_ersem
def test_sinking_cells_take_their_chlorophyll_along(bed, tmp_path):
    """ERSEM's cells sink only while they starve, which near this bed they never do. Here they always do."""
    output = run(tmp_path, on_our_bed(bed).replace("esni: 0.7", "esni: 5.0"), bed, stop="1997-01-21")
    ratio = output["P1_Chl"] / output["P1_c"]
    assert ratio[:, 0] == pytest.approx(ratio[:, 1], rel=0.01)
    for element in IN_BED:
        assert imbalance(output, element) < 1e-9, element


@needs_ersem
def test_negative_oxygen_stays_a_debt_that_the_bed_adds_to(bed, tmp_path):
    sealed = on_our_bed(bed).replace("iswO2: 2", "iswO2: 2\n      iswASFLUX: 0")
    output = run(tmp_path, sealed.replace(" o: 300.0", " o: -20.0"), bed, stop="1997-01-21")
    assert (output["sediment_sulfide_flux"][1:] > 0).all()
    assert (output["O2_o"][1:, 0] < -20).all()
    for element in IN_BED:
        assert imbalance(output, element) < 1e-9, element


def test_the_script_swaps_the_bed_and_leaves_other_values_as_written():
    assert with_sediment(SMALL, BLOCK) == (
        "require_initialization: true\ncheck_conservation: false\ninstances:\n"
        "  R6:\n    model: ersem/pelagic_base\n    parameters:\n"
        "      rm: 1e-5\n      switch: off\n      ndeposition: 0\n" + BLOCK
    )


@pytest.mark.parametrize(
    ("ersem", "block", "message"),
    [
        (BLOCK, SMALL, "is no fabm.yaml"),
        ("", BLOCK, "is no fabm.yaml"),
        (SMALL, "# no block\n", "export it with --mapping ersem"),
        (SMALL, BLOCK.replace("R6/s", "ergom/det"), "the block needs ergom"),
        (SMALL.replace("benthic_base", "oxygen"), BLOCK.replace("R6", "Q6"), "R6 settles"),
        (with_sediment(SMALL, BLOCK), BLOCK, "sediment already"),
    ],
)
def test_the_script_names_what_does_not_fit(ersem, block, message):
    with pytest.raises(ValueError, match=message):
        with_sediment(ersem, block)
