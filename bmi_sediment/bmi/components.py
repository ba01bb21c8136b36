"""Choose the model that a case asks for, as the commands do in place of a host."""

from bmi_sediment.model.base import Model
from bmi_sediment.model.case import Case
from bmi_sediment.sediment.modules import build_module


def build_model(case: Case) -> Model:
    """Not yet started."""
    if not case.is_soil:
        return build_module(case)
    from bmi_sediment.soil.model import SoilModel  # slow to import

    return SoilModel(case)
