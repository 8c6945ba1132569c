from collections import defaultdict

import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import astuple, replace
from pytest import approx

from benchmarks.random_market import random_market
from markets.propagation import propagate
from tests.markets.small import demand, furnace, market, recipe, rule, solved, supplier

markets = st.builds(random_market, st.integers(2, 20), st.integers(0, 10**6))
engines = st.sampled_from(["hubs", "reference", "clustered"])


def iron_for_export(carbon=20):
    """Pig iron costs 1.5 x (100 + 40 + carbon) + 5 in A, and 10 + 7 more to bring to B."""
    blast = {"energy_cost": {"ore": 40}, "carbon_cost": {"ore": carbon}, "emissions": {"ore": (1.2, 0.1, 0.2)}}
    arc = {"energy_cost": {"pig_iron": 30}, "carbon_cost": {"pig_iron": 2}, "emissions": {"pig_iron": (0.1, 0.3, 0)}}
    sites = [furnace("bf", "BF", cost=5, **blast), furnace("eaf", "EAF", "B", 400, **arc), furnace("idle", "BOF", "C")]
    return market(sites, [supplier("ore", 99)], [demand(100, "B")], tariffs=[rule(commodity="pig_iron", tax=7)])


def test_the_worked_bill_of_materials_has_both_cost_pairs(engine):
    arc = {"EAF": {"recipes": [recipe("scrap", 1 / 0.95, "steel")]}}
    site = furnace("f", "EAF", energy_cost={"scrap": 2090 * 0.0095})
    case = market([site], [supplier("scrap", 29_500 * 0.0095 - 1)], [demand(100)], processes=arc)
    scrap = solved(case, engine)[1].bills["f"].materials["scrap"]
    assert scrap.input_t == approx(105.3, abs=0.05)
    assert (scrap.material_cost_usd, scrap.total_cost_usd) == approx((29_500, 31_590))
    assert (scrap.material_cost_usd_t, round(scrap.total_cost_usd_t)) == approx((295, 316))


def test_own_carbon_flows_out_never_in_and_tariffs_travel_with_it(engine):
    bills = solved(iron_for_export(), engine)[1].bills
    assert astuple(bills["bf"].materials["ore"]) == approx((150, 15_000, 21_000, 150, 210, 150, 0))
    assert (bills["bf"].energy_usd, bills["bf"].carbon_usd, bills["bf"].unit_cost_usd_t) == approx((6000, 3000, 245))
    assert astuple(bills["eaf"].materials["pig_iron"]) == approx((100, 26_200, 29_200, 262, 292, 1000, 700))
    assert (bills["eaf"].unit_cost_usd_t, bills["eaf"].utilisation) == approx((294, 0.25))
    assert (bills["idle"].output_t, bills["idle"].unit_cost_usd_t, bills["idle"].materials) == (0, 0, {})


def test_a_rise_in_carbon_cost_reaches_steel_by_its_embedded_tonnes_once():
    before, after = (solved(iron_for_export(carbon))[1].bills["eaf"].unit_cost_usd_t for carbon in (20, 30))
    assert after - before == approx(1.5 * 10)


def test_embedded_emissions_include_the_irons_and_own_emissions_do_not(engine):
    _, chain = solved(iron_for_export(), engine)
    assert chain.bills["eaf"].emissions == approx((10, 30, 0))
    assert chain.bills["eaf"].embedded == approx((1.9, 0.45, 0.3))
    (iron,) = (shipment for shipment in chain.trade if shipment.commodity == "pig_iron")
    assert (iron.origin, iron.destination, iron.embedded) == ("A", "B", approx((180, 15, 30)))


def test_a_buyer_pays_the_sellers_price_with_freight_and_duty(engine):
    paid = solved(iron_for_export(), engine)[1].purchases({("A", "pig_iron"): 400})
    assert paid == {"bf": approx({"ore": 15_000}), "eaf": approx({"pig_iron": 41_700}), "idle": {}}


def test_a_missing_selling_price_is_not_zero():
    with pytest.raises(KeyError):
        solved(iron_for_export())[1].purchases({})


@given(markets, engines)
def test_all_cost_and_all_emissions_arrive_with_the_steel(case, engine):
    clearing, chain = solved(case, engine)
    steel = [shipment for shipment in chain.trade if shipment.commodity == "steel"]
    made = sum(bill.outputs.get("steel", 0) * bill.unit_cost_usd_t for bill in chain.bills.values())
    assert made + sum(s.freight_usd + s.tariff_usd + s.border_charge_usd for s in steel) == approx(clearing.cost_usd)
    assert sum(s.t for s in steel) + clearing.unmet_t == approx(sum(entry.quantity for entry in case.demand))
    for scope in range(3):
        assert sum(s.embedded[scope] for s in steel) == approx(sum(b.emissions[scope] for b in chain.bills.values()))


@given(markets, engines)
def test_sellers_iron_revenue_is_buyers_iron_cost_less_freight_and_duties(case, engine):
    _, chain = solved(case, engine)
    iron = {*case.hot_to_cold, *case.hot_to_cold.values()}
    price = {(at, name): 300 + 7 * i + len(name) for i, at in enumerate(case.countries) for name in iron}
    paid, balance = chain.purchases(price), defaultdict(float)
    for site in case.furnaces:
        bill = chain.bills[site.id]
        for name in iron & bill.outputs.keys():
            balance[name] += bill.outputs[name] * price[site.country, name]
        for name in iron & bill.materials.keys():
            balance[name] -= paid[site.id][name] - bill.materials[name].freight_usd - bill.materials[name].duty_usd
    assert balance == approx(dict.fromkeys(balance, 0), abs=10)


@given(markets)
def test_splitting_each_flow_in_two_changes_no_total(case):
    clearing, whole = solved(case)
    halves = tuple(flow.times(part) for flow in clearing.flows for part in (0.25, 0.75))
    split = propagate(case, replace(clearing, flows=halves))
    for name, bill in whole.bills.items():
        other = split.bills[name]
        assert (other.output_t, other.unit_cost_usd_t) == approx((bill.output_t, bill.unit_cost_usd_t))
        assert (other.emissions, other.hot_sources) == (approx(bill.emissions), approx(bill.hot_sources))
    assert [shipment.t for shipment in split.trade] == approx([shipment.t for shipment in whole.trade])
