"""How much more alkalinity does a bed release, and for how long, after ground calcite is spread on it?

python spread_calcite.py
"""

import numpy as np
from matplotlib.figure import Figure

from bmi_sediment import SedimentBmi

DAY, YEARS = 86400.0, 30
DOSE = 10_000  # mmol m-2, which is 1 kg m-2
# Salinity, and the bottom water's alkalinity and inorganic carbon in uM.
SITES = {"open coast": (35, 2350, 2150), "brackish basin, rich in CO$_2$": (12, 1900, 2000)}
# In yr-1. The first is the default, fitted to natural shells. A fine powder may well be ten times as quick.
RATES = (0.11, 1.1)

# Every case has two columns: the first is left alone.
cases = [(site, rate) for site in SITES for rate in RATES]
salinity, alkalinity, carbon, rates = np.repeat([(*SITES[site], rate) for site, rate in cases], 2, axis=0).T
bed = SedimentBmi()
bed.initialize(
    {
        "model": "mud2",
        "columns": 2 * len(cases),
        "time": {"step": "5 d", "duration": f"{365 * YEARS} d"},
        "bottom_water": {
            "salinity": {"values": salinity, "unit": "1e-3"},
            "alkalinity": {"values": alkalinity, "unit": "uM"},
            "inorganic_carbon": {"values": carbon, "unit": "uM"},
        },
        "parameters": {"water_depth": "25 m", "calcite_dissolution_rate": {"values": rates, "unit": "yr-1"}},
    }
)
RAIN = "sea_bottom_surface_calcite__deposition_mole_flux"
natural_rain, extra = bed.get_value_ptr(RAIN).copy(), []
for step in range(73 * YEARS):
    spread = np.tile([0, DOSE / bed.get_time_step()], len(cases)) if step == 0 else 0
    bed.set_value(RAIN, natural_rain + spread)
    bed.update()
    flux = bed.get_value_ptr("sea_bottom_surface_alkalinity__upward_mole_flux") * DAY
    extra.append(flux[1::2] - flux[::2])

years, figure = np.arange(1, len(extra) + 1) / 73, Figure((6.4, 3.4), layout="constrained")
axes, dissolved_shares = figure.subplots(), {}
for (site, rate), series in zip(cases, np.transpose(extra), strict=True):
    released = 5 * np.cumsum(series)  # mmol m-2
    dissolved_shares[site, rate] = released[-1] / (2 * DOSE)  # a mole of calcite gives two of alkalinity
    print(
        f"{site.split(',')[0]}, {rate} yr-1: {released[-1] / 1000:.1f} mol m-2 more alkalinity, which is "
        f"{dissolved_shares[site, rate]:.0%} of the dose, in {YEARS} years; half of it within "
        f"{years[np.argmax(released >= released[-1] / 2)]:.1f} years"
    )
    axes.plot(years, series, label=f"{site}, {rate} yr$^{{-1}}$")
axes.set(xlabel="Years after spreading", ylabel="Extra alkalinity (mmol m$^{-2}$ d$^{-1}$)", xlim=(0, YEARS))
axes.legend(frameon=False)
figure.savefig("spread_calcite.png", dpi=130)
