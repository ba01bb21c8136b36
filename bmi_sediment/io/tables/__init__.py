"""Text tables and spreadsheets."""

from bmi_sediment.io.tables.table import Table, read_table

__all__ = ["Table", "read_table"]
