"""A quantity in a config, in any of its forms, as values in space and time."""

from bmi_sediment.io.quantities.forms import absolute_paths, resolve

__all__ = ["absolute_paths", "resolve"]
