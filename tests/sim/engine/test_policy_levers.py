"""Each policy can be set in a scenario, by year, and moves flows and money as it should.

Avalon uses 1 Mt. Its own mill costs 380 a tonne; Brobdingnag's delivers at 350, and Cockaigne's at 360.
"""

import pytest
from pytest import approx

from events.errors import InputError
from events.outcomes import FurnaceOperated, GoodsShipped
from tests.worlds import MT, START, STILL, A, B, C, furnace, of, plant, run, scenario

NEXT = START + 1
CHEAP_ABROAD = {
    "energy": {"power_mwh": {"price_usd": {A: 100, B: 0, C: 20}}},
    "blocs": {"Club": [A, C]},
}
MILLS = [plant(code, furnace("EAF", 2), country=code) for code in (A, B, C)]


def market(*layers, **keys):
    return run(scenario(STILL, CHEAP_ABROAD, *layers, **keys), *MILLS)


def sources(history, year=START):
    return {code: mt for code in (A, B, C) if (mt := history.shipped(code, A, year=year))}


def duty_usd(history, year=START):
    return sum(s.tariff_usd + s.border_charge_usd for s in history.of(GoodsShipped, year=year))


@pytest.mark.parametrize(
    ("tariff", "source", "paid"),
    [
        ({"usd_t": 29}, B, 29),
        ({"usd_t": 31}, A, 0),
        ({"usd_t": 31, "origin": B}, C, 0),
        ({"usd_t": 31, "origin": "East"}, A, 0),
        ({"usd_t": 31, "origin": "not Club", "destination": "Club"}, C, 0),
        ({"usd_t": 31, "origin": ["East", f"not {B}"]}, B, 0),
        ({"usd_t": 31, "destination": "East"}, B, 0),
        ({"usd_t": 31, "commodity": "iron"}, B, 0),
        ({"rate": 0.05, "commodity": "steel"}, B, 25),
        ({"rate": 0.05, "usd_t": 6, "commodity": "steel"}, A, 0),
    ],
)
def test_a_tariff_falls_on_what_it_selects(tariff, source, paid):
    history = market(tariffs={"duty": tariff})
    assert (sources(history), duty_usd(history)) == ({source: 1}, paid * MT)


def test_matching_tariffs_add_up():
    assert duty_usd(market(tariffs={"all": {"usd_t": 4}, "one": {"origin": B, "usd_t": 5}})) == 9 * MT


def test_a_percentage_tariff_is_a_share_of_last_years_world_price():
    history = market(end_year=NEXT, tariffs={"duty": {"rate": 0.02, "commodity": "steel"}})
    assert duty_usd(history, NEXT) == approx(0.02 * history.prices().world_usd_t["steel"] * MT)


def test_a_quota_caps_all_its_routes_together_by_year():
    history = market(end_year=NEXT, quotas={"cap": {"origin": "East", "limit_mt": {"2025": 0.6, "2026": 0.2}}})
    assert (sources(history), sources(history, NEXT)) == ({A: 0.4, B: 0.6}, {A: 0.8, B: 0.2})


@pytest.mark.parametrize(("usd_t", "bought", "paid"), [(20, {B: 1}, 14), (40, {A: 0.7, B: 0.3}, 0)])
def test_a_tariff_rate_quota_taxes_only_what_exceeds_it(usd_t, bought, paid):
    history = market(tariffs={"duty": {"usd_t": usd_t, "duty_free_mt": 0.3, "commodity": "steel"}})
    assert (sources(history), duty_usd(history)) == (bought, paid * MT)


POLICIES = {
    "tariffs": {"usd_t": 100},
    "quotas": {"limit_mt": 0},
    "regional_limits": {"commodity": "scrap", "places": "East", "limit_mt": 0},
    "carbon_borders": {"places": A},
    "subsidies": {"kind": "opex", "places": A, "amount": 100},
    "energy subsidies": {"kind": "energy", "carrier": "power_mwh", "places": A, "share": 1},
}


@pytest.mark.parametrize("window", [(2025, 2025), (2026, 2027)])
@pytest.mark.parametrize("kind", POLICIES)
def test_each_policy_bites_in_its_first_year_and_only_inside_its_window(kind, window):
    first, last = window
    policy = POLICIES[kind] | {"first_year": first, "last_year": last}
    carbon = {"price_usd_t": {"default": 0, A: 500}, "free_allocation": 1}
    history = market({kind.split()[-1]: {"policy": policy}}, end_year=2028, carbon=carbon)
    for year in history.states:
        assert sources(history, year) == {A if first <= year <= last else B: 1}


def border(**terms):
    return {"carbon": {"price_usd_t": {A: 100, B: 20, C: 150}}, "carbon_borders": {"cbam": {"places": A, **terms}}}


def test_every_covered_import_pays_the_border_charge_exactly_once():
    """Two producers of one country, the iron's emissions included, in the first year and from the record."""
    world = scenario(STILL, border(phase_in={"2025": 0.5, "2026": 1}), end_year=NEXT, demand_mt={A: 2},
                     supply={"scrap": {"capacity_mt": {B: 1}, "price_usd_t": 900}},
                     technologies={"BOF": {"feeds": {"scrap": None}}})  # fmt: skip
    history = run(world, plant("p", "BF", "BOF", country=B), plant("q", "EAF", country=B))
    assert [duty_usd(history, year) for year in (START, NEXT)] == approx([0.5 * 80 * 2.3 * MT, 80 * 2.3 * MT])
    assert history.of(GoodsShipped, commodity="steel", year=NEXT)[0].embedded_co2_t == 2_300_000


def test_imported_iron_pays_the_border_charge_and_the_steel_made_of_it_pays_no_more():
    world = scenario(STILL, border(), supply={"scrap": {"price_usd_t": 900}})
    history = run(world, plant("p", furnace("DRI", 2), country=B), plant("q", "EAF"))
    assert duty_usd(history) == history.books("q.EAF").inputs["hbi"].duty_usd == 0.5 * 80 * MT


def test_an_origin_with_a_higher_carbon_price_pays_nothing():
    assert duty_usd(run(scenario(STILL, border()), plant("p", "EAF", country=C))) == 0


@pytest.mark.parametrize(("rebate", "paid"), [(True, -8), (False, 0)])
def test_the_export_rebate_is_the_mirror_and_optional(rebate, paid):
    history = run(scenario(STILL, border(export_rebate=rebate), demand_mt={A: 0, B: 1}), plant("p", "EAF"))
    assert duty_usd(history) == paid * MT


def test_free_allocation_spares_its_share_of_the_carbon_price():
    carbon = {"price_usd_t": {"default": 0, "East": 400}, "free_allocation": {"2025": 0.5, "2026": 0}}
    history = market(end_year=NEXT, carbon=carbon)
    assert (sources(history), sources(history, NEXT)) == ({B: 1}, {A: 1})
    assert history.books(f"{B}.EAF").carbon_usd == 20 * MT


@pytest.mark.parametrize(
    ("boundary", "counted"), [("direct", 0.1), ("with_power", 0.3), ("cradle_to_gate", 0.38), ("bought", 0.28)]
)
def test_scopes_sum_to_the_chosen_boundary_and_boundaries_are_never_added(boundary, counted):
    world = scenario(
        STILL,
        carbon={"price_usd_t": 100, "boundary": boundary, "boundaries": {"bought": [2, 3]}},
        commodities={"scrap": {"upstream_co2_t": 0.03}},
        energy={"power_mwh": {"upstream_co2_t": 0.1}},
    )
    books = run(world, plant("p", "EAF")).books("p.EAF")
    assert (books.scope1_t, books.scope2_t, books.scope3_t) == (100_000, 200_000, 80_000)
    assert (books.embedded_co2, books.carbon_usd) == (counted, approx(counted * 100 * MT))


@pytest.mark.parametrize(
    ("terms", "paid"), [({"amount": 10}, 10), ({"share": 0.1}, 38), ({"amount": 900}, 380), ({"share": -0.1}, -38)]
)
def test_an_opex_subsidy_is_booked_as_it_was_bid(terms, paid):
    world = scenario(STILL, only=("EAF",), subsidies={"aid": {"kind": "opex", **terms}})
    books = run(world, plant("p", "EAF")).books("p.EAF")
    assert (books.subsidy_usd, books.curve_usd_t) == (paid * MT, 380 - paid)


def test_a_bid_takes_its_opex_subsidy_from_last_years_books():
    """The first year's estimate knows nothing of the 20 a tonne that it costs to import scrap."""
    keys = {"subsidies": {"aid": {"kind": "opex", "share": 0.5}}, "supply": {"scrap": {"capacity_mt": {B: 9}}}}
    history = run(scenario(STILL, only=("EAF",), end_year=NEXT, **keys), plant("p", "EAF"))
    assert [(e.subsidy_usd / MT, e.curve_usd_t) for e in history.of(FurnaceOperated)] == [(200, 210), (200, 200)]


def test_an_opex_subsidy_with_no_price_to_go_by_is_refused_by_name():
    keys = {
        "subsidies": {"aid": {"kind": "opex", "share": 0.5}},
        "commodities": {"pig_iron": {"reference_price_usd_t": None}},
    }
    with pytest.raises(InputError, match=r"BOF.*commodities\.pig_iron\.reference_price_usd_t"):
        run(scenario(**keys), plant("p", "BF", "BOF"))


def test_an_energy_subsidy_lowers_one_technologys_price_and_floors_at_zero():
    aid = {"kind": "energy", "carrier": "power_mwh", "technologies": "EAF", "amount": 500}
    history = run(scenario(STILL, subsidies={"aid": aid}, demand_mt={A: 2}), plant("p", "BF", "BOF", "EAF"))
    assert (history.books("p.EAF").energy_usd, history.books("p.BOF").energy_usd) == (0, 10 * MT)


def test_a_tariff_reaches_revenue_under_regional_pricing_only():
    def prices(pricing):
        history = market(market={"pricing": pricing}, demand_mt={A: 1, B: 1}, tariffs={"duty": {"usd_t": 100}})
        revenue = [history.books(f"{code}.EAF").revenue_usd / MT for code in (A, B)]
        return history.prices().world_usd_t["steel"], revenue

    assert prices("world") == (330, [330, 330])
    assert prices("regional") == (330, [330 + 25, 330 - 25])


@pytest.mark.parametrize("engine", ["reference", "clustered"])
def test_the_three_engines_give_the_same_books(engine):
    def books(engine):
        layers = STILL, border(), {"quotas": {"cap": {"origin": B, "limit_mt": 0.6}}, "demand_mt": {A: 3}}
        world = scenario(CHEAP_ABROAD, *layers, end_year=NEXT, market={"engine": engine})
        history = run(world, *MILLS, plant("p", "BF", "BOF", country=C))
        assert (history.market(NEXT).engine, history.market(NEXT).violations) == (engine, ())
        return [usd for e in of(history.events, FurnaceOperated) for usd in (e.output_t, e.result_usd)]

    assert books(engine) == approx(books("hubs"), abs=2)
