"""A group's year as one knapsack, across futures."""

import msgspec
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from agents.budgeting import knapsack
from agents.budgeting.knapsack import Item, Knapsack
from events.decisions import AddFurnaceGroup, ChangeTechnology, Close, Decline, Renovate
from events.inputs.scenario import Portfolio
from tests.agents.desk import EXPIRING, Desk
from tests.worlds import CAPTURE, MT, A, furnace, of, plant, scenario

NO_GROWTH = {"decisions": {"growth_bans": {"all": {"places": "*"}}}}
FUTURES = {"calm": {"probability": 0.8, "carbon_factor": 0}, "strict": {"probability": 0.2, "carbon_factor": 5}}


def company(*furnaces, layers=(), **terms):
    plants = [plant(f"p{n}", one, owner="g") for n, one in enumerate(furnaces)]
    return Desk(scenario(*layers), *plants, **terms)


def valuation(events):
    return sum(event.investment.npv_usd for event in events if hasattr(event, "investment"))


def test_a_portfolio_beats_the_one_at_a_time_rule_under_a_tight_treasury():
    def tight():
        expiring = [furnace("BF", 3, EXPIRING), furnace("EAF", 2, EXPIRING), furnace("DRI", 1, EXPIRING)]
        return company(*expiring, layers=[NO_GROWTH], treasury=60 * MT, hbi=380, scrap=280)

    in_turn, together = tight().decide(), tight().plan()
    assert [event.furnace_id for event in of(in_turn, Renovate)] == ["p0.BF"]
    assert [event.furnace_id for event in of(together, Renovate)] == ["p1.EAF", "p2.DRI"]
    assert of(together, Close, furnace_id="p0.BF", reason="portfolio")
    assert valuation(together) > 2 * valuation(in_turn)


def test_with_money_to_spare_and_one_future_a_portfolio_does_what_the_rule_does():
    def rich():
        return company(furnace("BF", 2, EXPIRING), furnace("EAF", 1, EXPIRING), furnace("BF", 1), hbi=480)

    alone = rich()
    in_turn, together = alone.decide() + alone.expand(), rich().plan()
    assert {type(event) for event in in_turn} >= {ChangeTechnology, Renovate, AddFurnaceGroup}
    assert [getattr(e, "investment", None) for e in together] == [getattr(e, "investment", None) for e in in_turn]


@pytest.mark.parametrize(
    ("rules", "chosen"),
    [
        ({"risk": "neutral"}, "BF"),
        ({"risk": "cvar", "risk_aversion": 0}, "BF"),
        ({"risk": "cvar", "risk_aversion": 0.3}, "DRI"),
        ({"risk": "robust", "radius": 0}, "BF"),
        ({"risk": "robust", "radius": 1.5}, "DRI"),
    ],
)
def test_risk_aversion_changes_a_choice(rules, chosen):
    layers = NO_GROWTH, {"carbon": {"price_usd_t": 30}, "portfolio": rules | {"futures": FUTURES}}
    event = company(furnace("BF", 1, EXPIRING), layers=layers, pig_iron=500, hbi=500).plan()[-2]
    evidence = event.evidence
    assert event.investment.technology == evidence.chosen == chosen
    mean = 0.8 * evidence.futures_musd["calm"] + 0.2 * evidence.futures_musd["strict"]
    assert evidence.npv_musd[chosen] == approx(mean, abs=0.11)
    assert evidence.npv_musd["BF"] > evidence.npv_musd["DRI"]


def test_a_portfolio_keeps_to_the_build_limit():
    limit = {"decisions": {"iron_build_limit_mt": 4, "new_plant_share": 0}}
    events = company(furnace("BF", 3), furnace("BF", 2), furnace("BF", 2), layers=[NO_GROWTH, limit], hbi=600).plan()
    assert [event.furnace_id for event in of(events, ChangeTechnology)] == ["p1.BF", "p2.BF"]
    assert of(events, Decline, agent_id="p0.BF", gate="portfolio")


STORING = CAPTURE, NO_GROWTH, {"carbon": {"price_usd_t": 100}, "co2_storage": {"limit_mt": 2}}


def test_a_portfolio_keeps_to_the_storage_limit():
    desk = company("BF", "BF", layers=STORING, pig_iron=500)
    assert len(of(desk.plan(), ChangeTechnology)) == 1
    assert desk.state.firm_capture_t == {A: 1.5 * MT}


def test_storage_freed_by_a_forced_closure_is_open_to_the_whole_portfolio():
    desk = company("BF", "CCS", layers=STORING, pig_iron=500)
    desk.state.balances_usd["p1.CCS"] = -(10**10)
    assert [type(event) for event in desk.plan()] == [Close, ChangeTechnology, Decline]


def test_portfolio_agents_hesitate_on_the_same_draws():
    gates = set()
    for seed in range(8):
        layers = NO_GROWTH, {"seed": seed, "decisions": {"probabilistic": True}}
        (alone,) = company("BF", layers=layers, hbi=420, pig_iron=280).decide()
        planned = company("BF", layers=layers, hbi=420, pig_iron=280).plan()[0]
        assert (type(planned), planned.evidence.draw) == (type(alone), alone.evidence.draw)
        gates.add(type(planned))
    assert gates == {Decline, ChangeTechnology}


@pytest.mark.parametrize("risk", ["neutral", "cvar", "robust"])
@settings(max_examples=15)
@given(seed=st.integers(0, 10**6))
def test_for_any_knapsack_listing_and_solving_agree(risk, seed):
    rng = np.random.default_rng(seed)
    futures = FUTURES | {"calm": {"probability": 0.5}, "slump": {"probability": 0.3, "price_factor": 0.8}}
    sack = Knapsack(msgspec.convert({"risk": risk, "futures": futures}, Portfolio))

    def item(label):
        costs = {"treasury": int(rng.integers(10**9)), "iron": int(rng.integers(3 * MT))}
        return Item(label, rng.uniform(-5e8, 2e9, 3).tolist(), costs)

    classes = [[item(label) for label in "abc"[: rng.integers(least, 4)]] for least in (1, 0, 0, 0)]
    budgets = {"treasury": int(rng.integers(2 * 10**9)), "iron": 4 * MT}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(knapsack, "_FEW", 0)
        solved = sack.choose(classes, budgets)
        patch.setattr(knapsack, "_FEW", 10**6)
        assert sack.choose(classes, budgets) == solved
