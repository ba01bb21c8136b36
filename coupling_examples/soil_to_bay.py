"""Feed the nitrate that leaches from manured fields to a bay: python coupling_examples/soil_to_bay.py

Two soil columns stand for the same fields with heavy and with light manuring. Each feeds its own copy of
the example bay, once a day and through BMI alone. Groundwater and rivers neither delay nor remove anything.
"""

from importlib.resources import as_file, files

import numpy as np

from bmi_sediment import SoilNitrateBmi, open_coupled

DAY, DAYS = 86400.0, 365
FIELD_AREA_PER_BAY_AREA = 0.4
MANURING = {"heavy": 60, "light": 15}  # mg N per L of rain
LEACHING = "soil_bottom_nitrate__leaching_mole_flux"  # mmol m-2 s-1, as is the load
LOAD = "sea_surface_water_nitrate__load_mole_flux"
OXYGEN = "sea_bottom_water_oxygen__mole_concentration"
HYPOXIC = 63.0  # mmol m-3
KG_HA = 14.007e-2  # of nitrogen in 1 mmol m-2

nitrate = {"values": list(MANURING.values()), "unit": "mg/L"}
soil = SoilNitrateBmi()
soil.initialize(
    {
        "columns": len(MANURING),
        "time": {"step": "1 d"},
        "top": {"rain": {"mean": "3 mm/d", "amplitude": "2 mm/d", "period": "365 d", "peak": "170 d"}},
        "inflow": {"nitrate": nitrate},
        "parameters": {"initial_nitrate": nitrate, "initial_organic_carbon": "10 mg/L"},
    }
)
with as_file(files("bmi_sediment") / "examples" / "bay.yaml") as config:
    bays = [open_coupled(config) for _ in MANURING]

leached, oxygen = np.empty((DAYS, len(bays))), np.empty((DAYS, len(bays), 1))
for day in range(DAYS):
    soil.update()
    soil.get_value(LEACHING, leached[day])  # the mean of the day, so the bay gets exactly what left the soil
    for column, bay in enumerate(bays):
        bay.water.set_value(LOAD, FIELD_AREA_PER_BAY_AREA * leached[day, [column]])
        bay.update_until(soil.get_current_time())
        bay.water.get_value(OXYGEN, oxygen[day, column])

for column, name in enumerate(MANURING):
    print(
        f"{name} manuring: {leached[:, column].sum() * DAY * KG_HA:.0f} kg N/ha leached in a year; "
        f"the bay's bottom water is hypoxic on {(oxygen[:, column] < HYPOXIC).sum()} days"
    )
