"""The one layer that reads users' files: text, tables, numbers, dates and country names."""

from sim.files.reading.countries import country_code
from sim.files.reading.sheets import read_sheets, read_table
from sim.files.reading.table import Row, Table, column_name
from sim.files.reading.text import read_text

__all__ = ["Row", "Table", "column_name", "country_code", "read_sheets", "read_table", "read_text"]
