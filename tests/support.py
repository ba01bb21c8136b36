"""Short ways to name and read the sediment component's variables."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np

from bmi_sediment import SedimentBmi

HOUR, DAY, YEAR = 3600.0, 86400.0, 365.25 * 86400.0
TEMPERATURE, SALINITY, THICKNESS = (
    f"sea_bottom_water__{name}" for name in ("temperature", "salinity", "thickness")
)

_CARBONATES = {"calcite": 1, "aragonite": 1}
# Moles in a mole. Electrons count from CO2, NO3-, SO4-2, Fe(III) and Mn(IV); alkalinity is less the charge.
CONTENT = {
    "carbon": {"carbon~inorganic": 1, "methane": 1, "methane~bubbles": 1, "carbon~organic": 1} | _CARBONATES,
    "silicon": {"silicate": 1, "opal": 1},
    "calcium": {"calcium": 1} | _CARBONATES,
    "nitrogen": {"nitrate": 1, "ammonium": 1, "dinitrogen": 2, "nitrogen~organic": 1},
    "phosphorus": {"phosphate": 1, "phosphorus~organic": 1},
    "sulfur": {"sulfate": 1, "sulfide": 1, "iron-sulfide": 1, "pyrite": 2, "sulfur~elemental": 1},
    "iron": {"iron": 1, "iron-hydroxide": 1, "iron~crystalline": 1, "iron-sulfide": 1, "pyrite": 1},
    "manganese": {"manganese": 1, "manganese-oxide": 1},
    "alkalinity": {
        "alkalinity": 1,
        "nitrate": 1,
        "phosphate": 1,
        "sulfate": 2,
        "ammonium": -1,
        "iron": -2,
        "manganese": -2,
        "calcium": -2,
    },
    "electrons": {
        **{
            "oxygen": -4,
            "ammonium": 8,
            "sulfide": 8,
            "methane": 8,
            "iron": 1,
            "manganese": 2,
            "dinitrogen": 10,
        },
        **{"dihydrogen": 2, "carbon~organic": 4, "nitrogen~organic": 8, "iron-sulfide": 9, "pyrite": 15},
        "sulfur~elemental": 6,
        "methane~bubbles": 8,
    },
}

# `full` lacks these: more that can settle, and what erosion lifts with the grains.
SETTLING = {
    "carbon": {"inert-carbon": 1},
    "nitrogen": {"inert-nitrogen": 1},
    "phosphorus": {"inert-phosphorus": 1, "phosphate~adsorbed": 1, "mineral-phosphorus": 1},
    "alkalinity": {"phosphate~adsorbed": 1, "mineral-phosphorus": 1},
    "electrons": {"inert-carbon": 4, "inert-nitrogen": 8},
}
_HELD_PHOSPHATE = {"phosphate~adsorbed": 1, "slow-phosphate": 1, "mineral-phosphorus": 1}
LIFTED = {
    "carbon": {"manganese-carbonate": 1},
    "nitrogen": {"ammonium~adsorbed": 1},
    "phosphorus": _HELD_PHOSPHATE | {"vivianite": 2},
    "iron": {"iron~adsorbed": 1, "vivianite": 3},
    "manganese": {"manganese-carbonate": 1},
    "alkalinity": _HELD_PHOSPHATE | {"ammonium~adsorbed": -1},
    "electrons": {"ammonium~adsorbed": 8, "iron~adsorbed": 1, "vivianite": 3, "manganese-carbonate": 2},
}
STRESS, ACCRETION = "sea_bottom_surface__shear_stress", "sea_bottom_surface__accretion_speed"


def water(solute):
    return f"sea_bottom_water_{solute}__mole_concentration"


def rain(solid):
    return f"sea_bottom_surface_{solid}__deposition_mole_flux"


def flux(solute):
    return f"sea_bottom_surface_{solute}__upward_mole_flux"


def pore_water(solute):
    return f"sea_bottom_sediment_pore-water_{solute}__mole_concentration"


def solid(name):
    return f"sea_bottom_sediment_{name}__mole_concentration"


def inventory(element):
    return f"sea_bottom_sediment_{element}~total__z_integral_of_mole_concentration"


def per_column(values, unit):
    return {"values": np.asarray(values, float), "unit": unit}


def sediment(**config):
    bmi = SedimentBmi()
    bmi.initialize(config)
    return bmi


def bed_at(model, depth, temperature, salinity, oxygen, nitrate, carbon, **config):
    """In m, degC, 1e-3, uM, uM and mmol m-2 d-1; each may have a value per column."""
    values = np.broadcast_arrays(*map(np.atleast_1d, (depth, temperature, salinity, oxygen, nitrate, carbon)))
    depth, temperature, salinity, oxygen, nitrate, carbon = values
    return sediment(
        model=model,
        columns=depth.size,
        parameters={"water_depth": per_column(depth, "m"), **config.pop("parameters", {})},
        bottom_water={
            "temperature": per_column(temperature, "degC"),
            "salinity": per_column(salinity, "1e-3"),
            "oxygen": per_column(oxygen, "uM"),
            "nitrate": per_column(nitrate, "uM"),
        },
        deposition={"organic_carbon": per_column(carbon, "mmol m-2 d-1"), **config.pop("deposition", {})},
        **config,
    )


def get(bmi, name):
    return bmi.get_value(name, np.empty(bmi.get_grid_size(bmi.get_var_grid(name))))


def put(bmi, name, values):
    bmi.set_value(name, np.broadcast_to(values, bmi.get_grid_size(0)))


def outputs(bmi):
    """Every output, with the columns along the last axis."""
    return {name: get(bmi, name).reshape(-1, bmi.get_grid_size(0)) for name in bmi.get_output_var_names()}


def assert_identical(first, second, columns=slice(None)):
    assert first.keys() == second.keys()
    for name in first:
        np.testing.assert_array_equal(first[name][:, columns], second[name], err_msg=name)


def assert_physical(bmi):
    """Alkalinity is left out of the sign check: acid pore water has less than none."""
    for name, values in outputs(bmi).items():
        assert np.isfinite(values).all(), name
        if name.endswith("__mole_concentration") and "alkalinity" not in name:
            assert values.min() >= 0, name


def erosion(solid):
    return f"sea_bottom_surface_{solid}__erosion_mole_flux"


class Ledger:
    """Budgets of `full`, `mud` or `mud2`, summed from BMI's fluxes with the stoichiometry above."""

    def __init__(self, bmi):
        self.bmi, self.time = bmi, bmi.get_current_time()
        has_silica = flux("silicate") in bmi.get_output_var_names()
        self.content = {k: v for k, v in CONTENT.items() if has_silica or k not in ("silicon", "calcium")}
        self.start = {element: get(bmi, inventory(element)) for element in self.content}
        self.gain, self.throughput = dict.fromkeys(CONTENT, 0.0), dict.fromkeys(CONTENT, 0.0)

    def book(self):
        """Call after every update."""
        bmi, solids = self.bmi, set(self.bmi.get_input_var_names())
        elapsed, self.time = bmi.get_current_time() - self.time, bmi.get_current_time()
        is_wet = get(bmi, THICKNESS) > 0
        for element, content in self.content.items():
            gains = [-get(bmi, f"sea_bottom_sediment_{element}~total__burial_mole_flux")]
            for name, moles in (content | LIFTED.get(element, {})).items():
                if erosion(name) in bmi.get_output_var_names():
                    gains.append(-moles * get(bmi, erosion(name)))
            for name, moles in (content | SETTLING.get(element, {})).items():
                settles = rain(name) in solids
                if not settles and flux(name) not in bmi.get_output_var_names():  # not in this network
                    continue
                gains.append(
                    moles
                    * (np.maximum(get(bmi, rain(name)), 0) * is_wet if settles else -get(bmi, flux(name)))
                )
            self.gain[element] += elapsed * np.sum(gains, axis=0)
            self.throughput[element] += elapsed * np.abs(gains).sum(axis=0)

    def errors(self):
        """The worst column's imbalance for each budget, as a share of its throughput."""
        return {
            element: np.max(
                abs(get(self.bmi, inventory(element)) - start - self.gain[element]) / self.throughput[element]
            )
            for element, start in self.start.items()
        }


def run_bmi_tester(class_name, folder, config):
    """Run bmi-tester on a component of the package, and make sure that it checked the units."""
    import bmi_tester

    (folder / "config.yaml").write_text(config)
    options = f"--confcutdir={Path(bmi_tester.__file__).parent} -p no:cacheprovider -rs"
    command = [sys.executable, "-m", "bmi_tester", f"bmi_sediment:{class_name}", "--root-dir", str(folder)]
    run = subprocess.run(
        [*command, "--config-file", "config.yaml"],
        cwd=folder,
        env=os.environ | {"PYTEST_ADDOPTS": options},
        capture_output=True,
        text=True,
    )
    report = run.stdout + run.stderr
    assert run.returncode == 0, report
    assert " passed" in report and " failed" not in report
    assert "gimli" not in report, "the unit checks were skipped"
    return report
