"""All the tables of a run, filled a year at a time. The live run and the replay fill them alike."""

import copy
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any

from events.base import Event, ModelChanged, RunForked, RunStarted
from events.decisions import AddFurnaceGroup
from events.inputs.scenario import Scenario
from events.log import LogReader
from events.outcomes import AccountsClosed, DebtServiced, EnergyBilled, PlantRegistered, PricesSet, SitePassedOver
from events.state import State
from sim.files.writing import write_csv
from sim.results.tables import furnaces, market, metrics, rows
from sim.results.tables.decisions import DecisionRows, site_rows
from sim.results.tables.packed import PackedRows, packed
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
_Unpack = Callable[[], list[Any]]


class Tables:
    """Rows are in the order of their years.

    `brief` ones, for a study's members, hold no refusals, and no rows on plants, owners, purchases or sites.
    """

    state: State  # as of the last year added, with its `scenario` and `fleet`
    # These tables wait packed until they are read.
    furnaces: list[rows.FurnaceRow]
    trade: list[rows.TradeRow]
    decisions: list[rows.DecisionRow]
    technologies: list[rows.TechnologyRow]
    owners: list[rows.OwnerRow]
    energy: list[rows.EnergyRow]
    purchases: list[rows.PurchaseRow]
    hot_flows: list[rows.HotFlowRow]
    prices: list[rows.PriceRow]
    decision_metrics: list[rows.MetricsRow]
    refusals: list[rows.RefusalRow]
    adoption: list[rows.AdoptionRow]

    def __init__(self, *, brief: bool = False) -> None:
        self.header: RunStarted | None = None
        self.digest = ""  # SHA-256 of the committed log, where the tables came from a whole one
        self.forks: list[RunForked] = []
        self.models: list[int] = []  # the number of the model that wrote each year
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
        self._packed = {name: PackedRows(kind) for name, kind in ROW_TYPES.items() if name not in vars(self)}

    if not TYPE_CHECKING:  # where it would hide a misspelt name

        def __getattr__(self, name: str) -> list[Any]:
            if name not in ROW_TYPES:
                raise AttributeError(f"There is no table '{name}'.")
            return self._packed[name].rows()

    def add_year(self, state: State, events: Sequence[Event]) -> Mapping[str, Sequence[Any]]:
        """`state` is the one after all of the year's `events`. Gives the year's rows for each of the `FILES`."""
        operated, of = furnaces.furnace_rows(state), _by_type(events)
        decided = self._decision_rows.of(state, events, refusals=not self._brief)
        totals = Totals(state, operated, of[DebtServiced], decided)
        countries, trade = list(totals.countries()), market.trade_rows(state)
        books, decisions = self._packed["furnaces"].add(operated), self._packed["decisions"].add(decided)
        self._packed["trade"].add(trade)
        if not self._brief:
            owners = list(furnaces.owner_rows(state, operated, of[DebtServiced], decided, of[AccountsClosed]))
            self._add_details(state, of, decisions, books, self._packed["owners"].add(owners))
        self.state = state
        self._packed["prices"].derive(market.price_rows, packed(totals.prices, PricesSet))
        self.forks += of[RunForked]
        self.models.append(state.model)
        self.countries += countries
        self._packed["technologies"].add(totals.technologies)
        self._packed["energy"].add(totals.energy({event.country: event.usd for event in of[EnergyBilled]}))
        self.build_limits += build_limit_rows(state)
        self.notices += market.notice_rows(totals.market, of[ModelChanged])
        self.rents += market.rent_rows(totals.market)
        self.mandates += market.mandate_rows(totals.market, state)
        if state.fit and state.year == state.scenario.start_year:
            self.habits, self.adders = market.habit_rows(state.fit), market.adder_rows(state.fit)
        self.summary.append(totals.summary())  # last, so that a year in the summary is in every table
        return dict(zip(FILES, (self.summary[-1:], countries, operated, trade, decided), strict=True))

    def _add_details(
        self, state: State, of: Mapping[type, list[Any]], decisions: _Unpack, books: _Unpack, owners: _Unpack
    ) -> None:
        year = state.year
        self.plants += furnaces.plant_rows(state, of[PlantRegistered], of[AddFurnaceGroup])
        self.sites += site_rows(state, of[SitePassedOver])
        self._packed["purchases"].derive(partial(furnaces.purchase_rows, year), packed(furnaces.purchases_of(state)))
        self._packed["hot_flows"].add(furnaces.hot_flow_rows(state))
        self._packed["decision_metrics"].derive(partial(_metrics_rows, year), decisions, books, owners)
        self._packed["refusals"].derive(partial(metrics.refusal_rows, year), decisions)
        self._packed["adoption"].derive(partial(metrics.adoption_rows, year), decisions)

    @property
    def written_by(self) -> str:
        """The numbers of the models that wrote the years, as in `0 then 1`."""
        return " then ".join(map(str, dict.fromkeys(self.models)))

    def as_they_stand(self) -> "Tables":
        """A copy that later years leave alone. Rows are frozen, so it shares them."""
        for name in FILES:
            getattr(self, name)  # unpacked once, and not by each copy anew
        kept = copy.copy(self)
        vars(kept).update({name: list(rows) for name, rows in vars(self).items() if isinstance(rows, list)})
        kept._packed, kept.state = {name: x.copy() for name, x in self._packed.items()}, self.state.as_it_stands()
        return kept

    def scenario_in(self, year: int) -> Scenario:
        """The inputs in force in a year."""
        assert self.header
        return next((fork.scenario for fork in reversed(self.forks) if fork.year <= year), self.header.scenario)

    def columns(self, name: str) -> dict[str, Sequence[Any]]:
        fields = ROW_TYPES[name]._fields
        return dict(zip(fields, list(zip(*getattr(self, name), strict=True)) or [()] * len(fields), strict=True))

    def write(self, folder: Path, names: Sequence[str] = FILES) -> None:
        for name in names:
            write_csv(folder / f"{name}.csv", ROW_TYPES[name]._fields, getattr(self, name))


def _metrics_rows(year: int, *tables: list[Any]) -> list[rows.MetricsRow]:
    return [metrics.metrics_row(year, *tables)]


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
    for events in reader.applied(until):
        with reader.making_sense():
            tables.add_year(reader.state, events)
    tables.digest = reader.chain.sha256
    return tables
