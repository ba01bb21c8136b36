"""What the coupling tests share."""

from importlib.resources import files
from pathlib import Path

import numpy as np

from bmi_sediment.io.yaml_files import load_yaml

DAY, HOUR = 86400.0, 3600.0
REPOSITORY = Path(__file__).parents[2]


def bay(**water_column):
    config = load_yaml(files("bmi_sediment") / "examples/bay.yaml")
    config["water_column"] |= water_column
    return config


def read(component, name):
    return component.get_value(name, np.empty(component.get_var_nbytes(name) // 8))


def everything(coupler):
    """Every variable of both components, as bytes."""
    return {
        (index, name): read(component, name).tobytes()
        for index, component in enumerate((coupler.water, coupler.sediment))
        for name in (*component.get_output_var_names(), *component.get_input_var_names())
    }


def resumed(coupler, config, folder):
    """The config that goes on from the coupler's state."""
    coupler.water.save_state(folder / "water.nc")
    coupler.sediment.save_state(folder / "bed.nc")
    water = config["water_column"] | {"initial": str(folder / "water.nc")}
    return config | {"initial": str(folder / "bed.nc"), "water_column": water}


def run_budgets(coupler, steps):
    """For each of the coupler's budgets: its error as a share of the throughput, and the sum of each term."""
    budgets, step = coupler.budgets, coupler.water.get_time_step()
    before = {total: budget.inventory() for total, budget in budgets.items()}
    terms = [(total, *gain) for total, budget in budgets.items() for gain in budget.gains]
    pointers = [component.get_value_ptr(name) for _, component, name, _ in terms]
    amounts = np.empty((steps, len(terms)))
    for row in amounts:
        coupler.update()
        row[:] = np.concatenate(pointers)
    amounts *= [weight * step for *_, weight in terms]
    errors = {}
    for total, budget in budgets.items():
        own = amounts[:, [term[0] == total for term in terms]]
        errors[total] = abs(budget.inventory() - before[total] - own.sum()) / max(abs(own).sum(), 1.0)
    return errors, {term[2]: amount for term, amount in zip(terms, amounts.sum(axis=0), strict=True)}
