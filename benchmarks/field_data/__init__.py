"""Comparisons with measurements, and the fit of the defaults to them. `benchmarks/field.py` runs them."""
