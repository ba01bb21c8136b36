"""The application, and how errors and warnings reach the user."""

import gc
import os
import sys
import warnings
from pathlib import Path
from typing import Annotated, Any

import typer
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text
from typer.core import TyperGroup

from bmi_sediment.errors import InputError, SolverError
from bmi_sediment.version import __version__

_FIRST = ("demo", "init", "check", "run", "plot", "describe")


class _Commands(TyperGroup):
    def list_commands(self, ctx: Any) -> list[str]:
        """In the order in which a newcomer needs them."""
        return list(dict.fromkeys([*_FIRST, *self.commands]))


app = typer.Typer(
    cls=_Commands,
    context_settings={"terminal_width": 110},
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
# Users' text is never markup, and a path is never broken across lines.
console = Console(markup=False, emoji=False, highlight=False, soft_wrap=True)
messages = Console(markup=False, emoji=False, highlight=False, soft_wrap=True, stderr=True)
Config = Annotated[Path, typer.Argument(help="A YAML config, such as 'init' writes.")]
Workers = Annotated[
    int | None, typer.Option(metavar="N", help="Share the work among N processes on this machine.")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Share the work among the workers of a Dask scheduler.")
]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace files that already exist.")]
DEBUG = "BMI_SEDIMENT_DEBUG"


def _show_version(is_wanted: bool) -> None:
    if is_wanted:
        console.print(f"bmi-sediment {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Sediment diagenesis and soil nitrate models. Start with 'demo' or 'init'."""


def shown(path: Path) -> str:
    """Relative, if it lies in the current folder."""
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def new_table(*headings: str, compact: bool = True) -> Table:
    return Table(*headings, box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=compact)


def show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    if isinstance(message, DeprecationWarning) and not os.environ.get(DEBUG):
        return  # between two libraries, and nothing that a user of the commands can act on
    messages.print(Text.assemble(("warning: ", "bold yellow"), str(message)))


def _explained(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}"
    if isinstance(error, InputError | SolverError | OSError):
        return str(error)
    if isinstance(error, MemoryError):
        return "out of memory; use fewer columns or layers"
    return f"{type(error).__name__}: {error}\nThis is a fault in bmi-sediment. Set {DEBUG}=1 to see where."


def main(arguments: list[str] | None = None) -> None:
    usual, warnings.showwarning = warnings.showwarning, show_warning
    if arguments is None:  # the process is ours, and its imports make many objects but little garbage
        gc.set_threshold(100_000)
    try:
        app(arguments, prog_name="bmi-sediment")
    except Exception as error:
        if os.environ.get(DEBUG):
            raise
        messages.print(Text.assemble(("error: ", "bold red"), _explained(error)))
        sys.exit(1)
    finally:
        warnings.showwarning = usual
        if arguments is None:  # the process ends, so a last collection would only take time
            gc.freeze()
