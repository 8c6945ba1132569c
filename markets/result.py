"""What every engine returns: flows, totals, shortfalls, the audit and marginal prices."""

from typing import TypeAlias

import msgspec

Node: TypeAlias = str | int
"""The id of a furnace, supplier or demand; or the number of a hub, where flows mix pro rata."""


class Flow(msgspec.Struct, frozen=True, gc=False):
    """Tonnes on one arc, and what was paid in all to move them."""

    source: Node
    target: Node
    commodity: str
    t: float
    origin: str
    destination: str
    freight_usd: float = 0.0
    tariff_usd: float = 0.0
    border_charge_usd: float = 0.0  # a rebate is negative

    @property
    def is_delivery(self) -> bool:
        """Each tonne makes one delivery: from hub to hub, or straight from site to site."""
        return type(self.source) is type(self.target)

    def times(self, factor: float) -> "Flow":
        paid = self.freight_usd * factor, self.tariff_usd * factor, self.border_charge_usd * factor
        return Flow(self.source, self.target, self.commodity, self.t * factor, self.origin, self.destination, *paid)


class Shortfall(msgspec.Struct, frozen=True):
    country: str
    commodity: str
    unmet_t: float
    binding: str  # a sentence for people


class Audit(msgspec.Struct, frozen=True):
    furnaces: int
    violations: tuple[str, ...]
    worst: float  # the largest breach, as a share of the quantity that was checked


class Rents(msgspec.Struct, frozen=True):
    """What one more unit of room under each limit would be worth, in USD."""

    quotas: dict[str, float] = {}  # by name; regional limits and tariff-rate quotas too
    scrap_quality: dict[str, float] = {}  # by country
    fuel: dict[str, dict[str, float]] = {}  # by carrier and country: what a unit costs above its listed price
    green_premium: dict[str, float] = {}  # by mandate
    targets: tuple[float, ...] = ()  # in the case's order: the cost a tonne that would make each output the cheapest


class MarginalPrices(msgspec.Struct, frozen=True):
    """USD per tonne by cold commodity, then country."""

    delivered: dict[str, dict[str, float]]  # what one more tonne costs there
    ex_works: dict[str, dict[str, float]]  # what a tonne made there is worth
    rents: Rents = Rents()
    sellers: dict[str, dict[str, float]] = {}  # with `one_price`: what each furnace and supplier gets, by commodity


class Clearing(msgspec.Struct, frozen=True, kw_only=True):
    engine: str
    cost_usd: float  # without penalties
    unmet_t: float
    under_use_t: float
    flows: tuple[Flow, ...]
    shortfalls: tuple[Shortfall, ...]
    audit: Audit
    warnings: tuple[str, ...]
    prices: MarginalPrices | None
    warm_start: str
    objective_usd: float = 0.0  # the cost with curves, buy-outs and the worth of demand not served; no penalties
    forgone_t: dict[str, float] = {}  # by demand: what its price drove away; below zero where it drew more
    certificates: dict[str, dict[str, float]] = {}  # by mandate and furnace
    bought_out_t: dict[str, float] = {}  # by mandate
