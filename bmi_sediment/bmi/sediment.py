"""The sediment component."""

from bmi_sediment.bmi.base import ModelBmi
from bmi_sediment.model.base import Model
from bmi_sediment.model.config import Source
from bmi_sediment.sediment.model import SedimentModel


class SedimentBmi(ModelBmi):
    """Layered early diagenesis. Bottom water and sinking particles go in; solute fluxes come out."""

    _name = "bmi-sediment"

    def _build(self, source: Source) -> Model:
        model = SedimentModel(source)
        model.start()
        return model
