"""The error of each measured variable, with default parameters, the named set, and after a fit."""

from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
from field_fluxes import PARAMETER_SET
from field_sites import VARIABLES, Station, read_stations
from matplotlib.figure import Figure
from PIL import Image

from bmi_sediment import calibrate
from bmi_sediment.analysis.ensemble import Members, run_ensemble
from bmi_sediment.model.config import read_source
from bmi_sediment.plots.analysis import STYLE, panel_grid
from bmi_sediment.plots.labels import BLUE, VERMILION

RUNS = {"default": "0.55", "set": VERMILION, "fitted": BLUE}  # with their colours
_FORMULAS = {name: formula for formula, name in reversed(VARIABLES.items())}


def _run(config: dict, probes: pd.DataFrame) -> np.ndarray:
    return run_ensemble(read_source(config), Members((), (), np.empty((1, 0))), probes).values[0]


def compare(station: Station) -> tuple[pd.DataFrame, pd.DataFrame, str]:
    """Errors by variable, the model's profiles, and the fitted values in words."""
    # Oxic stations have more local minima, and anoxic ones are slow to settle.
    starts = 8 if "nitrification_rate" in station.fitted else 3
    result = calibrate(station.config, station.observations, station.fitted, starts=starts)
    configs = dict(
        zip(
            RUNS,
            (station.config, station.config | {"parameter_set": PARAMETER_SET}, result.config),
            strict=True,
        )
    )
    fit = result.fit.assign(**{run: _run(config, result.fit) for run, config in configs.items()})
    by_variable = fit.groupby("variable", sort=False)
    squares = fit[list(RUNS)].sub(fit["observed"], axis=0) ** 2
    errors = np.sqrt(squares.groupby(fit["variable"], sort=False).agg(lambda each: each.to_numpy().mean()))
    errors["size"] = np.sqrt(by_variable["observed"].agg(lambda each: (each**2).mean()))
    errors["unit"] = by_variable["unit"].first()
    curves = pd.concat(
        pd.DataFrame(
            {
                "variable": name,
                "unit": rows["unit"].iloc[0],
                "column": 0,
                "time": 0.0,
                "depth": np.linspace(0, 1, 80) ** 2 * rows["depth"].max(),
            }
        )
        for name, rows in by_variable
        if rows["depth"].notna().all()
    ).reset_index(drop=True)
    curves = curves.assign(**{run: _run(config, curves) for run, config in configs.items()})
    values = result.parameters
    at_bound = [any(note.startswith(f"{name} ended") for note in result.warnings) for name in values.index]
    words = ", ".join(
        f"{name.removeprefix('deposition.')} {row.value:.2g} {row.unit}".removesuffix(" 1") + "*" * mark
        for (name, row), mark in zip(values.iterrows(), at_bound, strict=True)
    )
    failed = f"; {len(result.failures)} of {result.runs} runs failed" if len(result.failures) else ""
    return errors, curves, words + failed


def _label(name: str) -> str:
    return _FORMULAS[name.removesuffix("_flux")] + " flux" * name.endswith("_flux")


def _short(percent: float) -> str:
    return f"{percent / 1000:.0f}k" if percent > 9999 else f"{percent:.0f}"


def _draw(compared: dict[str, tuple], path: Path) -> None:
    """The measurements may not be passed on, so each panel gives their distance from the model instead."""
    names = list(dict.fromkeys(name for _, curves, _ in compared.values() for name in curves["variable"]))
    places = [(station, name) for station in compared for name in names]
    per_row = len(names) if len(compared) > 1 and len(names) <= 6 else 6
    if per_row != len(names):
        places = [(station, name) for station, name in places if name in compared[station][0].index]
    with matplotlib.rc_context(STYLE | {"axes.titlesize": 6.5, "font.size": 6}):
        figure, panels = panel_grid(len(places), per_row, 1.45)
        for axes, (station, name) in zip(panels, places, strict=True):
            errors, curves, _ = compared[station]
            if name not in errors.index:
                axes.remove()
                continue
            rows, error = curves[curves["variable"] == name], errors.loc[name]
            for run, colour in RUNS.items():
                axes.plot(rows[run], 100 * rows["depth"], color=colour, label=run, linewidth=0.9)
            shares = " / ".join(_short(100 * error[run] / error["size"]) for run in RUNS)
            axes.set(
                title=f"{station if len(compared) > 1 else ''} {_label(name)}\n{shares} %".strip(),
                xlabel=error["unit"],
                ylim=(100 * rows["depth"].max(), 0),
            )
            axes.locator_params(nbins=3)
        figure.supylabel("Depth (cm)", fontsize=7)
        figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper right", ncols=3)
    save_small(figure, path)


def save_small(figure: Figure, path: Path) -> None:
    """A palette keeps a line drawing small."""
    with matplotlib.rc_context(STYLE):
        figure.savefig(path, dpi=130)
    with Image.open(path) as image:
        small = image.convert("RGB").quantize(48, Image.Quantize.FASTOCTREE)
    small.save(path, optimize=True)


def report(folder: Path, figures: Path | None, only: str | None) -> None:
    sites: dict[str, dict[str, tuple]] = {}
    for station in read_stations(folder):
        if only in (None, station.site):
            sites.setdefault(station.site, {})[station.name] = compare(station)
    print("\n## Profiles: RMS error as % of the measurements' RMS, with default / set / fitted parameters")
    for site, compared in sites.items():
        shares = {
            name: 100 * errors[list(RUNS)].div(errors["size"], axis=0)
            for name, (errors, _, _) in compared.items()
        }
        print(f"\n### {site}\n\n| station | all | by variable |\n|---|---|---|")
        for name, table in shares.items():
            cells = {
                _label(variable): " / ".join(f"{each:.0f}" for each in row)
                for variable, row in table.iterrows()
            }
            overall = " / ".join(f"{each:.0f}" for each in np.sqrt((table.to_numpy() ** 2).mean(axis=0)))
            print(
                f"| {name} | **{overall}** | "
                + "; ".join(f"{key} {cell}" for key, cell in cells.items())
                + " |"
            )
        print("\n| station | fitted values (* at a bound) |\n|---|---|")
        for name, (_, _, words) in compared.items():
            print(f"| {name} | {words} |")
        if figures:
            _draw(compared, figures / f"field-{site.replace('_', '-')}.png")
