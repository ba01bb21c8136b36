"""The FABM module inside real GOTM, in the Baltic Gotland case. docs/compiled-hosts.md says what to set."""

import os
import re
import subprocess
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import yaml
from native_support import AWKWARD_NETWORK
from support import get, sediment

from bmi_sediment.bmi.reading import read_case
from bmi_sediment.coupling.mapping import read_mapping
from bmi_sediment.native.export import FABM_BLOCK, export
from bmi_sediment.plots.gotm import gotm_results

GOTM, CASE = os.environ.get("BMI_SEDIMENT_GOTM"), os.environ.get("BMI_SEDIMENT_GOTLAND")
pytestmark = pytest.mark.skipif(
    not (GOTM and CASE),
    reason="needs BMI_SEDIMENT_GOTM (a GOTM built with the module) and BMI_SEDIMENT_GOTLAND (the case)",
)
FABM_YAML = Path(__file__).parents[2] / "fabm_yaml"
BALTIC = {
    "bottom_water": {"temperature": "5 degC", "salinity": 12, "oxygen": "100 mmol m-3"},
    "deposition": {"organic_carbon": "5 mmol m-2 d-1"},
}
PARTICLES = ("dia", "fla", "cya", "zoo", "det")
# Moles in a mole, by GOTM's name or, for the sediment, by species.
CONTENT = {
    "nitrogen": {
        **{f"ergom_{name}": 1 for name in (*PARTICLES, "amm", "nit")},
        **{f"{pool}_nitrogen": 1 for pool in ("labile", "refractory", "inert")},
        **dict.fromkeys(["nitrate", "ammonium", "adsorbed_ammonium"], 1),
        "nitrogen_made_c": -1,
    },
    "phosphorus": {
        **{f"ergom_{name}": 1 / 16 for name in PARTICLES},
        **{f"{pool}_phosphorus": 1 for pool in ("labile", "refractory", "inert")},
        **dict.fromkeys(["ergom_pho", "phosphate", "adsorbed_phosphate"], 1),
    },
}
# GOTM's advection takes BROM's traces just below zero.
FOR_BROM = "   repair_state: true\n   input:\n      mole_fraction_of_carbon_dioxide_in_air: 400.0\n"
OUTPUT = """output:
   out:
      time_unit: day
      time_step: {days}
      xtype: double
      variables:
      - source: *
"""


def made_in_water(element, factors):
    """A tracer that adds up the pelagic sources, such as fixation, which these models do not report."""
    start = {"nitrogen": 100.0, "phosphorus": 3.0}[element]  # a tracer may not go negative
    return f"  {element}_made:\n    model: tracer\n    initialization:\n      c: {start}\n" + "".join(
        f"  {element}_source{n}:\n    model: interior_source\n    parameters:\n      scale_factor: {factor}\n"
        f"    coupling:\n      target: {element}_made/c\n      source: {name}_sms_tot\n"
        for n, (name, factor) in enumerate(factors.items())
    )


NITROGEN_MADE = made_in_water("nitrogen", {f"ergom/{name}": 1.0 for name in (*PARTICLES, "amm", "nit")})


def exported(folder, pelagic="ergom", config=BALTIC, mapping=None):
    export(read_case(config), folder, mapping=mapping or FABM_YAML / f"{pelagic}.mapping.yaml")
    return folder


@pytest.fixture(scope="module")
def bed(tmp_path_factory):
    return exported(tmp_path_factory.mktemp("bed"))


def fabm_text(bed, pelagic="ergom"):
    return (FABM_YAML / f"{pelagic}.yaml").read_text() + (bed / FABM_BLOCK).read_text()


def run_gotm(folder, bed, stop, *, start="1990-01-01", method="FE", fabm=None, days=30, split=1, check=True):
    """It restarts if the folder has a restart file. Returns what GOTM printed."""
    folder.mkdir(exist_ok=True)
    for forcing in Path(CASE).resolve().glob("*.dat"):
        if not (folder / forcing.name).exists():
            (folder / forcing.name).symlink_to(forcing)
    text, more = (Path(CASE) / "gotm.yaml").read_text(), FOR_BROM if "brom" in (fabm or "") else ""
    numerics = f"   numerics:\n      ode_method: {method}\n      split_factor: {split}\n"
    for section, replacement in {
        "time": f"time:\n   start: {start} 00:00:00\n   stop: {stop} 00:00:00\n   dt: 3600.0\n",
        "fabm": f"fabm:\n   use: true\n   freshwater_impact: false\n{numerics}{more}",
        "restart": f"restart:\n   load: {str((folder / 'restart.nc').exists()).lower()}\n",
        "output": OUTPUT.format(days=days),
    }.items():
        text, count = re.subn(rf"^{section}:.*\n(?: .*\n?)*", replacement, text, flags=re.MULTILINE)
        assert count == 1, section
    (folder / "gotm.yaml").write_text(text)
    (folder / "fabm.yaml").write_text(fabm or fabm_text(bed))
    libraries = os.pathsep.join(filter(None, [str(bed), os.environ.get("LD_LIBRARY_PATH")]))
    done = subprocess.run(
        [Path(GOTM).resolve()],
        cwd=folder,
        env=os.environ | {"LD_LIBRARY_PATH": libraries},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
    )
    assert (done.returncode == 0) == check, done.stdout[-3000:]
    return done.stdout


def read(path):
    with netCDF4.Dataset(path) as file:
        return {name: np.ma.filled(each[:], np.nan).squeeze() for name, each in file.variables.items()}


def imbalance(output, element, content):
    """The largest drift of water + bed + what has left, as a share of what has settled."""
    total = sum(output[f"sediment_{element}_{ledger}"] for ledger in ("buried", "escaped"))
    for name, values in output.items():
        if layer := re.fullmatch(r"sediment_(\w+)_layer_\d+", name):
            total = total + content.get(layer[1], 0) * values
        elif name in content:
            total = total + content[name] * (values * output["h"]).sum(axis=1)
    settled = np.nanmean(output[f"sediment_total_{element}_deposition"]) * output["time"][-1]
    assert settled > 0
    return float(abs(total - total[0]).max() / settled)


@pytest.mark.parametrize("method", ["FE", "RK4"])
def test_five_years_close_nitrogen_and_phosphorus(bed, tmp_path, method, record_property):
    # The basin's deep water is poor in oxygen. From this start it turns sulfidic during the run.
    fabm = re.sub(r"oxy: [\d.]+", "oxy: 100.0", fabm_text(bed)) + NITROGEN_MADE
    run_gotm(tmp_path, bed, "1995-01-01", method=method, fabm=fabm)
    output = read(tmp_path / "out.nc")
    for element, content in CONTENT.items():
        record_property(element, imbalance(output, element, content))
        assert imbalance(output, element, content) < 1e-10, element
    oxygen, depth = output["ergom_oxy"][:, 0], output["sediment_oxygen_penetration_depth"]
    assert oxygen[0] > 0 > oxygen.min()
    assert depth[1] > 0 == depth[oxygen.argmin()]
    assert output["sediment_nitrogen_escaped"][-1] > 0 < output["sediment_denitrification_rate"][1]
    layers = np.array([values for name, values in output.items() if "_layer_" in name])
    assert len(layers) > 600 and layers.min() > -1e-6


@pytest.mark.parametrize("method", ["FE", "RK4"])
def test_restart_is_bit_identical(bed, tmp_path, method):
    run_gotm(tmp_path / "whole", bed, "1990-05-01", method=method)
    run_gotm(tmp_path / "parts", bed, "1990-03-01", method=method)
    halfway = read(tmp_path / "parts" / "restart.nc")
    run_gotm(tmp_path / "parts", bed, "1990-05-01", start="1990-03-01", method=method)
    whole, parts = (read(tmp_path / name / "restart.nc") for name in ("whole", "parts"))
    assert halfway["sediment_fauna_activity"] != whole["sediment_fauna_activity"]
    assert whole["sediment_nitrogen_buried"] > halfway["sediment_nitrogen_buried"] > 0
    for name in whole.keys() - {"time"}:
        assert whole[name].tobytes() == parts[name].tobytes(), name


def test_host_starts_from_the_steady_state_and_plot_reads_it(bed, tmp_path):
    run_gotm(tmp_path, bed, "1990-01-03", days=1, split=2)
    bmi = sediment(**BALTIC)
    names = {each.short: each.name for each in bmi.model.variables.values()}
    with netCDF4.Dataset(tmp_path / "out.nc") as file:
        fields = gotm_results(file).fields
        for species in ("oxygen", "sulfide", "pyrite", "labile_carbon"):
            first = fields[species].read(slice(0, 1), slice(None)).ravel()
            np.testing.assert_allclose(first, get(bmi, names[species]), rtol=1e-7)
            np.testing.assert_allclose(fields[species].faces, bmi.model.layer_faces, rtol=1e-7)
    output = read(tmp_path / "out.nc")
    sinking = (3 * output["ergom_det"][-1, 0] + 0.5 * output["ergom_dia"][-1, 0]) / 86400
    assert output["sediment_organic_nitrogen_deposition"][-1] == pytest.approx(sinking, rel=0.05)


@pytest.mark.parametrize(
    ("pelagic", "stop", "split"), [("selma", "1991-01-01", 1), ("brom", "1990-02-01", 12)]
)
def test_other_pelagic_models_close_through_their_mappings(tmp_path, pelagic, stop, split, record_property):
    bed = exported(tmp_path / "bed", pelagic)
    totals = read_mapping(FABM_YAML / f"{pelagic}.mapping.yaml").totals
    fabm = fabm_text(bed, pelagic) + "".join(made_in_water(*each) for each in totals.items())
    run_gotm(tmp_path / "run", bed, stop, fabm=fabm, days=10, split=split)
    output = read(tmp_path / "run" / "out.nc")
    for element, factors in totals.items():
        content = CONTENT[element] | {name.replace("/", "_"): factor for name, factor in factors.items()}
        error = imbalance(output, element, content | {f"{element}_made_c": -1})
        record_property(element, error)
        assert error < 1e-10, element


def test_fabm_totals_hold_the_bed_and_its_ledgers(bed, tmp_path):
    run_gotm(tmp_path, bed, "1990-01-02", days=1)
    output = read(tmp_path / "out.nc")
    for element in ("nitrogen", "phosphorus"):
        held = output[f"sediment_total_{element}_inventory"]
        np.testing.assert_allclose(output[f"total_{element}_at_bottom"], held, rtol=1e-4)
    # No pelagic variable exchanges iron, so the bed and the ledgers keep all of it.
    assert output["sediment_iron_supplied"][-1] == pytest.approx(0.5)
    np.testing.assert_allclose(*output["total_iron_at_bottom"], rtol=1e-13)


def test_network_without_phosphorus_gives_it_back(tmp_path):
    bed = exported(tmp_path / "bed", config=BALTIC | {"model": "omexdia"})
    run_gotm(tmp_path / "run", bed, "1990-03-01", fabm=fabm_text(bed) + NITROGEN_MADE)
    output = read(tmp_path / "run" / "out.nc")
    assert imbalance(output, "nitrogen", CONTENT["nitrogen"]) < 1e-10
    held = sum(moles * output.get(name, 0) for name, moles in CONTENT["phosphorus"].items())
    np.testing.assert_allclose((held * output["h"]).sum(axis=1), (held * output["h"])[0].sum(), rtol=1e-12)


def test_awkward_names_keep_their_own_state(tmp_path):
    (tmp_path / "net.yaml").write_text(yaml.safe_dump(AWKWARD_NETWORK, sort_keys=False))
    (tmp_path / "map.yaml").write_text(
        "solutes: {'No': {variable: ergom/amm, unit: mmol m-3}}\n"
        "particles: {ergom/det: {unit: mmol m-3, holds: {static: 1}}}\n"
    )
    bed = exported(
        tmp_path / "bed", config={"model": str(tmp_path / "net.yaml")}, mapping=tmp_path / "map.yaml"
    )
    run_gotm(tmp_path / "run", bed, "1990-01-03", days=1)
    with netCDF4.Dataset(tmp_path / "run" / "out.nc") as file:
        fields = gotm_results(file).fields
        assert fields.keys() >= AWKWARD_NETWORK["species"].keys()
        np.testing.assert_allclose(fields["no"].read(slice(None), slice(None)), 2, rtol=1e-7)
        assert fields["No"].read(slice(0, 1), slice(None)).max() > 3


def test_library_of_another_export_is_refused(bed, tmp_path):
    other = exported(tmp_path / "other", config=BALTIC | {"depth": "20 cm"})
    printed = run_gotm(tmp_path / "run", other, "1990-01-02", fabm=fabm_text(bed), check=False)
    assert "libbmi_sediment does not match this block" in printed


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("sets bottom_oxygen", "sets bottom_oxigen", "Cannot use link1: pelagic1 sets bottom_oxigen"),
        ("sets bottom_oxygen 1.0", "sets bottom_oxygen", "Cannot use link1"),
        ("sets bottom_nitrate 1.0", "sets bottom_nitrate -1000.0", "bottom_nitrate is -"),
    ],
)
def test_bad_link_stops_the_host(bed, tmp_path, old, new, message):
    assert message in run_gotm(
        tmp_path, bed, "1990-01-02", fabm=fabm_text(bed).replace(old, new), check=False
    )


def test_state_lost_in_a_restart_stops_the_host(bed, tmp_path):
    run_gotm(tmp_path, bed, "1990-01-02")
    with netCDF4.Dataset(tmp_path / "restart.nc", "a") as file:
        for name in file.variables:
            if "_layer_" in name:
                file[name][:] = 0
    assert "sediment state is zero" in run_gotm(tmp_path, bed, "1990-01-03", start="1990-01-02", check=False)


@pytest.mark.parametrize("method", ["Patankar1", "MP1"])
def test_patankar_schemes_are_refused(bed, tmp_path, method):
    small = exported(tmp_path / "bed", config={"model": "omexdia", "layers": 4})
    assert "cannot run under a Patankar" in run_gotm(
        tmp_path / "run", small, "1990-01-02", method=method, check=False
    )
