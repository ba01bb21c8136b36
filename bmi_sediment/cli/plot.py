"""`plot`: draw an output file."""

from pathlib import Path
from typing import Annotated

import typer

from bmi_sediment.cli.app import Overwrite, app, console, shown
from bmi_sediment.io.paths import refuse_existing


@app.command()
def plot(
    file: Annotated[Path, typer.Argument(help="An output file of 'run'.")],
    out: Annotated[Path | None, typer.Option(help="A .png, .pdf or .svg file; by default FILE.png.")] = None,
    variables: Annotated[str | None, typer.Option(help="Draw these, separated by commas.")] = None,
    column: Annotated[int | None, typer.Option(help="Draw one column of many, counted from 0.")] = None,
    overwrite: Overwrite = False,
) -> None:
    """Draw an output file as series and sections, profiles or maps."""
    from bmi_sediment.plots.figures import draw
    from bmi_sediment.plots.reading import open_output
    from bmi_sediment.plots.style import save

    with open_output(file) as results:
        out = out or file.with_suffix(".png")
        refuse_existing([out], overwrite)
        names = [name.strip() for name in variables.split(",")] if variables else None
        save(draw(results if column is None else results.of_column(column), names), out)
    console.print(f"Wrote {shown(out)}")
