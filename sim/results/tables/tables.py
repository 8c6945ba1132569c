"""All the tables of a run, filled a year at a time. The live run and the replay fill them alike."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from events.base import Event, RunForked, RunStarted
from events.log import LogReader
from events.outcomes import AccountsClosed, DebtServiced, EnergyBilled
from events.state import State
from sim.files.writing import write_csv
from sim.garbage import collector_paused
from sim.results.tables import furnaces, market, metrics, rows
from sim.results.tables.decisions import DecisionRows, site_rows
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
    """Rows are in the order of their years."""

    state: State  # as of the last year added, with its `scenario` and `fleet`

    def __init__(self) -> None:
        self.header: RunStarted | None = None
        self.digest = ""  # SHA-256 of the committed log, where the tables came from a whole one
        self.forks: list[RunForked] = []
        self.summary: list[rows.SummaryRow] = []
        self.countries: list[rows.CountryRow] = []
        self.furnaces: list[rows.FurnaceRow] = []
        self.trade: list[rows.TradeRow] = []
        self.decisions: list[rows.DecisionRow] = []
        self.technologies: list[rows.TechnologyRow] = []
        self.plants: list[rows.PlantRow] = []
        self.owners: list[rows.OwnerRow] = []
        self._purchases: list[rows.PurchaseRow] = []
        self._packed_purchases: list[bytes] = []
        self.hot_flows: list[rows.HotFlowRow] = []
        self.energy: list[rows.EnergyRow] = []
        self.prices: list[rows.PriceRow] = []
        self.decision_metrics: list[rows.MetricsRow] = []
        self.refusals: list[rows.RefusalRow] = []
        self.adoption: list[rows.AdoptionRow] = []
        self.build_limits: list[rows.BuildLimitRow] = []
        self.notices: list[rows.NoticeRow] = []
        self.rents: list[rows.RentRow] = []
        self.mandates: list[rows.MandateRow] = []
        self.habits: list[rows.HabitRow] = []
        self.adders: list[rows.AdderRow] = []
        self.sites: list[rows.SiteRow] = []
        self._decisions = DecisionRows()

    @property
    def purchases(self) -> list[rows.PurchaseRow]:
        """The longest table, and one that few ask for: it is kept packed until then."""
        with collector_paused():
            while self._packed_purchases:
                self._purchases += furnaces.purchase_rows(self._packed_purchases.pop(0))
        return self._purchases

    def add_year(self, state: State, events: Sequence[Event]) -> None:
        """`state` is the one after all of the year's `events`."""
        for _ in self.adding_year(state, events):
            pass

    def adding_year(self, state: State, events: Sequence[Event]) -> Iterator[None]:
        """The same, in pieces."""
        operated = list(furnaces.furnace_rows(state))
        yield
        decided = list(self._decisions.of(state, events))
        yield
        serviced = [event for event in events if type(event) is DebtServiced]
        totals = Totals(state, operated, serviced, decided)
        yield
        accounts = [event for event in events if type(event) is AccountsClosed]
        bills = {event.country: event.usd for event in events if type(event) is EnergyBilled}
        owners = list(furnaces.owner_rows(state, operated, serviced, decided, accounts))
        self.state = state
        self.forks += [event for event in events if type(event) is RunForked]
        self.countries += totals.countries()
        self.furnaces += operated
        self.trade += market.trade_rows(state)
        self.decisions += decided
        self.technologies += totals.technologies
        self.plants += furnaces.plant_rows(state, events)
        self.owners += owners
        yield
        self._packed_purchases.append(furnaces.packed_purchases(state))
        self.hot_flows += furnaces.hot_flow_rows(state)
        self.energy += [row._replace(cost_usd=bills.get(row.iso3, {}).get(row.carrier)) for row in totals.energy]
        self.sites += site_rows(state, events)
        self.prices += market.price_rows(totals.prices)
        yield
        self.decision_metrics.append(metrics.metrics_row(state.year, decided, operated, owners))
        self.refusals += metrics.refusal_rows(state.year, decided)
        self.adoption += metrics.adoption_rows(state.year, decided)
        self.build_limits += build_limit_rows(state)
        self.notices += market.notice_rows(totals.market)
        self.rents += market.rent_rows(totals.market)
        self.mandates += market.mandate_rows(totals.market, state)
        if state.fit and not self.summary:
            self.habits, self.adders = market.habit_rows(state.fit), market.adder_rows(state.fit)
        self.summary.append(totals.summary())  # last, so that a year in the summary is in every table

    def columns(self, name: str) -> dict[str, Sequence[Any]]:
        fields = ROW_TYPES[name]._fields
        return dict(zip(fields, list(zip(*getattr(self, name), strict=True)) or [()] * len(fields), strict=True))

    def write(self, folder: Path, names: Sequence[str] = FILES) -> None:
        for name in names:
            write_csv(folder / f"{name}.csv", ROW_TYPES[name]._fields, getattr(self, name))


def read_tables(run: str | Path, until: int | None = None) -> Tables:
    """The tables of a run's committed years, or of those up to `until`."""
    return tables_of(LogReader(Path(run)), until)


def tables_of(reader: LogReader, until: int | None = None) -> Tables:
    tables = Tables()
    tables.header, tables.state = reader.header, reader.state
    with collector_paused():
        for events in reader.applied(until):
            with reader.making_sense():
                tables.add_year(reader.state, events)
    tables.digest = reader.chain.sha256
    return tables
