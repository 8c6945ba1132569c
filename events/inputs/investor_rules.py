"""How investors look back and ahead, as a scenario states it. Defaults are model-labelled estimates."""

from typing import Annotated, Literal, TypeAlias

from events.inputs.fleet import Record
from events.inputs.plant_rules import Years
from events.inputs.values import within

Conduct: TypeAlias = Literal[
    "read_trade_law", "foresee_ore_prices", "keep_fitted_edge", "discount_merchant_iron", "stay_in_steel"
]
Substitution: TypeAlias = Annotated[float, within(0, 0.1, "Tonnes in a tonne of steel, for each USD/t.")]
PriceShare: TypeAlias = Annotated[float, within(0, 10, "A fraction of today's price.")]


class InvestorMemory(Record, frozen=True, kw_only=True):
    years: Years = 5  # of utilisation and prices that investors average, this one included
    edge_half_life_years: Annotated[float, within(0.1, 1000, "Years in which a route's fitted edge halves.")] = 15.0


class Investors(Record, frozen=True, kw_only=True):
    """A key that is left out is true with `investor_memory`, and false without it."""

    read_trade_law: bool | None = None  # they foresee announced changes in tariffs and border charges
    foresee_ore_prices: bool | None = None  # with foresight, they expect the listed paths of ore and flux
    keep_fitted_edge: bool | None = None  # a site keeps the edge, and fears the barrier, that the fitted adders show
    discount_merchant_iron: bool | None = None  # a switch to iron for sale gets exporters' prices, beyond imports
    stay_in_steel: bool | None = None  # an integrated works never gives up steel to go on with iron alone


class ExpectationRules(Record, frozen=True, kw_only=True):
    """How investors expect markets to answer. The last three keys act only without `decisions.foresight`."""

    any_trade_mt: Annotated[float, within(0.001, 100, "Mt a year.")] = 0.2  # trade that even a country with none finds
    largest_price_move: PriceShare = 0.25  # the most that a glut or shortage moves it, before entry or exit
    scrap_substitution: Substitution = 0.001  # the scrap that iron replaces as scrap grows dearer
    least_scrap_rise: PriceShare = 0.25  # new furnaces can raise scrap this much, however cheap iron is
    most_scrap_rise: PriceShare = 1.0  # they raise it no more than this, however dear iron is
    largest_lane_growth: Annotated[float, within(0, 5, "The most that a freed lane grows, as a natural log.")] = 1.0
    mandate_lead_years: Annotated[int, within(0, 20, "Years after a furnace starts whose mandate it is built for.")] = 2
    past_years: Years = 5  # so many give the mean of fuel and ore prices, and the trend of demand
    trend_years: Years = 10  # demand is expected to keep its pace this long
    fastest_trend: Annotated[float, within(0, 1, "Demand's yearly change at most, up or down, as a fraction.")] = 0.07
