"""Figures of a fit and of a ranking of parameters."""

import math

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from bmi_sediment.plots.labels import BLACK, BLUE, PALETTE, VERMILION
from bmi_sediment.plots.style import STYLE, WIDTH
from bmi_sediment.series.fields import DAY

MOST_PANELS, MOST_BARS = 24, 20
_LONGEST_PAIRED = 36  # letters in a name; longer ones leave no room for two panels in a row
_BEFORE = {"color": "0.6", "linestyle": "--", "linewidth": 0.8}
# For each method: its axis label, and each bar's column, legend entry and column of errors.
_BARS: dict[str, tuple[str, list[tuple[str, str, str | None]]]] = {
    "tenfold": ("Change in RMS", [("rms_times_0.1", "× 0.1", None), ("rms_times_10", "× 10", None)]),
    "morris": ("Effect across the range", [("mu_star", "µ*", "mu_star_95"), ("sigma", "σ", None)]),
    "sobol": (
        "Share of variance",
        [("total", "total", "total_95"), ("first_order", "first order", "first_order_95")],
    ),
}


def panel_grid(count: int, per_row: int, height: float) -> tuple[Figure, list[Axes]]:
    """`height` is that of a row, in inches."""
    columns, rows = min(count, per_row), math.ceil(count / per_row)
    figure = Figure((WIDTH if count > 1 else 0.65 * WIDTH, height * rows + 0.3), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, index + 1) for index in range(count)]


def fit_figure(fit: pd.DataFrame, curves: pd.DataFrame) -> Figure:
    """A panel for each variable and column. Both tables have `initial` and `fitted` values."""
    groups = list(fit.groupby(["variable", "column"], sort=False))[:MOST_PANELS]
    with matplotlib.rc_context(STYLE):
        figure, panels = panel_grid(len(groups), 3 if len(groups) in (5, 6, 9) else 4, 2.4)
        for axes, ((name, column), rows) in zip(panels, groups, strict=True):
            lines = curves[(curves["variable"] == name) & (curves["column"] == column)]
            if lines["is_profile"].all() or lines["time"].any():
                _curves(axes, rows, lines)
            else:
                _levels(axes, rows)
            place = f", column {column}" if fit["column"].nunique() > 1 else ""
            axes.set_title(str(name).replace("_", " ").capitalize() + place)
        handles = [
            Line2D([], [], color=BLACK, marker="o", markersize=2.5, linestyle="", label="observed"),
            Line2D([], [], color=BLUE, label="fitted"),
            Line2D([], [], label="before the fit", **_BEFORE),  # type: ignore[arg-type]
        ]
        figure.legend(handles=handles, loc="outside upper right", ncols=3)
    return figure


def _curves(axes: Axes, rows: pd.DataFrame, lines: pd.DataFrame) -> None:
    """Profiles with a colour for each time, or series with a colour for each depth."""
    is_profile, unit = lines["is_profile"].all(), rows["unit"].iloc[0]
    time_unit, length = ("d", DAY) if lines["time"].max() > DAY else ("h", 3600.0)
    per_metre, depth_unit = (1, "m") if rows["depth"].max() > 2 else (100, "cm")
    rows, lines = (
        each.assign(time=each["time"] / length, depth=each["depth"] * per_metre) for each in (rows, lines)
    )
    along, across, across_unit = ("depth", "time", time_unit) if is_profile else ("time", "depth", depth_unit)
    levels = rows[across].fillna(0).unique()
    for index, level in enumerate(levels):
        points, line = (each[each[across].fillna(0) == level] for each in (rows, lines))
        colour, order = PALETTE[index % len(PALETTE)], -1 if is_profile else 1
        axes.plot(*(line[along], line["initial"])[::order], **_BEFORE)  # type: ignore[arg-type]
        axes.plot(*(line[along], line["fitted"])[::order], color=colour, label=f"{level:.3g} {across_unit}")
        errors = {"xerr" if is_profile else "yerr": points["sd"].fillna(0)}
        colour = colour if len(levels) > 1 else BLACK
        x, y = (points[along], points["observed"])[::order]
        axes.errorbar(
            x,
            y,
            fmt="o",
            color=colour,
            markersize=2.5,
            elinewidth=0.5,
            **errors,
        )
    if is_profile:
        axes.set(xlabel=unit, ylabel=f"Depth ({depth_unit})", ylim=(1.04 * rows["depth"].max() or 1, 0))
    else:
        axes.set(xlabel=f"Time ({time_unit})", ylabel=unit)
    if 1 < len(levels) <= len(PALETTE):
        axes.legend(frameon=True, framealpha=0.85, edgecolor="none")
    axes.locator_params(nbins=4)


def _levels(axes: Axes, rows: pd.DataFrame) -> None:
    """Measurements of one steady value."""
    places = np.arange(len(rows))
    axes.axhline(rows["initial"].iloc[0], **_BEFORE)  # type: ignore[arg-type]
    axes.axhline(rows["fitted"].iloc[0], color=BLUE)
    axes.errorbar(
        places, rows["observed"], rows["sd"].fillna(0), fmt="o", color=BLACK, markersize=2.5, elinewidth=0.5
    )
    axes.set(xticks=[], xlim=(-1, len(rows)), ylabel=rows["unit"].iloc[0])


def ranking_figure(method: str, table: pd.DataFrame) -> Figure:
    """A panel for each value of `output`, if the table has that column."""
    groups = list(table.groupby("output", sort=False)) if "output" in table else [("", table)]
    groups, bars = groups[:MOST_PANELS], min(MOST_BARS, max(len(rows) for _, rows in groups))
    longest = max(len(name) for _, rows in groups for name in rows["parameter"].head(MOST_BARS))
    with matplotlib.rc_context(STYLE):
        figure, panels = panel_grid(len(groups), 2 if longest <= _LONGEST_PAIRED else 1, 0.8 + 0.17 * bars)
        for axes, (output, rows) in zip(panels, groups, strict=True):
            _bars(axes, method, rows.head(MOST_BARS))
            shown = f"the first {MOST_BARS} of {len(rows)} parameters" if len(rows) > MOST_BARS else ""
            title = ",\n".join(filter(None, [str(output).replace("_", " ").replace("rms", "RMS"), shown]))
            axes.set_title(title[:1].upper() + title[1:])
        figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper right", ncols=2)
    return figure


def _bars(axes: Axes, method: str, rows: pd.DataFrame) -> None:
    label, bars = _BARS[method]
    places = np.arange(len(rows))
    for (column, entry, errors), shift, colour in zip(bars, (-0.19, 0.19), (BLUE, VERMILION), strict=True):
        lengths = rows[column] - rows.get("rms_base", 0)
        spread = rows[errors] if errors else None
        axes.barh(
            places + shift, lengths, 0.38, color=colour, label=entry, xerr=spread, error_kw={"linewidth": 0.5}
        )
        for place in places[lengths.isna()]:
            axes.text(0, place + shift, " failed", color=colour, fontsize=5, va="center")
    units = rows.get("rms_unit" if method == "tenfold" else "unit")
    unit = "" if units is None or units.iloc[0] == "1" else f" ({units.iloc[0]})"
    axes.set(yticks=places, yticklabels=rows["parameter"], ylim=(len(rows) - 0.5, -0.5), xlabel=label + unit)
    axes.axvline(0, color="0.45", linewidth=0.5)
