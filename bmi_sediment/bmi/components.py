"""Choose the model that a config asks for, as the commands do in place of a host."""

from bmi_sediment.model.base import Model
from bmi_sediment.model.config import Source
from bmi_sediment.sediment.modules import build_module


def is_soil(source: Source) -> bool:
    return source.data.get("model") == "soil"


def build_model(source: Source) -> Model:
    """Not yet started."""
    if not is_soil(source):
        return build_module(source)
    from bmi_sediment.soil.model import SoilModel  # slow to import

    return SoilModel(source)
