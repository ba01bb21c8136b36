"""The sediment component."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from bmi_sediment.bmi.base import ModelBmi

if TYPE_CHECKING:
    from bmi_sediment.model.base import Model
    from bmi_sediment.model.case import Case


class SedimentBmi(ModelBmi):
    """Layered early diagenesis, or the module that `model` names.

    Bottom water and sinking particles go in; solute fluxes come out.
    """

    _name = "bmi-sediment"

    def _build(self, case: Case) -> Model:
        from bmi_sediment.bmi.components import build_model

        if case.has_lake:
            case.water.refuse_keys_of_a_lake()
        # A host may set a negative accretion at any time, whatever the config says.
        return build_model(replace(case, may_be_eroded=case.has_box))
