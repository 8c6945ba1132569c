"""The two ways in which prices are set and forecast. Nothing else asks which a scenario has."""

from typing import Protocol

from events.inputs.scenario import Scenario
from sim.engine.expectations import cost_curves, one_price
from sim.engine.expectations.conditions import MarketConditions
from sim.engine.expectations.forecast import Forecast


class PriceRegime(Protocol):
    """`one_price` is that of `world`. `cost_curves` is that of `steel-iq`, and is frozen."""

    STEEL_PRICED_AT_WORKS: bool  # or else where it is used, so that a tariff shows where none is made

    def forecast(self, conditions: MarketConditions, carbon_factor: float) -> Forecast: ...


def regime_of(scenario: Scenario) -> PriceRegime:
    return one_price if scenario.offer_curves else cost_curves
