"""The rows of every table. A field's name is its column's; `None` is a blank. docs/tables.md explains each."""

from collections.abc import Iterable
from itertools import repeat
from typing import Any, NamedTuple, TypeVar

MILLION = 1e6  # tonnes to Mt and dollars to million USD
Row = TypeVar("Row", bound=tuple[Any, ...])


def as_rows(kind: type[Row], cells: Iterable[tuple[Any, ...]]) -> list[Row]:
    """Tuples as rows of a long table, at a quarter of the cost of a call for each. No field takes its default."""
    return list(map(tuple.__new__, repeat(kind), cells))


class SummaryRow(NamedTuple):
    year: int
    demand_mt: float
    steel_mt: float
    unmet_mt: float
    steel_capacity_mt: float
    eaf_share: float | None
    pig_iron_mt: float
    dri_mt: float
    traded_steel_mt: float
    steel_price_usd_t: float | None
    iron_price_usd_t: float | None
    co2_direct_mt: float
    co2_indirect_mt: float
    co2_captured_mt: float
    capex_musd: float
    co2_upstream_mt: float
    iron_mt: float
    iron_capacity_mt: float
    scrap_mt: float | None
    traded_iron_mt: float
    carbon_paid_musd: float
    tariffs_musd: float
    border_charges_musd: float
    capex_subsidy_musd: float
    opex_subsidy_musd: float
    result_musd: float
    forgone_mt: float
    traded_scrap_mt: float
    green_premium_usd_t: float | None
    green_premium_musd: float
    fuel_rent_musd: float


class CountryRow(NamedTuple):
    year: int
    iso3: str
    country: str
    region: str
    demand_mt: float
    steel_mt: float
    unmet_mt: float
    steel_capacity_mt: float
    eaf_share: float | None
    iron_mt: float
    iron_capacity_mt: float
    pig_iron_mt: float
    dri_mt: float
    scrap_mt: float | None
    steel_imports_mt: float
    steel_exports_mt: float
    steel_price_usd_t: float | None
    co2_direct_mt: float
    co2_indirect_mt: float
    co2_upstream_mt: float
    co2_captured_mt: float
    capex_musd: float
    carbon_paid_musd: float
    result_musd: float
    forgone_mt: float
    scrap_imports_mt: float
    scrap_exports_mt: float
    scrap_rent_usd_t: float
    green_premium_usd_t: float | None
    green_premium_musd: float
    fuel_rent_musd: float


class TechnologyRow(NamedTuple):
    year: int
    iso3: str
    technology: str
    product: str
    furnaces: int
    capacity_mt: float
    output_mt: float
    co2_direct_mt: float
    co2_indirect_mt: float
    co2_upstream_mt: float
    co2_captured_mt: float


class FurnaceRow(NamedTuple):
    """A furnace group in a year in which it stood ready to run, whether or not it made anything."""

    year: int
    furnace_id: str
    plant_id: str
    plant: str
    owner_id: str
    owner: str
    iso3: str
    technology: str
    product: str
    reductant: str
    start_year: int
    expiry_year: int
    capacity_t: int
    output_t: int
    revenue_usd: int
    materials_usd: int
    energy_usd: int
    carbon_usd: int
    storage_usd: int
    fixed_usd: int
    debt_usd: int
    subsidy_usd: int
    result_usd: int
    balance_usd: int
    curve_usd_t: float | None
    curve_t: int
    co2_direct_t: int
    co2_indirect_t: int
    co2_upstream_t: int
    co2_captured_t: int
    embedded_co2_t_t: float | None
    green_premium_usd: int
    quality_usd: int
    fuel_rent_usd: int


class TradeRow(NamedTuple):
    """One cold commodity on one route. Goods that stay at home have the same origin and destination."""

    year: int
    origin: str
    destination: str
    commodity: str
    product: str  # empty for a raw material
    t: int
    freight_usd: int
    tariff_usd: int
    border_charge_usd: int
    embedded_co2_t: int


class DecisionRow(NamedTuple):
    """A decision or a refusal. `options_npv_musd`, `dropped`, `futures_npv_musd` and `subsidies` hold JSON."""

    year: int
    decision: str  # the event's type
    matter: str
    agent_id: str  # a furnace, a plant group or a new plant
    plant_id: str
    owner_id: str
    iso3: str
    technology: str  # the furnace's present one, or the new furnace's
    product: str
    capacity_t: int | None
    gate: str
    refused: str
    chosen: str
    npv_musd: float | None
    options_npv_musd: str
    dropped: str
    futures_npv_musd: str
    cosa_usd: int | None
    partner_id: str
    selection_draw: float | None
    probability: float | None
    draw: float | None
    new_technology: str = ""
    start_year: int | None = None
    last_year: int | None = None
    capex_usd: int | None = None
    capex_before_subsidy_usd: int | None = None
    equity_usd: int | None = None
    cost_of_debt: float | None = None
    cost_of_debt_before_subsidy: float | None = None
    investment_npv_usd: int | None = None
    utilisation: float | None = None
    subsidies: str = ""
    cost_usd: int | None = None  # of putting off, mothballing, restarting or closing
    borrowed_usd: int | None = None
    credits_t: int | None = None
    loss_years: int | None = None
    date_assumed: bool = False
    pinned: bool = False
    bill_of_materials: str = ""  # JSON


class PlantRow(NamedTuple):
    """A plant of the opening fleet, or a new one from the year in which its construction starts."""

    plant_id: str
    plant: str
    owner_id: str
    owner: str
    iso3: str
    lat: float
    lon: float


class OwnerRow(NamedTuple):
    year: int
    owner_id: str
    owner: str
    result_usd: int  # of its furnaces, with the debt service of those that have closed
    equity_usd: int  # paid from the treasury
    treasury_usd: int
    one_off_usd: int = 0  # putting off, mothballing, restarting and closing
    borrowed_usd: int = 0
    tax_usd: int = 0
    dividend_usd: int = 0


class PurchaseRow(NamedTuple):
    year: int
    furnace_id: str
    commodity: str
    t: int
    paid_usd: int
    chain_cost_usd: int
    freight_usd: int
    duty_usd: int


class HotFlowRow(NamedTuple):
    year: int
    source_id: str
    furnace_id: str
    t: int


class EnergyRow(NamedTuple):
    year: int
    iso3: str
    carrier: str  # its name ends in its unit
    amount: int
    cost_usd: int | None = None


class SiteRow(NamedTuple):
    """A site for new plants that was passed over. `options_npv_musd` and `dropped` hold JSON."""

    year: int
    site_id: str
    iso3: str
    product: str
    gate: str
    options_npv_musd: str
    dropped: str


class PriceRow(NamedTuple):
    year: int
    iso3: str
    commodity: str
    selling_usd_t: float | None
    delivered_usd_t: float | None


class RentRow(NamedTuple):
    """A limit that binds, and what one more unit of room under it would be worth."""

    year: int
    kind: str  # `quota`, `scrap_quality` or `fuel`
    name: str
    iso3: str
    rent_usd: float


class MandateRow(NamedTuple):
    year: int
    mandate: str
    required_t: int
    certified_t: int
    bought_out_t: int
    premium_usd_t: float


class HabitRow(NamedTuple):
    """A lane of the fitted base year."""

    year: int
    origin: str
    destination: str
    commodity: str
    share: float
    wedge_usd_t: float


class AdderRow(NamedTuple):
    """A route of the fitted base year."""

    year: int
    iso3: str
    route: str
    adder_usd_t: float


class BuildLimitRow(NamedTuple):
    year: int
    product: str
    pool: str  # `existing_sites` or `new_plants`
    limit_mt: float
    ordered_mt: float
    used_share: float | None


class NoticeRow(NamedTuple):
    """What a reader of the results must know: unmet demand, a failed audit, a warning, a change of model."""

    year: int
    kind: str  # `unmet_demand`, `violation`, `warning` or `model`
    iso3: str
    unmet_t: int | None
    text: str


class MetricsRow(NamedTuple):
    year: int
    switch_opportunities: int
    switches_chosen: int
    switches_made: int
    acceptance_rate: float | None
    mean_switch_npv_musd: float | None
    furnaces: int
    furnaces_switched: int
    furnaces_renovated: int
    renovations_per_switch: float | None
    furnaces_closed: int
    closure_rate: float | None
    furnaces_added: int
    new_plants: int
    owners: int
    owners_below_zero: int


class RefusalRow(NamedTuple):
    year: int
    matter: str
    gate: str
    meaning: str
    refusals: int


class AdoptionRow(NamedTuple):
    year: int
    decision: str
    matter: str
    old_technology: str
    new_technology: str
    furnaces: int
    capacity_mt: float
    capex_musd: float
