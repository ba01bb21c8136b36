"""How every figure looks, and how it is saved."""

from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from bmi_sediment.errors import InputError
from bmi_sediment.io.atomic import whole_file

WIDTH = 7.2  # inches: two columns of a journal
STYLE: dict[Any, Any] = {
    "font.size": 7,
    "axes.titlesize": 7.5,
    "axes.titlelocation": "left",
    "axes.titlepad": 4,
    "axes.linewidth": 0.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-4, 5),
    "lines.linewidth": 1.1,
    "legend.frameon": False,
    "legend.edgecolor": "none",
    "legend.fontsize": 6.5,
    "legend.borderaxespad": 0.2,
    "legend.handlelength": 1.4,
    "legend.handletextpad": 0.4,
    "legend.columnspacing": 1.0,
    "mathtext.default": "regular",
    "pdf.fonttype": 42,
    **{f"{axis}tick.major.{key}": value for axis in "xy" for key, value in (("width", 0.5), ("size", 2.5))},
}


def save(figure: Figure, path: Path, dpi: int = 220, title: str | None = None) -> None:
    kind = path.suffix.lower().lstrip(".")
    if kind not in ("png", "pdf", "svg"):
        raise InputError(f"the figure's name must end in .png, .pdf or .svg, which {path} does not")
    with matplotlib.rc_context(STYLE), whole_file(path) as file:
        if kind == "png":
            _fix_layout(figure, dpi)
        figure.savefig(file, format=kind, dpi=dpi, metadata={"Title": title} if title else None)


def _fix_layout(figure: Figure, dpi: int) -> None:
    """Otherwise `savefig` draws the whole figure twice, the first time only to lay it out."""
    if engine := figure.get_layout_engine():
        FigureCanvasAgg(figure)  # keeps the sizes of the texts for the drawing
        figure.set_dpi(dpi)
        engine.execute(figure)
        figure.set_layout_engine(None)
