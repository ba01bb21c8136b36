"""The figure of a forecast."""

import matplotlib
import pandas as pd
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from bmi_sediment.plots.analysis import MOST_PANELS, panel_grid
from bmi_sediment.plots.labels import BLACK, PALETTE
from bmi_sediment.plots.style import STYLE


def forecast_figure(table: pd.DataFrame, start: float, band: float, members: int) -> Figure:
    """The first scenario is drawn whole, and the others from `start` (d), where they part from it."""
    along = "date" if "date" in table and table["date"].dtype.kind == "M" else "time"
    groups = list(table.groupby(["variable", "unit"], sort=False))[:MOST_PANELS]
    colours = [BLACK, *(each for each in PALETTE if each != BLACK)]
    with matplotlib.rc_context(STYLE):
        figure, panels = panel_grid(len(groups), 2, 1.7)
        for axes, ((variable, unit), rows) in zip(panels, groups, strict=True):
            for index, (scenario, line) in enumerate(rows.groupby("scenario", sort=False)):
                line, colour = line[line["time"] >= start] if index else line, colours[index % len(colours)]
                axes.fill_between(
                    line[along], line["low"], line["high"], color=colour, alpha=0.22, linewidth=0
                )
                axes.plot(line[along], line["median"], color=colour, linewidth=0.8, label=_words(scenario))
            axes.set(title=_words(variable).capitalize(), ylabel=unit)
            if along == "date":
                axes.xaxis.set_major_locator(locator := AutoDateLocator(minticks=3, maxticks=8))
                axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))
            else:
                axes.set_xlabel("Time (d)")
        figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper right", ncols=5)
        if members > 1:
            note = f"Lines are the medians of {members} members, and bands hold {band:g}% of them."
            figure.supxlabel(note, fontsize=6.5, color="0.35")
    return figure


def _words(name: object) -> str:
    return str(name).replace("_", " ").replace("$", r"\$").strip()
