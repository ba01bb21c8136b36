"""Units as people write them, and conversion between them."""

from bmi_sediment.io.units.conversion import (
    Substance,
    allows_bare_number,
    convert,
    quantity,
    scale_and_offset,
    split_quantity,
    udunits,
)

__all__ = [
    "Substance",
    "allows_bare_number",
    "convert",
    "quantity",
    "scale_and_offset",
    "split_quantity",
    "udunits",
]
