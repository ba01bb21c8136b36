"""Real GOTM with the FABM module, in the Gotland case. docs/compiled-hosts.md says what to set."""

import os
import re
import subprocess
import textwrap
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import yaml

from bmi_sediment.bmi.reading import read_case
from bmi_sediment.native.export import FABM_BLOCK, export

GOTM, CASE = os.environ.get("BMI_SEDIMENT_GOTM"), os.environ.get("BMI_SEDIMENT_GOTLAND")
needs_gotm = pytest.mark.skipif(
    not (GOTM and CASE),
    reason="needs BMI_SEDIMENT_GOTM (a GOTM built with the module) and BMI_SEDIMENT_GOTLAND (the case)",
)
FABM_YAML = Path(__file__).parents[2] / "fabm_yaml"
BALTIC = {
    "bottom_water": {"temperature": "5 degC", "salinity": 12, "oxygen": "100 mmol m-3"},
    "deposition": {"organic_carbon": "5 mmol m-2 d-1"},
}
MUD = {"model": "mud2", "layers": 15}
START_MESSAGE = "starts from its initial state"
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
        **dict.fromkeys(["ergom_pho", "phosphate", "adsorbed_phosphate", "slow_phosphate"], 1),
        **{"mineral_phosphorus": 1, "vivianite": 2},
    },
}
BETWEEN_EXCHANGES = {
    element: {f"organic_{element}_deposition": 1, f"total_{element}_burial": 1, **fluxes}
    | {f"{species}_erosion": moles for species, moles in CONTENT[element].items()}
    for element, fluxes in {
        "nitrogen": {"nitrate_flux": 1, "ammonium_flux": 1, "dinitrogen_flux": 2},
        "phosphorus": {"phosphate_flux": 1},
    }.items()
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


def exported(folder, pelagic="ergom", config=BALTIC, mapping=None, **options):
    export(read_case(config), folder, mapping=mapping or FABM_YAML / f"{pelagic}.mapping.yaml", **options)
    return folder


def fabm_text(bed, pelagic="ergom", **settings):
    block = (bed / FABM_BLOCK).read_text()
    for name, value in ({"output_layers": "true"} | settings).items():
        block, count = re.subn(rf"(?<= {name}: )\S+", str(value), block)
        assert count == 1, name
    return (FABM_YAML / f"{pelagic}.yaml").read_text() + block


def run_gotm(
    folder,
    bed,
    stop,
    *,
    start="1990-01-01",
    method="FE",
    fabm=None,
    days=30,
    split=1,
    check=True,
    site=None,
    inputs=None,
):
    """It restarts if the folder has a restart file. Returns what GOTM printed.

    `site` replaces sections of gotm.yaml, and `inputs` are fields that GOTM gives to FABM.
    """
    folder.mkdir(exist_ok=True)
    for forcing in Path(CASE).resolve().glob("*.dat"):
        if not (folder / forcing.name).exists():
            (folder / forcing.name).symlink_to(forcing)
    more = FOR_BROM if "brom" in (fabm or "") else ""
    if inputs:
        more += textwrap.indent(yaml.safe_dump({"input": inputs}), "   ")
    numerics = f"   numerics:\n      ode_method: {method}\n      split_factor: {split}\n"
    sections = {
        "time": f"time:\n   start: {start} 00:00:00\n   stop: {stop} 00:00:00\n   dt: 3600.0\n",
        "fabm": f"fabm:\n   use: true\n   freshwater_impact: false\n{numerics}{more}",
        "restart": f"restart:\n   load: {str((folder / 'restart.nc').exists()).lower()}\n",
        "output": OUTPUT.format(days=days),
    }
    return run_case(CASE, sections | (site or {}), folder, fabm or fabm_text(bed), bed, check)


def run_case(case, sections, folder, fabm, bed, check=True):
    """One of GOTM's cases, with these sections of its gotm.yaml replaced. Returns what GOTM printed."""
    text = (Path(case) / "gotm.yaml").read_text()
    for section, replacement in sections.items():
        text, count = re.subn(rf"^{section}:.*\n(?: .*\n?)*", replacement, text, flags=re.MULTILINE)
        assert count == 1, section
    (folder / "gotm.yaml").write_text(text)
    (folder / "fabm.yaml").write_text(fabm)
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


def assert_same_restart(whole, parts):
    whole, parts = read(whole / "restart.nc"), read(parts / "restart.nc")
    for name in whole.keys() - {"time"}:
        assert whole[name].tobytes() == parts[name].tobytes(), name


def read(path):
    with netCDF4.Dataset(path) as file:
        return {name: np.ma.filled(each[:], np.nan).squeeze() for name, each in file.variables.items()}


def imbalance(output, element, content):
    """The largest drift of water + bed + what has left, as a share of what has settled."""
    total = sum(output[f"sediment_{element}_{ledger}"] for ledger in ("buried", "escaped"))
    total = total - output[f"sediment_{element}_supplied"]
    for name, values in output.items():
        if buffer := re.fullmatch(r"sediment_(\w+)_(waiting|due)", name):
            total = total + BETWEEN_EXCHANGES[element].get(buffer[1], 0) * values
        elif layer := re.fullmatch(r"sediment_(\w+)_layer_\d+", name):
            total = total + content.get(layer[1], 0) * values
        elif name in content:
            total = total + content[name] * (values * output["h"]).sum(axis=1)
    settled = np.nanmean(output[f"sediment_total_{element}_deposition"]) * output["time"][-1]
    assert settled > 0
    return float(abs(total - total[0]).max() / settled)
