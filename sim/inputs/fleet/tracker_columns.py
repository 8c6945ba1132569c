"""Finds the tracker's columns by meaning, since their names drift between releases and re-saves."""

import re

from events.errors import InputError
from sim.files.reading import Row, Table
from sim.inputs.fleet.routes import LABELS, Route

# Patterns match the start of a heading's words, so that a merge's suffix (`_x`, `.1`) does no harm.
_PATTERNS = {
    "Plant ID": r"(gem )?(plant|location) id",
    "Plant name": r"plant name(?! other)",
    "Country": r"country",
    "Coordinates": r"coordinates",
    "Latitude": r"latitude|lat$",
    "Longitude": r"longitude|lon$",
    "Parent": r"parent(?! (gem|perm|id|other))",
    "Owner": r"owner(?! (gem|perm|id|other)|ship)",
    "Status": r"(plant |capacity |operating |unit )?status",
    "Start date": r"start (date|year)",
    "Retired date": r"(retired|closed( idled)?) (date|year)",
    "Announced date": r"announced date",
    "Construction date": r"construction date",
    "Idled date": r"idled date",
    "Retirement notice": r"pre retirement announcement date",
    "Equipment": r"main production equipment",
    "Nominal crude steel capacity": r"(nominal )?crude steel capacity",
    "Nominal iron capacity": r"(nominal )?iron capacity",
    "Current capacity": r"current capacity",
    "Relining": r"most recent relining",
    "Reductant": r"(current or initial )?reductant",
    "Gas reductant": r"gas reductant",
    Route.BLAST_FURNACE: r"(nominal )?bf capacity",
    Route.DIRECT_REDUCTION: r"(nominal )?dri capacity",
    Route.OTHER_IRON: r"other (unspecified )?iron capacity",
    Route.BASIC_OXYGEN: r"(nominal )?bof (steel )?capacity",
    Route.ELECTRIC_ARC: r"(nominal )?eaf (steel )?capacity",
    Route.INDUCTION: r"(nominal )?if (steel )?capacity",
    Route.OPEN_HEARTH: r"(nominal )?ohf (steel )?capacity",
    Route.OTHER_STEEL: r"other (unspecified )?steel capacity",
}
_HEADING: dict[str, str] = {route: f"Nominal {label} capacity" for route, label in LABELS.items()}
_NO_VALUE = frozenset({"", "n/a", "na", "#n/a", "nan", "unknown", ">0", "> 0", "-"})
_MIN_KT = 0.001
_MAX_KT = 100_000  # four times the world's largest works

HEADINGS = ("Plant ID", "GEM plant ID", "Plant name (English)", "Status", "Unit status", "Start date", "Coordinates")
"""Enough of the usual headings to find the header under a title."""


class Columns:
    """One sheet's cells by meaning. The tracker's words for 'no value' read as None."""

    def __init__(self, table: Table) -> None:
        self.table = table
        words = [" ".join(re.findall(r"[^\W_]+", column)) for column in table.columns]
        found = {
            meaning: [index for index, heading in enumerate(words) if re.match(pattern, heading)]
            for meaning, pattern in _PATTERNS.items()
        }
        # A merge of both sheets has these twice. The capacity's own stand next to its status, and come first here.
        status = found["Status"][0] if found["Status"] else 0
        for meaning in ("Start date", "Equipment"):
            found[meaning].sort(key=lambda index: abs(index - status - 0.5))
        self._names = {meaning: [table.columns[index] for index in found[meaning]] for meaning in found}

    def has(self, meaning: str) -> bool:
        return bool(self._names[meaning])

    def require(self, *meanings: str) -> None:
        if missing := [_HEADING.get(meaning, meaning) for meaning in meanings if not self.has(meaning)]:
            raise InputError(
                f"{self.table.where()}: these columns are missing: {', '.join(missing)}. "
                "Give the tracker's workbook as downloaded, or a re-save with all of its columns."
            )

    def where(self, row: Row, meaning: str) -> str:
        return row.where(next(iter(self._names[meaning]), None))

    def stated(self, row: Row) -> tuple[str | None, ...]:
        """The cells of a row that are read. Rows alike in these are one, whatever a join has added."""
        return tuple(row.text(name) for names in self._names.values() for name in names)

    def text(self, row: Row, meaning: str) -> str:
        return self._filled(row, meaning)[1]

    def number(self, row: Row, meaning: str) -> float | None:
        column, _ = self._filled(row, meaning)
        return None if column is None else row.number(column)

    def year(self, row: Row, meaning: str, *, first_only: bool = False) -> int | None:
        column, _ = self._filled(row, meaning)
        year = None if first_only and column not in self._names[meaning][:1] else row.year(column)
        if year is not None and not 1500 <= year <= 2300:
            raise InputError(f"{row.where(column)}: {year} is not between 1500 and 2300. Correct it.")
        return year

    def equipment(self, row: Row) -> frozenset[str]:
        return frozenset(re.findall(r"\w+", self.text(row, "Equipment").upper()))

    def kt(self, row: Row, meaning: str) -> float:
        """A capacity. One that the tracker does not state counts as none, as in its own totals."""
        kt = self.number(row, meaning) or 0.0
        if kt and not _MIN_KT <= kt <= _MAX_KT:
            raise InputError(
                f"{self.where(row, meaning)}: {kt:,.10g} is not between {_MIN_KT} and {_MAX_KT:,}. "
                "Give capacity in thousand tonnes a year."
            )
        return kt

    def _filled(self, row: Row, meaning: str) -> tuple[str | None, str]:
        """A meaning's first column that holds a value, and its text."""
        for column in self._names[meaning]:
            if (text := row.text(column)) and text.casefold() not in _NO_VALUE:
                return column, text
        return None, ""
