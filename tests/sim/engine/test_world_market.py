"""Offer curves, a fitted base year, price response, scrap quality, fuel and mandates, in runs of a small world."""

import json

import pytest
from msgspec.structs import replace
from pytest import approx

import sim
from agents.economics.assumptions.assumptions import Assumptions
from agents.economics.assumptions.hot_radius import HotRadius
from events.errors import InputError
from events.journal import Journal
from markets.prepared.geography import distance_km
from sim.engine.market.cases import LastYear, build_case
from sim.engine.market.freight import FreightRates
from sim.engine.market.offers import Offers
from sim.engine.running import header_of
from sim.inputs.scenario import amend
from sim.inputs.scenario.market_checks import passed_over
from tests.fixtures.logs import first, forged, put
from tests.worlds import START, STILL, A, B, C, carry_on, furnace, header, plant, scenario

OBSERVED = {A: (4.0, 1.5, 0.5, 1.5), B: (5.0, 1.0, 2.0, 0.4), C: (1.0, 1.0, 0.2, 0.8)}  # steel, electric, out, in
PLANTS = [
    plant("a1", furnace("BF", 3.5), furnace("BOF", 3.5)),
    plant("a2", furnace("EAF", 2.2)),
    plant("b1", furnace("BF", 5), furnace("BOF", 5), country=B),
    plant("b2", furnace("DRI", 1), furnace("EAF", 1.5), country=B),
    plant("c1", furnace("EAF", 1.6), country=C),
]
MARKET = {
    "end_year": START + 1,
    "demand_mt": {code: steel - out + into for code, (steel, _, out, into) in OBSERVED.items()},
    "supply": {"scrap": {"capacity_mt": 1.5}},
    "tariffs": {"west": {"destination": A, "commodity": "steel", "usd_t": 100}},
    "offer_curves": {},
    "buying_habits": {},
    "price_response": {},
    "base_year": {
        "year": START,
        "scenario": "test",
        "statistics": [
            dict(zip(["country", "steel_mt", "electric_mt", "exports_mt", "imports_mt"], [code, *row], strict=True))
            for code, row in OBSERVED.items()
        ],
        "prices": [{"places": A, "year": START, "usd_t": 600}],
    },
}


@pytest.fixture
def simulate(tmp_path):
    def run(*settings, layer=None, plants=PLANTS):
        inputs = amend(scenario(STILL, MARKET, layer or {}), settings)
        folder = tmp_path / str(len(list(tmp_path.iterdir())))
        carry_on(Journal.start(folder / "events.jsonl", header_of(inputs, header(inputs, plants).fleet)))
        assert sim.verify(folder).faults == []
        return sim.open_run(folder)

    return run


def row(run, code, year=START):
    return next(x for x in run.tables.countries if (x.iso3, x.year) == (code, year))


@pytest.mark.parametrize("engine", ["hubs", "reference"])
def test_the_base_year_gives_its_statistics_and_its_quote(simulate, engine):
    run = simulate(f"market.engine={engine}")
    for code, (steel, _, exports, imports) in OBSERVED.items():
        found = row(run, code)
        assert (found.steel_mt, found.steel_exports_mt, found.steel_imports_mt) == approx(
            (steel, exports, imports), abs=0.01
        )
    assert row(run, A).steel_price_usd_t == approx(600, abs=8)


def test_a_tariff_removed_in_the_base_year_is_a_what_if_and_not_fitted_away(simulate):
    base, free = simulate(), simulate("tariffs.west.usd_t=0")
    assert free.tables.header.fit == base.tables.header.fit
    assert row(free, A).steel_imports_mt > 1.15 * row(base, A).steel_imports_mt
    assert row(free, A).steel_price_usd_t < row(base, A).steel_price_usd_t
    refitted = simulate("tariffs.west.usd_t=0", "base_year.scenario=''")
    assert row(refitted, A).steel_imports_mt == approx(row(base, A).steel_imports_mt, abs=0.01)


def test_a_fork_at_the_base_year_and_a_rerun_need_only_the_log(simulate, tmp_path):
    base = simulate()
    forked = sim.fork(base, START, settings=["tariffs.west.usd_t=0"], out=tmp_path / "fork", report=False)
    assert forked.tables.countries == simulate("tariffs.west.usd_t=0").tables.countries
    assert sim.verify(forked, rerun=True).ok
    assert [change.key for change in sim.diff(base, forked).inputs] == ["tariffs.west.usd_t"]
    with pytest.raises(InputError, match="its fit is history"):
        sim.fork(base, START + 1, settings=["base_year.largest_adder_usd_t=5"], out=tmp_path / "refit")


def test_a_carbon_price_in_one_country_moves_output_abroad_and_drives_demand_away(simulate):
    base, taxed = simulate(), simulate(f"carbon.price_usd_t.{B}=60")
    assert row(taxed, B).steel_mt < row(base, B).steel_mt and row(taxed, A).steel_mt > row(base, A).steel_mt
    world = taxed.tables.summary[0]
    assert world.forgone_mt > 0 == world.unmet_mt and world.steel_mt == approx(world.demand_mt - world.forgone_mt)


def test_a_matrix_of_ones_own_is_the_trade(simulate):
    flows = {(B, A): 1.5, (B, C): 0.5, (A, C): 0.3, (A, B): 0.2, (C, B): 0.2}
    rows = [{"origin": a, "destination": b, "mt": mt} for (a, b), mt in flows.items()]
    trade = simulate(layer={"base_year": {"trade": rows}}).tables.trade
    shipped = {(x.origin, x.destination): x.t / 1e6 for x in trade if x.year == START and x.commodity == "steel"}
    assert {lane: mt for lane, mt in shipped.items() if lane[0] != lane[1]} == approx(flows, abs=0.01)


@pytest.mark.parametrize(
    ("figures", "message"),
    [
        ("steel_mt: 1, electric_mt: 2", f"{C}'s is more than all its steel"),
        ("steel_mt: 1, exports_mt: 3, imports_mt: 1", f"{C} exports more than it makes and imports"),
        ("steel_mt: 9", f"cannot make the 2025 output of {C}"),
    ],
)
def test_figures_of_ones_own_that_cannot_be_met_name_the_country(simulate, figures, message):
    with pytest.raises(InputError, match=message):
        simulate(f"base_year.statistics=[{{country: {C}, {figures}}}]")


@pytest.mark.parametrize(("plants", "note"), [(PLANTS[:-1], f"output of {C}"), (PLANTS[1:2], "is not fitted")])
def test_inherited_figures_beyond_the_fleet_are_noted(simulate, plants, note):
    assert any(note in notice.text for notice in simulate(plants=plants).tables.notices)


LIMITS = {
    "scrap_quality": {"flat_share": 1, "scrap_in_flat": 0},
    "fuel_supply": {"gas_gj": {"available_m": {B: 2}, "elasticity": 2}},
    "mandates": {"m": {"places": A, "share": 0.1, "threshold_t": 0.7, "technologies": "DRI", "buy_out_usd_t": 400}},
}


@pytest.fixture
def limited(simulate):
    return simulate("supply.scrap.price_usd_t=150", layer=LIMITS)


def test_rents_and_the_premium_reach_the_books_the_tables_and_the_story(limited):
    tables = limited.tables
    assert {"scrap_quality", "fuel"} <= {rent.kind for rent in tables.rents}
    met, shaft = tables.mandates[0], next(x for x in tables.furnaces if x.furnace_id == "b2.DRI")
    assert met.certified_t == approx(met.required_t, abs=2) and 0 < met.premium_usd_t < 400
    assert shaft.green_premium_usd == approx(met.certified_t * met.premium_usd_t, abs=1) and shaft.fuel_rent_usd > 0
    assert sum(x.quality_usd for x in tables.furnaces) == approx(0, abs=1e4)
    told = " ".join(sim.explain(limited, "plant:b2", START).paragraphs)
    assert all(words in told for words in ("green premium", "country's ceiling", "fuel is scarce"))


def books(name):
    return lambda event: event["furnace_id"] == name


@pytest.mark.parametrize(
    ("rule", "kind", "where", "change"),
    [
        ("running_costs", "FurnaceOperated", books("a1.BOF"), lambda e: e.update(revenue_usd=1)),
        ("forgone_demand", "PricesSet", bool, lambda e: e["delivered_usd_t"]["steel"].update({A: 900.0})),
        ("habits", "PricesSet", bool, lambda e: e["delivered_usd_t"]["steel"].update({A: 900.0})),
        ("scrap_quality", "FurnaceOperated", books("a2.EAF"), lambda e: e["inputs"]["scrap"].__setitem__(0, 9 * 10**6)),
        ("fuel_supply", "MarketCleared", bool, lambda e: e.pop("fuel_rents_usd")),
        ("mandates", "FurnaceOperated", books("b2.DRI"), lambda e: e.update(certificates_t={"m": 1})),
        ("mandates", "FurnaceOperated", books("b1.BF"), lambda e: e.update(certificates_t={"m": 1})),
    ],
)
def test_verify_catches_a_forged_breach_of_each_new_rule(limited, tmp_path, rule, kind, where, change):
    events = [json.loads(line) for line in limited.log.read_bytes().splitlines()]
    change(first(events, kind, where))
    assert rule in {fault.check for fault in sim.verify(put(tmp_path / "forged", forged(events))).faults}


def test_verify_catches_an_exporter_that_dodges_its_countrys_mean(simulate, tmp_path):
    run = simulate(f"carbon.price_usd_t.{A}=40", f"carbon_borders.west={{places: {A}, own_share: 0.25}}")
    events = [json.loads(line) for line in run.log.read_bytes().splitlines()]
    shipped = first(
        events,
        "GoodsShipped",
        lambda e: e["year"] > START and e["origin"] == B and e["commodity"] == "steel" and e["destination"] == A,
    )
    shipped["border_charge_usd"] //= 10
    assert "reshuffling" in {fault.check for fault in sim.verify(put(tmp_path / "forged", forged(events))).faults}


def test_a_premium_on_scrap_of_a_few_cents_lifts_next_years_floors(simulate):
    state = simulate("end_year=2025").tables.state
    assumptions, books = Assumptions(state.scenario), state.operations["a2.EAF"]
    hot_radius = HotRadius(assumptions, state, distance_km)
    plain = build_case(state, assumptions, hot_radius, FreightRates(assumptions), LastYear.of(state))

    def lowest_ask(premium_usd_t):
        t = books.inputs["scrap"].t
        paid_usd = round(t * (state.prices.delivered_usd_t["scrap"][A] + premium_usd_t))
        paid = replace(books, inputs={"scrap": replace(books.inputs["scrap"], paid_usd=paid_usd)})
        case = Offers(state, assumptions, LastYear({"a2.EAF": paid}, state.prices, "")).made_in(plain)
        return next(bid.offer[0][1] for bid in case.furnaces if bid.id == "a2.EAF")

    state.fit = replace(state.fit, adders_usd_t={})
    assert lowest_ask(0.03) == approx(lowest_ask(0) + 6) and lowest_ask(0.005) == lowest_ask(0)


def test_a_mandate_has_plants_built_for_it_but_no_herd(simulate):
    sites = {f"s{n}": {"name": "Site", "country": B, "lat": n, "lon": 40} for n in range(8)}
    green = LIMITS["mandates"]["m"] | {"share": 0.5}
    layer = {"end_year": START + 5, "decisions": {"iron_build_limit_mt": 50}, "new_plants": {"sites": sites}}

    def ordered(run):
        return sum(x.capacity_t for x in run.tables.decisions if x.new_technology == "DRI" and x.decision != "Renovate")

    mandated = simulate(layer=layer | {"mandates": {"m": green}, "technologies": {"BF": {"switch_to": None}}})
    assert ordered(simulate(layer=layer | {"technologies": {"BF": {"switch_to": None}}})) < ordered(mandated) <= 4e6


def test_clustered_gives_way_by_name_and_a_soft_minimum_is_noted():
    inputs = amend(scenario(MARKET), ["market.engine=clustered", "market.soft_minimum=0.5"])
    engine, minimum = sorted(passed_over(inputs))
    assert inputs.engine == "hubs" and "does not support offer_curves, buying_habits" in engine
    assert "soft_minimum is ignored" in minimum
