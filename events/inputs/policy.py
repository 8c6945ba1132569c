"""Trade, carbon and subsidy policy, as a scenario states it."""

from typing import Annotated, Literal, TypeAlias

from events.inputs.fleet import Record
from events.inputs.values import EVERY, ByYear, Selector, Value, within

Scope: TypeAlias = Literal[1, 2, 3]
Year: TypeAlias = Annotated[int, within(1800, 2300, "A calendar year.")]
Announced: TypeAlias = Annotated[int | None, within(1800, 2300, "The year from which investors foresee it.")]
Volume: TypeAlias = Annotated[ByYear, within(0, 10_000, "Mt a year.")]


class Policy(Record, frozen=True, kw_only=True):
    """In force from its first to its last year, both included."""

    first_year: Year = 1800  # the first in force
    last_year: Year = 2300  # the last in force

    def holds_in(self, year: int) -> bool:
        return self.first_year <= year <= self.last_year


class BorderPolicy(Policy, frozen=True, kw_only=True):
    origin: Selector = EVERY  # the exporters
    destination: Selector = EVERY  # the importers
    commodity: Selector = EVERY  # commodities, or the products `iron` and `steel`


class Tariff(BorderPolicy, frozen=True, kw_only=True):
    """A duty. With `duty_free_mt` it is a tariff-rate quota: only what exceeds that volume pays."""

    usd_t: Annotated[ByYear, within(0, 5000, "USD per tonne.")] = 0.0
    rate: Annotated[ByYear, within(0, 4, "Fraction of last year's world price.")] = 0.0
    duty_free_mt: Annotated[ByYear | None, within(0, 10_000, "Mt a year that enter free of this duty.")] = None
    announced_year: Announced = None


class Quota(BorderPolicy, frozen=True, kw_only=True):
    limit_mt: Volume  # for all the matching trade together


class RegionalLimit(Policy, frozen=True, kw_only=True):
    """A cap on all of a commodity delivered into some places, domestic supply included."""

    commodity: str  # what is capped
    places: Selector  # where it is delivered
    limit_mt: Volume  # for those places together


class CarbonBorder(Policy, frozen=True, kw_only=True):
    places: Selector  # the countries inside the border
    commodity: Selector = ("iron", "steel")  # commodities, or the products `iron` and `steel`
    phase_in: Annotated[ByYear, within(0, 1, "Fraction of the full charge.")] = 1.0
    export_rebate: bool = False  # whether exports get the difference in carbon price back
    own_share: Annotated[
        float, within(0, 1, "The producer's own emissions count this much; its country's mean, the rest.")
    ] = 1.0
    announced_year: Announced = None


class Carbon(Record, frozen=True, kw_only=True):
    price_usd_t: Annotated[Value, within(0, 2000, "USD per tCO2.")] = 0.0
    free_allocation: Annotated[Value, within(0, 1, "Fraction of emissions that pays nothing.")] = 0.0
    boundary: str = "direct"  # the boundary that carbon prices and border charges count
    boundaries: dict[str, tuple[Scope, ...]] = {}  # in addition to BOUNDARIES
    announced_year: Announced = None

    def all_boundaries(self) -> dict[str, tuple[Scope, ...]]:
        return BOUNDARIES | self.boundaries


BOUNDARIES: dict[str, tuple[Scope, ...]] = {"direct": (1,), "with_power": (1, 2), "cradle_to_gate": (1, 2, 3)}


class Co2Storage(Record, frozen=True, kw_only=True):
    limit_mt: Annotated[Value, within(0, 10_000, "MtCO2 a year in each country.", sparse=True)] = 0.0
    cost_usd_t: Annotated[Value, within(0, 1000, "Transport and storage, USD per tCO2.")] = 0.0
    reserved_share: Annotated[float, within(0, 1, "Share of its need that an announced plant reserves.")] = 0.9


class Subsidy(Policy, frozen=True, kw_only=True):
    """Takes `amount` and `share` of the unsubsidised figure off it. A negative subsidy is a tax."""

    kind: Literal["capex", "opex", "debt", "energy"]  # the cost that it lowers
    places: Selector = EVERY  # where the furnace stands
    technologies: Selector = EVERY  # those that get it
    carrier: str | None = None  # for `energy`
    amount: Annotated[
        float,
        within(-10_000, 10_000, "USD per t of capacity (capex) or output (opex), per unit (energy); a rate (debt)."),
    ] = 0.0
    share: Annotated[float, within(-5, 1, "A fraction of the unsubsidised figure, not a percentage.")] = 0.0
