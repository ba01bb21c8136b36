"""Choose the component that a config asks for."""

from bmi_sediment.bmi.base import ModelBmi
from bmi_sediment.bmi.sediment import SedimentBmi
from bmi_sediment.bmi.soil import SoilNitrateBmi
from bmi_sediment.model.config import Source


def open_component(source: Source) -> ModelBmi:
    """The initialized component."""
    component = SoilNitrateBmi() if source.data.get("model") == "soil" else SedimentBmi()
    component.initialize(source)
    return component
