"""What happens: the opening fleet, the market, each furnace's year."""

import msgspec

from events.base import Detail, Event
from events.decisions import NO_EVIDENCE, Evidence, Gate, Loan
from events.inputs.technology import Product


class GroupFounded(Event, frozen=True, kw_only=True):
    group_id: str
    name: str
    treasury_usd: int


class PlantRegistered(Event, frozen=True, kw_only=True):
    plant_id: str
    group_id: str
    name: str
    country: str
    lat: float
    lon: float
    untracked: bool = False  # said where the scenario has local limits, under which it does not grow


class FurnaceRegistered(Event, frozen=True, kw_only=True):
    furnace_id: str
    plant_id: str
    technology: str
    product: Product
    capacity_t: int
    start_year: int
    expiry_year: int
    last_year: int | None = None
    capture_t: int = 0
    loan: Loan | None = None
    date_assumed: bool = False  # no source states its expiry; said where the scenario has a renovation window


class ConstructionFinished(Event, frozen=True, kw_only=True):
    """A new furnace starts, or a switched one takes over from the old."""

    furnace_id: str


class Shortfall(Detail, frozen=True, kw_only=True):
    country: str
    unmet_t: int
    binding: str


class MandateMet(Detail, frozen=True, kw_only=True):
    required_t: int
    bought_out_t: int
    premium_usd_t: float


class MarketCleared(Event, frozen=True, kw_only=True):
    engine: str
    cost_usd: int
    demand_t: dict[str, int]  # by country
    unmet_t: int
    under_use_t: int
    shortfalls: tuple[Shortfall, ...] = ()
    audited_furnaces: int
    violations: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    warm_start: str = ""  # where next year's solve starts from
    forgone_t: dict[str, int] = {}  # by country: demand that its price drove away; below zero where it drew more
    quota_rents_usd_t: dict[str, float] = {}  # by quota or limit; nobody books them
    scrap_ceilings: dict[str, float] = {}  # by country, where one has a rent
    scrap_rents_usd_t: dict[str, float] = {}
    fuel_rents_usd: dict[str, dict[str, float]] = {}  # by carrier and country: a unit's cost above its listed price
    mandates: dict[str, MandateMet] = {}


class GoodsShipped(Event, frozen=True, kw_only=True):
    """All of one cold commodity that went from one country to another, or stayed in one."""

    origin: str
    destination: str
    commodity: str
    t: int
    freight_usd: int = 0
    tariff_usd: int = 0
    border_charge_usd: int = 0  # less any export rebate
    embedded_co2_t: int = 0  # within the scenario's carbon boundary


class PricesSet(Event, frozen=True, kw_only=True):
    world_usd_t: dict[Product, float]
    shortage_premium_usd_t: dict[Product, float]  # included in the world price
    expected_usd_t: dict[Product, tuple[float, ...]]  # world prices, from next year on
    selling_usd_t: dict[str, dict[str, float]]  # by cold commodity and country; a hot form sells at the same price
    delivered_usd_t: dict[str, dict[str, float]]  # the marginal cost of an input, by commodity and country
    foreseen_usd_t: dict[str, dict[str, float]] = {}  # with memory: each price's expected change by next year


class Purchase(msgspec.Struct, frozen=True, array_like=True, gc=False):
    """One input of one furnace. The log holds it as an array, in this order."""

    t: int
    paid_usd: int  # at the seller's price, with freight and duties
    chain_cost_usd: int  # what it cost to make and bring, without the sellers' margins
    freight_usd: int
    duty_usd: int


class FurnaceOperated(Event, frozen=True, kw_only=True):
    """A furnace's year and its books."""

    furnace_id: str
    outputs_t: dict[str, int] = {}
    inputs: dict[str, Purchase] = {}
    hot_sources_t: dict[str, int] = {}  # by furnace; cold inputs come pro rata from the country's `GoodsShipped`
    reductant: str = ""
    energy: dict[str, int] = {}  # by carrier, in its unit
    revenue_usd: int = 0
    energy_usd: int = 0  # after energy subsidies
    carbon_usd: int = 0
    storage_usd: int = 0
    fixed_usd: int = 0
    subsidy_usd: int = 0  # on opex
    debt_usd: int = 0
    curve_usd_t: float | None = None  # its place on the cost curve: the chain's cost, or an estimate if it stood idle
    curve_t: int = 0  # its width there: what it could have made
    scope1_t: int = 0
    scope2_t: int = 0
    scope3_t: int = 0
    captured_t: int = 0
    embedded_co2: float = 0.0  # per tonne, the iron's included, within the scenario's carbon boundary
    prices_usd_t: dict[str, float] = {}  # for each output that fetched another price than its country's
    certificates_t: dict[str, int] = {}  # by mandate
    green_usd: int = 0  # of the revenue: for its certificates
    quality_usd: int = 0  # of the revenue: what its charge earned or paid under its country's ceiling on scrap
    fuel_rent_usd: int = 0  # of the energy cost: above the listed prices

    @property
    def output_t(self) -> int:
        return sum(self.outputs_t.values())

    @property
    def materials_usd(self) -> int:
        paid_usd = 0
        for purchase in self.inputs.values():
            paid_usd += purchase.paid_usd
        return paid_usd

    @property
    def result_usd(self) -> int:
        costs = self.energy_usd + self.carbon_usd + self.storage_usd + self.fixed_usd + self.debt_usd
        return self.revenue_usd + self.subsidy_usd - self.materials_usd - costs


class DebtServiced(Event, frozen=True, kw_only=True):
    """A closed furnace's loans run on. So do a mothballed one's, which needs care too."""

    furnace_id: str
    debt_usd: int
    care_usd: int = 0

    @property
    def cost_usd(self) -> int:
        return self.debt_usd + self.care_usd


class EnergyBilled(Event, frozen=True, kw_only=True):
    """What a country's furnaces paid for each carrier, after subsidies and with any rent."""

    country: str
    usd: dict[str, int]


class AccountsClosed(Event, frozen=True, kw_only=True):
    group_id: str
    tax_usd: int = 0
    dividend_usd: int = 0
    losses_usd: int = 0  # carried forward against later tax


class SitePassedOver(Event, frozen=True, kw_only=True):
    site_id: str
    product: Product
    gate: Gate
    evidence: Evidence = NO_EVIDENCE


class PlantValued(Event, frozen=True, kw_only=True):
    """This year's NPV of a plant that is considered or announced."""

    plant_id: str
    npv_usd: int
