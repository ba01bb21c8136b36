"""Predict the bottom water of Falling Creek Reservoir, whose oxygenation was switched on and off.

    python benchmarks/reservoir.py FIELD_DIR OUT.csv [--leave-out] [--figure FILE]

FIELD_DIR holds profiles.csv and hypsography.csv, or a folder falling_creek with them. The measurements are
those of the Carey and Schreiber groups at Virginia Tech, and are not in this repository. `mud` under a box
is fitted to the samples from 9 m in FITTED_YEARS, under the measured temperature and oxygen.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from bmi_sediment import calibrate, run

FITTED_YEARS = [2014, 2016, 2017, 2018]
DAYS = pd.date_range("2013-01-01", "2020-01-01")  # the first year lets the bed settle into the seasons
DEPTH = 9.0  # m
# For each column of the measurements: the model's output, the column's unit, and that unit per mmol m-3.
MEASURED = {
    "NH4_ug_L": ("bottom_ammonium", "ug N/L", 14.007),
    "soluble_Fe_mg_L": ("bottom_iron", "mg/L", 0.055845),
    "soluble_Mn_mg_L": ("bottom_manganese", "mg/L", 0.054938),
    "CH4_uM": ("bottom_methane", "uM", 1.0),
}
THERMOCLINE = 5.0  # m
SENSOR_FLOOR = 5.0  # uM of oxygen; the sensor reads 2 to 5 in water that holds 30 mg/L of dissolved iron
FITTED = {
    "deposition.organic_carbon.factor": [0.2, 6],
    "deposition.iron_hydroxide": [0.3, "30 mmol m-2 d-1"],
    "deposition.manganese_oxide": [0.03, "3 mmol m-2 d-1"],
    "box.overturn": [0.3, "30 d-1"],
    "box.parameters.manganese_oxidation_rate": [0.001, "0.5 d-1"],
    "box.parameters.nitrification_rate": [0.01, "0.3 d-1"],
    "labile_carbon_decay": [0.2, "10 yr-1"],
    "temperature_coefficient": [0.07, "0.2 degC-1"],
    "manganese_oxidation_rate": [1e3, "5e5 mM-1 yr-1"],
    "nitrification_rate": [3, "300 d-1"],
    "iron_partition": [10, "500 mL/g"],
    "irrigation": [10, "500 yr-1"],
}


def daily(profiles: pd.DataFrame, column: str, depths: tuple[float, float]) -> pd.Series:
    """Samples joined by lines. Winters were hardly sampled, so long gaps follow the usual season."""
    samples = profiles[profiles["depth_m"].between(*depths)].groupby("date")[column].mean().dropna()
    by_month = samples.groupby(samples.index.month).mean()
    usual = pd.Series(
        np.interp(DAYS.day_of_year, 30.44 * (by_month.index - 0.5), by_month, period=365.25), DAYS
    )
    is_far = samples.reindex(DAYS, method="nearest", tolerance="20D").isna()
    return samples.reindex(DAYS).fillna(usual[is_far]).interpolate(limit_direction="both")


def box_height(folder: Path) -> float:
    """In m: the volume of the hypolimnion over the area of the bed beneath it."""
    area = pd.read_csv(folder / "hypsography.csv", index_col="depth_m")["area_m2"]
    depths = np.linspace(THERMOCLINE, area.index[-1], 200)
    areas = np.interp(depths, area.index, area)
    return areas.mean() * (depths[-1] - THERMOCLINE) / areas[0]


def site(folder: Path, profiles: pd.DataFrame) -> dict:
    """Still, soft water with little sulfate, over mud with no carbonates. FITTED starts from these values."""
    at_bed = (DEPTH - 0.1, DEPTH + 0.3)
    at_surface = daily(profiles, "T_degC", (0.0, 1.0))
    oxygen = (daily(profiles, "O2_uM", at_bed) - SENSOR_FLOOR).clip(lower=0)
    production = np.exp(0.133 * at_surface)  # the rain was not measured, so it is taken to follow warmth
    return {
        "model": "mud",
        "layers": 15,
        "time": {
            "start": str(DAYS[0].date()),
            "step": "1 d",
            "duration": f"{len(DAYS) - 1} d",
            "steady_mean": "365 d",
        },
        "parameters": {
            "water_depth": f"{DEPTH} m",
            "boundary_layer": "2 mm",
            "porosity_surface": 0.93,
            "porosity_deep": 0.85,
            "calcite_content": 0,
            "aragonite_content": 0,
            "manganese_oxidation_rate": "5e4 mM-1 yr-1",
            "iron_partition": "50 mL/g",
        },
        "bottom_water": {
            "salinity": 0,
            "temperature": {"data": daily(profiles, "T_degC", at_bed), "unit": "degC"},
        },
        "deposition": {
            "organic_carbon": {"data": 25 * production / production.mean(), "unit": "mmol m-2 d-1"},
            "iron_hydroxide": "1.5 mmol m-2 d-1",
            "manganese_oxide": "0.3 mmol m-2 d-1",
        },
        "box": {
            "height": f"{box_height(folder):.2f} m",
            "overturn": "3 d-1",
            "held": {"oxygen": {"data": oxygen, "unit": "uM"}},
            "above": {
                "temperature": {"data": at_surface, "unit": "degC"},
                "nitrate": "0.3 uM",
                "ammonium": "0.5 uM",
                "phosphate": "0.2 uM",
                "sulfate": "15 uM",
                "inorganic_carbon": "400 uM",
                "alkalinity": "350 uM",
            },
            # At a pH near 6.5, both metals oxidise far more slowly than in the sea.
            "parameters": {
                "manganese_oxidation_rate": "0.02 d-1",
                "iron_oxidation_rate": "0.5 d-1",
                "methane_oxidation_rate": "0.5 d-1",
            },
        },
    }


def fit(config: dict, samples: pd.DataFrame):
    """Samples scatter more where they are high, and a few peaks must not decide the whole fit."""
    table = pd.DataFrame(index=samples.index)
    for column, (output, unit, _) in MEASURED.items():
        values = table[f"{output} ({unit})"] = samples[column]
        table[f"{output}_sd ({unit})"] = np.sqrt((values + 3 * values.mean()) * values.std()) / 3
    return calibrate(config, table.reset_index(), FITTED, starts=1)


def predicted(config: dict) -> pd.DataFrame:
    """For each day, in the columns and units of the measurements."""
    output = {"variables": [name for name, _, _ in MEASURED.values()], "interval": "1 d"}
    with tempfile.TemporaryDirectory() as scratch:
        results = run(config | {"output": output}, Path(scratch, "reservoir.nc")).to_xarray()
    values = {
        column: results[name].to_numpy().ravel() * per_mole
        for column, (name, _, per_mole) in MEASURED.items()
    }
    return pd.DataFrame(values, DAYS.rename("date"))


def monthly_means(samples: pd.DataFrame) -> pd.DataFrame:
    """For each day. A month with no sample takes the mean of its neighbours."""
    means = (
        samples.groupby(samples.index.month).mean().reindex(range(1, 13)).interpolate(limit_direction="both")
    )
    return means.loc[DAYS.month].set_axis(DAYS)


def errors(model: pd.DataFrame, usual: pd.DataFrame, samples: pd.DataFrame) -> pd.DataFrame:
    """The model's RMS error in the unit, and over that of the monthly means, plain and in logarithms."""

    def rms(values: pd.DataFrame, scale=lambda each: each) -> pd.Series:
        return ((scale(values.loc[samples.index]) - scale(samples)) ** 2).mean() ** 0.5

    def logarithm(values: pd.DataFrame) -> pd.DataFrame:
        return np.log(values + samples.mean() / 10)  # what is far below the mean counts as none

    return pd.DataFrame(
        {
            "samples": samples.count(),
            "rms": rms(model),
            "over monthly means": rms(model) / rms(usual),
            "in logarithms": rms(model, logarithm) / rms(usual, logarithm),
        }
    )


def leave_out(config: dict, samples: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each fitted year as the model, and as the monthly means, predict it from the other three."""
    model, usual = [], []
    for year in FITTED_YEARS:
        others = samples[samples.index.year != year]
        model.append(predicted(fit(config, others).config).loc[str(year)])
        usual.append(monthly_means(others).loc[str(year)])
    return pd.concat(model), pd.concat(usual)


def draw(path: Path, model: pd.DataFrame, left_out: pd.DataFrame | None, samples: pd.DataFrame) -> None:
    import matplotlib.pyplot as plt

    figure, panels = plt.subplots(len(MEASURED), figsize=(8, 6.5), sharex=True, layout="constrained")
    for axes, (column, (output, unit, _)) in zip(panels, MEASURED.items(), strict=True):
        axes.plot(model[column], label="fitted to all four years", linewidth=1)
        if left_out is not None:
            axes.plot(left_out[column].reindex(model.index), label="with that year left out", linewidth=1)
        axes.plot(samples[column], "k.", markersize=3, label="measured")
        axes.set_ylabel(f"{output.removeprefix('bottom_')}\n({unit})")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=3, frameon=False)
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("field", type=Path, metavar="FIELD_DIR")
    parser.add_argument("out", type=Path, metavar="OUT.csv")
    parser.add_argument(
        "--leave-out", action="store_true", help="also predict each fitted year from the others"
    )
    parser.add_argument("--figure", type=Path, metavar="FILE")
    arguments = parser.parse_args()
    folder = nested if (nested := arguments.field / "falling_creek").is_dir() else arguments.field
    if not (folder / "hypsography.csv").is_file():
        parser.error(f"{arguments.field} does not hold the files of Falling Creek Reservoir")

    profiles = pd.read_csv(folder / "profiles.csv", parse_dates=["date"])
    is_fitted = (profiles["depth_m"] == DEPTH) & profiles["date"].dt.year.isin(FITTED_YEARS)
    samples = profiles[is_fitted].groupby("date")[list(MEASURED)].mean().dropna(how="all")
    config = site(folder, profiles)
    best = fit(config, samples)
    model = predicted(best.config).loc["2014":"2019"]
    model.to_csv(arguments.out, float_format="%.5g")

    print(best.parameters[["value", "unit", "low_95", "high_95"]].to_string(), *best.warnings, sep="\n")
    print("\nIn sample:", errors(model, monthly_means(samples), samples).round(2), sep="\n", flush=True)
    left_out = None
    if arguments.leave_out:
        left_out, usual = leave_out(config, samples)
        print("\nEach year left out:", errors(left_out, usual, samples).round(2), sep="\n")
    if arguments.figure:
        draw(arguments.figure, model, left_out, samples)


if __name__ == "__main__":
    main()
