"""A furnace's books for one year."""

from collections.abc import Mapping

from msgspec import Struct

from agents.economics import costs, finance
from agents.economics.assumptions import Assumptions
from agents.economics.outlook import Outlook
from events.outcomes import DebtServiced, FurnaceOperated, Purchase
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


def settle(furnace: Furnace, made: Production, outlook: Outlook) -> FurnaceOperated:
    assumptions, year, prices = outlook.assumptions, outlook.year, outlook.state.prices
    assert prices is not None
    route, cell = assumptions.routes[furnace.technology], outlook.cell(furnace.country)
    outputs = {commodity: tonnes for commodity, t in made.outputs_t.items() if (tonnes := round(t))}
    output_t, scale = sum(outputs.values()), assumptions.scale(furnace.capacity_t)
    revenue = sum([t * prices.selling_usd_t[assumptions.cold(c)][furnace.country] for c, t in outputs.items()])
    materials_usd = sum([purchase.paid_usd for purchase in made.inputs.values()])
    spent = costs.operating_costs(
        route, assumptions, cell, scale, output_t=output_t, capacity_t=furnace.capacity_t,
        materials_usd=materials_usd, energy_usd=made.energy_usd, carbon_usd=made.carbon_usd,
    )  # fmt: skip
    reductant = int(route.energy_balance.reductant[cell])
    return FurnaceOperated(
        year=year,
        furnace_id=furnace.id,
        outputs_t=outputs,
        inputs=made.inputs,
        hot_sources_t=made.hot_sources_t,
        reductant=route.energy_balance.reductants[reductant],
        energy=_energy(furnace, made, reductant, assumptions),
        revenue_usd=round(revenue),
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
        captured_t=round(route.technology.captured_t * scale * output_t),
        embedded_co2=round(made.embedded_co2, 4),
    )


def service_debt(furnace: Furnace, year: int) -> DebtServiced | None:
    due = round(finance.debt_due(furnace.loans, year))
    return DebtServiced(year=year, furnace_id=furnace.id, debt_usd=due) if due else None


def _energy(furnace: Furnace, made: Production, reductant: int, assumptions: Assumptions) -> dict[str, int]:
    route, scale = assumptions.routes[furnace.technology], assumptions.scale(furnace.capacity_t)
    used: dict[str, float] = {}
    for (name, feed), uses in zip(route.technology.feeds.items(), route.energy_balance.uses[reductant], strict=True):
        if name in made.inputs:
            output_t = made.inputs[name].t / feed.ratio
            for carrier, units in uses.items():
                used[carrier] = used.get(carrier, 0.0) + units * scale * output_t
    return {carrier: round(units) for carrier, units in used.items() if units}
