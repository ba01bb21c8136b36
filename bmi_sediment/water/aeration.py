"""Oxygen that is fed into a range of a lake's depths, from a date on."""

import math
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from bmi_sediment.errors import InputError, warn
from bmi_sediment.io.frame import Frame
from bmi_sediment.io.quantities import resolve
from bmi_sediment.io.units import Substance
from bmi_sediment.io.yaml_files import validated
from bmi_sediment.model.config import Date, Section
from bmi_sediment.model.variables import FLUX
from bmi_sediment.sediment.treatments import depth_range, is_aeration, time_of
from bmi_sediment.solver.batch import sum_layers
from bmi_sediment.water.basin import Basin
from bmi_sediment.water.catchment import WHOLE, unit_of_form

_OXYGEN = Substance({"O": 2}, "O2")
_ENOUGH = 375.0  # mmol m-3, or 12 mg/L; an operator feeds no water that has more


class _Spec(Section):
    at: Date | float
    oxygen: Any
    until: Date | float | None = None
    water_depth: Annotated[list[Any], Field(min_length=2, max_length=2)]


@dataclass(frozen=True)
class Aeration:
    key: str  # in the config
    since: float  # s
    until: float  # s
    rate: np.ndarray  # mmol m-3 s-1, by layer and column

    def feed(self, oxygen: np.ndarray, start: float, end: float) -> np.ndarray:
        """What water with this oxygen gains in a step (s). Both are in mmol m-3."""
        seconds = max(min(end, self.until) - max(start, self.since), 0.0)
        return np.minimum(self.rate * seconds, np.maximum(_ENOUGH - oxygen, 0.0))


def read_aerations(treatments: list[Any], frame: Frame, basin: Basin, area: np.ndarray) -> list[Aeration]:
    """Those of the config's treatments that are not the beds'."""
    return [
        _read(validated(_Spec, given, f"treatments.{number}"), f"treatments.{number}", frame, basin, area)
        for number, given in enumerate(treatments, 1)
        if is_aeration(given)
    ]


def _read(spec: _Spec, key: str, frame: Frame, basin: Basin, area: np.ndarray) -> Aeration:
    since = time_of(spec.at, frame, key)
    until = math.inf if spec.until is None else time_of(spec.until, frame, key, "until")
    if until <= since:
        raise InputError(f"{key}.until must come after 'at'")
    if since >= (frame.duration or 0):
        warn(f"{key}.at lies beyond time.duration, so it does not take place")
    unit = unit_of_form(spec.oxygen, f"{key}.oxygen", _OXYGEN, frame, [WHOLE, FLUX])
    field = resolve(spec.oxygen, unit, f"{key}.oxygen", frame, _OXYGEN)
    if not field.constant or field.at(0.0).min() < 0:
        raise InputError(
            f"{key}.oxygen: must not be negative, and cannot vary in time; give several treatments"
        )
    least, most = depth_range(spec.water_depth, key)
    top, bottom = basin.centres - basin.thickness / 2, basin.centres + basin.thickness / 2
    shares = np.maximum(np.minimum(bottom, most) - np.maximum(top, least), 0.0) / basin.thickness
    if not shares.any(axis=0).all():
        raise InputError(
            f"{key}.water_depth: no water lies between these depths; give the shallower one first"
        )
    flux = field.at(0.0) / (area if unit == WHOLE else 1.0)
    return Aeration(key, since, until, shares * flux / sum_layers(shares * basin.volumes))
