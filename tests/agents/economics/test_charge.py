"""The charge that an investor plans on is the one that a linear programme would choose."""

import msgspec
import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import linprog

from agents.economics.assumptions.charge import charge_of, cheapest_charge
from events.inputs.technology import Technology
from tests.agents.desk import Desk
from tests.worlds import TO_STEEL, A, scenario, technology

NAMES = ("dri_high", "dri_high_b", "dri_low", "pig", "scrap")


def recipe(feeds, groups=()):
    feeds = {name: TO_STEEL | feed for name, feed in feeds.items()}
    return msgspec.convert(technology("steel", feeds, 0, 100, 0, group_shares=groups), Technology)


def least_cost(process, costs):
    """The market's own rows for one tonne of output, in tonnes of input."""
    feeds = process.feeds
    bounds = [([other == name for other in feeds], feed) for name, feed in feeds.items()]
    bounds += [([name.startswith(group.prefix) for name in feeds], group) for group in process.group_shares]
    rows = [row for inside, x in bounds for row in (x.min_share - np.array(inside), np.array(inside) - x.max_share)]
    return linprog(
        [costs.get(name, 0) / feed.ratio for name, feed in feeds.items()],
        A_ub=rows,
        b_ub=np.zeros(len(rows)),
        A_eq=[[1 / feed.ratio for feed in feeds.values()]],
        b_eq=[1],
        bounds=[(0, None if name in costs else 0) for name in feeds],
    ).fun


@settings(max_examples=300)
@given(st.integers(0, 10**6))
def test_any_charge_costs_what_a_linear_programme_finds(seed):
    rng = np.random.default_rng(seed)

    def shares(least):
        return {"min_share": float(rng.choice([0, 0, least])), "max_share": float(rng.choice([0.3, 0.6, 1]))}

    feeds = {name: {"ratio": rng.uniform(1, 2), **shares(0.05)} for name in NAMES}
    process = recipe(feeds, [{"prefix": prefix, **shares(0.3)} for prefix in ("dri", "dri_high")])
    costs = {name: rng.uniform(-100, 400) for name in NAMES if rng.random() < 0.9}
    charge, best = cheapest_charge(process, costs), least_cost(process, costs)
    assert (charge is None) == (best is None)
    if charge:
        assert np.dot(charge, [costs.get(name, 0) for name in NAMES]) == approx(best, abs=1e-6)


def test_a_dearer_feed_wins_if_it_dilutes_a_cheap_one_less():
    process = recipe({"cheap": {"max_share": 0.5}, "lean": {"ratio": 2.0}, "rich": {}})
    assert cheapest_charge(process, {"cheap": 100, "rich": 300, "lean": 310}) == approx((2 / 3, 1 / 3, 0))


def test_there_is_no_charge_without_a_feed_that_has_a_minimum_share():
    assert cheapest_charge(scenario().technologies["BOF"], {"scrap": 1}) is None


def test_tonnes_of_input_become_shares_of_output():
    assert charge_of(recipe({"a": {"ratio": 2.0}, "b": {}}), {"a": 2, "b": 3}) == (0.25, 0.75)


def test_the_charge_counts_the_upstream_carbon_that_is_priced():
    def scrap_share(boundary):
        carbon = {"price_usd_t": 100, "boundary": boundary}
        desk = Desk(scenario(commodities={"scrap": {"upstream_co2_t": 0.5}}, carbon=carbon))
        return desk.outlook().forecast.charge("EAF", A, frozenset())[-1]

    assert (scrap_share("direct"), scrap_share("cradle_to_gate")) == (1, 0)
