"""Each physical rule of the market can be set in a scenario, and moves flows as it should."""

import pytest
from pytest import approx

from tests.worlds import CAPTURE, MT, START, STILL, TO_STEEL, A, B, furnace, plant, run, scenario

NEXT = START + 1
TWO_YEARS = {"end_year": NEXT}


def integrated(**keys):
    return run(scenario(STILL, **keys), plant("p", "BF", "BOF"))


def scrap_at(price):
    return {"scrap": {"price_usd_t": price}}


def test_a_feed_goes_to_its_least_or_greatest_share_as_its_price_moves():
    history = integrated(end_year=NEXT, supply=scrap_at({"2025": 300, "2026": 200}))
    assert history.used("p.BOF") == {"hot_metal": 1}
    assert history.used("p.BOF", NEXT) == {"hot_metal": 0.7, "scrap": 0.3}


def test_a_group_share_bounds_its_feeds_together():
    def used(price, **bounds):
        eaf = {"feeds": {"scrap_old": TO_STEEL}, "group_shares": [{"prefix": "scrap", **bounds}]}
        supply = scrap_at(price) | {"old": {"commodity": "scrap_old", "capacity_mt": {A: 0.1}, "price_usd_t": 200}}
        keys = {"technologies": {"EAF": eaf}, "commodities": {"scrap_old": {"freight": "any"}}, "supply": supply}
        return run(scenario(STILL, **keys), plant("p", "DRI", "EAF")).used("p.EAF")

    assert used(300, max_share=0.6) == {"dri": 0.4, "scrap": 0.5, "scrap_old": 0.1}
    assert used(900, min_share=0.25) == {"dri": 0.75, "scrap": 0.15, "scrap_old": 0.1}


GRADES = {
    "commodities": {
        "ore_rich": {"freight": "any"},
        "dri_rich": {"product": "iron", "cold": "hbi_rich"},
        "hbi_rich": {"product": "iron", "freight": "any"},
    },
    "technologies": {
        "DRI": {"feeds": {"ore_rich": {"ratio": 1.4, "outputs": ["dri_rich"]}}},
        "EAF": {"feeds": {"scrap": None, "dri": {"ratio": 1.2}, "hbi": {"ratio": 1.2}, "dri_rich": TO_STEEL}},
    },
    "supply": {"rich": {"commodity": "ore_rich", "capacity_mt": {A: {"2025": 9, "2026": 0}}, "price_usd_t": 110}},
}


def test_the_grade_of_ore_is_carried_into_the_grade_of_dri():
    history = run(scenario(STILL, TWO_YEARS, GRADES), plant("p", furnace("DRI", 2), "EAF"))
    assert (history.used("p.DRI"), history.used("p.EAF")) == ({"ore_rich": 1.4}, {"dri_rich": 1})
    assert (history.used("p.DRI", NEXT), history.used("p.EAF", NEXT)) == ({"ore": 1.8}, {"dri": 1.2})


def test_every_output_of_a_feed_has_a_price():
    either = {"DRI": {"feeds": {"ore": {"outputs": ["hbi", "pellet"]}}}, "EAF": {"feeds": {"pellet": TO_STEEL}}}
    keys = {"technologies": either, "commodities": {"pellet": {"product": "iron", "freight": "any"}}}
    history = run(scenario(STILL, supply=scrap_at(900), **keys), plant("p", furnace("DRI", 2)), plant("q", "EAF"))
    assert history.books("p.DRI").outputs_t == {"pellet": MT}
    assert history.books("p.DRI").revenue_usd == history.books("q.EAF").materials_usd


def test_a_dependent_is_bought_with_its_feed_or_skipped_with_a_warning():
    flux = {
        "commodities": {"flux": {"freight": "any"}},
        "technologies": {"BF": {"feeds": {"ore": {"dependents": {"flux": 0.2}}}}},
    }
    quarry = {"flux": {"commodity": "flux", "capacity_mt": {"2025": 1, "2026": 0}, "price_usd_t": 10}}
    history = integrated(end_year=NEXT, supply=quarry, **flux)
    assert (history.used("p.BF"), history.market().warnings) == ({"flux": 0.3, "ore": 1.5}, ())
    assert history.used("p.BF", NEXT) == {"ore": 1.5}
    assert "flux" in history.market(NEXT).warnings[0]


def test_a_regional_limit_caps_home_supply_and_imports_together():
    limit = {"commodity": "scrap", "places": "West", "limit_mt": 0.4, "first_year": NEXT}
    history = run(scenario(STILL, TWO_YEARS, regional_limits={"cap": limit}), plant("p", "DRI", "EAF"))
    assert (history.used("p.EAF"), history.used("p.EAF", NEXT)) == ({"scrap": 1}, {"dri": 0.6, "scrap": 0.4})


def test_a_forbidden_connector_cuts_one_technology_off_from_another():
    market = {"forbidden": {"no": {"supplier": "DRI", "buyer": "EAF", "first_year": NEXT}}}
    history = run(scenario(STILL, TWO_YEARS, market=market, supply=scrap_at(500)), plant("p", "DRI", "EAF"))
    assert (history.used("p.EAF"), history.used("p.EAF", NEXT)) == ({"dri": 1}, {"scrap": 1})


@pytest.mark.parametrize(("radius", "form"), [(12, "dri"), (11, "hbi")])
def test_iron_goes_hot_within_the_radius_and_cold_beyond(radius, form):
    world = scenario(STILL, market={"hot_radius_km": radius}, supply=scrap_at(500))
    history = run(world, plant("p", "DRI", lat=0), plant("q", "EAF", lat=0.1))
    assert history.used("q.EAF") == {form: 1}
    assert history.books("q.EAF").hot_sources_t == ({"p.DRI": MT} if form == "dri" else {})


def test_a_furnace_burns_the_reductant_that_costs_least_with_its_carbon():
    fuels = {"coke": {"energy": {"coal_t": 0.5}, "co2_t": 1.0}, "gas": {"energy": {"gas_gj": 10}}}
    bf = {"energy": None, "co2_t": 1.0, "reductants": fuels}
    history = integrated(end_year=NEXT, technologies={"BF": bf}, carbon={"price_usd_t": {"2025": 49, "2026": 51}},
                         supply=scrap_at(900))  # fmt: skip
    before, after = history.books("p.BF"), history.books("p.BF", NEXT)
    assert (before.reductant, before.energy, before.scope1_t) == ("coke", {"coal_t": MT / 2}, 2 * MT)
    assert (after.reductant, after.energy, after.scope1_t) == ("gas", {"gas_gj": 10 * MT}, MT)


def test_a_furnace_captures_no_more_than_its_country_can_store():
    storage = {"limit_mt": {A: {"2025": 1.5, "2026": 0.75}}, "cost_usd_t": 10}
    world = scenario(STILL, TWO_YEARS, CAPTURE, co2_storage=storage, carbon={"price_usd_t": 50}, supply=scrap_at(900))
    history = run(world, plant("p", "BF", "CCS", "BOF"))
    assert (history.made("p.CCS"), history.made("p.CCS", NEXT), history.made("p.BF", NEXT)) == (1, 0.5, 0.5)
    assert (history.books("p.CCS").captured_t, history.books("p.CCS").storage_usd) == (1.5 * MT, 15 * MT)


def test_the_soft_minimum_keeps_a_dear_furnace_running_but_sets_no_price():
    world = scenario(STILL, TWO_YEARS, market={"soft_minimum": {"2025": 0, "2026": 0.3}})
    history = run(world, plant("p", furnace("BF", 2), furnace("BOF", 2)), plant("q", "EAF"))
    assert (history.made("q.EAF"), history.made("q.EAF", NEXT)) == (0, 0.3)
    assert history.prices().selling_usd_t["steel"] == history.prices(NEXT).selling_usd_t["steel"]


def test_the_soft_minimum_gives_way_when_there_is_no_demand_for_it():
    history = run(scenario(STILL, market={"soft_minimum": 0.6}), plant("p", furnace("EAF", 2)))
    assert (history.made("p.EAF"), history.market().under_use_t) == (1, 0.2 * MT)


def test_demand_that_cannot_be_met_is_recorded_with_what_binds():
    history = run(scenario(STILL, TWO_YEARS, market={"availability": {"2025": 1, "2026": 0.8}}), plant("p", "EAF"))
    (short,) = history.market(NEXT).shortfalls
    assert (history.market().unmet_t, short.country, short.unmet_t) == (0, A, 0.2 * MT)
    assert "capacity" in short.binding


def freight_usd_t(history, year=START):
    (shipment,) = [s for s in history.states[year].shipments if s.commodity == "steel"]
    return shipment.freight_usd / shipment.t


def imported(*layers, **keys):
    return run(scenario(STILL, *layers, **keys), plant("p", "EAF", country=B, lat=0))


RATES = {"freight": {"any": {"sea_usd_t_1000km": 2, "land_usd_t_1000km": 50}}}


def test_freight_takes_the_cheapest_route_given_or_else_the_sea_with_a_detour():
    routes = [{"origin": A, "destination": B, "sea_km": sea, "land_km": land} for sea, land in ((0, 900), (5000, 100))]
    assert freight_usd_t(imported(transport=RATES | {"distances": routes})) == 20 + 10 + 5
    assert freight_usd_t(imported(transport=RATES)) == approx(20 + 2 * 1.5 * 1.11195, abs=1e-3)


def test_the_narrowest_quoted_rate_replaces_the_derived_one_in_its_years():
    rates = {
        "a": {"origin": B, "destination": A, "commodity": "steel", "usd_t": 7, "first_year": 2027},
        "b": {"origin": "East", "destination": "West", "usd_t": 50, "first_year": NEXT},
    }
    history = imported(end_year=2027, transport={"rates": rates})
    assert [freight_usd_t(history, year) for year in history.states] == [20, 50, 7]


def test_per_km_transport_buys_from_the_nearer_site():
    world = scenario(STILL, market={"engine": "reference"}, transport=RATES | {"mode": "per_km"})
    history = run(world, plant("near", "EAF", lat=1), plant("far", "EAF", lat=2))
    assert (history.made("near.EAF"), freight_usd_t(history)) == (1, approx(0.05 * 111.195, abs=1e-3))


def test_small_furnaces_burn_more():
    world = scenario(STILL, scale={"exponent": 0.1, "reference_mt": 4}, demand_mt={A: 5})
    history = run(world, plant("p", "EAF"), plant("q", furnace("EAF", 4)))
    assert history.books("p.EAF").energy_usd == 57.5 * MT
    assert (history.books("p.EAF").scope1_t, history.books("q.EAF").scope1_t) == (115_000, 400_000)
