"""A scenario, fully resolved: parents merged, tables read in. The log opens with one."""

from typing import Annotated, Literal, TypeAlias

from events.inputs.fleet import Record
from events.inputs.fleet_rules import FleetRules
from events.inputs.investor_rules import Conduct, ExpectationRules, InvestorMemory, Investors
from events.inputs.market_rules import (
    BaseYear,
    BuyingHabits,
    FuelSupply,
    Mandate,
    OfferCurves,
    PriceResponse,
    ScrapQuality,
)
from events.inputs.plant_rules import (
    CapacitySwap,
    CompanyFinance,
    LocalLimits,
    Mothballing,
    Pin,
    Pipeline,
    RenovationWindow,
)
from events.inputs.policy import (
    Carbon,
    CarbonBorder,
    Co2Storage,
    Policy,
    Quota,
    RegionalLimit,
    Subsidy,
    Tariff,
    Volume,
    Year,
)
from events.inputs.technology import PRODUCTS, Carrier, Commodity, Product, Share, Technology
from events.inputs.values import EVERY, ByYear, Places, Selector, Value, select, within

Latitude: TypeAlias = Annotated[float, within(-90, 90, "Degrees north.")]
Longitude: TypeAlias = Annotated[float, within(-180, 180, "Degrees east.")]
Km: TypeAlias = Annotated[float, within(0, 50_000, "Kilometres.")]
Rate: TypeAlias = Annotated[Value, within(0, 0.6, "A real yearly rate as a fraction, not a percentage.")]
Factor: TypeAlias = Annotated[float, within(0.05, 20, "A multiplier.")]


class Country(Record, frozen=True, kw_only=True):
    name: str  # as reports show it
    region: str  # a place that groups countries; each is in one
    lat: Latitude
    lon: Longitude
    domestic_km: Km = 300.0  # the mean overland haul within the country


class Supply(Record, frozen=True, kw_only=True):
    """A raw material on offer in each country that has capacity."""

    commodity: str  # the raw material
    capacity_mt: Annotated[Value, within(0, 10_000, "Mt a year in each country.", sparse=True)]
    price_usd_t: Annotated[Value, within(1, 5000, "USD per tonne before freight.", sparse=True)]


class Freight(Record, frozen=True, kw_only=True):
    handling_usd_t: Annotated[float, within(0, 500, "USD per tonne, once, on crossing a border.")]
    sea_usd_t_1000km: Annotated[float, within(0, 200, "USD per tonne and 1,000 km.")]
    land_usd_t_1000km: Annotated[float, within(0, 500, "USD per tonne and 1,000 km.")]


class Distance(Record, frozen=True, kw_only=True):
    """One route between two countries, both ways. Where a pair has several, freight takes the cheapest."""

    origin: str  # one end
    destination: str  # the other end
    sea_km: Km  # by ship
    land_km: Km  # overland, at both ends together


class FreightRate(Policy, frozen=True, kw_only=True):
    """A quoted rate that replaces the one derived from distance."""

    origin: Selector  # where the goods leave
    destination: Selector  # where they arrive
    commodity: Selector = EVERY  # commodities, or the products `iron` and `steel`
    usd_t: Annotated[ByYear, within(0, 2000, "USD per tonne.")]


class Transport(Record, frozen=True, kw_only=True):
    mode: Literal["country_pairs", "per_km"] = "country_pairs"  # per_km: site to site at the land rate
    freight: dict[str, Freight]  # rates by freight class, which each cold commodity names
    distances: tuple[Distance, ...] = ()  # routes between countries
    detour: Annotated[float, within(1, 5, "Sea km per great-circle km, for a pair with no distance.")] = 1.5
    rates: dict[str, FreightRate] = {}  # quoted rates for some routes


class Connector(Policy, frozen=True, kw_only=True):
    """Technologies that may not supply each other."""

    supplier: Selector  # the technologies that may not sell
    buyer: Selector  # those that they may not sell to


class Market(Record, frozen=True, kw_only=True):
    engine: Literal["hubs", "reference", "clustered"] = "hubs"  # how the market is solved
    cluster_by: Literal["country", "owner"] = "country"  # what the `clustered` engine keeps apart
    pricing: Literal["regional", "world"] = "regional"  # a price for each country, or one for the world
    hot_radius_km: Annotated[float, within(0, 500, "How far hot commodities move, in kilometres.")] = 5.0
    availability: Annotated[Value, within(0, 1, "The most that a furnace makes, as a share of capacity.")] = 0.95
    soft_minimum: Annotated[Value, within(0, 1, "The least that it should make, as a share of capacity.")] = 0.6
    normal_utilisation: Annotated[float, within(0.2, 1, "The output that a bid spreads fixed costs over.")] = 1.0
    sustaining_capital: bool = False  # whether bids, and so prices, cover the yearly cost of renovation
    scarcity_rents: bool = False  # whether a scarce raw material sells at its marginal price, above the one asked
    unmet_demand_penalty_usd_t: Annotated[float, within(1e3, 1e8, "USD per tonne; it steers the solve only.")] = 1e7
    under_use_penalty_usd_t: Annotated[float, within(0, 1e7, "USD per tonne below the soft minimum; never paid.")] = 1e5
    price_ceiling_usd_t: Annotated[float, within(100, 1e5, "Value of unmet demand in the pricing solve.")] = 1500.0
    clearing_share: Annotated[float, within(0.5, 1, "Share of capacity beyond which there is a shortage.")] = 0.95
    margin_share: Annotated[float, within(1e-4, 0.2, "Share of capacity whose mean cost is the marginal one.")] = 0.01
    shortage_premium_usd_t: Annotated[float, within(0, 2000, "USD per tonne added to the price in a shortage.")] = 200.0
    shortage_ramp: Annotated[float, within(0, 0.5, "Share of capacity over which the premium builds up.")] = 0.05
    lasting_premium_usd_t: Annotated[
        float | None, within(0, 2000, "The most shortage premium that investors expect once rivals could have built.")
    ] = None
    forbidden: dict[str, Connector] = {}  # technologies that may not supply each other


class Scale(Record, frozen=True, kw_only=True):
    """Small furnaces burn more: energy and CO2 go with (capacity / reference) ** -exponent."""

    exponent: Annotated[float, within(0, 0.2, "Zero turns the effect off.")] = 0.0
    reference_mt: Annotated[float, within(0.1, 50, "The size, in Mt a year, that recipes are stated for.")] = 2.5


class Finance(Record, frozen=True, kw_only=True):
    cost_of_debt: Rate
    cost_of_equity: Rate
    risk_free_rate: Annotated[float, within(0, 0.3, "A fraction; the floor of a subsidised cost of debt.")] = 0.0209
    equity_share: Annotated[float, within(0.01, 1, "Share of capex paid from the treasury.")] = 0.2
    lifetime_years: Annotated[int, within(2, 60, "Years from building or renovation to expiry.")] = 20
    construction_years: Annotated[int, within(1, 15, "Years from a decision to the first output.")] = 4
    capex_factor: Annotated[Value, within(0.05, 20, "Multiplies every technology's capex.")] = 1.0
    fixed_opex_factor: Annotated[Value, within(0.05, 20, "Multiplies every technology's fixed opex.")] = 1.0
    legacy_debt_share: Annotated[Value, within(0, 1, "Share of its last investment's loan that a furnace owes.")] = 1.0


class GrowthBan(Policy, frozen=True, kw_only=True):
    """No expansions and no new plants; renovations and switches go on."""

    places: Selector  # where it holds
    technologies: Selector = EVERY  # what may not be added
    swap: CapacitySwap | None = None  # lets capacity be added, or switched, in exchange for closures


class Decisions(Record, frozen=True, kw_only=True):
    probabilistic: bool = True  # if false, nobody draws: each agent takes its best option
    iron_build_limit_mt: Volume = 100.0  # the iron capacity that the whole world may order
    steel_build_limit_mt: Volume = 100.0  # the steel capacity that the whole world may order
    new_plant_share: Share = 0.4  # new plants' part of each build limit
    unit_size_mt: Annotated[float, within(0.01, 50, "Capacity of an expansion or a new plant, Mt a year.")] = 2.5
    growth_bans: dict[str, GrowthBan] = {}  # where and when capacity may not be added
    foresight: bool = True  # if false, investors expect past prices and the trend of demand, not the scenario's paths

    def build_limit_mt(self, product: Product) -> ByYear:
        return self.iron_build_limit_mt if product == "iron" else self.steel_build_limit_mt


class Site(Record, frozen=True, kw_only=True):
    name: str  # new plants are named after it
    country: str  # where it is
    lat: Latitude
    lon: Longitude
    capex_factor: Factor = 1.0  # land, port and grid connection


class NewPlants(Record, frozen=True, kw_only=True):
    sites: dict[str, Site] = {}  # where new plants may be built
    candidates_per_year: Annotated[int, within(0, 500, "Plants considered anew, per product and year.")] = 15
    consideration_years: Annotated[int, within(1, 20, "Years running of positive NPV before announcement.")] = 3
    announcement_probability: Share = 0.7  # the yearly chance that a plant which qualifies is announced
    construction_probability: Share = 0.9  # the yearly chance that an announced plant with room is ordered


class Future(Record, frozen=True, kw_only=True):
    """One way that carbon and product prices may turn out, against what the scenario expects."""

    probability: Share  # the futures' add up to 1
    carbon_factor: Annotated[float, within(0, 50, "Multiplies every carbon price.")] = 1.0
    price_factor: Annotated[float, within(0.2, 5, "Multiplies iron and steel prices.")] = 1.0


class Portfolio(Record, frozen=True, kw_only=True):
    risk: Literal["neutral", "cvar", "robust"] = "neutral"  # how a group weighs the futures
    risk_aversion: Share = 0.5  # for `cvar`: the weight of the worst outcomes against the mean
    confidence_level: Annotated[float, within(0, 0.999, "For `cvar`: 0.8 weighs the worst fifth of outcomes.")] = 0.8
    radius: Annotated[float, within(0, 100, "Wasserstein radius, in units of the futures' factors.")] = 0.1
    futures: dict[str, Future] = {}  # none: the expected prices, for certain


class Scenario(Record, frozen=True, kw_only=True):
    name: str  # names the run's folder; by default the file's name
    description: str = ""  # free text
    start_year: Year  # the first simulated
    end_year: Year  # the last simulated
    seed: Annotated[int, within(0, 2**32 - 1, "Keys every random draw.")] = 42
    countries: dict[str, Country]  # by ISO 3166 alpha-3 code
    blocs: dict[str, tuple[str, ...]] = {}  # named sets of countries, which may overlap
    commodities: dict[str, Commodity]  # raw materials, forms of iron, and steel
    energy: dict[str, Carrier]  # fuels and power, with their prices
    technologies: dict[str, Technology]  # kinds of furnace, with their recipes and costs
    demand_mt: Annotated[Value, within(0, 5000, "Crude steel, Mt a year in each country.")]
    supply: dict[str, Supply]  # raw materials on offer
    transport: Transport  # freight rates and distances
    market: Market = Market()  # how the market clears and sets prices
    scale: Scale = Scale()  # how a furnace's size changes its energy use
    tariffs: dict[str, Tariff] = {}  # duties across borders
    quotas: dict[str, Quota] = {}  # caps on trade across borders
    regional_limits: dict[str, RegionalLimit] = {}  # caps on deliveries into places
    carbon: Carbon = Carbon()  # carbon prices, and the emissions that pay them
    carbon_borders: dict[str, CarbonBorder] = {}  # charges on the emissions embedded in imports
    co2_storage: Co2Storage = Co2Storage()  # room for captured CO2, and its cost
    subsidies: dict[str, Subsidy] = {}  # aid, or taxes, on capex, opex, debt and energy
    finance: Finance  # the cost of capital, lifetimes and construction time
    decisions: Decisions = Decisions()  # build limits, and whether agents draw
    new_plants: NewPlants = NewPlants()  # sites and stages of greenfield plants
    investment: Literal["one_at_a_time", "portfolio", "none"] = "one_at_a_time"  # how groups settle their projects
    portfolio: Portfolio = Portfolio()  # risk and futures, for `investment: portfolio`
    fleet: FleetRules = FleetRules()  # the plants that a run starts with
    offer_curves: OfferCurves | None = None  # what furnaces ask as they fill; `{}` turns a section on
    buying_habits: BuyingHabits | None = None  # how firmly buyers keep to their origins
    base_year: BaseYear | None = None  # the statistics that the market is fitted to
    price_response: PriceResponse | None = None  # how demand and scrap answer to price
    scrap_quality: ScrapQuality | None = None  # ceilings on scrap's share of the charge
    fuel_supply: dict[str, FuelSupply] = {}  # limits and rising prices, by carrier
    mandates: dict[str, Mandate] = {}  # shares of use that must be green steel
    renovation_window: RenovationWindow | None = None  # how long an expiry can be put off, and at what cost
    mothballing: Mothballing | None = None  # idling, restarting and the cost of closing
    investor_memory: InvestorMemory | None = None  # investors average past years
    investors: Investors = Investors()  # what else they foresee and allow for
    expectations: ExpectationRules = ExpectationRules()  # how they expect prices and demand to move
    pipeline: Pipeline | None = None  # how announced projects go ahead, and replace what is to retire
    pins: tuple[Pin, ...] = ()  # decisions that you make for a plant
    local_limits: LocalLimits | None = None  # limits on building by country, site and young technology
    company_finance: CompanyFinance | None = None  # tax, dividends and borrowing

    @property
    def steel(self) -> str:
        """The commodity that demand asks for: the one whose product is steel."""
        return next(name for name, commodity in self.commodities.items() if commodity.product == "steel")

    @property
    def scraps(self) -> tuple[str, ...]:
        """The raw materials whose names begin with `scrap`."""
        return tuple(name for name, x in self.commodities.items() if name.startswith("scrap") and not x.product)

    @property
    def is_fitted(self) -> bool:
        return self.base_year is not None and self.offer_curves is not None

    @property
    def engine(self) -> str:
        """The one that is used: `clustered` gives way where it lacks a lever."""
        return "hubs" if self.market.engine == "clustered" and self.exact_levers() else self.market.engine

    def investors_do(self, conduct: Conduct) -> bool:
        stated: bool | None = getattr(self.investors, conduct)
        return self.investor_memory is not None if stated is None else stated

    def exact_levers(self) -> list[str]:
        """The keys in use that only the exact engines support."""
        keys = ("offer_curves", "buying_habits", "price_response", "scrap_quality", "fuel_supply", "mandates")
        reshuffling = any(border.own_share < 1 for border in self.carbon_borders.values())
        return [key for key in keys if getattr(self, key)] + ["own_share"] * reshuffling

    def places(self) -> Places:
        return Places({code: country.region for code, country in self.countries.items()}, self.blocs)

    def select_commodities(self, selector: Selector) -> tuple[str, ...]:
        """The cold commodities that a selector names, one by one or by product."""
        cold = {name: commodity for name, commodity in self.commodities.items() if commodity.cold is None}
        by_product = {str(p): frozenset(n for n in cold if cold[n].product == p) for p in PRODUCTS}
        return tuple(sorted(select(selector, {**by_product, **{name: frozenset([name]) for name in cold}})))
