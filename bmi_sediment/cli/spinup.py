"""The `spinup` command."""

from pathlib import Path
from typing import Annotated

import typer

from bmi_sediment.cli.app import Overwrite, app, console, messages, shown


@app.command()
def spinup(
    config: Annotated[Path, typer.Argument(help="The config whose forcing is repeated.")],
    out: Annotated[Path | None, typer.Option(help="The restart file.  [default: CONFIG-spinup.nc]")] = None,
    period: Annotated[str, typer.Option(help="The length of the cycle.")] = "365 d",
    tolerance: Annotated[float, typer.Option(help="Allowed distance from the repeating cycle.")] = 1e-3,
    max_cycles: Annotated[int, typer.Option(help="Give up after this many cycles.")] = 60,
    overwrite: Overwrite = False,
) -> None:
    """Repeat a config's first year until the sediment repeats too, and save a restart file."""
    from bmi_sediment.running.spinup import spin_up

    result = spin_up(
        config,
        out or config.with_name(f"{config.stem}-spinup.nc"),
        period=period,
        tolerance=tolerance,
        max_cycles=max_cycles,
        overwrite=overwrite,
        progress=lambda cycle, distance: messages.print(f"cycle {cycle}: {distance:.1e} from repeating"),
    )
    console.print(f"The cycle repeats after {result.cycles}. Start from it with:")
    console.print(f"  initial: {shown(result.files[0])}")
    for path in result.files[1:]:
        console.print(f"and under water_column:\n  initial: {shown(path)}")
