"""Choose the sediment module that a config's `model` names."""

from dataclasses import replace
from pathlib import Path

from bmi_sediment.errors import InputError
from bmi_sediment.io.paths import config_path
from bmi_sediment.io.yaml_files import unknown_name
from bmi_sediment.model.base import Model
from bmi_sediment.model.config import Source
from bmi_sediment.network.network import Network
from bmi_sediment.sediment.equations import SHIPPED, load_network
from bmi_sediment.sediment.instant import InstantModel, instant_network
from bmi_sediment.sediment.model import SedimentModel
from bmi_sediment.sediment.outside import OutsideModel

_INSTANT = "instant"


def open_module(source: Source) -> Model:
    """In its initial state."""
    choice = source.data.get("model", "full")
    if not isinstance(choice, dict):
        _check_name(str(choice), source.folder)
    if "water_column" in source.data and choice != "full":
        source = _without_starting_values_that_do_not_apply(source, choice)
    if isinstance(choice, dict):
        return OutsideModel(source)
    model = InstantModel(source) if choice == _INSTANT else SedimentModel(source)
    model.start()
    return model


def _check_name(choice: str, folder: Path) -> None:
    names = [*SHIPPED, _INSTANT]
    if choice not in names and not Path(choice).suffix and not config_path(choice, folder).is_file():
        raise InputError(f"model: {unknown_name('module', choice, names)}")


def _without_starting_values_that_do_not_apply(source: Source, choice: object) -> Source:
    """Under a water column these sections only give the start, so one config serves every module."""
    own: set[str] = set()
    if not isinstance(choice, dict):
        own = _substances(
            instant_network() if choice == _INSTANT else load_network(str(choice), source.folder)
        )
    lacking = _substances(load_network("full", source.folder)) - own
    trimmed = {
        section: {name: value for name, value in entries.items() if name not in lacking}
        for section in ("bottom_water", "deposition")
        if isinstance(entries := source.data.get(section), dict)
    }
    return replace(source, data=source.data | trimmed)


def _substances(network: Network) -> set[str]:
    solutes = {name for name, species in network.species.items() if species.spec.phase == "solute"}
    return solutes | network.spec.deposition.keys()
