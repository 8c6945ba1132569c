"""All the tables of a run, filled a year at a time. The live run and the replay fill them alike."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any

import msgspec

from events.base import Event, RunForked, RunStarted
from events.decisions import AddFurnaceGroup
from events.log import LogReader
from events.outcomes import AccountsClosed, DebtServiced, EnergyBilled, PlantRegistered, PricesSet, SitePassedOver
from events.state import State
from sim.files.writing import write_csv
from sim.garbage import collector_paused
from sim.results.tables import market, metrics, rows
from sim.results.tables.decisions import DecisionRows, site_rows
from sim.results.tables.furnaces import (
    furnace_rows,
    hot_flow_rows,
    owner_rows,
    plant_rows,
    purchase_rows,
    purchases_of,
)
from sim.results.tables.postponed import Packed, WhenAsked, packed_rows, postpone
from sim.results.tables.totals import Totals, build_limit_rows

ROW_TYPES: dict[str, Any] = {
    "summary": rows.SummaryRow,
    "countries": rows.CountryRow,
    "furnaces": rows.FurnaceRow,
    "trade": rows.TradeRow,
    "decisions": rows.DecisionRow,
    "technologies": rows.TechnologyRow,
    "plants": rows.PlantRow,
    "owners": rows.OwnerRow,
    "purchases": rows.PurchaseRow,
    "hot_flows": rows.HotFlowRow,
    "energy": rows.EnergyRow,
    "prices": rows.PriceRow,
    "decision_metrics": rows.MetricsRow,
    "refusals": rows.RefusalRow,
    "adoption": rows.AdoptionRow,
    "build_limits": rows.BuildLimitRow,
    "notices": rows.NoticeRow,
    "rents": rows.RentRow,
    "mandates": rows.MandateRow,
    "habits": rows.HabitRow,
    "adders": rows.AdderRow,
    "sites": rows.SiteRow,
}
FILES = ("summary", "countries", "furnaces", "trade", "decisions")  # what a run's folder holds


class Tables:
    """Rows are in the order of their years.

    `brief` ones, for a study's members, hold no refusals, and no rows on plants, owners, purchases or sites.
    """

    state: State  # as of the last year added, with its `scenario` and `fleet`
    furnaces = WhenAsked[rows.FurnaceRow]()
    trade = WhenAsked[rows.TradeRow]()
    decisions = WhenAsked[rows.DecisionRow]()
    technologies = WhenAsked[rows.TechnologyRow]()
    owners = WhenAsked[rows.OwnerRow]()
    energy = WhenAsked[rows.EnergyRow]()
    purchases = WhenAsked[rows.PurchaseRow]()
    hot_flows = WhenAsked[rows.HotFlowRow]()
    prices = WhenAsked[rows.PriceRow]()
    decision_metrics = WhenAsked[rows.MetricsRow]()
    refusals = WhenAsked[rows.RefusalRow]()
    adoption = WhenAsked[rows.AdoptionRow]()

    def __init__(self, *, brief: bool = False) -> None:
        self.header: RunStarted | None = None
        self.digest = ""  # SHA-256 of the committed log, where the tables came from a whole one
        self.forks: list[RunForked] = []
        self.summary: list[rows.SummaryRow] = []
        self.countries: list[rows.CountryRow] = []
        self.plants: list[rows.PlantRow] = []
        self.build_limits: list[rows.BuildLimitRow] = []
        self.notices: list[rows.NoticeRow] = []
        self.rents: list[rows.RentRow] = []
        self.mandates: list[rows.MandateRow] = []
        self.habits: list[rows.HabitRow] = []
        self.adders: list[rows.AdderRow] = []
        self.sites: list[rows.SiteRow] = []
        self._brief, self._decision_rows = brief, DecisionRows()

    def add_year(self, state: State, events: Sequence[Event]) -> Mapping[str, Sequence[Any]]:
        """`state` is the one after all of the year's `events`. Gives the year's rows for each of the `FILES`."""
        operated, of = furnace_rows(state), _by_type(events)
        decided = self._decision_rows.of(state, events, refusals=not self._brief)
        totals = Totals(state, operated, of[DebtServiced], decided)
        countries, trade = list(totals.countries()), market.trade_rows(state)
        books, decisions = packed_rows(rows.FurnaceRow, operated), packed_rows(rows.DecisionRow, decided)
        postpone(self, "furnaces", books)
        postpone(self, "trade", packed_rows(rows.TradeRow, trade))
        postpone(self, "decisions", decisions)
        if not self._brief:
            owners = list(owner_rows(state, operated, of[DebtServiced], decided, of[AccountsClosed]))
            self._add_details(state, of, packed_rows(rows.OwnerRow, owners), books, decisions)
        self.state = state
        postpone(self, "prices", Packed.of(totals.prices, _price_rows))
        self.forks += of[RunForked]
        self.countries += countries
        postpone(self, "technologies", packed_rows(rows.TechnologyRow, totals.technologies))
        energy = totals.energy({event.country: event.usd for event in of[EnergyBilled]})
        postpone(self, "energy", packed_rows(rows.EnergyRow, energy))
        self.build_limits += build_limit_rows(state)
        self.notices += market.notice_rows(totals.market)
        self.rents += market.rent_rows(totals.market)
        self.mandates += market.mandate_rows(totals.market, state)
        if state.fit and state.year == state.scenario.start_year:
            self.habits, self.adders = market.habit_rows(state.fit), market.adder_rows(state.fit)
        self.summary.append(totals.summary())  # last, so that a year in the summary is in every table
        return dict(zip(FILES, (self.summary[-1:], countries, operated, trade, decided), strict=True))

    def _add_details(
        self,
        state: State,
        of: Mapping[type, list[Any]],
        owners: Packed[list[rows.OwnerRow]],
        books: Packed[list[rows.FurnaceRow]],
        decisions: Packed[list[rows.DecisionRow]],
    ) -> None:
        year = state.year
        postpone(self, "owners", owners)
        self.plants += plant_rows(state, of[PlantRegistered], of[AddFurnaceGroup])
        self.sites += site_rows(state, of[SitePassedOver])
        postpone(self, "purchases", Packed.of(purchases_of(state), partial(purchase_rows, year)))
        postpone(self, "hot_flows", packed_rows(rows.HotFlowRow, hot_flow_rows(state)))
        postpone(self, "decision_metrics", partial(_metrics, year, decisions, books, owners))
        postpone(self, "refusals", partial(_drawn_from, decisions, metrics.refusal_rows, year))
        postpone(self, "adoption", partial(_drawn_from, decisions, metrics.adoption_rows, year))

    def hand_over(self) -> dict[str, list[Any]]:
        """All rows, made or postponed, which it then no longer holds."""
        held = {name: rows for name, rows in vars(self).items() if isinstance(rows, list)}
        vars(self).update({name: [] for name in held})
        return held

    def take_over(self, handed: Mapping[str, list[Any]]) -> None:
        """Those of later years."""
        for name, later in handed.items():
            vars(self).setdefault(name, []).extend(later)

    def columns(self, name: str) -> dict[str, Sequence[Any]]:
        fields = ROW_TYPES[name]._fields
        return dict(zip(fields, list(zip(*getattr(self, name), strict=True)) or [()] * len(fields), strict=True))

    def write(self, folder: Path, names: Sequence[str] = FILES) -> None:
        for name in names:
            write_csv(folder / f"{name}.csv", ROW_TYPES[name]._fields, getattr(self, name))


def _price_rows(prices: object) -> Iterable[rows.PriceRow]:
    return market.price_rows(msgspec.convert(prices, PricesSet))


def _metrics(
    year: int,
    decisions: Packed[list[rows.DecisionRow]],
    books: Packed[list[rows.FurnaceRow]],
    owners: Packed[list[rows.OwnerRow]],
) -> list[rows.MetricsRow]:
    return [metrics.metrics_row(year, decisions(), books(), owners())]


def _drawn_from(
    decisions: Packed[list[rows.DecisionRow]], make: Callable[..., Iterable[Any]], year: int
) -> Iterable[Any]:
    return make(year, decisions())


def _by_type(events: Sequence[Event]) -> defaultdict[type, list[Any]]:
    found = defaultdict[type, list[Any]](list)
    for kind, alike in groupby(events, type):
        found[kind] += alike
    return found


def read_tables(run: str | Path, until: int | None = None) -> Tables:
    """The tables of a run's committed years, or of those up to `until`."""
    return tables_of(LogReader(Path(run)), until)


def tables_of(reader: LogReader, until: int | None = None, *, brief: bool = False) -> Tables:
    tables = Tables(brief=brief)
    tables.header, tables.state = reader.header, reader.state
    with collector_paused():
        for events in reader.applied(until):
            with reader.making_sense():
                tables.add_year(reader.state, events)
    tables.digest = reader.chain.sha256
    return tables
