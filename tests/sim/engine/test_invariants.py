"""The invariants hold in a busy world, in any world near it, and in worlds that are barely legal."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from events import decisions as d
from tests.sim.engine.invariants import RULES
from tests.worlds import LIVELY, A, B, C, furnace, lively_plants, plant, run, scenario

FUTURES = {"low": {"probability": 0.5, "price_factor": 0.9}, "high": {"probability": 0.5, "carbon_factor": 2}}


@pytest.fixture(scope="module", params=["one_at_a_time", "portfolio"])
def lively(request):
    world = scenario(LIVELY, investment=request.param, portfolio={"risk": "cvar", "futures": FUTURES})
    return run(world, *lively_plants())


def test_the_busy_world_takes_every_kind_of_decision(lively):
    kinds = {d.AddFurnaceGroup, d.ChangeTechnology, d.Renovate, d.Close, d.Decline, d.AnnouncePlant}
    assert {type(event) for event in lively.events} >= kinds
    assert {event.matter for event in lively.of(d.AddFurnaceGroup)} == {"expansion", "new_plant"}
    assert any(event.investment.capture_t for event in lively.of(d.ChangeTechnology | d.AddFurnaceGroup))


@pytest.mark.parametrize("rule", RULES, ids=lambda rule: rule.__name__)
def test_in_the_busy_world(lively, rule):
    rule(lively)


def some(**choices):
    return st.fixed_dictionaries({key: st.sampled_from(values) for key, values in choices.items()})


LAYERS = st.fixed_dictionaries(
    {
        "seed": st.integers(0, 1000),
        "investment": st.sampled_from(["one_at_a_time", "portfolio"]),
        "finance": some(construction_years=[1, 2, 5], lifetime_years=[2, 4, 9], equity_share=[0.05, 0.3, 1]),
        "market": some(pricing=["regional", "world"], scarcity_rents=[False, True], hot_radius_km=[0, 5, 500]),
        "decisions": some(probabilistic=[True, False], new_plant_share=[0, 0.4, 1]),
        "co2_storage": some(limit_mt=[0, 3, {A: {"2028": 9, "2034": 2}}]),
        "carbon": some(boundary=["direct", "cradle_to_gate"], price_usd_t=[0, 80, 300]),
    }
)


@settings(max_examples=20)
@given(LAYERS)
def test_in_any_world_near_it(layer):
    history = run(scenario(LIVELY, layer, end_year=2032, portfolio={"futures": FUTURES}), *lively_plants())
    for rule in RULES:
        rule(history)


MILLS = [plant("p", furnace("EAF", 3, 2017)), plant("q", "EAF", country=B)]
SHORT = {"end_year": 2030}
BARELY_LEGAL = {
    "no iron technology": ({"only": ("EAF",), "subsidies": None, "carbon_borders": None}, MILLS),
    "no iron furnace": ({}, MILLS),
    "no steel furnace": ({}, [plant("p", "BF")]),
    "no furnaces left": ({}, [plant("p", furnace("EAF", last_year=2025))]),
    "no furnace yet": ({}, [plant("p", furnace("EAF", 1, 2090))]),
    "no plants": ({}, []),
    "a BOF alone": ({}, [plant("p", "BOF")]),
    "no demand": ({"demand_mt": 0}, None),
    "no availability": ({"market": {"availability": 0}}, None),
    "a country with nothing": (
        {"demand_mt": {C: 0}, "supply": {"ore": {"capacity_mt": {A: 99}}, "scrap": {"capacity_mt": {"default": None}}}},
        MILLS,
    ),
    "one year to build": ({"finance": {"construction_years": 1}}, None),
    "a life shorter than the building": ({"finance": {"lifetime_years": 2, "construction_years": 4}}, None),
    "no debt": ({"finance": {"equity_share": 1}}, None),
    "free money": ({"finance": {"cost_of_debt": 0, "cost_of_equity": 0}}, None),
    "no build limit": ({"decisions": {"iron_build_limit_mt": 0, "steel_build_limit_mt": 0}}, None),
    "no hot radius": ({"market": {"hot_radius_km": 0}}, None),
    "no scrap": ({"supply": {"scrap": None}}, None),
    "no ore": ({"supply": {"ore": None}}, None),
    "no supply": ({"supply": {"ore": None, "scrap": {"capacity_mt": 0}}}, None),
    "no sites": ({"new_plants": {"sites": None}}, None),
    "a supply that nothing uses": ({"only": ("EAF",), "subsidies": None, "market": {"scarcity_rents": True}}, MILLS),
    "everything paid for": ({"subsidies": {k: {"kind": k, "share": 1} for k in ("capex", "opex", "debt")}}, None),
    "a furnace of one tonne": ({}, [*MILLS, plant("r", furnace("BF", 1e-6), furnace("BOF", 1e-6))]),
}


@pytest.mark.parametrize("name", BARELY_LEGAL)
def test_in_a_world_with(name):
    keys, plants = BARELY_LEGAL[name]
    history = run(scenario(LIVELY, SHORT, **keys), *(lively_plants() if plants is None else plants))
    assert max(history.states) == 2030
    assert b"null" not in history.log.partition(b"\n")[2]  # how JSON would hold a NaN
    for rule in RULES:
        rule(history)


@pytest.mark.parametrize("keys", [{"demand_mt": 0}, {"market": {"availability": 0}}])
def test_nobody_builds_where_nothing_can_be_made_or_sold(keys):
    assert not run(scenario(LIVELY, SHORT, **keys), *lively_plants()).of(d.AddFurnaceGroup | d.ChangeTechnology)


def test_iron_may_be_bought_in_where_no_technology_makes_it():
    world = scenario(LIVELY, SHORT, only=("EAF",), subsidies=None, supply={"ore": {"commodity": "hbi"}})
    history = run(world, *MILLS)
    assert "hbi" in history.used("p.EAF")
    assert list(history.prices(2030).world_usd_t) == ["steel"]


def test_entrants_rebuild_an_industry_that_has_closed():
    history = run(scenario(LIVELY, end_year=2034), plant("p", furnace("EAF", last_year=2025)))
    assert history.states[2026].operations == {}
    assert any(books.output_t for books in history.states[2034].operations.values())
