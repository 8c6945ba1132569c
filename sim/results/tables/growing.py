"""A run's CSV files, made a year at a time out of sight and put in place at the end."""

import shutil
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Self

from events.base import Event
from events.state import State
from sim.files.writing import csv_text, replacing
from sim.results.tables.tables import ROW_TYPES, Tables

_PIECE = 2000  # rows
_IN_MEMORY = 1_000_000  # bytes of a file


class GrowingFiles(ExitStack):
    def __init__(self, tables: Tables, names: Sequence[str]) -> None:
        super().__init__()
        self.tables, self._names = tables, names

    def __enter__(self) -> Self:
        self._files = {name: self.enter_context(tempfile.SpooledTemporaryFile(_IN_MEMORY)) for name in self._names}  # noqa: SIM115
        for name, file in self._files.items():
            file.write(csv_text([ROW_TYPES[name]._fields]).encode())
        self._extend({name: getattr(self.tables, name) for name in self._names})
        return self

    def add_year(self, state: State, events: Sequence[Event]) -> None:
        self._extend(self.tables.add_year(state, events))

    def _extend(self, rows: Mapping[str, Sequence[Any]]) -> None:
        for name, file in self._files.items():
            for first in range(0, len(rows[name]), _PIECE):
                file.write(csv_text(rows[name][first : first + _PIECE]).encode())

    def save(self, folder: Path) -> None:
        for name, file in self._files.items():
            file.seek(0)
            with replacing(folder / f"{name}.csv") as draft, draft.open("wb") as copy:
                shutil.copyfileobj(file, copy)
