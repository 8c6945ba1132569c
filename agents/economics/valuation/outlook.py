"""What agents know of this year's market, and expect of the years ahead."""

from collections import Counter
from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

from attrs import Factory, field, frozen

from agents.economics.assumptions.assumptions import Assumptions
from agents.economics.assumptions.charge import Charge
from agents.economics.assumptions.hot_radius import HotRadius
from agents.economics.costs.margins import MarginForecast
from agents.economics.costs.operating_points import OperatingPoint
from agents.economics.draws import draw
from agents.economics.finance import Array
from events.inputs.fit import Fit, FittedRoute, fitted_route
from events.inputs.scenario import Scenario
from events.inputs.technology import Product
from events.state import State


class PriceImpact(NamedTuple):
    """How a country's prices turn against new capacity, in USD/t for each tonne a year."""

    steel: float  # of output
    scrap: float  # of scrap charged
    dearest_scrap_usd_t: float  # beyond this rise, bought iron takes scrap's place


@frozen
class Outlook:
    """One year's prices, utilisation and limits, as agents see them."""

    state: State  # live: it shows each decision as soon as it is made
    assumptions: Assumptions
    hot_radius: HotRadius
    forecast: MarginForecast  # at expected prices
    export_forecast: MarginForecast  # the same, for output that its home market cannot take
    running: Mapping[str, OperatingPoint]  # how each furnace ran this year, unless it stood idle with no charge
    utilisation: Mapping[tuple[str, str], float]  # by country and technology: what a new or switched furnace expects
    import_gap_t: Mapping[tuple[str, Product], float]  # by country: what it would import when a new furnace starts
    price_impact: Mapping[str, PriceImpact] = Factory(dict)  # by country, with offer curves; it replaces steel's gap
    foreseen_usd_t: Mapping[str, Array] = Factory(dict)  # with memory: each price's expected change by next year
    scenario: Scenario = field(init=False, default=Factory(lambda self: self.assumptions.scenario, takes_self=True))
    year: int = field(init=False, default=Factory(lambda self: self.state.year, takes_self=True))
    fit: Fit | None = field(init=False, default=Factory(lambda self: self.state.fitted, takes_self=True))
    ready_year: int = field(init=False)  # the first year of operation of anything ordered now

    @ready_year.default
    def _ready_year(self) -> int:
        return self.year + self.scenario.finance.construction_years

    def adder_usd_t(self, country: str, technology: str) -> float:
        """What the base year shows a route to ask above its costs."""
        return self.fit.adders_usd_t.get(country, {}).get(self._fitted_routes[technology], 0.0) if self.fit else 0.0

    @cached_property
    def _fitted_routes(self) -> dict[str, FittedRoute]:
        return {name: fitted_route(technology) for name, technology in self.scenario.technologies.items()}

    def operating_point(self, technology: str, country: str, capacity_t: int, charge: Charge) -> OperatingPoint:
        """How a new or restarted furnace expects to run."""
        scale = self.assumptions.scale(capacity_t)
        return OperatingPoint(technology, country, scale, self.utilisation[country, technology], charge)

    def capture_t(self, technology: str, capacity_t: int, country: str) -> int:
        """The CO2 storage that a furnace ordered now would need."""
        return round(self.stored_t[technology][country] * self.assumptions.scale(capacity_t) * capacity_t)

    @cached_property
    def stored_t(self) -> dict[str, dict[str, float]]:
        """By technology and country: the CO2 of a tonne, from a furnace of the reference size that is ordered now."""
        calendar, routes = self.assumptions.calendar, self.assumptions.routes
        return {name: calendar.by_country(x.energy_balance.stored_t, self.ready_year) for name, x in routes.items()}

    def cell(self, country: str) -> tuple[int, int]:
        return self._cells[country]

    @cached_property
    def _cells(self) -> dict[str, tuple[int, int]]:
        return {
            country: self.assumptions.calendar.cell(country, self.year) for country in self.assumptions.calendar.row
        }

    @cached_property
    def may_order(self) -> dict[str, dict[str, bool]]:
        """Whether a furnace may be ordered this year, by technology and country."""
        calendar, routes = self.assumptions.calendar, self.assumptions.routes
        return {name: calendar.by_country(route.may_order, self.year) for name, route in routes.items()}

    @cached_property
    def may_renovate(self) -> dict[str, dict[str, bool]]:
        calendar, routes = self.assumptions.calendar, self.assumptions.routes
        return {name: calendar.by_country(route.may_renovate, self.year) for name, route in routes.items()}

    @cached_property
    def may_grow(self) -> dict[str, dict[str, bool]]:
        calendar, routes = self.assumptions.calendar, self.assumptions.routes
        return {name: calendar.by_country(route.may_grow, self.year) for name, route in routes.items()}

    @cached_property
    def storage_limit_t(self) -> dict[str, float]:
        """Each country's CO2 storage, when a furnace ordered now would start."""
        return self.assumptions.calendar.by_country(self.assumptions.storage_limit_t, self.ready_year)

    @cached_property
    def operated_t(self) -> Counter[tuple[str, str]]:
        """The capacity that stood ready this year, by country and technology. Ask once the books are settled."""
        operated = Counter[tuple[str, str]]()
        for furnace in map(self.state.furnaces.__getitem__, self.state.operations):
            operated[furnace.country, furnace.technology] += furnace.capacity_t
        return operated

    @cached_property
    def availability_next_year(self) -> dict[str, float]:
        return self.assumptions.calendar.by_country(self.assumptions.availability, self.year + 1)

    @cached_property
    def spare_steel_t(self) -> float:
        """What next year's furnaces can make beyond the world's demand, were none mothballed this year."""
        year, available = self.year + 1, self.availability_next_year
        running = [f for f in self.state.furnaces.values() if f.product == "steel" and f.technology_in(year)]
        demand_t = sum(self.assumptions.calendar.by_country(self.assumptions.demand_t, year).values())
        return float(sum([f.capacity_t * available[f.country] for f in running]) + self.idled_steel_t() - demand_t)

    def idled_steel_t(self) -> float:
        """What this year's mothballing has taken from next year's steel, so far."""
        technologies, available = self.scenario.technologies, self.availability_next_year
        idled = self.state.idled_t.items()
        return sum([t * available[country] for (country, name), t in idled if technologies[name].product == "steel"])

    def draw(self, agent_id: str, purpose: str) -> float:
        return draw(self.assumptions.scenario.seed, self.state.year, agent_id, purpose)
