"""Views of the log as typed rows. They import neither pandas, NumPy nor Mesa."""

from sim.results.tables.tables import FILES, ROW_TYPES, Tables, read_tables

__all__ = ["FILES", "ROW_TYPES", "Tables", "read_tables"]
