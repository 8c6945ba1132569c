import pytest
from pytest import approx

from tests.markets.small import demand, furnace, market, outputs, rivals, rule, solved, supplier

CARBON = {"A": 10, "B": 30, "C": 0}


def border(*countries, **more):
    return {"countries": countries, "commodity": "steel", **more}


def paid(chain, field):
    return sum(getattr(shipment, field) for shipment in chain.trade)


@pytest.mark.parametrize(
    ("tariffs", "winner", "duty"),
    [
        ([], "a", 0),
        ([rule("A", "B", tax=40)], "a", 40),
        ([rule("A", "B", tax=42)], "b", 0),
        ([rule("B", "A", tax=42)], "a", 0),
        ([rule(["A", "C"], ["B"], ["steel", "ore"], rate=0.05)], "a", 25),
        ([rule("*", "B", tax=10), rule("A", "*", tax=7), rule("A", "B", "*", tax=3)], "a", 20),
        ([rule(tax=20), rule(rate=0.05)], "b", 0),
    ],
)
def test_matching_tariffs_add_up_and_apply_across_borders_only(engine, tariffs, winner, duty):
    _, chain = solved(rivals(tariffs=tariffs, reference_prices={"steel": 500, "ore": 100}), engine)
    assert (outputs(chain), paid(chain, "tariff_usd")) == ({winner: 100}, approx(100 * duty))


def test_a_quota_caps_imports_and_not_home_sales(engine):
    assert outputs(solved(rivals(quotas=[rule(limit=30)]), engine)[1]) == {"a": 30, "b": 70}


def test_a_quota_cannot_be_dodged_through_a_third_country_and_is_named_in_the_shortfall(engine):
    quota = [rule("A", "B", limit=30, name="safeguard")]
    case = market([furnace("a", "EAF")], [supplier("scrap", 300)], [demand(100, "B")], quotas=quota)
    (shortfall,) = solved(case, engine)[0].shortfalls
    assert (shortfall.unmet_t, shortfall.binding) == (approx(70), "The quota safeguard (30 t) is used up.")


@pytest.mark.parametrize(
    ("tax", "free", "made", "duty"),
    [(20, 30, {"a": 100}, 1400), (60, 30, {"a": 30, "b": 70}, 0), (60, 200, {"a": 100}, 0)],
)
def test_a_tariff_rate_quota_taxes_only_the_excess(engine, tax, free, made, duty):
    clearing, chain = solved(rivals(tariffs=[rule(tax=tax, duty_free=free)]), engine)
    assert (outputs(chain), paid(chain, "tariff_usd")) == (made, approx(duty))
    assert clearing.cost_usd == approx(311 * made["a"] + 352 * made.get("b", 0) + duty)


def test_duty_free_tonnes_go_to_the_dearest_duty_and_the_rest_is_shared_pro_rata(engine):
    wanted = [demand(60, "B"), demand(20, "C"), demand(50, "B", "scrap")]
    tariffs = [rule(commodity=["steel", "scrap"], rate=0.1, duty_free=100)]
    prices = {"steel": 500, "scrap": 300}
    case = market([furnace("a", "EAF")], [supplier("scrap", 300)], wanted, tariffs=tariffs, reference_prices=prices)
    _, chain = solved(case, engine)
    steel = {s.destination: s.tariff_usd for s in chain.trade if s.commodity == "steel"}
    assert paid(chain, "tariff_usd") == approx(30 * 30)
    assert steel["B"] == approx(3 * steel["C"])


@pytest.mark.parametrize(
    ("borders", "charge"),
    [
        ([border("B")], 2 * 20),
        ([border("B", phase_in=0.25)], 2 * 20 * 0.25),
        ([border("B"), border("B", "C", phase_in=0.5)], 2 * 20),
        ([border("A", "B")], 0),
        ([border("A", export_rebate=True)], 0),
    ],
)
def test_a_covered_import_pays_the_border_charge_exactly_once(engine, borders, charge):
    clearing, chain = solved(rivals(carbon_prices=CARBON, carbon_borders=borders), engine)
    assert paid(chain, "border_charge_usd") == approx(100 * charge)
    assert clearing.cost_usd == approx(100 * (311 + charge))


def test_a_high_border_charge_shuts_imports_out(engine):
    case = rivals(carbon_prices=CARBON | {"B": 31}, carbon_borders=[border("B")])
    assert outputs(solved(case, engine)[1]) == {"b": 100}


@pytest.mark.parametrize("engine", ["hubs", "reference"])
def test_every_producer_pays_on_its_own_emissions_so_the_cleanest_exports(engine):
    sites = [furnace("clean", "EAF", capacity=50, embedded=0.5), furnace("dirty", "EAF", embedded=2.0)]
    policy = {"carbon_prices": CARBON, "carbon_borders": [border("B")]}
    _, chain = solved(market(sites, [supplier("scrap", 300)], [demand(80, "B"), demand(70)], **policy), engine)
    assert paid(chain, "border_charge_usd") == approx((50 * 0.5 + 30 * 2) * 20)


@pytest.mark.parametrize(("rebate", "winner", "charge"), [(False, "a", 0), (True, "b", -100 * 0.5 * 120)])
def test_the_export_rebate_is_optional_and_wins_markets_abroad(engine, rebate, winner, charge):
    sites = [furnace("a", "EAF"), furnace("b", "EAF", "B", cost=40, embedded=0.5)]
    policy = {"carbon_prices": CARBON | {"B": 120}, "carbon_borders": [border("B", export_rebate=rebate)]}
    _, chain = solved(market(sites, [supplier("scrap", 300)], [demand(100, "C")], **policy), engine)
    assert (outputs(chain), paid(chain, "border_charge_usd")) == ({winner: 100}, approx(charge))


def test_a_rebate_cannot_be_farmed_by_shipping_out_and_back(engine):
    policy = {"carbon_prices": CARBON | {"B": 900}, "carbon_borders": [border("B", export_rebate=True)]}
    case = market([furnace("b", "EAF", "B", embedded=2.0)], [supplier("scrap", 300, "B")], [demand(10, "B")], **policy)
    assert solved(case, engine)[0].cost_usd == approx(10 * 302)
