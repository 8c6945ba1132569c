"""The books, which are settled as arrays, against the same sums done one furnace at a time."""

import pytest

import sim
from agents.economics import finance
from agents.economics.costs import costs
from agents.economics.valuation import books
from sim.engine import model
from tests.fixtures.logs import BUSY

EVERY_RENT = [
    "offer_curves={}", "scale.exponent=0.05", "scrap_quality={flat_share: 1, scrap_in_flat: 0.3}",
    "fuel_supply.gas_gj={available_m: 5, elasticity: 1}", "subsidies.aid={kind: opex, share: 0.1, amount: 3}",
    "mandates.green={places: DEU, share: 0.9, threshold_t: 0.5, buy_out_usd_t: 40}",
]  # fmt: skip


def lines_of(goods, made, number):
    return {made.commodities[goods.commodity[i]]: i for i in range(len(goods.t)) if goods.furnace[i] == number}


def plain_books(made, number, outlook):
    furnace, market, assumptions = made.furnaces[number], outlook.state.market, outlook.assumptions
    route, cell, scale = (
        assumptions.routes[furnace.technology],
        outlook.cell(furnace.country),
        assumptions.scale(furnace.capacity_t),
    )
    sold = {name: i for name, i in lines_of(made.outputs, made, number).items() if round(made.outputs.t[i])}
    bought = {name: i for name, i in lines_of(made.inputs, made, number).items() if round(made.inputs.t[i])}
    outputs, inputs = (
        {x: round(made.outputs.t[i]) for x, i in sold.items()},
        {x: round(made.inputs.t[i]) for x, i in bought.items()},
    )
    output_t, feeds, used = sum(outputs.values()), route.technology.feeds, {}
    for (name, feed), uses in zip(
        feeds.items(), route.energy_balance.uses[route.energy_balance.reductant[cell]], strict=True
    ):
        for carrier, units in uses.items() if name in inputs else ():
            used[carrier] = used.get(carrier, 0.0) + units * scale * (inputs[name] / feed.ratio)
    energy = {carrier: round(units) for carrier, units in used.items() if units}
    fuel_rent = round(sum(energy.get(c, 0) * x.get(furnace.country, 0.0) for c, x in market.fuel_rents_usd.items()))
    green = round(sum(t * market.mandates[x].premium_usd_t for x, t in made.certificates_t.get(number, {}).items()))
    quality = 0
    if furnace.product == "steel" and (rent := market.scrap_rents_usd_t.get(furnace.country)):
        ceiling, scraps = market.scrap_ceilings[furnace.country], assumptions.scenario.scraps
        quality = round(rent * sum(t * (ceiling - (name in scraps)) for name, t in inputs.items() if name in feeds))
    materials = sum(round(made.inputs_usd.paid[i]) for i in bought.values())
    spent = costs.operating_costs(
        route, assumptions, cell, scale, output_t=output_t, capacity_t=furnace.capacity_t, materials_usd=materials,
        energy_usd=made.energy_usd[number] + fuel_rent, carbon_usd=made.carbon_usd[number],
    )  # fmt: skip
    return {
        "outputs_t": outputs,
        "energy": energy,
        "materials_usd": materials,
        "revenue_usd": round(sum(outputs[x] * made.prices_usd_t[i] for x, i in sold.items())) + green + quality,
        "energy_usd": round(spent.energy),
        "carbon_usd": round(spent.carbon),
        "storage_usd": round(spent.storage),
        "fixed_usd": round(spent.fixed),
        "subsidy_usd": round(costs.opex_subsidy_usd(route, cell, spent.opex, output_t)),
        "debt_usd": round(finance.debt_due(furnace.loans, outlook.year)),
        "captured_t": round(route.energy_balance.captured_t[cell] * scale * output_t),
        "green_usd": green,
        "quality_usd": quality,
        "fuel_rent_usd": fuel_rent,
    }


def plain_bills(settled, outlook):
    bills = {}
    for event in settled:
        furnace = outlook.state.furnaces[event.furnace_id]
        listed = outlook.assumptions.routes[furnace.technology].energy_balance.prices_usd
        for carrier, units in event.energy.items():
            rent = outlook.state.market.fuel_rents_usd.get(carrier, {}).get(furnace.country, 0)
            bill = bills.setdefault(furnace.country, {})
            bill[carrier] = bill.get(carrier, 0) + units * (listed[carrier][outlook.cell(furnace.country)] + rent)
    return {country: pytest.approx(bill, abs=0.51) for country, bill in bills.items()}


@pytest.mark.parametrize(
    ("scenario", "settings", "shown"),
    [
        (BUSY, [], {"debt_usd", "carbon_usd"}),
        ("tiny", EVERY_RENT, {"green_usd", "quality_usd", "fuel_rent_usd", "subsidy_usd"}),
    ],
)
def test_each_furnaces_books_are_those_of_the_plain_sums(scenario, settings, shown, tmp_path, monkeypatch):
    seen = set()

    def checked(made, outlook):
        settled, bills = books.settle(made, outlook)
        for number, event in enumerate(settled):
            plain = plain_books(made, number, outlook)
            assert {name: getattr(event, name) for name in plain} == plain
            seen.update(name for name, figure in plain.items() if figure)
        assert {bill.country: bill.usd for bill in bills} == plain_bills(settled, outlook)
        return settled, bills

    monkeypatch.setattr(model, "settle", checked)
    sim.run(scenario, settings=settings, out=tmp_path, report=False)
    assert seen >= shown
