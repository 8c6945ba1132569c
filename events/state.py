"""The state of a run: all that agents may know. `events.fold.apply` alone changes it."""

from typing import Any, Literal, TypeAlias

from attrs import Factory, asdict, define, evolve, field, frozen

from events.decisions import Investment, ListProject, Loan
from events.digest import state_digest
from events.inputs.fit import Fit
from events.inputs.fleet import Fleet
from events.inputs.scenario import Scenario
from events.inputs.technology import Product
from events.outcomes import FurnaceOperated, GoodsShipped, MarketCleared, PricesSet


@frozen
class Group:
    id: str
    name: str
    plant_ids: tuple[str, ...] = ()


@frozen
class Plant:
    id: str
    group_id: str
    name: str
    country: str
    lat: float
    lon: float
    furnace_ids: tuple[str, ...] = ()  # none while it is a prospect, or if it was discarded
    untracked: bool = False


@frozen
class Prospect:
    """A new plant before construction."""

    plant_id: str
    site_id: str
    technology: str
    product: Product
    capacity_t: int
    capture_t: int
    status: Literal["considered", "announced"] = "considered"
    streak: int = 1  # years running of positive NPV; of negative NPV if below zero


@frozen
class Furnace:
    id: str
    plant_id: str
    country: str
    technology: str
    product: Product
    capacity_t: int
    status: Literal["construction", "operating", "mothballed", "closed"]
    start_year: int
    expiry_year: int
    last_year: int | None = None  # planned, or past
    capture_t: int = 0
    loans: tuple[Loan, ...] = ()
    switch: Investment | None = None  # the replacement being built
    put_off_years: int = 0  # of its renovation
    idle_since: int | None = None  # the first year of its mothballing
    date_assumed: bool = False  # of its expiry

    @property
    def firm_capture_t(self) -> int:
        return 0 if self.status == "closed" else max(self.capture_t, self.switch.capture_t if self.switch else 0)

    def technology_in(self, year: int) -> str | None:
        """The technology of a year, by what is committed today; none if the furnace will not run."""
        if self.status in ("closed", "mothballed") or not self.start_year <= year <= (self.last_year or year):
            return None
        return self.switch.technology if self.switch and year >= self.switch.start_year else self.technology


WorkedYear: TypeAlias = tuple[int, int]
"""A furnace's output, and its result before debt service."""


@define
class State:
    scenario: Scenario
    fleet: Fleet
    year: int  # the year that is open, or else the last one committed
    fit: Fit | None = field(default=None, kw_only=True)
    revision: int = field(default=0, kw_only=True)  # these three: of the log in that year
    model: int = field(default=0, kw_only=True)
    digest_version: int = field(default=0, kw_only=True)
    groups: dict[str, Group] = Factory(dict)
    plants: dict[str, Plant] = Factory(dict)
    furnaces: dict[str, Furnace] = Factory(dict)
    prospects: dict[str, Prospect] = Factory(dict)
    treasuries_usd: dict[str, int] = Factory(dict)  # by group
    balances_usd: dict[str, int] = Factory(dict)  # by furnace: all its results so far
    built_t: dict[str, int] = Factory(dict)  # by technology: capacity finished during the run
    firm_capture_t: dict[str, int] = Factory(dict)  # by country: operating or being built
    announced_capture_t: dict[str, int] = Factory(dict)  # by country
    projects: dict[str, ListProject] = field(factory=dict, kw_only=True)  # announced, and still open
    credits_t: dict[tuple[str, Product], int] = field(factory=dict, kw_only=True)  # closures less swaps, by country
    losses_usd: dict[str, int] = field(factory=dict, kw_only=True)  # by group: carried forward
    worked: dict[str, tuple[WorkedYear, ...]] = field(factory=dict, kw_only=True)  # where agents look back; latest last
    past_prices: tuple[PricesSet, ...] = field(default=(), kw_only=True)  # those remembered, before this year's
    # The rest is this year's alone.
    site_orders_t: dict[str, int] = Factory(dict)  # by product: switches and expansions
    plant_orders_t: dict[str, int] = Factory(dict)  # by product: new plants
    changed: list[str] = field(factory=list, kw_only=True)  # the plant of each furnace whose years of work changed
    additions: list[str] = Factory(list)  # furnaces ordered
    orders: list[tuple[str, Investment]] = field(factory=list, kw_only=True)  # switches and additions, by country
    profits_usd: dict[str, int] = field(factory=dict, kw_only=True)  # by group
    idled_t: dict[tuple[str, str], int] = field(factory=dict, kw_only=True)  # net, by country and technology
    operations: dict[str, FurnaceOperated] = Factory(dict)
    shipments: list[GoodsShipped] = Factory(list)
    market: MarketCleared | None = None
    prices: PricesSet | None = None

    @property
    def fitted(self) -> Fit | None:
        """The fit, unless a fork has turned it off."""
        return self.fit if self.scenario.is_fitted else None

    def as_it_stands(self) -> "State":
        """A copy that later events leave alone. Records are frozen, so it shares them."""
        tables: dict[str, Any] = {
            name: x.copy() for name, x in asdict(self, recurse=False).items() if isinstance(x, dict | list)
        }
        return evolve(self, **tables)

    def owner_id(self, furnace: Furnace) -> str:
        return self.plants[furnace.plant_id].group_id

    def operating(self) -> list[Furnace]:
        return [furnace for furnace in self.furnaces.values() if furnace.status == "operating"]

    def digest(self) -> str:
        """SHA-256 of what lasts from year to year, as its log's commits hold it."""
        return state_digest(self)
