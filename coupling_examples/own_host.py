"""The least that a host must do: here, one box of stagnant bottom water that runs out of oxygen."""

import numpy as np

from bmi_sediment import SedimentBmi

THICKNESS, STEP = 2.0, 3600.0  # m, s
water = {"oxygen": 250.0, "nitrate": 10.0, "ammonium": 1.0, "phosphate": 0.5, "sulfide": 0.0}  # mmol m-3

sediment = SedimentBmi()
site = {"parameters": {"water_depth": "15 m"}, "deposition": {"organic_carbon": "30 mmol m-2 d-1"}}
sediment.initialize({"model": "mud2", **site})  # starts in steady state
sediment.set_value("bottom_thickness", np.array([THICKNESS]))  # so it cannot empty the box
flux = np.empty(1)

print("day", *(f"{name:>10}" for name in water))
for hour in range(1, 60 * 24 + 1):
    for name, concentration in water.items():
        sediment.set_value(f"bottom_{name}", np.array([concentration]))
    sediment.update_until(hour * STEP)
    for name in water:
        sediment.get_value(f"{name}_flux", flux)  # the step's mean
        water[name] += flux[0] * STEP / THICKNESS
    if hour % 240 == 0:
        print(f"{hour // 24:3}", *(f"{value:10.2f}" for value in water.values()))
sediment.finalize()
