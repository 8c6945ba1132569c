"""Tables as pandas DataFrames, whose types do not depend on which cells are blank."""

from typing import get_type_hints

import pandas as pd

from events.errors import InputError, nearest
from sim.results.tables import ROW_TYPES, Tables

_DTYPES: dict[object, str] = {
    int: "int64",
    int | None: "Int64",
    float: "float64",
    float | None: "float64",
    bool: "bool",
}


def frame(tables: Tables, name: str) -> pd.DataFrame:
    if name not in ROW_TYPES:
        raise InputError(f"There is no table '{name}'. {nearest(name, ROW_TYPES)}")
    kinds, columns = get_type_hints(ROW_TYPES[name]), tables.columns(name)
    return pd.DataFrame({field: pd.Series(columns[field], dtype=_DTYPES.get(kinds[field], "str")) for field in kinds})
