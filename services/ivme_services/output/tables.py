"""The builders of result tables."""

from ivme.tables import GridTable, table_of

__all__ = ["GridTable", "table_of"]
