"""Renovation windows, mothballing, memory, the pipeline, pins, local limits, swaps and finances, in small runs."""

import json

import pytest
from pytest import approx

import sim
from events import decisions as d
from events.errors import InputError
from events.journal import Journal
from events.outcomes import AccountsClosed, FurnaceRegistered, PricesSet
from sim.engine.running import header_of
from sim.inputs.fleet import load_fleet
from tests.fixtures.logs import first, forged, put
from tests.worlds import CCS, LIVELY, MT, START, STILL, A, B, C, carry_on, scenario

CURVES = {"offer_curves": {}, "market": {"availability": 0.95, "normal_utilisation": 0.8, "sustaining_capital": True}}
EXPIRING = START - 19
SECTIONS = ("renovation_window", "mothballing", "investor_memory", "pipeline", "local_limits", "company_finance")


def row(plant, technology, mt=1.0, start_year=START - 10, country=A, **more):
    place = {"country": country, "lat": sum(map(ord, plant)) % 80, "lon": 0}
    return {"plant_id": plant, "technology": technology, "capacity_mt": mt, "start_year": start_year, **place, **more}


def works(plant, mt=1.0, start_year=START - 10, **more):
    return [row(plant, "BF", mt, start_year, **more), row(plant, "BOF", mt, start_year, **more)]


@pytest.fixture
def simulate(tmp_path):
    def run(rows, *layers, **keys):
        inputs = scenario(CURVES, {"fleet": {"furnaces": rows}}, *layers, **keys)
        folder = tmp_path / str(len(list(tmp_path.iterdir())))
        history = carry_on(Journal.start(folder / "events.jsonl", header_of(inputs, load_fleet(inputs))))
        assert not sim.verify(folder).faults
        run.folder = folder
        return history

    return run


def told(run, name, year=None):
    story = sim.explain(run, name, year)
    return " ".join(story.paragraphs)


def years(history, kind, **fields):
    return [event.year for event in history.of(kind, **fields)]


GLUT = {"demand_mt": {A: 1.2}, "end_year": START + 8, "supply": {"scrap": {"price_usd_t": 400}}}


def test_a_renovation_that_does_not_pay_is_put_off_at_a_rising_cost_until_the_window_shuts(simulate):
    rows = [row("old", "EAF", start_year=EXPIRING), *works("rival", 3)]
    assert years(simulate(rows, STILL, GLUT), d.Close) == [START]
    history = simulate(rows, STILL, GLUT, renovation_window={"years": 3, "upkeep_share": 0.1})
    assert [event.cost_usd for event in history.of(d.PutOffRenovation)] == [7.5e6, 15e6, 22.5e6]
    assert years(history, d.Close, furnace_id="old-steel1") == [START + 3]


@pytest.mark.parametrize("investment", ["one_at_a_time", "portfolio"])
def test_no_draw_closes_a_works_that_has_a_paying_switch(simulate, investment):
    keys = {"decisions": {"probabilistic": True}, "renovation_window": {"years": 1}, "end_year": START + 1}
    keys |= {"technologies": {"BOF": {"last_renovation_year": 2000}, "EAF": {"capex_usd_t": 1000}}}
    keys |= {"demand_mt": {A: 2.5}, "market": {"price_ceiling_usd_t": 500}, "investment": investment}
    for seed in range(4):
        history = simulate(works("mill", start_year=EXPIRING), keys, seed=seed)
        assert history.of(d.ChangeTechnology, furnace_id="mill-steel1") and not history.of(d.Close)


def test_a_large_group_comes_due_a_line_at_a_time_and_says_that_the_dates_are_assumed(simulate):
    history = simulate([*works("big", 12), row("known", "EAF")], STILL, renovation_window={})
    found = {x.furnace_id: (x.capacity_t / MT, x.expiry_year, x.date_assumed) for x in history.of(FurnaceRegistered)}
    assert [found[f"big-iron1{part}"] for part in ("", "#2", "#3")] == [(4, year, True) for year in (2030, 2034, 2038)]
    assert (found["big-steel1#2"], found["known-steel1"]) == (found["big-iron1#2"], (1, 2034, False))
    assert "2030, an assumed date" in told(simulate.folder, "big-iron1")
    assert "assumed" not in told(simulate.folder, "known-steel1")


@pytest.mark.parametrize("last_year", [None, START + 20], ids=["free", "planned retirement"])
def test_years_of_losses_lead_to_mothballing_and_years_of_idling_to_a_paid_closure(simulate, last_year):
    rows = [row("dear", "EAF", last_year=last_year), *works("rival", 3)]
    history = simulate(rows, STILL, GLUT, mothballing={"loss_years": 3, "idle_years": 2})
    (idled,), (closed,) = (history.of(kind, furnace_id="dear-steel1") for kind in (d.Mothball, d.Close))
    assert (idled.year, idled.cost_usd, idled.evidence.loss_years) == (START + 2, 15e6, 3)
    assert (closed.year, closed.cost_usd, closed.reason) == (START + 4, 50e6, "no_prospect")
    balance = [history.states[year].balances_usd["dear-steel1"] for year in (START + 2, START + 3)]
    assert not history.of(d.Mothball, furnace_id="rival-steel1")  # it loses too, but demand needs it
    assert balance[0] - balance[1] == 0.15 * 30e6
    assert "It is mothballed" in told(simulate.folder, "dear-steel1", START + 3)


def test_a_mothballed_furnace_restarts_when_demand_returns(simulate):
    demand = {"demand_mt": {A: {"2030": 1.2, "2031": 3.7}}, "decisions": {"foresight": False}}
    rows = [row("dear", "EAF"), *works("rival", 3)]
    history = simulate(rows, STILL, GLUT, demand, mothballing={"loss_years": 2, "idle_years": 10})
    (restart,) = history.of(d.Restart, furnace_id="dear-steel1")
    assert (restart.year, restart.cost_usd) == (2031, 30e6)
    assert history.made("dear-steel1", 2032) > 0.4


def test_a_new_furnace_is_not_closed_in_its_first_years(simulate):
    rows = [row("new", "EAF", start_year=START), *works("rival", 3)]
    history = simulate(rows, STILL, GLUT, mothballing={"loss_years": 1, "idle_years": 1, "grace_years": 6})
    assert years(history, d.Close, furnace_id="new-steel1") == [START + 6]


def test_one_bad_year_closes_a_furnace_only_if_investors_forget(simulate):
    spike = {"supply": {"scrap": {"price_usd_t": {"2028": 240, "2029": 460, "2030": 240}}}, "end_year": 2029}
    rows, keys = [row("mill", "EAF", start_year=2010), *works("rival", 3)], {"demand_mt": {A: 2.8}}
    keys |= {"supply": {"ore": {"price_usd_t": 200}}, "technologies": {"BOF": {"feeds": {"scrap": None}}}}
    assert years(simulate(rows, STILL, spike, keys), d.Close, furnace_id="mill-steel1") == [2029]
    assert years(simulate(rows, STILL, spike, keys, investor_memory={}), d.Renovate) == [2029]


def test_a_tariff_is_foreseen_from_the_year_of_its_announcement(simulate):
    rows = [row("home", "EAF"), *works("abroad", 4, country=B)]
    tariff = {"destination": A, "commodity": "steel", "usd_t": 100, "first_year": 2028, "announced_year": 2027}
    keys = {"demand_mt": {A: 2, B: 2}, "end_year": 2027, "investor_memory": {}, "tariffs": {"wall": tariff}}

    def foreseen(history):
        return [x.foreseen_usd_t.get("steel", {}).get(A, 0.0) for x in history.of(PricesSet)]

    early, known = foreseen(simulate(rows, STILL, keys))[1:]
    assert early == 0 < known
    assert foreseen(simulate(rows, STILL, keys, tariffs={"wall": {"announced_year": 2028}}))[2] == 0


def test_a_furnace_that_is_being_built_takes_the_place_of_the_retiring_ones(simulate):
    rows = [*works("mill", stage="retiring"), row("mill", "EAF", start_year=START + 3)]
    history = simulate(rows, pipeline={}, end_year=START + 4, carbon={"price_usd_t": 150})
    assert [(x.furnace_id, x.year) for x in history.of(d.Close)] == [("mill-iron1", 2027), ("mill-steel1", 2027)]
    assert not history.of(d.ChangeTechnology)


def test_an_announced_project_goes_ahead_on_its_date_and_retires_what_it_replaces(simulate):
    rows = [*works("mill", stage="retiring"), row("mill", "EAF", start_year=2030, stage="announced")]
    history = simulate(rows, pipeline={"probability": 0.99}, end_year=2030, demand_mt={A: 0.9})
    (order,) = history.of(d.AddFurnaceGroup, matter="pipeline")
    assert (order.year, order.investment.start_year, order.plant_id) == (2028, 2030, "mill")
    assert [x.last_year for x in history.of(d.PlanRetirement)] == [2029, 2029]
    assert history.made(order.furnace_id, 2030) > 0.8


def test_a_projects_chance_rises_with_its_npv_and_a_poor_one_is_cancelled(simulate):
    rows = [*works("mill", 2), row("plan", "EAF", start_year=2027, stage="announced")]
    good, poor = (simulate(rows, pipeline={"patience_years": 2}, demand_mt={A: mt}, end_year=2026) for mt in (3, 0.8))
    (order,), (cancelled,) = good.of(d.AddFurnaceGroup, matter="pipeline"), poor.of(d.CancelProject)
    assert order.evidence.probability > 0.5 > cancelled.evidence.probability
    assert cancelled.year == 2026 and "is cancelled" in told(simulate.folder, "plan")


def test_announced_rows_are_reported_as_ignored_without_a_pipeline():
    fleet = load_fleet(scenario(fleet={"furnaces": [row("a", "EAF"), row("b", "EAF", stage="announced")]}))
    assert [plant.id for plant in fleet.plants] == ["a"]
    assert any("ignored, as the scenario has no `pipeline`" in note for note in fleet.notes)


def pin(plant, action, year, **more):
    return {"plant": plant, "action": action, "year": year, **more}


@pytest.mark.parametrize("investment", ["one_at_a_time", "portfolio", "none"])
def test_pins_overrule_every_gate(simulate, investment):
    rows = [
        *works("best", 3),
        *works("turn"),
        row("dear", "EAF", start_year=EXPIRING),
        row("going", "EAF", last_year=2026),
        row("plan", "EAF", start_year=2027, stage="announced"),
    ]
    pins = [
        pin("best", "close", 2028),
        pin("turn", "switch", 2027, technology="EAF"),
        pin("turn", "switch", 2027, technology="DRI"),
        pin("dear", "stay", 2031),
        pin("going", "stay", 2030),
        pin("plan", "build", 2029),
        pin("dear", "build", 2026, technology="DRI", capacity_mt=0.5),
        pin("port", "build", 2026, technology="EAF"),
    ]
    sites = {"sites": {"port": {"name": "Port", "country": B, "lat": 1, "lon": 1}}}
    everything = {name: {} for name in SECTIONS}
    history = simulate(rows, STILL, GLUT, everything, pins=pins, new_plants=sites, investment=investment)
    assert years(history, d.Close, reason="pinned") == [2028, 2028]
    assert {(x.year, x.investment.technology) for x in history.of(d.ChangeTechnology)} == {(2027, "DRI"), (2027, "EAF")}
    assert "dear-steel1" in history.states[2031].operations
    assert years(history, d.Close, furnace_id="going-steel1") == [2030]
    built = {(x.year, x.plant_id, x.investment.capacity_t / MT) for x in history.of(d.AddFurnaceGroup)}
    assert built == {(2029, "plan", 1), (2026, "dear", 0.5), (2026, "port@pinned", 1)}
    assert "the scenario pins this decision" in told(simulate.folder, "turn", 2027)


def test_a_pinned_closure_ends_what_is_being_built_there(simulate):
    pins = [pin("mill", "switch", START, technology="EAF"), pin("mill", "close", 2026)]
    history = simulate(
        [*works("mill"), row("mill", "DRI", start_year=2028), row("other", "EAF", 2)], STILL, GLUT, pins=pins
    )
    assert set(history.states[2030].operations) == {"other-steel1"}


@pytest.mark.parametrize(
    ("pins", "words"),
    [
        ([pin("mil", "close", 2026)], "Did you mean 'mill'"),
        ([pin("mill", "close", 2020)], "Give 2025 or later"),
        ([pin("mill", "switch", 2026)], "needs a technology"),
        ([pin("mill", "switch", 2026, technology="BF")], "no other iron furnace"),
        ([pin("mill", "build", 2026)], "nothing is announced"),
        ([pin("mill", "stay", 2026, capacity_mt=1)], "takes a capacity"),
        ([pin("mill", "close", 2026), pin("mill", "stay", 2030)], "row 2.*cannot close in 2026 and stay in 2030"),
    ],
)
def test_a_pin_that_cannot_be_followed_is_refused_by_its_row(simulate, pins, words):
    with pytest.raises(InputError, match=words):
        simulate(works("mill"), pins=pins)


def test_a_fork_can_pin_a_plant(simulate, tmp_path):
    simulate([*works("mill"), row("other", "EAF")], STILL, GLUT)
    fork = sim.fork(
        simulate.folder,
        2027,
        out=tmp_path / "fork",
        settings=["pins=[{plant: mill, action: close, year: 2028}]"],
        report=False,
    )
    assert [x.year for x in fork.tables.decisions if x.gate == "pinned" and x.decision == "Close"] == [2028, 2028]
    with pytest.raises(InputError, match="Give 2027 or later"):
        sim.fork(
            simulate.folder, 2027, out=tmp_path / "no", settings=["pins=[{plant: mill, action: close, year: 2026}]"]
        )


SHORT = {"demand_mt": {A: 20, B: 20}, "market": {"pricing": "world"}}
MILLS = [row(f"{code}{n}", "EAF", country=code) for code in (A, B) for n in range(5)]


def ordered_mt(history, country, product="steel"):
    plants = history.states[START].plants
    orders = [x for x in history.of(d.AddFurnaceGroup) if plants[x.plant_id].country == country]
    return sum(x.investment.capacity_t for x in orders if x.investment.product == product) / MT


@pytest.mark.parametrize("investment", ["one_at_a_time", "portfolio"])
def test_each_country_has_its_own_build_limit(simulate, investment):
    assert ordered_mt(simulate(MILLS, SHORT, investment=investment), A) == 5
    history = simulate(MILLS, SHORT, local_limits={"share_of_demand": {A: 0.1, B: 0.2, C: 0}}, investment=investment)
    assert (ordered_mt(history, A), ordered_mt(history, B)) == (2, 4)
    assert history.of(d.Decline, gate="local_limit")


def test_sites_and_young_technologies_have_limits(simulate):
    full = simulate(MILLS, SHORT, local_limits={"share_of_demand": 1, "site_mt": 1.5})
    assert not full.of(d.AddFurnaceGroup) and len(full.of(d.Decline, gate="site_full")) == 10
    young = simulate(MILLS, SHORT, local_limits={"share_of_demand": 1, "young": ["EAF"]}, only=["EAF"])
    assert ordered_mt(young, A) == 0.4 * 5 and young.of(d.Decline, gate="young_technology")


def test_untracked_plants_do_not_grow(simulate):
    small = {"country": A, "plants": 2, "electric_arc_mt": 2, "built_from": 2015, "built_to": 2020}
    fleet = {"fleet": {"untracked": [small], "add_untracked": "always", "routes": {"electric_arc": "EAF"}}}
    grown = [
        {x.plant_id for x in simulate(MILLS, SHORT, fleet, limits).of(d.AddFurnaceGroup)}
        for limits in ({}, {"local_limits": {"share_of_demand": 1}})
    ]
    assert grown[0] - grown[1] == {f"{A}-U1", f"{A}-U2"}


def test_building_spends_the_credits_that_closures_earn(simulate):
    swap = {"decisions": {"growth_bans": {"swap": {"places": A, "swap": {"ratio": 1.5}}}}}
    assert ordered_mt(simulate(MILLS, SHORT, swap), A) == 0
    history = simulate([*MILLS, row("old", "EAF", 3.2)], SHORT, swap, pins=[pin("old", "close", START)], only=["EAF"])
    assert (ordered_mt(history, A), ordered_mt(history, B)) == (2, 5)
    assert history.states[START].credits_t[A, "steel"] == 200_000 and history.of(d.Decline, gate="no_credits")


def test_a_company_pays_tax_after_its_losses_and_dividends_beyond_its_reserve(simulate):
    demand = {"demand_mt": {A: {"2025": 0.4, "2026": 2}}, "end_year": 2026}
    history = simulate([row("mill", "EAF")], STILL, demand, company_finance={"reserve_usd_t": 100})
    loss, profit = (history.books("mill-steel1", year).result_usd for year in (2025, 2026))
    accounts, left = history.of(AccountsClosed)[-1], history.states[2026].treasuries_usd["mill-owner"]
    assert loss < 0 and accounts.tax_usd == approx(0.25 * (profit + loss), abs=1)
    assert left - 100e6 == approx(accounts.dividend_usd, abs=1) and accounts.dividend_usd > 0


@pytest.mark.parametrize("investment", ["one_at_a_time", "portfolio"])
def test_no_profitable_furnace_closes_for_want_of_cash(simulate, investment):
    rows = [row("mill", "EAF", start_year=2007, owner="firm"), row("drain", "DRI", 40, owner="firm")]
    keys = {
        "demand_mt": {A: 0.96},
        "end_year": 2027,
        "investment": investment,
        "technologies": {"EAF": {"feeds": {"hbi": None}}},
    }
    assert years(simulate(rows, STILL, keys), d.Close, furnace_id="mill-steel1") == [2026]
    history = simulate(rows, STILL, keys, company_finance={})
    (renovation,), (loan,) = history.of(d.Renovate), history.of(d.Borrow)
    assert loan.loan.principal_usd == renovation.investment.equity_usd
    assert "borrows" in told(simulate.folder, "mill-steel1", 2026)


def test_storage_need_follows_the_reductant_and_leaves_out_what_is_used(simulate):
    fuels = {"coal": {"energy": {"coal_t": 0.5}, "captured_t": 0.5}, "gas": {"energy": {"gas_gj": 10}}}
    layer = {
        "technologies": {"CCS": CCS | {"energy": {}, "reductants": fuels, "captured_t": 1.0, "used_share": 0.2}},
        "energy": {"gas_gj": {"price_usd": {"default": 15, B: 5}}},
        "co2_storage": {"limit_mt": 5, "cost_usd_t": 10},
        "demand_mt": {A: 0.8, B: 0.8},
        "supply": {"scrap": {"capacity_mt": 0}},
    }
    rows = [row(code, name, country=code) for code in (A, B) for name in ("CCS", "BOF")]
    history = simulate(rows, STILL, layer)
    assert history.states[START].firm_capture_t == {A: 1_200_000, B: 800_000}
    books = history.books(f"{A}-iron1")
    assert (books.captured_t, books.storage_usd) == approx((1.5 * books.output_t, 12 * books.output_t), abs=1)


@pytest.fixture(scope="module")
def eventful(tmp_path_factory):
    """A run with every section on, in which every new kind of event occurs."""
    rows = [
        *works("a1", 5, 2018, owner="alpha"),
        *works("a2", 2, 2016, owner="alpha", stage="retiring"),
        row("a2", "EAF", 2, 2029, owner="alpha", stage="announced"),
        row("a3", "DRI", 2, 2016),
        *works("b1", 3, 2019, country=B),
        row("b2", "EAF", 2, 2016, country=B),
        row("b3", "DRI", 2, 2028, country=C, stage="announced"),
        *works("c1", 1.5, 2022, country=C),
    ]
    swap = {"growth_bans": {"swap": {"places": B, "swap": {"opening_mt": 4}}}}
    keys = {name: {} for name in SECTIONS} | {"mothballing": {"loss_years": 2, "grace_years": 0}, "decisions": swap}
    keys |= {"pipeline": {"probability": 0.7}, "pins": [pin("c1", "close", 2030)], "fleet": {"furnaces": rows}}
    return sim.run(scenario(LIVELY, CURVES, keys), out=tmp_path_factory.mktemp("eventful"), report=False)


def test_a_run_with_every_section_verifies_and_resumes_to_the_same_bytes(eventful, tmp_path):
    assert sim.verify(eventful, rerun=True).ok
    data = eventful.log.read_bytes()
    put(tmp_path, data[: len(data) // 2])
    assert sim.resume(tmp_path, report=True).log.read_bytes() == data


def test_the_tables_hold_bills_of_materials_energy_costs_and_sites(eventful):
    switch = next(x for x in eventful.tables.decisions if x.decision == "ChangeTechnology")
    bill = json.loads(switch.bill_of_materials)
    assert sum(bill["materials_t"].values()) >= 1 and bill["prices_usd_t"].keys() == bill["materials_t"].keys()
    assert "Each tonne was valued on" in told(eventful, switch.agent_id, switch.year)
    coal = next(x for x in eventful.tables.energy if x.carrier == "coal_t")
    assert coal.cost_usd == 200 * coal.amount
    site = next(x for x in eventful.tables.sites if x.gate == "no_profit")
    assert f"passed over for {site.product}: no option has a positive NPV" in told(eventful, site.site_id, site.year)


def test_each_owners_row_accounts_for_its_treasury(eventful):
    before = {}
    for x in eventful.tables.owners:
        change = x.result_usd - x.equity_usd - x.one_off_usd + x.borrowed_usd - x.tax_usd - x.dividend_usd
        assert x.treasury_usd - change == before.get(x.owner_id, x.treasury_usd - change)
        before[x.owner_id] = x.treasury_usd


def _larger(event):
    event["investment"]["capacity_t"] *= 2


@pytest.mark.parametrize(
    ("rule", "kind", "where", "change"),
    [
        ("renovation_window", "PutOffRenovation", None, lambda e: e.update(cost_usd=1)),
        ("mothballing", "Mothball", None, lambda e: e.update(cost_usd=1)),
        ("pipeline", "AddFurnaceGroup", lambda e: e["matter"] == "pipeline", _larger),
        ("pins", "Close", lambda e: e["reason"] == "pinned", lambda e: e.update(type="Mothball")),
        ("local_limits", "PlantRegistered", lambda e: e["plant_id"] == "b1", lambda e: e.update(untracked=True)),
        ("swaps", "AddFurnaceGroup", lambda e: e["investment"].get("credits_t"), _larger),
        ("company_finance", "AccountsClosed", lambda e: e.get("tax_usd"), lambda e: e.update(tax_usd=1)),
        ("energy_bills", "EnergyBilled", None, lambda e: e.update(usd={})),
    ],
)
def test_verify_catches_a_forged_breach_of_each_rule(eventful, tmp_path, rule, kind, where, change):
    events = [json.loads(line) for line in eventful.log.read_bytes().splitlines()]
    change(first(events, kind, where or (lambda _: True)))
    assert rule in {fault.check for fault in sim.verify(put(tmp_path, forged(events))).faults}


def test_diff_names_a_project_that_goes_ahead_in_one_run_only(eventful, tmp_path):
    built = next(x for x in eventful.tables.decisions if (x.decision, x.matter) == ("AddFurnaceGroup", "pipeline"))
    fork = sim.fork(eventful, built.year, out=tmp_path, settings=["pipeline.probability=0.01", "pipeline.npv_scale=10"])
    parted = {x.agent_id: x for x in sim.diff(eventful, fork).decisions if x.matter == "pipeline"}
    assert parted[built.agent_id.rpartition("+")[0]].b.gate == "hesitated"


def test_mothballing_counts_as_no_chance_to_switch(simulate):
    simulate(
        [row("dear", "EAF"), *works("rival", 3)], STILL, GLUT, mothballing={"loss_years": 3}, only=["BF", "BOF", "EAF"]
    )
    tables = sim.open_run(simulate.folder).tables
    assert any(x.decision == "Mothball" for x in tables.decisions)
    assert not any(x.switches_chosen for x in tables.decision_metrics)
