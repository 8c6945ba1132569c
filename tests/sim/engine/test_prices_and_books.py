"""Prices, expectations and books, on worlds small enough to work out by hand."""

import pytest
from pytest import approx

from events.decisions import AddFurnaceGroup, ChangeTechnology, Renovate
from events.outcomes import DebtServiced, FurnaceOperated
from tests.worlds import EAF, MT, START, STILL, A, B, furnace, plant, run, scenario

WORKS = plant("p", furnace("BF", 2), furnace("BOF", 2))


def test_the_worked_bill_of_materials_takes_105_tonnes_of_scrap_for_100():
    eaf = {"feeds": {"scrap": {"ratio": 1 / 0.95}}, "energy": {"power_mwh": 0.6}}
    books = run(scenario(STILL, technologies={"EAF": eaf}), plant("p", "EAF")).books("p.EAF")
    assert round(books.inputs["scrap"].t / 10_000, 1) == 105.3
    assert round(books.inputs["scrap"].chain_cost_usd / MT) == 316
    assert books.energy_usd / MT == 60


def test_booked_cost_is_recipe_times_output_times_price():
    history = run(scenario(STILL, carbon={"price_usd_t": 4}), WORKS)
    iron, steel = history.books("p.BF"), history.books("p.BOF")
    assert (iron.materials_usd, iron.energy_usd, iron.carbon_usd, iron.fixed_usd) == (
        150 * MT,
        100 * MT,
        8 * MT,
        80 * MT,
    )
    assert iron.revenue_usd == steel.materials_usd == 298 * MT
    assert (steel.revenue_usd, steel.result_usd) == (approx(328.8 * MT), -20 * MT)


def test_a_rise_in_the_carbon_price_reaches_steel_by_its_embedded_tonnes_once():
    world = scenario(STILL, end_year=2026, carbon={"price_usd_t": {"2025": 0, "2026": 10}}, supply={"scrap": None})
    history = run(world, WORKS)
    assert [history.prices(year).world_usd_t["steel"] for year in history.states] == [320, 320 + 22]
    assert history.books("p.BF", 2026).inputs == history.books("p.BF").inputs


@pytest.mark.parametrize(("demand", "price"), [(1.9, 320), (2.1, 380), (3.8, 380), (3.9, 480), (5, 580)])
def test_the_world_price_is_the_marginal_cost_and_then_a_premium_that_builds_up(demand, price):
    plants = plant("p", furnace("BF", 9), furnace("BOF", 2)), plant("q", furnace("EAF", 2))
    assert run(scenario(STILL, demand_mt={A: demand}), *plants).prices().world_usd_t["steel"] == price


def test_a_tiny_dear_plant_barely_moves_the_price():
    world = scenario(STILL, demand_mt={A: 10}, energy={"power_mwh": {"price_usd": {"default": 100, B: 1500}}})
    big, tiny = plant("p", furnace("EAF", 10)), plant("q", furnace("EAF", 0.001), country=B)
    assert run(world, big, tiny).prices().world_usd_t["steel"] == approx(
        run(world, big).prices().world_usd_t["steel"], abs=1
    )


def test_a_bid_carries_fixed_opex_at_normal_use_and_may_carry_sustaining_capital():
    def price(**market):
        return run(scenario(STILL, market=market), plant("p", furnace("EAF", 2))).prices().world_usd_t["steel"]

    upkeep = 75 * 0.06 / (1 - 1.06**-20)
    assert price(normal_utilisation=0.5) == 350 + 60
    assert price(normal_utilisation=0.5, sustaining_capital=True) == approx(350 + 60 + 2 * upkeep, abs=0.01)


@pytest.mark.parametrize(("rents", "paid"), [(False, 300), (True, 340)])
def test_scarce_scrap_is_valued_at_its_marginal_price_and_with_rents_is_paid_for_at_it(rents, paid):
    world = scenario(STILL, supply={"scrap": {"capacity_mt": {A: 0.5}}}, market={"scarcity_rents": rents})
    history = run(world, plant("p", furnace("DRI", 2), furnace("EAF", 2)))
    assert history.prices().delivered_usd_t["scrap"][A] == 340
    assert history.books("p.EAF").inputs["scrap"].paid_usd == paid * MT / 2


def test_the_rent_of_a_regional_limit_is_not_charged_to_buyers_outside_it():
    limit = {"cap": {"commodity": "scrap", "places": A, "limit_mt": 0.5}}
    keys = {
        "supply": {"scrap": {"capacity_mt": {A: 9}}},
        "demand_mt": {B: 1},
        "tariffs": {"wall": {"commodity": "steel", "usd_t": 500}},
    }
    world = scenario(STILL, regional_limits=limit, market={"scarcity_rents": True}, **keys)
    history = run(world, plant("p", "DRI", furnace("EAF", 2)), plant("q", furnace("EAF", 2), country=B))
    assert history.prices().delivered_usd_t["scrap"][A] == 340
    assert history.books("q.EAF").inputs["scrap"].paid_usd == 320 * MT


def expected(*plants, **keys):
    return run(scenario(STILL, **keys), *plants).prices().expected_usd_t["steel"]


def test_a_future_price_is_costed_at_that_years_carbon_and_energy_prices():
    keys = {
        "carbon": {"price_usd_t": {"2026": 0, "2027": 10}},
        "energy": {"coal_t": {"price_usd": {"2027": 200, "2028": 220}}},
    }
    assert expected(WORKS, supply={"scrap": None}, **keys)[:4] == (320, 342, 352, 352)


def test_a_future_price_counts_that_years_demand_and_committed_capacity():
    plants = plant("p", furnace("EAF", 2, last_year=2029)), plant("q", furnace("EAF", 2, 2028))
    assert expected(*plants, demand_mt={A: {"2026": 1, "2027": 3}})[:5] == (380, 580, 380, 380, 580)


def test_investors_expect_no_more_than_the_lasting_premium_once_rivals_could_have_built():
    assert expected(plant("p", "EAF"), market={"lasting_premium_usd_t": 50})[:4] == (580, 580, 430, 430)


def test_expected_scrap_moves_with_the_price_of_iron():
    plants = plant("p", furnace("BF", 2)), plant("q", furnace("EAF", 2))
    assert expected(*plants, energy={"coal_t": {"price_usd": {"2026": 200, "2027": 240}}})[:2] == (380, 400)


def test_a_closed_furnace_pays_off_its_debt_on_schedule():
    world = scenario(STILL, end_year=2030, finance={"legacy_debt_share": 1})
    history = run(world, plant("p", furnace("EAF", 1, 2009, last_year=2026)), plant("q", "EAF"))
    paid = history.of(FurnaceOperated | DebtServiced, furnace_id="p.EAF")
    assert [(e.year, e.debt_usd / MT) for e in paid] == [(2025, 14.1), (2026, 13.5), (2027, 12.9), (2028, 12.3)]


STEADY = {
    "end_year": 2033,
    "demand_mt": {A: 20},
    "technologies": {
        "Dear": EAF | {"fixed_opex_usd_t": 0, "energy": {"power_mwh": 3}, "last_year": 2000},
        "EAF": {"switch_to": {"Lean": 0.5}},
        "Lean": EAF | {"energy": {"power_mwh": 0.1}, "captured_t": 0.05},
    },
    "market": {"availability": 0.9},
    "scale": {"exponent": 0.05},
    "carbon": {"price_usd_t": 50, "boundary": "cradle_to_gate"},
    "commodities": {"scrap": {"upstream_co2_t": 0.1}},
    "co2_storage": {"limit_mt": 9, "cost_usd_t": 30},
    "subsidies": {
        "grant": {"kind": "capex", "share": 0.1},
        "loan": {"kind": "debt", "amount": 0.01},
        "aid": {"kind": "opex", "technologies": "Lean", "share": 0.02, "amount": 3, "last_year": 2029},
        "power": {
            "kind": "energy",
            "carrier": "power_mwh",
            "technologies": "not Dear",
            "share": 0.2,
            "first_year": 2028,
        },
    },
    "finance": {"lifetime_years": 6},
    "decisions": {"steel_build_limit_mt": {"2025": 9, "2026": 0}},
}


def test_with_constant_prices_the_cash_that_a_project_forecast_is_the_cash_that_it_books():
    """A large dear mill sets the price throughout, and the others run flat out."""
    plants = [
        plant("margin", furnace("Dear", 50, last_year=2100)),
        plant("renews", furnace("Lean", 2, 2020), owner="g"),
        plant("switches", furnace("EAF", 1, 2020), owner="g"),
    ]
    history = run(scenario(STEADY, only=("Dear", "EAF", "Lean")), *plants)
    projects = history.of(Renovate | ChangeTechnology | AddFurnaceGroup, year=START)
    assert {type(event) for event in projects} == {Renovate, ChangeTechnology, AddFurnaceGroup}
    for event in projects:
        new = event.investment
        years = range(new.start_year, new.expiry_year + 1)
        booked = sum(history.books(event.furnace_id, year).result_usd / 1.1 ** (year - START) for year in years)
        assert booked - new.equity_usd == approx(new.npv_usd, rel=1e-6)


def test_a_group_opens_with_the_equity_for_one_renovation_of_each_furnace():
    history = run(scenario(STILL), WORKS)
    results = history.books("p.BF").result_usd + history.books("p.BOF").result_usd
    assert history.states[START].treasuries_usd["p"] - results == 0.2 * 0.25 * (400 + 200) * 2 * MT


@pytest.mark.parametrize(
    ("record", "expiry", "debt"),
    [({"start_year": 2010}, 2029, 240), ({"start_year": 1990}, 2029, 60), ({"start_year": 2005}, 2044, 60),
     ({"start_year": 1990, "renovated_year": 2015}, 2034, 60), ({"start_year": 2027}, 2046, 240)],
)  # fmt: skip
def test_an_opening_furnace_owes_the_loan_of_its_present_campaign(record, expiry, debt):
    history = run(scenario(STILL, finance={"legacy_debt_share": 1}), plant("p", furnace("EAF", **record)))
    found = history.states[START].furnaces["p.EAF"]
    assert (found.expiry_year, found.loans[0].principal_usd) == (expiry, debt * MT)
