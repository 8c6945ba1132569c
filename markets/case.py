"""One year's market, standing alone. Quantities are tonnes a year, costs USD per tonne."""

from typing import Literal, TypeAlias

import msgspec

EVERY = "*"

Names: TypeAlias = str | tuple[str, ...]
"""`*`, one name, or several."""

Scopes: TypeAlias = tuple[float, float, float]
"""tCO2 in scopes 1, 2 and 3."""


class Entry(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True, omit_defaults=True):
    """Base of every part of a case."""


class Recipe(Entry, frozen=True, kw_only=True):
    input: str
    ratio: float  # tonnes of input per tonne of output
    outputs: tuple[str, ...]  # interchangeable; a hot output implies its cold form in `hot_to_cold`
    min_share: float = 0.0
    max_share: float = 1.0
    dependents: dict[str, float] = {}  # tonnes per tonne of input


class GroupShare(Entry, frozen=True, kw_only=True):
    prefix: str
    min_share: float = 0.0
    max_share: float = 1.0


class Process(Entry, frozen=True, kw_only=True):
    recipes: tuple[Recipe, ...]
    group_shares: tuple[GroupShare, ...] = ()


class Supplier(Entry, frozen=True, kw_only=True):
    id: str
    commodity: str
    country: str
    capacity: float
    cost: float
    lat: float | None = None  # for per-km transport
    lon: float | None = None
    elasticity: float = 0.0  # above 0, `capacity` is what comes forward at `cost`
    most: float = 1.25  # and this many times as much at any price


class Furnace(Entry, frozen=True, kw_only=True):
    id: str
    process: str
    country: str
    lat: float
    lon: float
    capacity: float
    cost: float = 0.0  # per tonne of output; flows out with the product, never into its own bill
    energy_cost: dict[str, float] = {}  # per tonne of each input
    soft_minimum: float = 0.0  # share of `capacity`
    carbon_cost: dict[str, float] = {}  # per tonne of each input; flows out like `cost`
    emissions: dict[str, Scopes] = {}  # per tonne of each input
    captured: float = 0.0  # tCO2 stored per tonne of output
    embedded: float = 0.0  # tCO2 per tonne of output that border charges count, the iron's included
    owner: str = ""
    reductant: str = ""  # part of the feedstock signature in clustering
    offer: tuple[tuple[float, float], ...] = ()  # up to each share of `capacity`, it asks this above its costs
    fuel_use: dict[str, dict[str, float]] = {}  # by carrier: units per tonne of each input, for `fuel_supplies`


class Demand(Entry, frozen=True, kw_only=True):
    id: str
    commodity: str
    country: str
    quantity: float
    lat: float | None = None  # for per-km transport
    lon: float | None = None
    elasticity: float = 0.0  # below 0, `quantity` is what is wanted at `price`
    price: float = 0.0


class BorderRule(Entry, frozen=True, kw_only=True):
    origin: Names = msgspec.field(name="from")
    destination: Names = msgspec.field(name="to")
    commodity: Names
    name: str = ""


class Tariff(BorderRule, frozen=True, kw_only=True):
    tax: float = 0.0
    rate: float = 0.0  # fraction of the commodity's reference price
    duty_free: float | None = None  # a tariff-rate quota: this many tonnes pay nothing


class Quota(BorderRule, frozen=True, kw_only=True):
    limit: float


class RegionalLimit(Entry, frozen=True, kw_only=True):
    commodity: str
    countries: tuple[str, ...]
    limit: float
    name: str = ""


class CarbonBorder(Entry, frozen=True, kw_only=True):
    """Imports into `countries` from outside them pay embedded x max(0, carbon price gap) x phase-in."""

    countries: tuple[str, ...]
    commodity: Names
    phase_in: float = 1.0
    export_rebate: bool = False
    name: str = ""
    own_share: float = 1.0  # of `embedded` that is the producer's own; the rest is its country's mean


class HabitCurve(Entry, frozen=True, kw_only=True):
    """The x-th tonne between two countries costs wedge + scale x ln(x / habit). Nobody pays it."""

    scale: float = 140.0
    no_habit: float = 300.0  # what every tonne costs a pair that has no habit


class Habit(Entry, frozen=True, kw_only=True):
    origin: str = msgspec.field(name="from")
    destination: str = msgspec.field(name="to")
    commodity: str
    t: float
    wedge: float = 0.0


class ScrapCeiling(Entry, frozen=True, kw_only=True):
    """A cap on these commodities' share of all that these processes charge in a country."""

    country: str
    commodities: tuple[str, ...]
    processes: tuple[str, ...]
    share: float


class FuelSupply(Entry, frozen=True, kw_only=True):
    """`quantity` units are on offer at the `price` that energy costs hold. With an elasticity, more come dearer."""

    carrier: str
    country: str
    quantity: float
    price: float = 0.0
    elasticity: float = 0.0


class Mandate(Entry, frozen=True, kw_only=True):
    """Certificates, or the buy-out price, must cover this share of what is delivered to demand in these countries."""

    name: str
    countries: tuple[str, ...]
    commodity: str
    share: float
    buy_out: float
    certificates: dict[str, float] = {}  # by furnace: what a tonne of its output earns

    def covers(self, demand: Demand) -> bool:
        return demand.commodity == self.commodity and demand.country in self.countries


class OutputTarget(Entry, frozen=True, kw_only=True):
    """These processes make `t` in a country, unless that takes more than `cap` USD/t. Its dual fits a base year."""

    country: str
    processes: tuple[str, ...]
    t: float
    cap: float


class Forbidden(Entry, frozen=True, kw_only=True):
    supplier: str = msgspec.field(name="from")
    buyer: str = msgspec.field(name="to")


class Penalties(Entry, frozen=True, kw_only=True):
    unmet_demand: float = 1e7
    under_use: float = 1e5


class Case(Entry, frozen=True, kw_only=True):
    processes: dict[str, Process]
    suppliers: tuple[Supplier, ...]
    furnaces: tuple[Furnace, ...]
    demand: tuple[Demand, ...]
    countries: tuple[str, ...]
    transport: dict[str, list[list[float]]] = {}  # by commodity, from by to; commodities may share one list object
    cost_per_km: dict[str, float] = {}  # by commodity: site to site, in place of `transport`
    hot_commodities: tuple[str, ...] = ()
    hot_radius_km: float = 5.0
    hot_to_cold: dict[str, str] = {}
    tariffs: tuple[Tariff, ...] = ()
    reference_prices: dict[str, float] = {}  # by commodity, for percentage tariffs
    quotas: tuple[Quota, ...] = ()
    regional_limits: tuple[RegionalLimit, ...] = ()
    carbon_prices: dict[str, float] = {}  # USD per tCO2 by country, for border charges
    carbon_borders: tuple[CarbonBorder, ...] = ()
    co2_limits: dict[str, float] | None = None  # tCO2 by country; a country left out stores none
    forbidden: tuple[Forbidden, ...] = ()
    penalties: Penalties = Penalties()
    cluster_by: Literal["country", "owner"] = "country"
    habit_curves: dict[str, HabitCurve] = {}  # by commodity
    habits: tuple[Habit, ...] = ()
    scrap_ceilings: tuple[ScrapCeiling, ...] = ()
    fuel_supplies: tuple[FuelSupply, ...] = ()
    mandates: tuple[Mandate, ...] = ()
    output_targets: tuple[OutputTarget, ...] = ()
    one_price: bool = False  # prices are the duals of the flows' own solve, capped by `penalties.unmet_demand`

    def sites(self) -> list[Furnace | Supplier | Demand]:
        return [*self.furnaces, *self.suppliers, *self.demand]
