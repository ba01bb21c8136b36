"""The same bay on four sediment modules, and how they differ. Writes swap_sediments.png."""

from importlib.resources import files

import matplotlib.pyplot as plt
import numpy as np
import yaml

from bmi_sediment import open_coupled

DAY = 86400.0  # s
bay = yaml.safe_load((files("bmi_sediment") / "examples/bay.yaml").read_text())
bay["time"] = {"step": "3 h"}
SHOWN = {  # label: the water column's variable, and its scale
    "bottom oxygen\n(mmol m$^{-3}$)": ("sea_bottom_water_oxygen__mole_concentration", 1),
    "bottom phosphate\n(mmol m$^{-3}$)": ("sea_bottom_water_phosphate__mole_concentration", 1),
    "ammonium release\n(mmol m$^{-2}$ d$^{-1}$)": ("sea_bottom_surface_ammonium__upward_mole_flux", DAY),
}

days, results = np.arange(1, 366), {}
for module in ("mud2", "full", "omexdia", "instant"):
    coupler = open_coupled(bay | {"model": module})  # the only line that differs
    rows = []
    for day in days:
        coupler.update_until(day * DAY)
        rows.append([coupler.water.get_value(name, np.empty(1))[0] * scale for name, scale in SHOWN.values()])
    results[module] = np.array(rows).T
    print(f"{module:8} {(results[module][0] < 63).sum()} days below 2 mg/L of oxygen")

figure, panels = plt.subplots(len(SHOWN), 2, figsize=(9, 6.5), sharex=True, layout="constrained")
for row, (label, (values, differences)) in enumerate(zip(SHOWN, panels, strict=True)):
    for module, result in results.items():
        values.plot(days, result[row], label=module)
        differences.plot(days, result[row] - results["mud2"][row])
    values.set_ylabel(label)
panels[0, 0].legend(frameon=False)
panels[0, 0].set_title("The bay")
panels[0, 1].set_title("Difference from mud2")
figure.supxlabel("day of the year", fontsize="medium")
figure.savefig("swap_sediments.png", dpi=150)
