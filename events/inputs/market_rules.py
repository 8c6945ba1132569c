"""The sections of a scenario that make its market behave like the real one. Each is off unless it is given."""

from typing import Annotated, Literal, TypeAlias

from events.inputs.fleet import Record
from events.inputs.policy import Policy, Year
from events.inputs.technology import Share
from events.inputs.values import EVERY, ByYear, Selector, Value, within

Tonnage: TypeAlias = Annotated[float, within(0, 3000, "Mt in the year.")]
Use: TypeAlias = Annotated[float, within(0.3, 1, "Output, as a fraction of what is available.")]
Charged: TypeAlias = Annotated[float, within(0, 2, "Tonnes in a tonne of steel.")]
Adder: TypeAlias = Annotated[float, within(0, 2000, "USD per tonne.")]
Traded: TypeAlias = Literal["steel", "scrap"]


class OfferCurves(Record, frozen=True, kw_only=True):
    """The fuller a furnace runs, the more it asks. They replace the soft minimum, and give one price from one solve."""

    slope_usd_t: Annotated[float, within(10, 2000, "USD per tonne, for a whole unit of utilisation.")] = 200.0
    pivot: Annotated[float, within(0.2, 1, "The utilisation at which a furnace asks just its bid.")] = 0.8
    steepening: Annotated[float, within(1, 10, "How many times as steep the curve is above the pivot.")] = 2.0
    flat_below: Annotated[float, within(0.05, 0.8, "The utilisation below which it asks no less.")] = 0.35
    steps: Annotated[int, within(3, 6, "How many steps stand for the curve.")] = 6
    scrap_margin_usd_t: Annotated[float, within(0, 100, "USD per tonne that a floor allows for dearer scrap.")] = 6.0


class BuyingHabits(Record, frozen=True, kw_only=True):
    """Buyers of steel and scrap keep to the origins of the base year, and leave them only for a price."""

    scale_usd_t: Annotated[
        float, within(10, 2000, "The gap in price that makes a lane's trade 2.7 times as large.")
    ] = 140.0
    no_habit_usd_t: Annotated[float, within(0, 5000, "What a tonne seems to cost more on a lane with no habit.")] = (
        300.0
    )


class PriceResponse(Record, frozen=True, kw_only=True):
    """Demand answers to its price against the base year's, and scrap to its price against the one listed."""

    demand_elasticity: Annotated[float, within(-2, 0, "The change in use, in %, for 1% more in price.")] = -0.2
    scrap_elasticity: Annotated[float, within(0, 2, "The change in scrap collected, in %, for 1% more in price.")] = 0.5
    most_scrap: Annotated[float, within(1, 3, "The most that can be collected, over what is listed.")] = 1.25


class ScrapQuality(Record, frozen=True, kw_only=True):
    """Flat products need ore-based iron, so scrap's share of a country's charge has a ceiling."""

    flat_share: Annotated[Value, within(0, 1, "Flat products' share of a country's output.")]
    scrap_in_flat: Annotated[ByYear, within(0, 1, "The most scrap in the charge of flat products.")]


class FuelSupply(Record, frozen=True, kw_only=True):
    """What a country's steelworks can get of a carrier. A country that is left out has no limit."""

    available_m: Annotated[Value, within(0, 1e6, "Million units a year at the listed price.", sparse=True)]
    elasticity: Annotated[float, within(0, 20, "More, in %, that 1% more in price brings; 0 is a hard limit.")] = 0.0


class Mandate(Policy, frozen=True, kw_only=True):
    """A share of a place's use of steel must be covered by certificates for green steel, or bought out."""

    places: Selector  # whose use it covers
    share: Annotated[ByYear, within(0, 1, "Fraction of their use.")]
    threshold_t: Annotated[ByYear, within(0, 10, "The most tCO2 embedded in a tonne of green steel.")] = 0.4
    buy_out_usd_t: Annotated[ByYear, within(0, 5000, "USD for each tonne that is not covered.")]
    origin: Selector = EVERY  # where it may be made
    technologies: Selector = EVERY  # steel furnaces that qualify; or iron furnaces, for the steel that their iron makes


class Statistic(Record, frozen=True, kw_only=True):
    """One country in the base year. A blank is unknown, not zero."""

    country: str  # which it is
    steel_mt: Tonnage  # crude steel made
    electric_mt: Tonnage | None = None  # of that, in electric furnaces
    dri_mt: Tonnage | None = None  # direct-reduced iron made
    pig_iron_mt: Tonnage | None = None  # blast-furnace iron made; it tells how much scrap was used
    exports_mt: Tonnage | None = None  # of steel
    imports_mt: Tonnage | None = None  # of steel
    scrap_exports_mt: Tonnage | None = None  # of scrap
    scrap_imports_mt: Tonnage | None = None  # of scrap


class TradeFlow(Record, frozen=True, kw_only=True):
    """One cell of the base year's trade matrix."""

    origin: str  # the exporter
    destination: str  # the importer
    goods: Traded = "steel"  # what was shipped
    mt: Tonnage


class Quote(Record, frozen=True, kw_only=True):
    """A price of cast steel at the works. Where quotes overlap, the one for fewest countries holds."""

    places: Selector  # where it holds
    year: Year  # only those of the base year count
    usd_t: Annotated[float, within(100, 3000, "USD per tonne.")]


class Fitting(Record, frozen=True, kw_only=True):
    """How the statistics are made to agree, and the adders set. Defaults are model-labelled estimates."""

    busiest: Use = 0.925  # a route that made more is given untracked capacity
    fullest: Use = 0.98  # output beyond this is taken as imported, as a country at its limit has no price
    usual_use: Use = 0.8  # taken for a country, or its DRI, with no statistics
    most_exported: Share = 0.85  # steel exports over output, and scrap imports over use, at most
    charge_t: Charged = 1.1  # scrap or iron in all
    dri_as_scrap_t: Annotated[float, within(0.5, 1.5, "Tonnes of scrap that a tonne of DRI replaces.")] = 0.95
    least_electric_scrap_t: Charged = 0.1  # the least electric scrap, however much DRI is made
    least_electric_scrap_share: Share = 0.8  # the least scrap in the electric charge that is not DRI
    least_converter_scrap_t: Charged = 0.05  # the least, whatever the balance of iron and steel says
    usual_converter_scrap_t: Charged = 0.15  # taken where the output of pig iron is unknown
    most_converter_scrap_t: Charged = 0.25  # the most, whatever that balance says
    least_scrap_factor: Annotated[float, within(0.01, 1, "The least scrap collected, over what is listed.")] = 0.4
    most_scrap_factor: Annotated[float, within(1, 10, "The most scrap collected, over what is listed.")] = 2.5
    most_repriced: Annotated[float, within(1, 5, "The largest ratio of scrap's prices, paid and listed.")] = 1.25
    distance_decay: Annotated[float, within(0, 5, "Estimated trade falls with this power of distance.")] = 1.4
    nearest_km: Annotated[float, within(1, 5000, "Kilometres that nearer countries count as.")] = 300.0
    thinnest_lane: Annotated[float, within(0, 0.2, "Of both its ends' trade: a thinner lane is dropped.")] = 0.02
    unlisted_share: Share = 0.003  # the share of a region that `import_shares` leaves out
    iron_share_of_fall: Share = 0.5  # what iron other than DRI gives up, of a fall to a quoted price
    converter_iron_t: Charged = 0.95  # the iron taken to go into converter steel, which gives that route's utilisation
    margin_given_up: Share = 0.4  # the most of its margin that a country's main route gives up to meet a quoted price
    margin_kept_usd_t: Adder = 10.0  # what any other route keeps of its margin
    most_lift_usd_t: Adder = 100.0  # the most that a price is lifted above its quote, so that a minor route can run
    idle_country_usd_t: Adder = 200.0  # a country that made nothing asks this much above its region
    idle_route_usd_t: Adder = 30.0  # a route that made nothing asks this much above its rival


class BaseYear(Record, frozen=True, kw_only=True):
    """The one year that is fitted to statistics. The fit gives habits, wedges, adders and untracked capacity."""

    year: Year
    scenario: str = ""  # the file or bundled name that describes that year as it was; if empty, this scenario
    statistics: tuple[Statistic, ...]  # output and trade by country
    trade: tuple[TradeFlow, ...] = ()  # the matrix; without one, it is estimated from totals and distance
    trade_regions: dict[str, Selector] = {}  # groups of countries for `import_shares`
    import_shares: dict[str, dict[str, dict[str, Share]]] = {}  # by `steel` or `scrap`, importing and exporting region
    prices: tuple[Quote, ...] = ()  # they anchor price levels; a country with none follows its region's costs
    largest_adder_usd_t: Annotated[float, within(0, 2000, "The most that the fit adds to a route's offers.")] = 400.0
    fitting: Fitting = Fitting()  # the fit's own rules
    as_it_was: dict[str, str] = {}  # derived on loading: the JSON of each section that `scenario` has otherwise
