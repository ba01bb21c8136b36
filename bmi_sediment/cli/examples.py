"""`init` and `demo`: the shipped examples."""

from pathlib import Path
from typing import Annotated

import typer

from bmi_sediment.cli.app import Overwrite, app, console, shown
from bmi_sediment.cli.plot import plot
from bmi_sediment.cli.run import run_and_report
from bmi_sediment.io.paths import refuse_existing

FOLDER = Path(__file__).parents[1] / "examples"


def examples() -> dict[str, list[Path]]:
    """Each example's files, its config first. The others are those that the config names."""
    files = sorted(path for path in FOLDER.iterdir() if path.is_file() and path.suffix != ".py")
    needs = {}
    for config in (path for path in files if path.suffix == ".yaml"):
        lines = config.read_text(encoding="utf-8").splitlines()
        words = {word.strip("{}[],\"'") for line in lines for word in line.split("#")[0].split()}
        needs[config] = [path for path in files if path.name in words and path != config]
    needed = {path for paths in needs.values() for path in paths}
    return {config.stem: [config, *paths] for config, paths in needs.items() if config not in needed}


def write_example(name: str, folder: Path, overwrite: bool) -> list[Path]:
    from bmi_sediment.io.atomic import whole_file
    from bmi_sediment.io.yaml_files import unknown_name

    known = examples()
    if name not in known:
        raise unknown_name("example", name, known)
    contents = {folder / path.name: path.read_bytes() for path in known[name]}
    differing = [path for path, data in contents.items() if not path.is_file() or path.read_bytes() != data]
    refuse_existing(differing, overwrite)
    folder.mkdir(parents=True, exist_ok=True)
    for path in differing:
        with whole_file(path) as file:
            file.write(contents[path])
    return list(contents)


@app.command()
def init(
    name: Annotated[str | None, typer.Argument(help="The example. Leave it out to list them.")] = None,
    out: Annotated[Path, typer.Option(help="The folder to write into.")] = Path("."),
    overwrite: Overwrite = False,
) -> None:
    """Write a commented example config, and the files that it needs."""
    if name is None:
        for each, files in examples().items():
            console.print(f"{each:<16}{files[0].read_text(encoding='utf-8').splitlines()[0].lstrip('# ')}")
        return
    paths = [shown(path) for path in write_example(name, out, overwrite)]
    command = "calibrate" if "\ncalibration:" in Path(paths[0]).read_text(encoding="utf-8") else "run"
    console.print(f"Wrote {', '.join(paths)}. Next: bmi-sediment {command} {paths[0]}")


@app.command()
def demo(
    out: Annotated[Path, typer.Option(help="The folder to write into.")] = Path("bmi-sediment-demo"),
    overwrite: Overwrite = False,
) -> None:
    """Run a seasonally hypoxic bay, and write its output, figure and budgets."""
    from bmi_sediment.bmi.reading import read_case

    output, figure = out / "bay.nc", out / "bay.png"
    refuse_existing([output, figure], overwrite)
    config = write_example("bay", out, overwrite)[0]
    run_and_report(read_case(config, to_run=True), output, resume=False, overwrite=True)
    console.print(f"Wrote {shown(config)}\nWrote {shown(output)}")
    plot(output, figure, overwrite=True)
