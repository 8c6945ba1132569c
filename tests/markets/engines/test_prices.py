import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace
from pytest import approx

from benchmarks.random_market import random_market
from markets.case import Demand, Penalties
from markets.clearing import clear
from markets.curve import CostCurve
from markets.errors import CaseError
from tests.markets.small import demand, furnace, market, rivals, rule, supplier

RULES = {"clearing_share": 0.95, "premium_usd_t": 200, "ramp": 0.05}


def prices(case, engine="hubs"):
    return clear(case, engine, price_ceiling=1500).prices


def test_a_delivered_price_is_the_cost_of_the_next_tonne_even_where_nobody_buys(engine):
    found = prices(rivals(), engine)
    assert found.delivered == {"scrap": {"A": 301, "B": 301, "C": 310}, "steel": {"A": 302, "B": 311, "C": 311}}


def test_an_idle_furnace_offers_at_its_full_cost():
    case = market([furnace("bf", "BF", cost=30)], [supplier("ore", 99)], [])
    assert prices(case).delivered["pig_iron"] == {"A": 181, "B": 190, "C": 190}


def test_ex_works_is_the_producers_marginal_value_and_elsewhere_the_best_netback():
    assert prices(rivals()).ex_works["steel"] == {"A": 301, "B": 310, "C": 301}


def test_iron_that_nobody_makes_is_worth_what_it_saves_its_buyers():
    found = prices(rivals())
    assert "pig_iron" not in found.delivered
    assert found.ex_works["pig_iron"] == {"A": 300, "B": 291, "C": 291}


def test_iron_that_would_wake_an_idle_furnace_is_worth_the_steel_that_it_makes():
    case = market([furnace("eaf", "EAF", cost=100), furnace("bof", "BOF")], [], [demand(100)])
    assert prices(case).ex_works["pig_iron"] == {"A": 1398, "B": 1389, "C": 1389}


@pytest.mark.parametrize(
    ("policy", "at_home", "third_country"),
    [
        ({"tariffs": [rule("*", "B", tax=30)]}, 340, 301),
        ({"quotas": [rule("*", "B", limit=30)]}, 351, 301),
        ({"quotas": [rule("A", "B", limit=30)]}, 351, 342),
        ({"tariffs": [rule("*", "B", tax=30, duty_free=10)]}, 340, 301),
        (
            {"carbon_prices": {"A": 0, "B": 10, "C": 0}, "carbon_borders": [{"countries": ["B"], "commodity": "*"}]},
            330,
            308.5,
        ),
    ],
)
def test_protection_reaches_the_price_of_those_behind_it(policy, at_home, third_country):
    assert prices(rivals(**policy)).ex_works["steel"] == {"A": 301, "B": at_home, "C": third_country}


def test_scarce_scrap_is_dear():
    def scrap_price(capacity):
        stock = [supplier("scrap", 200, capacity=capacity), supplier("pig_iron", 400)]
        return prices(market([furnace("f", "EAF")], stock, [demand(100)])).delivered["scrap"]["A"]

    assert [scrap_price(capacity) for capacity in (150, 100, 50)] == [201, 401, 401]


def test_a_shortage_prices_at_the_ceiling_and_the_soft_minimum_not_at_all():
    def steel_price(**details):
        case = market([furnace("f", "EAF", **details)], [supplier("scrap", 300)], [demand(100)])
        return prices(case).delivered["steel"]["A"]

    assert (steel_price(capacity=50), steel_price(soft_minimum=0.9)) == (1500, 302)


@given(st.integers(5, 20), st.integers(0, 10**6), st.sampled_from(["steel", "scrap", "pig", "brick_a", "ore_b"]))
def test_any_delivered_price_is_what_a_little_more_demand_costs(plants, seed, commodity):
    case = replace(random_market(plants, seed), penalties=Penalties(unmet_demand=1500, under_use=0))
    more = replace(case, demand=(*case.demand, Demand(id="more", commodity=commodity, country="K001", quantity=50)))
    before, after = clear(case, price_ceiling=1500), clear(more)
    extra = after.cost_usd - before.cost_usd + 1500 * (after.unmet_t - before.unmet_t)
    assert before.prices.delivered.get(commodity, {"K001": 1500})["K001"] == approx(extra / 50, abs=0.05)


def curve(*plants):
    return CostCurve(*np.array(plants, dtype=float).T)


@pytest.mark.parametrize(("wanted", "price"), [(0, 400), (300, 400), (700, 500), (950, 600), (975, 700), (5000, 800)])
def test_the_price_is_the_marginal_furnaces_cost_plus_a_premium_in_a_shortage(wanted, price):
    assert curve((600, 200), (400, 400), (500, 400), (9000, 0)).price(wanted, **RULES) == approx(price)


def test_without_a_ramp_the_premium_is_a_step():
    assert [curve((400, 1000)).premium(wanted, **RULES | {"ramp": 0}) for wanted in (950, 951)] == [0, 200]


@given(st.floats(0, 1200), st.floats(400, 1e6), st.sampled_from([0.95, 1.0]))
def test_a_tiny_dear_plant_barely_moves_the_price_wherever_it_stands(wanted, cost, share):
    plants, rules = [(400, 500), (500, 450), (700, 50)], RULES | {"clearing_share": share}
    assert curve(*plants, (cost, 0.1)).price(wanted, **rules) == approx(curve(*plants).price(wanted, **rules), rel=0.01)


@pytest.mark.parametrize("plant", [(400, 0), (np.nan, 1), (400, -1)])
def test_a_curve_without_capacity_or_with_bad_numbers_is_refused(plant):
    with pytest.raises(CaseError):
        curve(plant)
