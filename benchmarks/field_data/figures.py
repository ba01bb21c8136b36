"""The figures of docs/field-data.md. The measurements may not be passed on, so none is drawn."""

from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from PIL import Image

from bmi_sediment.plots.analysis import STYLE
from bmi_sediment.plots.labels import BLUE
from field_data.beds import MODEL, Beds, Settled, site
from field_data.carbonate import Core
from field_data.memory import LAKES
from field_data.profiles import Fitted
from field_data.sites import Station

COLOURS = {"mud": "0.6", "mud2": BLUE}
_FLUX = "mmol m$^{-2}$ d$^{-1}$"


def save_small(figure: Figure, path: Path) -> None:
    """A palette keeps a line drawing small."""
    with matplotlib.rc_context(STYLE):
        figure.savefig(path, dpi=130)
    with Image.open(path) as image:
        small = image.convert("RGB").quantize(48, Image.Quantize.FASTOCTREE)
    small.save(path, optimize=True)


@matplotlib.rc_context(STYLE)
def draw_errors(fits: dict[str, list[tuple[Station, Fitted]]], path: Path) -> None:
    figure = Figure((6.4, 4.2), layout="constrained")
    axes = figure.subplots()
    names = [f"{station.study.replace('_', ' ').title()}, {station.name}" for station, _ in fits[MODEL]]
    errors = {model: [min(100 * fit.error, 150) for _, fit in rows] for model, rows in fits.items()}
    axes.hlines(names, *errors.values(), color="0.85", zorder=1)
    for model, values in errors.items():
        axes.scatter(values, names, color=COLOURS[model], label=model, clip_on=False)
    axes.axvline(100, color="0.5", linestyle=":", label="predicting zero")
    axes.set(xlim=(0, 150), ylim=(len(names) - 0.5, -0.5), xlabel="Error of the profiles, % (cut at 150)")
    figure.legend(loc="outside upper right", ncols=3)
    save_small(figure, path)


@matplotlib.rc_context(STYLE)
def draw_recovery(still_due: dict[str, np.ndarray], path: Path) -> None:
    figure = Figure((7.2, 2.6), layout="constrained")
    for n, (axes, lake) in enumerate(zip(figure.subplots(1, len(LAKES), sharey=True), LAKES, strict=True)):
        axes.axvspan(10, 15, color="0.92", linewidth=0, label="when most lakes have recovered")
        for model, shares in still_due.items():
            axes.plot(100 * np.r_[1, shares[:, 0, n]], color=COLOURS[model], label=model)
        title = f"{lake[0]:g} m deep, renewed in {lake[1]:g} yr"
        axes.set(title=title, xlabel="Years since the cut", xlim=(0, 30), ylim=(0, 100))
    figure.axes[0].set_ylabel("Fall in total P still due, %")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper right", ncols=3)
    save_small(figure, path)


@matplotlib.rc_context(STYLE)
def draw_chesapeake(runs: dict[str, pd.DataFrame], path: Path) -> None:
    figure = Figure((8, 6.4), layout="constrained")
    titles = {"oxygen": "O$_2$", "ammonium": "NH$_4$", "phosphate": "PO$_4$", "sulfide": "Sulfide"}
    for axes, (name, title) in zip(figure.subplots(len(titles), sharex=True), titles.items(), strict=True):
        for model, run in runs.items():
            axes.plot(
                run[name].rolling(5, center=True).mean(), color=COLOURS[model], label=model, linewidth=1
            )
        is_hypoxic, across = run["bottom_oxygen"] < 63, axes.get_xaxis_transform()
        axes.fill_between(
            run.index, 0, 1, is_hypoxic, transform=across, color="0.92", linewidth=0, label="hypoxic water"
        )
        axes.set(ylabel=f"{title} flux\n({_FLUX})", xlim=run.index[[0, -1]])
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper right", ncols=3)
    save_small(figure, path)


@matplotlib.rc_context(STYLE)
def draw_phosphorus(path: Path) -> None:
    """A coast at 20 degC under 40 mmol C m-2 d-1."""
    figure, oxygen = Figure((7.2, 2.6), layout="constrained"), np.linspace(0, 250, 51)
    steady, pulse = figure.subplots(1, 2, sharey=True)
    sites = [site(20, 20, 32, each, 10, 40) for each in oxygen]
    for model, colour in COLOURS.items():
        beds = Beds(sites, model).settle()
        fluxes = beds.read("phosphate_flux")[0]
        steady.plot(oxygen, fluxes, color=colour, label=model)
        oxic, hours = Beds(sites[-1:], model).settle(), []
        for _ in range(120 * 24):
            oxic.advance(1 / 24, bottom_oxygen=0)
            hours.append(oxic.read("phosphate_flux")[0, 0])
        pulse.plot(np.r_[-10, np.arange(len(hours)) / 24], [fluxes[-1], *hours], color=colour)
    steady.set(xlabel="Bottom-water O$_2$ (µM)", ylabel=f"PO$_4$ flux ({_FLUX})", title="At steady state")
    pulse.set(xlabel="Days since the water turned anoxic", title="After a change")
    pulse.set_ylim(bottom=0)
    steady.legend()
    save_small(figure, path)


@matplotlib.rc_context(STYLE)
def draw_carbonate(results: list[tuple[Core, Settled]], path: Path) -> None:
    figure = Figure((7.2, 2.9), layout="constrained")
    titles = {
        "pH": "pH",
        "oxygen": "O$_2$ (µM)",
        "calcite_saturation": "Calcite saturation",
        "silicate": "Silicate (µM)",
    }
    for axes, (name, title) in zip(figure.subplots(1, len(titles), sharey=True), titles.items(), strict=True):
        for core, settled in {core.station.study: (core, settled) for core, settled in results}.values():
            values = settled.read(name, "uM" if "µM" in title else "1")[:, 0, 0]
            label = f"{core.station.study.replace('_', ' ').title()}, {core.station.name}"
            axes.plot(values, 100 * core.beds.layer_depths, label=label)
        axes.set(xlabel=title, yscale="log", ylim=(50, 0.003))
    figure.axes[0].set_ylabel("Depth (cm)")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper right", ncols=3)
    save_small(figure, path)


OF_PARTS = {
    "memory": draw_recovery,
    "profiles": draw_errors,
    "carbonate": draw_carbonate,
    "chesapeake": draw_chesapeake,
}
