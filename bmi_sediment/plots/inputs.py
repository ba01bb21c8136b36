"""The figure of `check`: each series and each measured variable as it was read.

`check` runs this module as a process of its own, and sends it what to draw.
"""

import math
import pickle
import sys
from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from bmi_sediment.plots.labels import BLACK, BLUE
from bmi_sediment.plots.style import STYLE, WIDTH, save
from bmi_sediment.series.fields import DAY

_PER_ROW = 3
_ROW_HEIGHT = 1.55  # inches
_MOST_DOTS = 1500  # more are drawn as a line


def inputs_figure(curves: Sequence[tuple[str, Any]], duration: float, start: str | None) -> Figure:
    """Each curve has a title. The run lasts `duration` (s) from the date `start`."""
    columns, rows = min(len(curves), _PER_ROW), math.ceil(len(curves) / _PER_ROW)
    height = _ROW_HEIGHT * rows + 0.25
    with matplotlib.rc_context(STYLE):
        # Fixed margins, since a layout that measures its labels takes as long as all the rest.
        figure = Figure((WIDTH, height))
        margins = {"left": 0.075, "right": 0.98, "top": 1 - 0.22 / height, "bottom": 0.58 / height}
        grid = figure.add_gridspec(rows, columns, hspace=0.62, wspace=0.11 * columns, **margins)
        for index, (title, curve) in enumerate(curves):
            axes = figure.add_subplot(grid[index])
            axes.set_title(title.replace("$", r"\$"), y=1)
            for axis in (axes.xaxis, axes.yaxis):
                axis.set_major_locator(MaxNLocator(4))
            if curve.is_profile:
                axes.plot(curve.values[:, 1], 100 * curve.along, "o", color=BLACK, markersize=2)
                axes.set(xlabel=curve.unit, ylabel="Depth (cm)")
                axes.invert_yaxis()
            else:
                _draw_series(axes, curve, duration)
                axes.set(xlabel=f"Days since {start}" if start else "Day", ylabel=curve.unit)
        note = "Black is what was read, and blue what the model is given. The run is shaded."
        figure.text(0.5, 0.05 / height, note, ha="center", fontsize=6.5, color="0.35")
    return figure


def _draw_series(axes: Axes, curve: Any, duration: float) -> None:
    days, (least, mean, most) = curve.along / DAY, curve.values.T
    axes.axvspan(0, duration / DAY, color="0.94", linewidth=0)
    if curve.as_used is not None:
        axes.plot(curve.as_used[0] / DAY, curve.as_used[1], color=BLUE, linewidth=0.7)
    if np.any(least < most):  # the range of the columns
        axes.fill_between(days, least, most, color=BLACK, alpha=0.15, linewidth=0)
    axes.plot(days, mean, "o" if days.size <= _MOST_DOTS else "-", color=BLACK, markersize=1.3, linewidth=0.5)


if __name__ == "__main__":
    sent, run_length, first_date, path, signature = pickle.load(sys.stdin.buffer)
    named = [(title, SimpleNamespace(**curve)) for title, curve in sent]
    save(inputs_figure(named, run_length, first_date), path, dpi=150, title=signature)
