"""The one layer that reads users' files: text, tables, numbers, dates and country names."""

from sim.reading.countries import country_code
from sim.reading.sheets import read_sheets, read_table
from sim.reading.table import Row, Table, column_name
from sim.reading.text import read_text

__all__ = ["Row", "Table", "column_name", "country_code", "read_sheets", "read_table", "read_text"]
