"""A run's CSV files, made a year at a time out of sight and put in place at the end."""

import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Self

from sim.files.writing import csv_text, replacing
from sim.results.tables.tables import ROW_TYPES, Tables

_PIECE = 1200  # rows: some milliseconds' work
_IN_MEMORY = 1_000_000  # bytes of a file


class GrowingFiles(ExitStack):
    def __init__(self, tables: Tables, names: Sequence[str]) -> None:
        super().__init__()
        self.tables, self._done = tables, dict.fromkeys(names, 0)

    def __enter__(self) -> Self:
        self._files = {name: self.enter_context(tempfile.SpooledTemporaryFile(_IN_MEMORY)) for name in self._done}  # noqa: SIM115
        for name, file in self._files.items():
            file.write(csv_text([ROW_TYPES[name]._fields]).encode())
        return self

    def catching_up(self) -> Iterator[None]:
        """With the rows that the tables have gained, a piece at a time."""
        for name, file in self._files.items():
            while piece := getattr(self.tables, name)[self._done[name] : self._done[name] + _PIECE]:
                file.write(csv_text(piece).encode())
                self._done[name] += len(piece)
                yield

    def save(self, folder: Path) -> None:
        for _ in self.catching_up():
            pass
        for name, file in self._files.items():
            file.seek(0)
            with replacing(folder / f"{name}.csv") as draft, draft.open("wb") as copy:
                shutil.copyfileobj(file, copy)
