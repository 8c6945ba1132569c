import csv
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from random import Random

import msgspec
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace
from pytest import approx

from benchmarks.random_market import random_market
from markets.case import Case
from markets.clearing import clear
from markets.errors import CaseError, SolveError
from markets.lp import solver
from markets.prepared.geography import distance_km, neighbours
from markets.propagation import propagate

markets = st.builds(random_market, st.integers(1, 24), st.integers(0, 10**6))


def objective(case, clearing):
    penalties = case.penalties.unmet_demand * clearing.unmet_t + case.penalties.under_use * clearing.under_use_t
    return clearing.cost_usd + penalties


def assert_same_optimum(one, other):
    assert one.cost_usd == approx(other.cost_usd, rel=1e-5)
    assert (one.unmet_t, one.under_use_t) == approx((other.unmet_t, other.under_use_t), rel=1e-6, abs=1)


@pytest.mark.parametrize(("engine", "row"), [*(("hubs", i) for i in range(6)), *(("reference", i) for i in range(5))])
def test_optima_match_those_of_steel_iq(shared, engine, row):
    expected = list(csv.DictReader((shared / "market/expected.csv").read_text("utf-8").splitlines()))[row]
    command = [sys.executable, shared / "market/make_case.py", *expected["arguments"].split()]
    case = msgspec.json.decode(subprocess.check_output(command), type=Case)
    clearing, slack = clear(case, engine), 1e-6 * sum(demand.quantity for demand in case.demand)
    assert clearing.cost_usd == approx(float(expected["cost_usd"]), rel=1e-5)
    assert clearing.unmet_t == approx(float(expected["unmet_t"]), abs=slack)
    assert clearing.under_use_t == approx(float(expected["under_use_t"]), abs=slack)
    assert clearing.audit.violations == ()


@settings(max_examples=80)
@given(markets)
def test_hubs_and_reference_agree_with_every_lever_on(case):
    hubs, reference = clear(case), clear(case, "reference")
    assert hubs.audit.violations == reference.audit.violations == ()
    assert_same_optimum(hubs, reference)


@settings(max_examples=80)
@given(st.builds(random_market, st.integers(1, 80), st.integers(0, 10**6)), st.sampled_from(["country", "owner"]))
def test_clustered_breaks_no_rule_and_never_beats_the_optimum(case, key):
    clustered, exact = clear(replace(case, cluster_by=key), "clustered"), clear(case)
    assert clustered.audit.violations == ()
    assert objective(case, clustered) >= objective(case, exact) - 0.02 * exact.cost_usd  # border charges are means


@given(markets, st.integers(0, 10**6))
def test_a_warm_start_from_any_other_market_leaves_the_optimum_and_prices_alone(case, seed):
    earlier = clear(random_market(12, seed), price_ceiling=1500)
    cold, warm = clear(case, price_ceiling=1500), clear(case, warm_start=earlier.warm_start, price_ceiling=1500)
    assert_same_optimum(cold, warm)
    for commodity, prices in cold.prices.delivered.items():
        assert warm.prices.delivered[commodity] == approx(prices, abs=0.02)
    for commodity, prices in cold.prices.ex_works.items():
        assert warm.prices.ex_works[commodity] == approx(prices, abs=0.02)


def test_lanes_loaded_on_demand_reach_the_optimum_over_all_lanes(monkeypatch):
    case = random_market(200, 3)
    monkeypatch.setattr(solver, "COLD_LANES", 1)
    on_demand = clear(case)
    monkeypatch.setattr(solver, "COLD_LANES", 10_000)
    assert on_demand.cost_usd == approx(clear(case).cost_usd, rel=1e-9)


def test_the_order_of_the_input_changes_no_bit(engine):
    case, rng = random_market(30, 1), Random(1)
    order = rng.sample(range(len(case.countries)), len(case.countries))
    lists = ("furnaces", "suppliers", "demand", "tariffs", "carbon_borders", "hot_commodities")
    shuffled = replace(
        case,
        countries=tuple(case.countries[i] for i in order),
        transport={name: np.array(rows)[order][:, order].tolist() for name, rows in reversed(case.transport.items())},
        processes={name: replace(p, recipes=p.recipes[::-1]) for name, p in reversed(case.processes.items())},
        **{key: getattr(case, key)[::-1] for key in lists},
    )
    one, other = clear(case, engine, price_ceiling=1500), clear(shuffled, engine, price_ceiling=1500)
    assert one == other
    assert propagate(case, one) == propagate(shuffled, other)


def test_the_result_depends_on_case_and_warm_start_alone_even_across_threads():
    case, warm = random_market(60, 2), clear(random_market(58, 2), price_ceiling=1500).warm_start
    assert warm.isascii()
    with ThreadPoolExecutor(3) as pool:
        results = list(pool.map(lambda _: clear(case, warm_start=warm, price_ceiling=1500), range(6)))
    assert results == [clear(case, warm_start=warm, price_ceiling=1500)] * 6


def test_the_hash_seed_changes_no_bit_and_pyomo_stays_unloaded(monkeypatch):
    code = """
import hashlib, sys
from benchmarks.random_market import random_market
from markets.clearing import clear
from markets.propagation import propagate
case = random_market(60, 4)
results = [clear(case, engine, price_ceiling=1500) for engine in ("hubs", "clustered")]
print(hashlib.sha256(repr([(result, propagate(case, result)) for result in results]).encode()).hexdigest())
assert not {"pyomo", "scipy"} & set(sys.modules)
"""
    digests = set()
    for seed in "12":
        monkeypatch.setenv("PYTHONHASHSEED", seed)
        digests.add(subprocess.check_output([sys.executable, "-c", code], cwd=Path(__file__).parents[3]))
    assert len(digests) == 1


def test_a_damaged_warm_start_is_refused():
    with pytest.raises(CaseError, match="warm_start"):
        clear(random_market(3, 1), warm_start="1:AAAA")


def test_a_solve_that_is_not_optimal_raises_with_diagnostics(monkeypatch):
    case = random_market(30, 1)
    monkeypatch.setattr(solver, "PIVOTS_A_VARIABLE", 0)
    with pytest.raises(SolveError, match=r"Iteration limit.* rows and"):
        clear(case)


@pytest.mark.parametrize("radius", [0, 5, 300, 30_000])
def test_the_grid_finds_the_same_neighbours_as_comparing_every_pair(radius):
    rng, model = Random(radius), random_market(1, 1).furnaces[0]
    spots = [(0.0, 179.99), (0.0, -179.99), (89.99, 0.0), (89.99, 120.0), (50.0, 7.0), (51.0, 9.0)]
    sites = [
        replace(model, country=rng.choice("AB"), lat=lat - rng.choice([0, rng.random() / 10]), lon=lon)
        for lat, lon in spots * 12
    ]
    assert sorted(zip(*neighbours(sites, radius), strict=True)) == [
        (i, j)
        for i, a in enumerate(sites)
        for j, b in enumerate(sites)
        if i != j and a.country == b.country and distance_km(a.lat, a.lon, b.lat, b.lon) <= radius
    ]
