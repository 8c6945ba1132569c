"""Offer curves, buying habits, elasticities, limits on scrap and fuel, mandates and reshuffling."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace
from pytest import approx

from benchmarks.random_market import random_market, with_curves
from markets.clearing import clear
from markets.errors import CaseError
from tests.markets.small import charge, demand, furnace, market, outputs, rivals, rule, solved, supplier

seeds = st.integers(0, 10**6)
curved = st.builds(with_curves, st.builds(random_market, st.integers(1, 24), seeds), seeds)
exact = pytest.mark.parametrize("engine", ["hubs", "reference"])
ONE = {"one_price": True, "penalties": {"unmet_demand": 1500}}
SCRAP = [supplier("scrap", 300)]


def total(case, clearing):
    return clearing.objective_usd + case.penalties.unmet_demand * clearing.unmet_t


@settings(max_examples=80)
@given(curved)
def test_hubs_and_reference_agree_with_every_curve_on(case):
    hubs, reference = clear(case), clear(case, "reference")
    assert hubs.audit.violations == reference.audit.violations == ()
    assert total(case, hubs) == approx(total(case, reference), abs=0.01 * sum(x.quantity for x in case.demand))


@given(curved, curved)
def test_a_warm_start_leaves_the_one_price_alone(case, other):
    cold, warm = clear(case), clear(case, warm_start=clear(other).warm_start)
    assert warm.prices.delivered.get("steel", {}) == approx(cold.prices.delivered.get("steel", {}), abs=0.02)


@exact
def test_furnaces_share_a_slack_market_and_the_marginal_step_sets_the_price(engine):
    offers = {"a": [[0.5, -40], [0.8, 0], [1, 60]], "b": [[0.4, -30], [0.9, 10], [1, 50]]}
    case = market([furnace(name, "EAF", offer=offer) for name, offer in offers.items()], SCRAP, [demand(1400)], **ONE)
    clearing, chain = solved(case, engine)
    assert outputs(chain) == {"a": 800, "b": 600}
    assert clearing.prices.sellers["a"]["steel"] == clearing.prices.ex_works["steel"]["A"] == 311
    assert clearing.cost_usd == approx(1400 * 302)  # the curve is no cash


@exact
@pytest.mark.parametrize(("tariff", "log_of_imports"), [(0, 0), (30, -0.25), (100, -0.9)])
def test_imports_follow_their_habit_and_give_way_to_a_tariff(engine, tariff, log_of_imports):
    habits = {"habit_curves": {"steel": {}}, "habits": [rule("A", "B", t=40, wedge=41)]}
    _, chain = solved(rivals(tariffs=[rule("A", "B", tax=tariff)], **habits, **ONE), engine)
    assert outputs(chain)["a"] == approx(40 * math.exp(log_of_imports), abs=1e-3)


@exact
@pytest.mark.parametrize(("no_habit", "seller"), [(300, "b"), (30, "a")])
def test_a_pair_with_no_habit_trades_only_over_a_great_gap(engine, no_habit, seller):
    assert outputs(solved(rivals(habit_curves={"steel": {"no_habit": no_habit}}), engine)[1]) == {seller: 100}


@exact
@pytest.mark.parametrize("price", [200, 302, 400])
def test_demand_priced_out_is_forgone_and_not_unmet(engine, price):
    case = market([furnace("a", "EAF")], SCRAP, [demand(500, elasticity=-0.2, price=price)], **ONE)
    clearing, _ = solved(case, engine)
    assert clearing.unmet_t == 0
    assert 500 - clearing.forgone_t["use steel A"] == approx(500 * (302 / price) ** -0.2, rel=0.025)


@exact
def test_more_scrap_comes_at_a_higher_price_up_to_its_most(engine):
    def cleared(wanted):
        offer = [supplier("scrap", 300, capacity=500, elasticity=0.5)]
        return solved(market([furnace("a", "EAF")], offer, [demand(wanted)], **ONE), engine)[0]

    assert cleared(550).prices.sellers["scrap A"]["scrap"] == approx(300 * 1.1**2, rel=0.04)
    assert cleared(400).prices.sellers["scrap A"]["scrap"] == approx(300 * 0.8**2, rel=0.06)
    assert cleared(700).unmet_t == approx(700 - 500 * 1.25)


@exact
def test_a_scrap_ceiling_draws_in_iron_and_its_rent_is_the_gap_in_price(engine):
    ceiling = [{"country": "A", "commodities": ["scrap"], "processes": ["EAF"], "share": 0.8}]
    case = market(
        [furnace("a", "EAF")], [*SCRAP, supplier("pig_iron", 420)], [demand(100)], scrap_ceilings=ceiling, **ONE
    )
    clearing, chain = solved(case, engine)
    assert charge(chain, "a") == {"scrap": 80, "pig_iron": 20}
    assert clearing.prices.rents.scrap_quality == {"A": 120}


@exact
@pytest.mark.parametrize(("elasticity", "made", "rent"), [(0, 30, 5), (1, 30 * math.exp(0.6), 5)])
def test_fuel_runs_out_or_grows_dear(engine, elasticity, made, rent):
    furnaces = [furnace("gas", "EAF", fuel_use={"gas": {"scrap": 10}}), furnace("other", "EAF", cost=50)]
    fuel = [{"carrier": "gas", "country": "A", "quantity": 300, "price": 6, "elasticity": elasticity}]
    clearing, chain = solved(market(furnaces, SCRAP, [demand(100)], fuel_supplies=fuel, **ONE), engine)
    assert outputs(chain)["gas"] == approx(made, abs=1e-3)
    assert clearing.prices.rents.fuel["gas"]["A"] == approx(rent, abs=1e-3)


@exact
@pytest.mark.parametrize(("buy_out", "green", "premium"), [(200, 30, 41), (25, 0, 25)])
def test_a_mandate_is_met_or_bought_out_and_its_dual_is_the_premium(engine, buy_out, green, premium):
    mandate = {"name": "m", "countries": ["B"], "commodity": "steel", "share": 0.3, "buy_out": buy_out}
    clearing, chain = solved(rivals(mandates=[mandate | {"certificates": {"b": 1}}], **ONE), engine)
    assert outputs(chain).get("b", 0) == green and clearing.bought_out_t["m"] == approx(30 - green)
    assert clearing.prices.rents.green_premium == {"m": premium}


@exact
@pytest.mark.parametrize(("own_share", "counted"), [(1, 0.2), (0.25, 0.25 * 0.2 + 0.75 * 1.1)])
def test_the_cleanest_exporter_still_pays_on_its_countrys_mean(engine, own_share, counted):
    case = market(
        [furnace("clean", "EAF", embedded=0.2), furnace("dirty", "EAF", embedded=2.0)],
        SCRAP,
        [demand(100, "B")],
        carbon_prices={"A": 0, "B": 80, "C": 0},
        carbon_borders=[{"countries": ["B"], "commodity": "steel", "own_share": own_share}],
    )
    assert sum(x.border_charge_usd for x in solved(case, engine)[1].trade) == approx(100 * 80 * counted)


def test_clustered_refuses_each_lever_by_name():
    case = with_curves(random_market(12, 1), 1)
    case = replace(case, carbon_borders=tuple(replace(border, own_share=0.5) for border in case.carbon_borders))
    names = (
        "offer, habit_curves, elasticity, one_price, scrap_ceilings, fuel_supplies, mandates, output_targets, own_share"
    )
    with pytest.raises(CaseError, match=f"'clustered' does not support {names}"):
        clear(case, "clustered")


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"habits": [rule("A", "B", t=1)]}, r"habits\[0\].commodity: 'steel' has no curve"),
        ({"habit_curves": {"steel": {}}, "habits": [rule("A", "A", t=1)]}, "home sales have no curve"),
        ({"habit_curves": {"steel": {}}, "habits": [rule("A", "Z", t=1)]}, r"habits\[0\].to: unknown country"),
        ({"habit_curves": {"stel": {}}}, "Did you mean 'steel'"),
        ({"fuel_supplies": [{"carrier": "gas", "country": "A", "quantity": 1, "elasticity": 1}]}, "needs a price"),
        ({"scrap_ceilings": [{"country": "A", "commodities": ["scrap"], "processes": ["EAF"], "share": 80}]}, "range"),
    ],
)
def test_a_malformed_lever_is_refused_by_its_place(more, message):
    with pytest.raises(CaseError, match=message):
        clear(rivals(**more))


@pytest.mark.parametrize("offer", [[[0.5, 10], [1, 0]], [[0.5, 0]], [[1, math.nan]]])
def test_an_offer_must_rise_to_the_whole_capacity(offer):
    with pytest.raises(CaseError, match="no rising curve"):
        clear(market([furnace("a", "EAF", offer=offer)], SCRAP, [demand(1)]))
