"""`check`: what a config was understood to say."""

import gc
import os
import pickle
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from subprocess import PIPE, Popen
from typing import TYPE_CHECKING, Annotated

import typer
from rich.filesize import decimal

from bmi_sediment.cli.app import Config, Overwrite, app, console, show_warning, shown
from bmi_sediment.errors import Mistakes, collected_warnings
from bmi_sediment.io.paths import require_writable

if TYPE_CHECKING:
    from bmi_sediment.checking.entries import Entry
    from bmi_sediment.checking.report import Report
    from bmi_sediment.model.case import Case

_SIGNATURE = "bmi-sediment check"  # in the figure, so that the next check may replace it


@app.command()
def check(
    config: Config,
    out: Annotated[Path | None, typer.Option(help="The figure. By default CONFIG-check.png.")] = None,
    overwrite: Overwrite = False,
) -> None:
    """Show how a config's inputs and observations are read, and what a run would cost. Nothing is solved."""
    gc.disable()  # most of the time goes into imports, which the collector slows by a fifth
    try:
        with _painter() as painter:
            _check(config, painter, out or config.with_name(f"{config.stem}-check.png"), overwrite)
    finally:
        gc.enable()


def _check(config: Path, painter: "Popen[bytes]", out: Path, overwrite: bool) -> None:
    from bmi_sediment.bmi.reading import read_case
    from bmi_sediment.checking.report import check_case

    with Mistakes() as mistakes, collected_warnings() as caught:
        try:
            case = read_case(config, to_run=True)
            report = check_case(case, mistakes)
            _print_report(report)
            _draw(report, case, painter, out, overwrite)
        finally:  # last, where they are seen
            for message in dict.fromkeys(map(str, caught)):
                show_warning(message)


def _print_report(report: "Report") -> None:
    from bmi_sediment.checking.entries import length

    for title, entries in (
        ("The run", report.settings),
        ("Not in the config", report.defaults),
        ("Given", report.given),
        ("Measured", report.measured),
    ):
        if entries:
            console.print(title, style="bold")
            # One print, since each has a cost.
            console.print(_as_text(entries).replace(f"{Path.cwd()}/", ""), end="\n\n")
    if costs := report.costs:
        count, unit = length(costs.seconds).split()
        memory = decimal(int(float(f"{costs.memory:.2g}")), precision=0 if costs.memory < 1e9 else 1)
        console.print(
            f"'run' takes roughly {float(count):,.0f} {unit}, {memory} of memory and "
            f"{decimal(int(costs.disk))} of disk. A network's first run also compiles it, in up to 60 s."
        )


def _as_text(entries: list["Entry"]) -> str:
    width, lines = max(len(each.name) for each in entries), []
    for each in sorted(entries, key=lambda each: bool(each.facts)):
        lines.append(f"  {each.name:<{width}}  {each.summary}".rstrip())
        lines += [f"      {key:<7}{fact}" for key, fact in each.facts.items()]
    return "\n".join(lines)


@contextmanager
def _painter() -> Iterator["Popen[bytes]"]:
    """A process that loads Matplotlib while the files are read. That is a third of the whole time."""
    # It imports from where this process does, and so runs no file that lies beside the config.
    command, paths = [sys.executable, "-P", "-m", "bmi_sediment.plots.inputs"], os.pathsep.join(sys.path)
    with Popen(command, stdin=PIPE, stderr=PIPE, env=os.environ | {"PYTHONPATH": paths}) as process:
        try:
            yield process
        finally:
            process.kill()


def _draw(report: "Report", case: "Case", painter: "Popen[bytes]", out: Path, overwrite: bool) -> None:
    curves = [(each.name, vars(each.curve)) for each in (*report.given, *report.measured) if each.curve]
    if not curves:
        return
    require_writable([out], overwrite or (out.is_file() and _SIGNATURE.encode() in out.read_bytes()))
    _, printed = painter.communicate(
        pickle.dumps((curves, case.duration, case.config.time.start, out, _SIGNATURE))
    )
    if painter.returncode:
        raise OSError(f"cannot draw {out}: {printed.decode(errors='replace').strip().rpartition(': ')[2]}")
    console.print(f"Drew the series in {shown(out)}.")
