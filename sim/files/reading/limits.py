"""How large an input may be. Each limit is far above real use; docs/files.md lists them."""

MB = 1_000_000

FILE_BYTES = 64 * MB
UNPACKED_BYTES = 256 * MB
TABLE_ROWS = 500_000
TABLE_COLUMNS = 2_000
TABLE_CELLS = 10_000_000

YAML_BYTES = 4 * MB
YAML_DEPTH = 32
YAML_VALUES = 200_000  # counted with every alias written out
EXTENDS_DEPTH = 16
YEARS = 200
COUNTRIES = 1_000
