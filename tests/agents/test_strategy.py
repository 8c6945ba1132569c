"""One furnace's strategy, gate by gate. A blast furnace stands alone here, and sells pig iron."""

import math

import pytest
from pytest import approx

from agents.economics.draws import draw, pick
from events.decisions import ChangeTechnology, Close, Decline, ExtendLife, Renovate
from tests.agents.desk import EXPIRING, Desk, annuity, plain_npv
from tests.worlds import CAPTURE, MT, START, A, B, furnace, of, plant, scenario

LUCK = {"decisions": {"probabilistic": True}}
GAS_PAYS = {"hbi": 600}  # DRI makes 260 a tonne, against the blast furnace's 30


def desk(*layers, mt=1, built=START - 10, name="BF", **terms):
    return Desk(scenario(*layers), plant("p", furnace(name, mt, built)), **terms)


def outcome(desk):
    """The last event, and its gate or else its type."""
    event = desk.decide()[-1]
    return getattr(event, "gate", None) or getattr(event, "reason", None) or type(event), event


def test_a_negative_treasury_blocks_spending():
    assert outcome(desk(treasury=-1, **GAS_PAYS))[0] == "negative_treasury"
    assert outcome(desk(treasury=0, **GAS_PAYS))[0] == "unaffordable"


def test_a_negative_treasury_blocks_neither_an_expiry_nor_the_closure_check():
    gate, event = outcome(desk(built=EXPIRING, treasury=-1))
    assert (gate, type(event)) == ("unaffordable", Close)
    ruined = desk(treasury=-1)
    ruined.state.balances_usd["p.BF"] = -(10**10)
    assert outcome(ruined)[0] == "losses"


def test_a_furnace_about_to_retire_decides_nothing_and_closes_on_its_day():
    retiring = Desk(scenario(end_year=2030), plant("p", furnace("BF", last_year=START + 1)), **GAS_PAYS)
    assert outcome(retiring)[0] == "retiring"
    assert retiring.next_year().decide() == [Close(year=START + 1, furnace_id="p.BF", reason="planned")]


@pytest.mark.parametrize(
    ("balance", "closes"), [(-4_500_000_000, True), (-4_000_000_001, True), (-4_000_000_000, False)]
)
def test_the_worked_forced_closure_is_at_four_billion(balance, closes):
    grant = {"subsidies": {"grant": {"kind": "capex", "share": 0.5}}}
    loser = desk({"technologies": {"BF": {"capex_usd_t": 800}}}, grant, mt=5)
    loser.state.balances_usd["p.BF"] = balance
    assert outcome(loser)[0] == ("losses" if closes else "current_best")


@pytest.mark.parametrize(
    ("window", "allowed"),
    [({"first_year": START}, True), ({"first_year": START + 1}, False), ({"last_year": START}, True),
     ({"last_year": START - 1}, False), ({"first_year": {"default": 2000, A: 2030}}, False)],
)  # fmt: skip
def test_a_technology_is_weighed_only_in_the_years_that_allow_it(window, allowed):
    evidence = outcome(desk({"technologies": {"DRI": window}}, **GAS_PAYS))[1].evidence
    assert set(evidence.npv_musd) == ({"BF", "DRI"} if allowed else {"BF"})
    assert evidence.dropped == ({} if allowed else {"not_allowed": ("DRI",)})


def test_a_switch_follows_the_allowed_transitions():
    gate, event = outcome(desk({"technologies": {"BF": {"switch_to": None}}}, **GAS_PAYS))
    assert (gate, set(event.evidence.npv_musd)) == ("current_best", {"BF"})


def test_a_furnace_with_capture_never_switches():
    gate, event = outcome(desk(CAPTURE, {"technologies": {"CCS": {"switch_to": {"DRI": 1}}}}, name="CCS", **GAS_PAYS))
    assert (gate, event.evidence.dropped) == ("current_best", {"capture_lock": ("DRI",)})


def test_no_furnace_switches_to_a_bof_without_hot_metal_in_reach():
    world = scenario(technologies={"EAF": {"switch_to": {"BOF": 1}}})

    def dropped(iron_mt, lat):
        plants = plant("p", "EAF", lat=0), plant("q", furnace("BF", iron_mt), lat=lat)
        return Desk(world, *plants).decide()[0].evidence.dropped

    assert dropped(0.7, lat=0.044) == {}  # 4.9 km
    assert dropped(0.7, lat=0.046) == dropped(0.699, lat=0.044) == {"no_hot_metal": ("BOF",)}


def test_a_technology_whose_feed_nobody_offers_is_dropped():
    gate, event = outcome(desk(ore=math.nan))
    assert (gate, event.evidence.dropped) == ("no_profit", {"no_feedstock": ("BF", "DRI")})


def test_a_renovation_is_brownfield_and_a_switch_greenfield_less_cosa():
    evidence = outcome(desk(**GAS_PAYS))[1].evidence
    cosa = 30 * annuity(2, 9)
    assert evidence.cosa_usd == approx(cosa * MT)
    assert evidence.npv_musd == approx({"BF": plain_npv(30, 100, 1), "DRI": plain_npv(260, 500, 2) - cosa}, abs=0.06)


def test_when_every_option_loses_money_nothing_is_built():
    assert outcome(desk(pig_iron=250, hbi=250))[0] == "no_profit"
    assert desk(built=EXPIRING, pig_iron=250, hbi=250).decide()[0].reason == "no_profit"


def test_the_worked_weights_give_37_and_63_percent():
    picks = [pick([5e6, 8.5e6, -1e6], number / 1000) for number in range(1000)]
    assert [round(picks.count(index) / 10) for index in range(3)] == [37, 63, 0]


def test_the_draw_falls_on_each_option_in_proportion_to_its_npv():
    gates = set()
    for seed in range(20):
        gate, event = outcome(desk(LUCK, {"seed": seed}, hbi=460))
        npvs, number = event.evidence.npv_musd, event.evidence.selection_draw
        assert number == draw(seed, START, "p.BF", "selection")
        assert (gate == "kept_by_draw") == (number < npvs["BF"] / (npvs["BF"] + npvs["DRI"]))
        gates.add(gate)
    assert gates == {"kept_by_draw", "hesitated", ChangeTechnology}


def test_the_best_technology_is_kept_without_a_draw():
    gate, event = outcome(desk(LUCK, hbi=425))
    assert 0 < event.evidence.npv_musd["DRI"] < event.evidence.npv_musd["BF"]
    assert (gate, event.evidence.selection_draw) == ("current_best", None)


def test_a_switch_is_accepted_with_probability_exp_of_minus_equity_over_npv():
    outcomes = [outcome(desk(LUCK, {"seed": seed}, hbi=420, pig_iron=280)) for seed in range(12)]
    assert {gate for gate, _ in outcomes} == {"hesitated", ChangeTechnology}
    for gate, event in outcomes:
        assert event.evidence.probability == approx(math.exp(-100 / plain_npv(80, 500, 2)))
        assert (gate == "hesitated") == (event.evidence.draw >= event.evidence.probability)


@pytest.mark.parametrize(("treasury", "paid"), [(300_000_000, True), (240_000_000, True), (239_999_999, False)])
def test_the_worked_renovation_costs_240_million(treasury, paid):
    terms = {"technologies": {"BF": {"capex_usd_t": 800, "renovation_share": 0.2}}, "finance": {"equity_share": 0.3}}
    owner = desk(terms, mt=5, built=EXPIRING, treasury=treasury)
    assert outcome(owner)[0] == (Renovate if paid else "unaffordable")
    assert owner.state.treasuries_usd["p"] == treasury - 240_000_000 * paid
    assert owner.state.furnaces["p.BF"].expiry_year == START + 20 * paid


@pytest.mark.parametrize(("treasury", "paid"), [(1_200_000_000, True), (975_000_000, True), (974_999_999, False)])
def test_the_worked_switch_costs_975_million(treasury, paid):
    terms = {"technologies": {"DRI": {"capex_usd_t": 650}}, "finance": {"equity_share": 0.3}}
    owner = desk(terms, mt=5, treasury=treasury, **GAS_PAYS)
    assert outcome(owner)[0] == (ChangeTechnology if paid else "unaffordable")
    assert owner.state.treasuries_usd["p"] == treasury - 975_000_000 * paid


@pytest.mark.parametrize(("mt", "fits"), [(8, False), (5.000001, False), (5, True)])
def test_the_worked_build_limit_leaves_five_megatonnes_after_55(mt, fits):
    plants = plant("p", furnace("BF", 55)), plant("q", furnace("BF", mt))
    first, second = Desk(scenario(), *plants, **GAS_PAYS).decide()
    assert isinstance(first, ChangeTechnology)
    assert isinstance(second, ChangeTechnology) if fits else second.gate == "build_limit"


def test_an_expiry_whose_switch_is_refused_falls_back_on_a_renovation():
    gate, event = outcome(desk({"decisions": {"iron_build_limit_mt": 0}}, built=EXPIRING, **GAS_PAYS))
    assert (gate, event.evidence.chosen, event.evidence.refused) == (Renovate, "DRI", "build_limit")


def test_a_ban_on_renovation_ends_a_furnace_at_its_expiry():
    def ban(year):
        return {"technologies": {"BF": {"last_renovation_year": year, "switch_to": None}}}

    assert outcome(desk(ban(START), built=EXPIRING))[0] == Renovate
    gate, event = outcome(desk(ban(START - 1), built=EXPIRING))
    assert (gate, type(event), event.evidence.dropped) == ("no_options", Close, {"not_allowed": ("BF",)})


def test_running_past_expiry_while_a_successor_is_built_is_paid_pro_rata():
    owner = desk({"finance": {"construction_years": 4}, "end_year": 2030}, built=EXPIRING, treasury=10**9, **GAS_PAYS)
    extension, switch = owner.decide()
    assert (type(extension), extension.investment.capex_usd) == (ExtendLife, 100 * MT * 3 / 20)
    assert extension.investment.expiry_year + 1 == switch.investment.start_year == START + 4
    assert owner.state.treasuries_usd["p"] == 10**9 - 3 * MT - 100 * MT
    for _ in range(3):
        assert (outcome(owner.next_year())[0], owner.state.furnaces["p.BF"].technology) == ("switching", "BF")
    assert owner.next_year().state.furnaces["p.BF"].technology == "DRI"


def test_old_debt_is_paid_once_on_its_own_schedule():
    owner = desk({"finance": {"legacy_debt_share": 1}}, **GAS_PAYS)
    (old,) = owner.state.furnaces["p.BF"].loans
    (switch,) = owner.decide()
    assert owner.state.furnaces["p.BF"].loans == (old, switch.investment.loan)
    assert switch.investment.loan.principal_usd == 400 * MT


STORING = CAPTURE, {"carbon": {"price_usd_t": 100}, "technologies": {"BF": {"switch_to": {"DRI": None}}}}


@pytest.mark.parametrize(
    ("limit", "fits"),
    [
        (1.5, True),
        (1.499999, False),
        ({B: 9}, False),
        ({"2026": 0, "2027": 1.5}, True),
        ({"2026": 9, "2027": 1}, False),
    ],
)
def test_capture_must_fit_the_storage_of_its_first_year(limit, fits):
    gate, event = outcome(desk(*STORING, {"co2_storage": {"limit_mt": limit}}, pig_iron=500))
    assert gate == (ChangeTechnology if fits else "current_best")
    assert event.evidence.dropped == ({} if fits else {"co2_storage": ("CCS",)})


def test_the_next_agent_sees_the_storage_that_the_last_one_left():
    world = scenario(*STORING, co2_storage={"limit_mt": 2})
    events = Desk(world, plant("p", "BF"), plant("q", "BF"), pig_iron=500).decide()
    assert [type(event) for event in events] == [ChangeTechnology, Decline]


def test_a_closing_furnace_frees_its_storage():
    world = scenario(*STORING, co2_storage={"limit_mt": 2})
    owners = Desk(world, plant("p", furnace("CCS", last_year=START)), plant("q", "BF"), pig_iron=500)
    assert of(owners.decide(), ChangeTechnology, furnace_id="q.BF")
    assert owners.state.firm_capture_t == {A: 1.5 * MT}
