"""Units as people write them, and conversion between them."""

from bmi_sediment.io.units.basis import stated_basis, with_basis
from bmi_sediment.io.units.conversion import (
    allows_bare_number,
    convert,
    quantity,
    scale_and_offset,
    split_quantity,
    udunits,
)
from bmi_sediment.io.units.substance import WATER, Substance

__all__ = [
    "WATER",
    "Substance",
    "allows_bare_number",
    "convert",
    "quantity",
    "scale_and_offset",
    "split_quantity",
    "stated_basis",
    "udunits",
    "with_basis",
]
