"""What agents know of this year's market, and expect of the years ahead."""

from collections.abc import Mapping
from typing import NamedTuple

from attrs import Factory, frozen

from agents.economics.assumptions import Assumptions
from agents.economics.draws import draw
from agents.economics.finance import Array
from agents.economics.hot_radius import HotRadius
from agents.economics.margins import MarginForecast, Plan
from events.scenario import Scenario
from events.state import State
from events.technology import Product


class PriceImpact(NamedTuple):
    """How a country's prices turn against new capacity, in USD/t for each tonne a year."""

    steel: float  # of output
    scrap: float  # of scrap charged
    dearest_scrap_usd_t: float  # beyond this rise, bought iron takes scrap's place


@frozen
class Outlook:
    state: State  # live: it shows each decision as soon as it is made
    assumptions: Assumptions
    hot_radius: HotRadius
    forecast: MarginForecast  # at expected prices
    export_forecast: MarginForecast  # the same, for output that its home market cannot take
    running: Mapping[str, Plan]  # how each operating furnace ran this year, unless it stood idle with no charge
    utilisation: Mapping[tuple[str, str], float]  # by country and technology: what a new or switched furnace expects
    import_gap_t: Mapping[tuple[str, Product], float]  # by country: what it would import when a new furnace starts
    price_impact: Mapping[str, PriceImpact] = Factory(dict)  # by country, with offer curves; it replaces steel's gap
    foreseen_usd_t: Mapping[str, Array] = Factory(dict)  # with memory: each price's expected change by next year

    @property
    def scenario(self) -> Scenario:
        return self.assumptions.scenario

    @property
    def year(self) -> int:
        return self.state.year

    @property
    def ready_year(self) -> int:
        """The first year of operation of anything ordered now."""
        return self.state.year + self.assumptions.scenario.finance.construction_years

    def capture_t(self, technology: str, capacity_t: int, country: str) -> int:
        """The CO2 storage that a furnace ordered now would need."""
        return self.assumptions.capture_t(technology, capacity_t, country, self.ready_year)

    def cell(self, country: str) -> tuple[int, int]:
        return self.assumptions.calendar.cell(country, self.state.year)

    def draw(self, agent_id: str, purpose: str) -> float:
        return draw(self.assumptions.scenario.seed, self.state.year, agent_id, purpose)
