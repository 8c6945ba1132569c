"""Expansion, gate by gate, and the terms on which anything is built."""

import math

import pytest
from attrs import evolve
from pytest import approx

from agents.economics.choices.growth import GrowthOptions
from agents.economics.costs.margins import MarginForecast
from agents.economics.valuation.projects import Valuer
from events.decisions import AddFurnaceGroup
from tests.agents.desk import Desk, plain_npv
from tests.worlds import CAPTURE, EAF, MT, START, A, B, furnace, plant, scenario


def mill(*layers, only=("EAF",), **terms):
    return Desk(scenario(*layers, only=only), plant("p", "EAF"), **terms)


def result(desk):
    (event,) = desk.expand()
    return getattr(event, "gate", None) or event.investment.technology


@pytest.mark.parametrize(("treasury", "built"), [(250_000_000, True), (249_999_999, False)])
def test_the_worked_expansion_needs_250_million_and_pays_it_once(treasury, built):
    desk = mill({"technologies": {"EAF": {"capex_usd_t": 500}}, "decisions": {"unit_size_mt": 2.5}}, treasury=treasury)
    assert result(desk) == ("EAF" if built else "unaffordable")
    assert desk.state.treasuries_usd["p"] == (0 if built else treasury)


def test_an_expansion_is_valued_like_any_project_and_starts_after_construction():
    desk = mill({"end_year": 2030}, utilisation=0.8)
    (event,) = desk.expand()
    assert event.investment.npv_usd == approx(plain_npv(0.8 * 100 - 30, 300, 2) * MT)
    assert (event.furnace_id, event.investment.expiry_year) == ("p+2025", START + 21)
    assert [desk.next_year().state.furnaces["p+2025"].status for _ in range(2)] == ["construction", "operating"]


def test_what_cannot_be_afforded_is_dropped_before_the_best_is_chosen():
    grand = {"technologies": {"Grand": EAF | {"capex_usd_t": 400, "fixed_opex_usd_t": 0}}}
    assert result(mill(grand, only=("EAF", "Grand"), treasury=80 * MT)) == "Grand"
    (event,) = mill(grand, only=("EAF", "Grand"), treasury=80 * MT - 1).expand()
    assert (event.evidence.chosen, event.evidence.dropped) == ("EAF", {"unaffordable": ("Grand",)})


def test_a_group_adds_one_furnace_a_year_at_its_best_plant():
    world = scenario(only=("EAF",), energy={"power_mwh": {"price_usd": {"default": 100, B: 90}}})
    plants = plant("p", furnace("EAF", 5), owner="g"), plant("q", "EAF", country=B, owner="g")
    assert [event.plant_id for event in Desk(world, *plants).expand()] == ["q"]


@pytest.mark.parametrize(
    ("layer", "terms", "gate"),
    [
        ({}, {"treasury": -1}, "negative_treasury"),
        ({}, {"steel": 400}, "no_profit"),
        ({"technologies": {"EAF": {"last_year": START - 1}}}, {}, "no_options"),
        ({"decisions": {"growth_bans": {"ban": {"places": A, "last_year": START}}}}, {}, "growth_ban"),
        ({"decisions": {"growth_bans": {"ban": {"places": A, "first_year": START + 1}}}}, {}, "EAF"),
        ({"decisions": {"growth_bans": {"ban": {"places": "not West"}}}}, {}, "EAF"),
        ({"decisions": {"steel_build_limit_mt": 2, "new_plant_share": 0.5, "iron_build_limit_mt": 0}}, {}, "EAF"),
        ({"decisions": {"steel_build_limit_mt": 2, "new_plant_share": 0.501}}, {}, "build_limit"),
    ],
)
def test_each_gate_leaves_its_reason(layer, terms, gate):
    assert result(mill(layer, **terms)) == gate


def test_switches_and_expansions_share_one_build_limit():
    world = scenario(decisions={"iron_build_limit_mt": 1.5, "new_plant_share": 0}, only=("BF", "DRI", "EAF"))
    desk = Desk(world, plant("p", "BF"), hbi=900)
    desk.decide()
    assert (desk.state.site_orders_t, result(desk)) == ({"iron": MT}, "build_limit")


def test_an_expansion_is_accepted_with_probability_exp_of_minus_equity_over_npv():
    events = [mill({"seed": seed, "decisions": {"probabilistic": True}}, steel=425).expand()[0] for seed in range(10)]
    assert {getattr(event, "gate", None) for event in events} == {None, "hesitated"}
    for event in events:
        assert event.evidence.probability == approx(math.exp(-60 / plain_npv(45, 300, 2)))
        assert isinstance(event, AddFurnaceGroup) == (event.evidence.draw < event.evidence.probability)


def test_no_bof_is_built_without_hot_metal_in_reach():
    def built(*furnaces, **keys):
        desk = Desk(scenario(only=("BF", "BOF", "EAF"), **keys), plant("p", *furnaces), pig_iron=295, scrap=400)
        return [event.investment.technology for event in desk.expand()]

    assert built(furnace("BF", 1.4), "BOF") == ["BOF"]
    assert built(furnace("BF", 1.39), "BOF") == built("EAF") == ["BF", "BOF"]


def test_a_bof_is_not_built_with_a_maker_that_may_not_supply_it():
    layers = CAPTURE, {"market": {"forbidden": {"no": {"supplier": "BF", "buyer": "BOF"}}}}
    (event,) = mill(*layers, only=("BF", "CCS", "BOF", "EAF"), pig_iron=295, scrap=400).expand()
    assert "BF + BOF" not in event.evidence.npv_musd


@pytest.mark.parametrize(("limit", "chosen"), [(1.5, "CCS"), (1.49, "BF")])
def test_capture_that_does_not_fit_gives_way_to_the_next_best(limit, chosen):
    layers = CAPTURE, {"carbon": {"price_usd_t": 50}, "co2_storage": {"limit_mt": limit}}
    (event,) = mill(*layers, only=("BF", "CCS", "EAF"), pig_iron=600).expand()
    assert event.evidence.chosen == chosen
    assert event.evidence.dropped == ({} if chosen == "CCS" else {"co2_storage": ("CCS",)})


@pytest.mark.parametrize(("gap_t", "price"), [(2 * MT, 450), (MT / 2, 435), (-MT, 420)])
def test_a_countrys_premium_counts_only_for_output_that_replaces_imports(gap_t, price):
    home = mill().outlook()
    abroad = MarginForecast(
        home.assumptions, START, home.forecast.buying, {"steel": home.forecast.selling["steel"] - 30}
    )
    growth = GrowthOptions(Valuer(evolve(home, export_forecast=abroad, import_gap_t={(A, "steel"): gap_t})))
    location = home.hot_radius.location("p")
    assert growth.offer("EAF", growth.conditions(location), location).npv_usd == approx(
        plain_npv(price - 380, 300, 2) * MT
    )


def subsidised(**subsidies):
    return mill({"subsidies": subsidies}, steel=600).expand()[0].investment


def test_two_subsidies_add_up_and_the_event_holds_the_terms_with_and_without():
    found = subsidised(
        a={"kind": "capex", "share": 0.1}, b={"kind": "capex", "amount": 20}, c={"kind": "debt", "amount": 0.01}
    )
    assert (found.capex_usd, found.capex_before_subsidy_usd, found.equity_usd) == (250 * MT, 300 * MT, 50 * MT)
    assert (found.cost_of_debt, found.cost_of_debt_before_subsidy, found.subsidies) == (0.04, 0.05, ("a", "b", "c"))
    assert found.npv_usd == approx(plain_npv(220, 250, 2, cost_of_debt=0.04) * MT)


def test_capex_floors_at_zero_and_debt_at_the_risk_free_rate():
    found = subsidised(a={"kind": "capex", "amount": 9000}, b={"kind": "debt", "share": 1})
    assert (found.capex_usd, found.cost_of_debt) == (0, 0.0209)


def test_a_negative_subsidy_is_a_tax():
    assert subsidised(tax={"kind": "capex", "share": -0.5}).capex_usd == 450 * MT


@pytest.mark.parametrize("miss", [{"first_year": START + 1}, {"last_year": START - 1}, {"places": "East"}])
def test_a_subsidy_on_capital_must_hold_where_and_when_the_order_is_placed(miss):
    assert (
        subsidised(a={"kind": "capex", "share": 0.5, **miss}, b={"kind": "debt", "share": 0.5, **miss}) == subsidised()
    )


@pytest.mark.parametrize(
    "terms", [{"kind": "opex", "amount": 10}, {"kind": "energy", "carrier": "power_mwh", "share": 0.2}]
)
def test_a_subsidy_on_running_costs_counts_only_in_the_years_of_operation_that_it_covers(terms):
    found = subsidised(early=terms | {"last_year": START + 1}, brief=terms | {"first_year": 2027, "last_year": 2027})
    assert found.subsidies == ("brief",)
    assert found.npv_usd - subsidised().npv_usd == approx(10 * MT / 1.1**2)


def test_capital_costs_what_it_costs_in_the_plants_country():
    finance = {"cost_of_debt": {"default": 0.05, A: 0.08}, "cost_of_equity": {"default": 0.1, "West": 0.15}}
    (event,) = mill({"finance": finance | {"capex_factor": {"default": 1, A: 0.5}}}).expand()
    assert event.investment.npv_usd == approx(plain_npv(70, 150, 2, cost_of_debt=0.08, cost_of_equity=0.15) * MT)


def test_capex_falls_by_the_learning_rate_when_finished_capacity_doubles():
    desk = mill({"end_year": 2030, "technologies": {"EAF": {"learning_rate": 0.2, "learning_base_mt": 0.5}}})
    capex = [desk.expand()[0].investment.capex_usd]
    capex += [desk.next_year().expand()[0].investment.capex_usd for _ in range(4)]
    assert capex[:3] == [300 * MT, 300 * MT, 240 * MT]
    assert capex[4] == 192 * MT
