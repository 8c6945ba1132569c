"""A scenario as one workbook: its layout, and reading and writing it."""
