"""Turn one of ERSEM's fabm.yaml files into one with this sediment as its bed. See docs/ersem.md."""

import argparse
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

BEDS = ("ersem/benthic_", "ersem/fluff")  # how the names of ERSEM's models of the bed start
DEPOSITION = re.compile(
    r"qx[cnpsf]\d+|vel_crit|deposition_target\w+"
)  # FABM refuses a setting that is not used


def with_sediment(ersem: str, block: str) -> str:
    """From the text of ERSEM's file and that of fabm_sediment.yaml."""
    config, ours = _read(ersem), re.findall(r" (\w+)/\w+", re.sub(r"#.*|model:.*", "", block))
    instances = config.pop("instances")
    if not ours:
        raise ValueError("the block names no variable; export it with --mapping ersem")
    if "sediment" in instances:
        raise ValueError("ERSEM's file has an instance called sediment already")
    water = {name: each for name, each in instances.items() if not each.get("model", "").startswith(BEDS)}
    if missing := sorted(set(ours) - set(water)):
        raise ValueError(
            f"the block needs {', '.join(missing)}; export with a mapping that fits ERSEM's file"
        )
    for name, instance in water.items():
        if any(DEPOSITION.fullmatch(key) for key in instance.get("coupling", "")):
            if name not in ours:
                raise ValueError(f"{name} settles; add it to the mapping's particles and export again")
            for section in ("parameters", "coupling"):
                settings = instance.get(section) or {}
                instance[section] = {
                    key: each for key, each in settings.items() if not DEPOSITION.fullmatch(key)
                }
            instance["parameters"]["ndeposition"] = "0"
    return "".join(_lines(config | {"instances": water})) + block


def _read(text: str) -> dict[str, Any]:
    # All values stay text, so `off` does not become false. FABM allows tabs, and YAML does not.
    config = yaml.load(text.expandtabs(), yaml.BaseLoader)
    instances = config.get("instances") if isinstance(config, dict) else None
    if not isinstance(instances, dict) or not all(isinstance(each, dict) for each in instances.values()):
        raise ValueError("the first file is no fabm.yaml: it needs `instances`, each with its settings")
    return config


def _lines(settings: dict[str, Any], indent: str = "") -> Iterator[str]:
    """Only what FABM's reader takes: no {} and no []."""
    for key, value in settings.items():
        if not isinstance(value, dict):
            yield f"{indent}{key}: {value}\n"
        elif value:
            yield f"{indent}{key}:\n"
            yield from _lines(value, indent + "  ")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("ersem", type=Path, help="a file from ERSEM's testcases folder, or one like it")
    parser.add_argument("block", type=Path, help="the fabm_sediment.yaml of `export --mapping ersem`")
    given = parser.parse_args()
    try:
        print(with_sediment(given.ersem.read_text("utf-8"), given.block.read_text("utf-8")), end="")
    except (OSError, ValueError, yaml.YAMLError) as error:
        parser.exit(1, f"error: {error}\n")


if __name__ == "__main__":
    main()
