"""A furnace's books for one year."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from msgspec import Struct

from agents.economics import costs, finance
from agents.economics.assumptions import Assumptions
from agents.economics.outlook import Outlook
from events.outcomes import DebtServiced, EnergyBilled, FurnaceOperated, MarketCleared, Purchase
from events.state import Furnace


class Production(Struct, frozen=True):
    """What the market had a furnace make and buy."""

    outputs_t: Mapping[str, float]
    inputs: dict[str, Purchase]
    hot_sources_t: dict[str, int]
    energy_usd: float
    carbon_usd: float
    scopes_t: tuple[float, float, float]
    embedded_co2: float
    curve_usd_t: float | None
    curve_t: float
    prices_usd_t: dict[str, float] = {}  # where they are not its country's
    certificates_t: dict[str, int] = {}  # by mandate


def settle(furnace: Furnace, made: Production, outlook: Outlook) -> FurnaceOperated:
    assumptions, year, prices, market = outlook.assumptions, outlook.year, outlook.state.prices, outlook.state.market
    assert prices is not None and market is not None
    route, cell = assumptions.routes[furnace.technology], outlook.cell(furnace.country)
    outputs = {commodity: tonnes for commodity, t in made.outputs_t.items() if (tonnes := round(t))}
    output_t, scale = sum(outputs.values()), assumptions.scale(furnace.capacity_t)
    own = {name: price for name, price in made.prices_usd_t.items() if name in outputs}
    sales = sum(
        [t * own.get(c, prices.selling_usd_t[assumptions.cold(c)][furnace.country]) for c, t in outputs.items()]
    )
    green = round(sum([t * market.mandates[name].premium_usd_t for name, t in made.certificates_t.items()]))
    quality, reductant = _quality_usd(furnace, made, market, assumptions), int(route.energy_balance.reductant[cell])
    energy = _energy(furnace, made, reductant, assumptions)
    fuel_rent = round(sum([energy.get(c, 0) * x.get(furnace.country, 0.0) for c, x in market.fuel_rents_usd.items()]))
    materials_usd = sum([purchase.paid_usd for purchase in made.inputs.values()])
    spent = costs.operating_costs(
        route, assumptions, cell, scale, output_t=output_t, capacity_t=furnace.capacity_t,
        materials_usd=materials_usd, energy_usd=made.energy_usd + fuel_rent, carbon_usd=made.carbon_usd,
    )  # fmt: skip
    return FurnaceOperated(
        year=year,
        furnace_id=furnace.id,
        outputs_t=outputs,
        inputs=made.inputs,
        hot_sources_t=made.hot_sources_t,
        reductant=route.energy_balance.reductants[reductant],
        energy=energy,
        revenue_usd=round(sales) + green + quality,
        energy_usd=round(spent.energy),
        carbon_usd=round(spent.carbon),
        storage_usd=round(float(spent.storage)),
        fixed_usd=round(float(spent.fixed)),
        subsidy_usd=round(float(costs.opex_subsidy_usd(route, cell, spent.opex, output_t))),
        debt_usd=round(finance.debt_due(furnace.loans, year)),
        curve_usd_t=made.curve_usd_t and round(made.curve_usd_t, 2),
        curve_t=round(made.curve_t),
        scope1_t=round(made.scopes_t[0]),
        scope2_t=round(made.scopes_t[1]),
        scope3_t=round(made.scopes_t[2]),
        captured_t=round(float(route.energy_balance.captured_t[cell]) * scale * output_t),
        embedded_co2=round(made.embedded_co2, 4),
        prices_usd_t=own,
        certificates_t=made.certificates_t,
        green_usd=green,
        quality_usd=quality,
        fuel_rent_usd=fuel_rent,
    )


def _quality_usd(furnace: Furnace, made: Production, market: MarketCleared, assumptions: Assumptions) -> int:
    """Steel with less scrap than the ceiling sells dearer, and with more cheaper, by as much in all."""
    if furnace.product != "steel" or not (rent := market.scrap_rents_usd_t.get(furnace.country)):
        return 0
    ceiling, scraps = market.scrap_ceilings[furnace.country], assumptions.scenario.scraps
    feeds = assumptions.routes[furnace.technology].technology.feeds
    return round(rent * sum([x.t * (ceiling - (name in scraps)) for name, x in made.inputs.items() if name in feeds]))


def service_debt(furnace: Furnace, outlook: Outlook) -> DebtServiced | None:
    """The books of a furnace that is closed or mothballed."""
    due = round(finance.debt_due(furnace.loans, outlook.year))
    care = round(care_usd(furnace, outlook)) if furnace.status == "mothballed" else 0
    return DebtServiced(year=outlook.year, furnace_id=furnace.id, debt_usd=due, care_usd=care) if due or care else None


def care_usd(furnace: Furnace, outlook: Outlook) -> float:
    """What a year in mothballs costs."""
    rules, route = outlook.scenario.mothballing, outlook.assumptions.routes[furnace.technology]
    return (
        rules.care_share * float(route.fixed_usd_t[outlook.cell(furnace.country)]) * furnace.capacity_t
        if rules
        else 0.0
    )


def energy_bills(outlook: Outlook) -> Iterator[EnergyBilled]:
    """Once every furnace's books are settled."""
    state, used = outlook.state, defaultdict[tuple[str, str, str], int](int)
    assert state.market is not None
    for made in state.operations.values():
        furnace = state.furnaces[made.furnace_id]
        for carrier, units in made.energy.items():
            used[furnace.country, carrier, furnace.technology] += units
    bills = defaultdict[str, dict[str, float]](lambda: defaultdict(float))
    for (country, carrier, technology), units in sorted(used.items()):
        price = outlook.assumptions.routes[technology].energy_balance.prices_usd[carrier][outlook.cell(country)]
        bills[country][carrier] += units * (float(price) + state.market.fuel_rents_usd.get(carrier, {}).get(country, 0))
    for country, bill in bills.items():
        yield EnergyBilled(year=state.year, country=country, usd={carrier: round(usd) for carrier, usd in bill.items()})


def _energy(furnace: Furnace, made: Production, reductant: int, assumptions: Assumptions) -> dict[str, int]:
    route, scale = assumptions.routes[furnace.technology], assumptions.scale(furnace.capacity_t)
    used: dict[str, float] = {}
    for (name, feed), uses in zip(route.technology.feeds.items(), route.energy_balance.uses[reductant], strict=True):
        if name in made.inputs:
            output_t = made.inputs[name].t / feed.ratio
            for carrier, units in uses.items():
                used[carrier] = used.get(carrier, 0.0) + units * scale * output_t
    return {carrier: round(units) for carrier, units in used.items() if units}
