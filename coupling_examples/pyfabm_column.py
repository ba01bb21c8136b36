"""A year of a FABM model above the sediment, and its budgets. Needs pyfabm.

Usage: python pyfabm_column.py [ergom | selma | brom]
"""

import sys
from pathlib import Path

from bmi_sediment import open_coupled

name = sys.argv[1] if len(sys.argv) > 1 else "ergom"
coupler = open_coupled(
    {
        "model": "mud2",
        "water_column": {
            "fabm": str(Path(__file__).parents[1] / "fabm_yaml" / f"{name}.yaml"),
            "flushing_rate": "0.02 d-1",
            "load": {"nitrate": "3.5 mmol m-2 d-1", "phosphate": "0.16 mmol m-2 d-1"},
        },
        "deposition": {"organic_carbon": "45 mmol m-2 d-1"},
    }
)
oxygen = coupler.water.get_value_ptr("sea_bottom_water_oxygen__mole_concentration")
terms = [
    (total, flux, weight, component.get_value_ptr(flux))
    for total, budget in coupler.budgets.items()
    for component, flux, weight in budget.gains
]
before = {total: budget.inventory() for total, budget in coupler.budgets.items()}
gains, lowest = {total: {} for total in before}, oxygen[0]
for _ in range(365 * 24):
    coupler.update()
    lowest = min(lowest, oxygen[0])
    for total, flux, weight, mean in terms:
        gains[total][flux] = gains[total].get(flux, 0) + weight * mean[0] * 3600

print(f"lowest bottom oxygen: {lowest:.1f} mmol m-3")
for total, amounts in gains.items():
    error = coupler.budgets[total].inventory() - before[total] - sum(amounts.values())
    print(f"{total} closes to {abs(error) / sum(map(abs, amounts.values())):.0e} of these, in mmol m-2:")
    for flux, amount in amounts.items():
        print(f"  {amount:9.2f}  {flux}")
