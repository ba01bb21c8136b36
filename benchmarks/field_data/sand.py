"""Pore velocity and dispersion, fitted to the breakthrough curves of a sand column."""

from pathlib import Path

import pandas as pd

from bmi_sediment import calibrate

# v (cm/min) and D (cm2/min) of the analytical solution for a semi-infinite column, fitted to the same data.
ANALYTICAL = {
    ("step_in", 11): (2.4515, 0.1540),
    ("step_in", 17): (2.5134, 0.1264),
    ("step_in", 23): (2.5064, 0.1102),
    ("leach_out", 11): (0.2581, 0.0357),
    ("leach_out", 17): (0.2543, 0.0393),
    ("leach_out", 23): (0.2495, 0.0428),
}
WATER_CONTENT = 0.35  # not given, and without effect on v and D


def fit_curve(rows: pd.DataFrame, depth: float, is_leached: bool) -> tuple[float, float, float]:
    """v, D and the RMS. The sand is kept saturated, so the flux over the water content is v."""
    sand = {"theta_r": 0.05, "theta_s": WATER_CONTENT, "alpha": "0.1 cm-1", "n": 3, "ks": "10 cm/min"}
    config = {
        "model": "soil",
        "network": "first_order",
        "layers": 600,  # a cell must be thinner than twice the dispersivity, which is down to 0.4 mm
        "time": {"step": "1 min", "duration": f"{rows['time'].max()} min"},
        "soil": [{"bottom": f"{depth + 2} cm", **sand}],
        "top": {"type": "flux", "rain": f"{0.3 * depth / rows['time'].median():.2g} cm/min"},
        "bottom": {"type": "head", "head": "1 m"},
        "inflow": {"nitrate": f"{int(not is_leached)} mM"},
        "parameters": {"initial_nitrate": f"{int(is_leached)} mM", "diffusion": 0, "dispersivity": "0.2 cm"},
    }
    table = pd.DataFrame(
        {"time (min)": rows["time"], "depth (cm)": depth, "nitrate (mM)": rows["relative_conc"]}
    )
    result = calibrate(config, table, {"top.rain": None, "dispersivity": [0.03, "1 cm"]}, starts=1)
    flux, dispersivity = result.parameters["value"]
    return flux / WATER_CONTENT, dispersivity * flux / WATER_CONTENT, result.rms


def report(folder: Path) -> None:
    print("\n## Sand column\n\n| run | depth (cm) | v | against the analytical fit | D | against it | RMS |")
    print("|---|---|---|---|---|---|---|")
    curves = pd.read_csv(folder / "soil" / "sand_column_ec.csv").groupby(["experiment", "depth_cm"])
    for (run, depth), (velocity, dispersion) in ANALYTICAL.items():
        v, d, rms = fit_curve(curves.get_group((run, depth)), depth, run == "leach_out")
        cells = f"{v:.4f} | {v / velocity - 1:+.1%} | {d:.4f} | {d / dispersion - 1:+.1%} | {rms:.4f}"
        print(f"| {run} | {depth} | {cells} |")
