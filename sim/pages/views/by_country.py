"""A run's rows filed by country, so that the figures of every place can be made without reading them all again."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cached_property
from typing import Any

from sim.results.tables import Tables


class ByCountry:
    def __init__(self, tables: Tables) -> None:
        self._tables = tables
        self._positions: dict[str, dict[str, list[int]]] = {}

    def rows(
        self, table: str, keys: Collection[str], filed: Callable[[Any], Iterable[str]] = lambda row: (row.iso3,)
    ) -> list[Any]:
        """The rows filed under any of the keys, in their table's order. A table is filed one way only."""
        rows: Sequence[Any] = getattr(self._tables, table)
        if table not in self._positions:
            found = self._positions[table] = defaultdict[str, list[int]](list)
            for position, row in enumerate(rows):
                for key in filed(row):
                    found[key].append(position)
        return [rows[at] for at in sorted({at for key in keys for at in self._positions[table].get(key, ())})]

    @cached_property
    def raw_materials(self) -> dict[str, tuple[Counter[tuple[str, int]], Counter[tuple[str, int]]]]:
        """Each country's tonnes bought and dollars paid, by commodity and year."""
        state = self._tables.state
        raw = {name for name, commodity in state.scenario.commodities.items() if not commodity.product}
        found = {iso3: (Counter[tuple[str, int]](), Counter[tuple[str, int]]()) for iso3 in state.scenario.countries}
        for row in self._tables.purchases:
            if row.commodity in raw:
                tonnes, paid = found[state.furnaces[row.furnace_id].country]
                tonnes[row.commodity, row.year] += row.t
                paid[row.commodity, row.year] += row.paid_usd
        return found
