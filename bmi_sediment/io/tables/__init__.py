"""Text tables and spreadsheets."""

from bmi_sediment.io.tables.files import TABLE_KEYS, open_table, read_table
from bmi_sediment.io.tables.table import Table

__all__ = ["TABLE_KEYS", "Table", "open_table", "read_table"]
