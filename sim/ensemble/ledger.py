"""What an effect needs of each member: its countries' figures, its trade, and what governments take and pay."""

from collections import defaultdict
from collections.abc import Iterator

import msgspec

from events.inputs.scenario import Scenario
from events.inputs.values import in_year
from sim.results.tables import Tables
from sim.results.tables.rows import MILLION, CountryRow

LEDGER_NAME = "ledger.json"
REVENUES = ("tariffs", "border charges", "carbon payments", "mandate buy-outs")
OUTLAYS = ("capex subsidies", "opex subsidies", "energy subsidies")


class Lane(msgspec.Struct, frozen=True, array_like=True, gc=False):
    year: int
    origin: str
    destination: str
    goods: str  # `steel` or `scrap`
    mt: float


class Ledger(msgspec.Struct, frozen=True, kw_only=True):
    digest: str  # of the log that it was drawn from
    countries: list[CountryRow]
    lanes: list[Lane]
    musd: dict[str, dict[str, float]]  # by item and country, over all years: REVENUES, OUTLAYS, equity and certificates


def ledger_of(tables: Tables) -> Ledger:
    scenario = tables.state.scenario
    goods = {scenario.steel: "steel"} | dict.fromkeys(scenario.scraps, "scrap")
    lanes = [
        Lane(x.year, x.origin, x.destination, goods[x.commodity], x.t / MILLION)
        for x in tables.trade
        if x.commodity in goods and x.origin != x.destination
    ]
    musd = defaultdict[str, dict[str, float]](lambda: defaultdict(float))
    for entries in (_booked(tables), _energy_subsidies(tables, scenario), _mandates(tables, scenario)):
        for item, country, usd in entries:
            if usd:
                musd[item][country] += usd / MILLION
    return Ledger(digest=tables.digest, countries=tables.countries, lanes=lanes, musd=musd)


def _booked(tables: Tables) -> Iterator[tuple[str, str, float]]:
    """A duty goes to the importer's government; a rebate on exports comes from the exporter's."""
    for x in tables.trade:
        if x.tariff_usd or x.border_charge_usd:
            yield "tariffs", x.destination, x.tariff_usd
            yield "border charges", x.destination if x.border_charge_usd > 0 else x.origin, x.border_charge_usd
    for country in tables.countries:
        yield "carbon payments", country.iso3, country.carbon_paid_musd * MILLION
    for furnace in tables.furnaces if any(year.opex_subsidy_musd for year in tables.summary) else ():
        yield "opex subsidies", furnace.iso3, furnace.subsidy_usd
    for row in tables.decisions:
        yield "capex subsidies", row.iso3, (row.capex_before_subsidy_usd or 0) - (row.capex_usd or 0)
        yield "equity", row.iso3, (row.equity_usd or 0) - (row.borrowed_usd or 0) + (row.cost_usd or 0)


def _energy_subsidies(tables: Tables, scenario: Scenario) -> Iterator[tuple[str, str, float]]:
    """Energy subsidies: the listed price and any rent, less what was paid."""
    carriers = {x.carrier for x in scenario.subsidies.values() if x.kind == "energy" and x.carrier}
    listed = {name: scenario.places().spread(scenario.energy[name].price_usd) for name in carriers}
    rents = {(x.year, x.iso3, x.name): x.rent_usd for x in tables.rents if x.kind == "fuel"}
    for x in tables.energy:
        if x.carrier in carriers and x.cost_usd is not None:
            price = in_year(listed[x.carrier][x.iso3], x.year) + rents.get((x.year, x.iso3, x.carrier), 0.0)
            yield "energy subsidies", x.iso3, round(price * x.amount) - x.cost_usd


def _mandates(tables: Tables, scenario: Scenario) -> Iterator[tuple[str, str, float]]:
    """Buy-outs and certificates, shared among a mandate's countries by their demand."""
    demand = {(row.year, row.iso3): row.demand_mt for row in tables.countries}
    for x in tables.mandates:
        members = scenario.places().select(scenario.mandates[x.mandate].places)
        whole = sum(demand[x.year, iso3] for iso3 in members)
        for iso3 in members if whole else ():
            usd_t = x.premium_usd_t * demand[x.year, iso3] / whole
            yield "mandate buy-outs", iso3, x.bought_out_t * usd_t
            yield "certificates", iso3, x.required_t * usd_t
