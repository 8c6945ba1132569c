import pytest
from msgspec.structs import replace
from pytest import approx

from markets.clearing import clear
from markets.errors import CaseError
from tests.markets.small import charge, demand, furnace, market, outputs, recipe, rivals, rule, solved, supplier


def test_alternative_feeds_add_up_over_their_ratios(engine):
    arc = {"EAF": {"recipes": [recipe("scrap", 1.05, "steel"), recipe("dri", 1.15, "steel")]}}
    stock = [supplier("scrap", 300, capacity=80), supplier("dri", 300, capacity=23)]
    _, chain = solved(market([furnace("f", "EAF")], stock, [demand(500)], ["dri"], processes=arc), engine)
    assert chain.bills["f"].output_t == approx(96.2, abs=0.05)


def test_hot_metal_and_its_implied_pig_iron_share_one_balance(engine):
    wanted = [demand(60), demand(500, commodity="pig_iron")]
    case = market([furnace("bf", "BF"), furnace("bof", "BOF")], [supplier("ore", 100, capacity=150)], wanted)
    _, chain = solved(replace(case, furnaces=(case.furnaces[0], replace(case.furnaces[1], soft_minimum=0.06))), engine)
    assert chain.bills["bf"].outputs == approx({"hot_metal": 60, "pig_iron": 40})


def test_ore_grade_carries_into_iron_grade_and_its_cost(engine):
    shaft = {"DRI": {"recipes": [recipe("mid", 1.5, "hbi_mid"), recipe("high", 1.4, "hbi_high")]}}
    arc = {"EAF": {"recipes": [recipe("hbi_high", 1, "steel")]}}
    case = market(
        [furnace("dri", "DRI"), furnace("eaf", "EAF")],
        [supplier("mid", 49), supplier("high", 99)],
        [demand(10), demand(20, commodity="hbi_mid")],
        ["mid", "high", "hbi_mid", "hbi_high"],
        processes=shaft | arc,
    )
    _, chain = solved(case, engine)
    assert charge(chain, "dri") == {"high": 14, "mid": 30}
    assert chain.bills["eaf"].unit_cost_usd_t == approx(1.4 * 100 + 1)


@pytest.mark.parametrize(
    ("scrap", "iron", "groups", "scrap_share"),
    [
        ({}, {}, [], 1.0),
        ({"max_share": 0.8}, {}, [], 0.8),
        ({}, {"min_share": 0.3}, [], 0.7),
        ({}, {}, [{"prefix": "scr", "max_share": 0.6}], 0.6),
        ({}, {}, [{"prefix": "pig", "min_share": 0.5}], 0.5),
    ],
)
def test_shares_are_by_mass_of_the_charge_without_flux(engine, scrap, iron, groups, scrap_share):
    recipes = [recipe("scrap", 1.2, "steel", dependents={"flux": 0.5}, **scrap), recipe("pig_iron", 1, "steel", **iron)]
    stock = [supplier("scrap", 100), supplier("pig_iron", 400), supplier("flux", 1)]
    arc = {"EAF": {"recipes": recipes, "group_shares": groups}}
    used = charge(solved(market([furnace("f", "EAF")], stock, [demand(100)], ["flux"], processes=arc), engine)[1], "f")
    assert used["scrap"] / (used["scrap"] + used.get("pig_iron", 0)) == approx(scrap_share, abs=1e-5)
    assert used["flux"] == approx(0.5 * used["scrap"], abs=1e-3)


def test_a_scarce_dependent_limits_output_and_an_unsupplied_one_is_skipped_with_a_warning(engine):
    arc = {"EAF": {"recipes": [recipe("scrap", 1, "steel", dependents={"flux": 0.1})]}}
    stock = [supplier("scrap", 300), supplier("flux", 20, capacity=4)]
    case = market([furnace("f", "EAF")], stock, [demand(100)], ["flux"], processes=arc)
    scarce, skipped = clear(case, engine), clear(replace(case, suppliers=case.suppliers[:1]), engine)
    assert (scarce.unmet_t, scarce.warnings) == (approx(60), ())
    assert scarce.shortfalls[0].binding == "Every supplier of flux is at capacity."
    assert skipped.unmet_t == 0
    assert "flux" in skipped.warnings[0]


@pytest.mark.parametrize(("km", "country", "steel"), [(4.99, "A", 100), (5.01, "A", 0), (0, "B", 0)])
def test_hot_metal_stays_within_the_radius_and_the_country(engine, km, country, steel):
    case = market([furnace("bf", "BF"), furnace("bof", "BOF", country, km=km)], [supplier("ore", 100)], [demand(100)])
    clearing, chain = solved(case, engine)
    assert chain.bills["bof"].hot_sources == ({"bf": approx(100)} if steel else {})
    assert clearing.unmet_t == approx(100 - steel)
    assert steel or "hot_metal is within 5 km of bof" in clearing.shortfalls[0].binding


def test_a_forbidden_connector_bars_cold_goods_too_but_not_other_sellers(engine):
    parts = [furnace("bf", "BF"), furnace("eaf", "EAF")], [supplier("ore", 99), supplier("pig_iron", 400)], [demand(10)]
    assert outputs(solved(market(*parts), engine)[1]) == {"bf": 10, "eaf": 10}
    assert outputs(solved(market(*parts, forbidden=[{"from": "BF", "to": "EAF"}]), engine)[1]) == {"eaf": 10}


def test_a_regional_limit_counts_domestic_supply(engine):
    case = rivals(regional_limits=[{"commodity": "scrap", "countries": ["A"], "limit": 30}])
    assert outputs(solved(case, engine)[1]) == {"a": 30, "b": 70}


def test_a_regional_limit_holds_for_hot_goods(engine):
    limit = [{"commodity": "hot_metal", "countries": ["A"], "limit": 35}]
    case = market(
        [furnace("bf", "BF"), furnace("bof", "BOF")], [supplier("ore", 1)], [demand(99)], regional_limits=limit
    )
    assert solved(case, engine)[1].bills["bof"].output_t == approx(50)


@pytest.mark.parametrize(("limits", "made"), [(None, 100), ({"A": 20}, 40), ({"B": 20}, 0)])
def test_capture_needs_storage_and_no_data_means_none(engine, limits, made):
    case = market([furnace("f", "EAF", captured=0.5)], [supplier("scrap", 300)], [demand(100)], co2_limits=limits)
    clearing, chain = solved(case, engine)
    assert chain.bills["f"].output_t == approx(made)
    assert made == 100 or "storage is full in A" in clearing.shortfalls[0].binding


@pytest.mark.parametrize(("least", "made", "under_use"), [(0.04, {"a": 60, "b": 40}, 0), (0.25, {"b": 100}, 150)])
def test_the_soft_minimum_keeps_a_dear_furnace_running_as_far_as_demand_allows(engine, least, made, under_use):
    case = rivals()
    case = replace(case, furnaces=(case.furnaces[0], replace(case.furnaces[1], soft_minimum=least)))
    clearing, chain = solved(case, engine)
    assert (outputs(chain), clearing.under_use_t) == (made, approx(under_use))


def test_unmet_demand_is_reported_by_country_and_left_out_of_the_cost(engine):
    clearing, _ = solved(market([furnace("f", "EAF", capacity=60)], [supplier("scrap", 300)], [demand(100)]), engine)
    (shortfall,) = clearing.shortfalls
    assert (shortfall.country, shortfall.commodity, shortfall.unmet_t) == ("A", "steel", approx(40))
    assert shortfall.binding == "Every furnace that makes steel is at capacity."
    assert clearing.cost_usd == approx(60 * 302)


@pytest.mark.parametrize(
    "case",
    [
        market([], [], []),
        market([], [], [], transport={}, processes={}, hot_to_cold={}),
        market([], [supplier("scrap", 1)], [demand(0)]),
        market([], [], [demand(5)]),
        market([furnace("f", "BOF", soft_minimum=0.5)], [], []),
        market([furnace("f", "EAF", capacity=0)], [supplier("scrap", 1, capacity=0)], [demand(5)]),
    ],
)
def test_markets_with_nothing_to_trade_are_legal(engine, case):
    clearing, chain = solved(case, engine, price_ceiling=1500)
    assert (clearing.cost_usd, clearing.flows, outputs(chain)) == (0, (), {})
    assert clearing.unmet_t == sum(entry.quantity for entry in case.demand)
    assert set(chain.bills) == {entry.id for entry in case.furnaces}


def test_a_general_shortage_is_blamed_on_capacity_before_any_quota():
    sites = [*(furnace(f"f{i}", "EAF", capacity=10) for i in range(3)), furnace("stranded", "BOF")]
    case = market(sites, [supplier("scrap", 300)], [demand(100, "B")], quotas=[rule("C", limit=0)])
    assert clear(case).shortfalls[0].binding.startswith("3 of the 4 furnaces that make steel are at capacity; ")


def test_per_km_freight_favours_the_nearer_site_and_needs_the_reference_engine():
    sites = [furnace("far", "EAF", km=500), furnace("near", "EAF", km=100, cost=5)]
    case = market(sites, [supplier("scrap", 299)], [demand(10, lat=0, lon=0)], cost_per_km={"steel": 0.1})
    clearing, chain = solved(case, "reference", price_ceiling=1500)
    assert (outputs(chain), clearing.cost_usd) == ({"near": 10}, approx(10 * (300 + 5 + 10)))
    assert clearing.prices.delivered["steel"]["A"] == 300
    with pytest.raises(CaseError, match="Use the 'reference' engine"):
        clear(case)
