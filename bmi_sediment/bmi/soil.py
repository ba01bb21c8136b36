"""The soil component."""

from __future__ import annotations

from typing import TYPE_CHECKING

from bmi_sediment.bmi.base import ModelBmi

if TYPE_CHECKING:
    from bmi_sediment.model.base import Model
    from bmi_sediment.model.case import Case


class SoilNitrateBmi(ModelBmi):
    """Nitrate in unsaturated soil. Rain and its solutes go in; drainage and leaching come out."""

    _name = "bmi-sediment-soil"
    _is_soil = True

    def _build(self, case: Case) -> Model:
        from bmi_sediment.soil.model import SoilModel

        return SoilModel(case)
