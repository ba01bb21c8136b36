"""Choose the sediment module that a config's `model` names."""

from dataclasses import replace
from pathlib import Path

from bmi_sediment.errors import InputError
from bmi_sediment.io.paths import config_path
from bmi_sediment.io.yaml_files import unknown_name
from bmi_sediment.model.base import Model
from bmi_sediment.model.config import Source
from bmi_sediment.network.network import Network
from bmi_sediment.sediment.equations import NETWORKS
from bmi_sediment.sediment.instant import InstantModel, instant_network
from bmi_sediment.sediment.model import SedimentModel
from bmi_sediment.sediment.outside import OutsideModel

_INSTANT = "instant"


def build_module(source: Source) -> Model:
    """Not yet started."""
    choice = source.data.get("model", "full")
    if not isinstance(choice, dict):
        _check_name(str(choice), source.folder)
    if "water_column" in source.data and choice != "full":
        source = _without_starting_values_that_do_not_apply(source, choice)
    if isinstance(choice, dict):
        return OutsideModel(source)
    return InstantModel(source) if choice == _INSTANT else SedimentModel(source)


def require_layers(source: Source, purpose: str) -> None:
    choice = source.data.get("model")
    if choice == _INSTANT or isinstance(choice, dict):
        name = "an outside class" if isinstance(choice, dict) else f"'{choice}'"
        raise InputError(f"model: {purpose} needs a layered model, and {name} is not one")


def _check_name(choice: str, folder: Path) -> None:
    names = [*NETWORKS.shipped, _INSTANT]
    if choice not in names and not Path(choice).suffix and not config_path(choice, folder).is_file():
        raise InputError(f"model: {unknown_name('module', choice, names)}")


def _without_starting_values_that_do_not_apply(source: Source, choice: object) -> Source:
    """Under a water column these sections only give the start, so one config serves every module."""
    own: set[str] = set()
    if not isinstance(choice, dict):
        own = _substances(
            instant_network() if choice == _INSTANT else NETWORKS.load(str(choice), source.folder)
        )
    lacking = _substances(NETWORKS.load("full", source.folder)) - own
    trimmed = {
        section: {name: value for name, value in entries.items() if name not in lacking}
        for section in ("bottom_water", "deposition")
        if isinstance(entries := source.data.get(section), dict)
    }
    return replace(source, data=source.data | trimmed)


def _substances(network: Network) -> set[str]:
    return network.solutes.keys() | network.spec.deposition.keys()
