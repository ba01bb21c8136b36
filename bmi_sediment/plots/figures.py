"""Lay out a figure that suits the results: a column through time, steady profiles, or maps."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from string import ascii_lowercase

import matplotlib
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from bmi_sediment.errors import InputError
from bmi_sediment.io.yaml_files import unknown_name
from bmi_sediment.plots import panels, selection, soil, sulfide
from bmi_sediment.plots.labels import title_of
from bmi_sediment.plots.results import Results
from bmi_sediment.plots.style import STYLE, WIDTH

Drawing = tuple[str, Callable[[Axes], None]]  # a title, and what fills the panel


class _Layout(ConstrainedLayoutEngine):
    """Aligns the y labels last, since each aligned label measures the ticks of its whole column."""

    def execute(self, fig: Figure) -> None:
        super().execute(fig)
        fig.align_ylabels()


def draw(results: Results, names: Sequence[str] | None = None) -> Figure:
    """A panel for each name, or for the most telling variables."""
    if soil.is_soil(results):
        results, names = soil.in_masses(results), names or soil.telling_names(results)
    results = sulfide.with_sulfide(results)
    if names and results.negative_oxygen:
        names = sulfide.beside_oxygen(results, names)
    for name in names or ():
        if name not in results.fields:
            raise unknown_name("variable", name, results.fields)
    if names and len(names) > len(ascii_lowercase):
        raise InputError(f"a figure holds up to {len(ascii_lowercase)} variables, not {len(names)}")
    is_single, is_steady = math.prod(results.shape) == 1, not any(map(results.varies, results.fields))
    is_placed = len(results.shape) == 2 or results.x is not None
    with matplotlib.rc_context(STYLE):
        if not is_single and (is_placed or is_steady):
            figure = _across_columns(results, names, is_placed)
        else:
            figure = _profiles(results, names) if is_steady else _over_time(results, names)
        if set(results.negative_oxygen) & set(names or results.fields):
            _add_note(figure, sulfide.NOTE)
    return figure


def _each(results: Results, names: Sequence[str], fill: Callable[..., None]) -> list[Drawing]:
    return [
        (title_of(name, results.fields[name]), partial(fill, results=results, name=name)) for name in names
    ]


def _over_time(results: Results, names: Sequence[str] | None) -> Figure:
    drawings: list[Drawing] = []
    for panel in [selection.Panel((name,)) for name in names] if names else selection.over_time(results):
        field = results.fields[panel.names[0]]
        if field.faces is None:
            title = panel.title or title_of(panel.names[0], field)
            drawings.append((title, partial(panels.series, results=results, names=panel.names)))
        else:
            drawings += _each(results, panel.names, panels.section)
    note = "Medians of the columns; a band holds 90% of them." if math.prod(results.shape) > 1 else ""
    figure = _arranged(drawings, 2, 1.4, note)
    for axes in figure.axes[:-2]:
        axes.set_xlabel("")
    return figure


def _profiles(results: Results, names: Sequence[str] | None) -> Figure:
    if not names:
        names = [
            *selection.profiles(results)[:15],
            *(selection.fluxes(results) or selection.flat(results))[:10],
        ]
    groups: dict[tuple[str, str], list[str]] = {}  # bars that share a title and a unit
    for name in names:
        if (field := results.fields[name]).faces is None:
            title = "Fluxes out of the bed" if "upward" in field.bmi_name else title_of(name, field)
            groups.setdefault((title, field.unit), []).append(name)
    drawings = _each(
        results, [name for name in names if results.fields[name].faces is not None], panels.profile
    )
    drawings += [
        (title, partial(panels.bars, results=results, names=each)) for (title, _), each in groups.items()
    ]
    return _arranged(drawings, 4, 2.0)


def _across_columns(results: Results, names: Sequence[str] | None, is_placed: bool) -> Figure:
    layered = [
        name for name in names or selection.profiles(results)[:6] if results.fields[name].faces is not None
    ]
    flat = [name for name in names or selection.flat(results)[:9] if name not in layered]
    if is_placed and (names or not flat):
        drawings = _each(results, [*flat, *layered], panels.across_columns)
        note = "Profiles show their top layer." if layered else ""
    else:
        drawings = _each(results, flat, panels.across_columns) + _each(results, layered, panels.profile)
        note = "Profiles are the last: the median of the columns, and 90% of them." if layered else ""
    means = "Maps are means over the run. " if is_placed and len(results.times) > 1 else ""
    return _arranged(drawings, 3, 1.6, means + note)


def _arranged(drawings: Sequence[Drawing], across: int, height: float, note: str = "") -> Figure:
    """`height` is that of a row, in inches."""
    columns = min(across, len(drawings))
    rows = math.ceil(len(drawings) / columns)
    figure = Figure((WIDTH * max(columns / across, 0.5), height * rows + 0.3), layout=_Layout())
    for index, (title, fill) in enumerate(drawings):
        axes = figure.add_subplot(rows, columns, index + 1)
        fill(axes)
        # Finding a title's place is slow, and needed only where a power of ten may be in its way.
        place = None if any(_has_power_of_ten(each.yaxis) for each in (axes, *axes.child_axes)) else 1.0
        axes.set_title(rf"$\bf{{{ascii_lowercase[index]}}}$  {title}", y=place)
    if note:
        _add_note(figure, note)
    return figure


def _has_power_of_ten(axis: Axis) -> bool:
    formatter = axis.get_major_formatter()
    formatter.set_locs(list(axis.get_majorticklocs()))
    return bool(formatter.get_offset())


def _add_note(figure: Figure, note: str) -> None:
    figure.supxlabel(f"{figure.get_supxlabel()}\n{note}".strip(), fontsize=6.5, color="0.35")
