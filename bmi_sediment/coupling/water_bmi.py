"""The water column component."""

from bmi_sediment.bmi.base import ModelBmi
from bmi_sediment.coupling.water import WaterColumn
from bmi_sediment.model.base import Model
from bmi_sediment.model.config import Source


class WaterColumnBmi(ModelBmi):
    """Reads `time` and `water_column` of a config. The bed's fluxes go in; bottom water and rain come out."""

    _name = "bmi-sediment water column"

    def _build(self, source: Source) -> Model:
        return WaterColumn(source)
