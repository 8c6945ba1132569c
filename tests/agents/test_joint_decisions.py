"""Furnaces that feed each other are weighed together."""

import pytest
from pytest import approx

from events.decisions import ChangeTechnology, Close, Decline, ExtendLife, PlanRetirement, Renovate
from tests.agents.desk import EXPIRING, Desk, annuity, plain_npv
from tests.worlds import BOF, CAPTURE, MT, START, TO_STEEL, furnace, of, plant, scenario, technology

CARBON = {"carbon": {"price_usd_t": 150}, "end_year": 2030}
GREEN = {"bf": EXPIRING, "bof": EXPIRING, "scrap": 900, "hbi": 500, "pig_iron": 500, "steel": 750}


def lines(*layers, bf=START - 10, bof=START - 10, **terms):
    return Desk(scenario(*layers), plant("p", furnace("BF", 1, bf), furnace("BOF", 1, bof)), **terms)


def told(events):
    return [(type(event), event.furnace_id) for event in events]


def test_bf_and_bof_may_become_dri_and_eaf_in_one_decision():
    iron, steel = of(lines(CARBON, **GREEN).decide(), ChangeTechnology)
    assert (iron.investment.technology, steel.investment.technology) == ("DRI", "EAF")
    assert iron.evidence.chosen == steel.evidence.chosen == "DRI + EAF"
    assert (iron.evidence.partner_id, steel.evidence.partner_id) == ("p.BOF", "p.BF")


def test_a_new_eaf_is_valued_on_the_hot_iron_that_it_will_have():
    """Hot DRI needs less power than briquettes; hot metal would need none, but leaves with the blast furnace."""
    takes_hot_metal = {"EAF": {"feeds": {"hot_metal": TO_STEEL}}}
    *_, steel = lines(CARBON, {"technologies": takes_hot_metal}, **GREEN | {"pig_iron": 480, "steel": 690}).decide()
    assert steel.investment.npv_usd == approx(plain_npv(690 - 500 - 50 - 30 - 15, 300, 2) * MT)


def test_no_option_leaves_a_bof_without_hot_metal():
    (event,) = lines({"technologies": {"BOF": {"switch_to": None}}}).decide()
    assert set(event.evidence.npv_musd) == {"BF + BOF", "DRI + closed"}
    assert (event.agent_id, event.evidence.partner_id) == ("p.BF", "p.BOF")


def test_a_losing_blast_furnace_is_renovated_for_the_sake_of_its_bof():
    prices = {"pig_iron": 280, "hbi": 250, "scrap": 500}
    assert told(lines(bf=EXPIRING, **prices).decide()) == [(Renovate, "p.BF")]
    assert told(Desk(scenario(), plant("p", furnace("BF", 1, EXPIRING)), **prices).decide()) == [(Close, "p.BF")]


@pytest.mark.parametrize(
    ("ages", "reasons"),
    [({"bf": EXPIRING}, ["no_profit", "partner"]), ({"bof": EXPIRING}, ["partner", "no_profit"]),
     ({"bf": EXPIRING, "bof": EXPIRING}, ["no_profit", "no_profit"])],
)  # fmt: skip
def test_a_partner_with_life_left_closes_because_of_the_other(ages, reasons):
    events = lines(steel=200, **ages).decide()
    assert [event.reason for event in events] == reasons
    assert [event.evidence.partner_id for event in events] == ["p.BOF", "p.BF"]


def test_the_losses_of_a_pair_are_set_against_the_capex_of_both():
    def closed(iron_usd, steel_usd):
        desk = lines()
        desk.state.balances_usd.update({"p.BF": iron_usd, "p.BOF": steel_usd})
        return len(of(desk.decide(), Close, reason="losses"))

    assert (closed(-700 * MT, 100 * MT), closed(-700 * MT, 100 * MT - 1)) == (0, 2)


def test_a_blast_furnace_that_gives_way_to_scrap_runs_until_the_eaf_is_ready():
    desk = lines(CARBON, bf=EXPIRING, bof=EXPIRING, steel=600, pig_iron=500)
    assert told(desk.decide()) == [
        (ExtendLife, "p.BF"), (PlanRetirement, "p.BF"), (ExtendLife, "p.BOF"), (ChangeTechnology, "p.BOF"),
    ]  # fmt: skip
    assert of(desk.next_year().decide(), Close, furnace_id="p.BF")
    assert [f.technology for f in desk.next_year().state.operating()] == ["EAF"]


def test_when_building_takes_one_year_the_leaving_partner_closes_at_once():
    desk = lines(CARBON, {"finance": {"construction_years": 1}}, bf=EXPIRING, steel=600, pig_iron=500)
    assert told(desk.decide()) == [(Close, "p.BF"), (ChangeTechnology, "p.BOF")]
    assert [f.technology for f in desk.next_year().state.operating()] == ["EAF"]


def test_a_pair_that_loses_money_takes_no_switch_that_is_worse_than_keeping():
    layers = CAPTURE, {"co2_storage": {"limit_mt": 9}, "technologies": {"BOF": {"switch_to": None}}}
    (event,) = lines(*layers, {"technologies": {"BF": {"switch_to": {"DRI": None}}}}, bf=EXPIRING + 1, pig_iron=400,
                     steel=250).decide()  # fmt: skip
    assert event.evidence.npv_musd["BF + BOF"] < 0 < event.evidence.npv_musd["CCS + BOF"]
    assert (type(event), event.gate) == (Decline, "current_best")


def test_losses_that_a_switch_would_end_do_not_count_against_it():
    """The BOF loses 230 a tonne for 19 more years; only the year of building is borne."""
    events = lines(bf=EXPIRING, bof=START, pig_iron=700, scrap=300, steel=380 + 60, ore=400).decide()
    assert events[-1].evidence.chosen == "closed + EAF"
    life_extension = plain_npv(700 - 740, 5, 1, years=1)
    bof_margin = 440 - 0.7 * 700 - 0.3 * 300 - 30
    expected = life_extension + bof_margin / 1.1 + plain_npv(60, 300, 2)
    assert events[-1].evidence.npv_musd["closed + EAF"] == approx(expected, abs=0.06)


def test_a_bof_stays_with_a_partner_that_is_being_rebuilt():
    layers = CAPTURE, CARBON, {"co2_storage": {"limit_mt": 9}, "technologies": {"BF": {"switch_to": {"DRI": None}}}}
    desk = lines(*layers, bof=EXPIRING + 1, pig_iron=500, scrap=900, hbi=500, steel=900)
    assert [event.evidence.chosen for event in desk.decide()] == ["CCS + BOF"]
    waiting, renovation = desk.next_year().decide()
    assert (waiting.gate, type(renovation), renovation.evidence.partner_id) == ("switching", Renovate, "p.BF")
    assert renovation.evidence.dropped == {"partner": ("EAF",)}


def stranded(last_year, *layers, built=START - 10, **terms):
    return Desk(scenario(*layers), plant("p", furnace("BF", last_year=last_year), furnace("BOF", 1, built)), **terms)


def test_a_bof_cut_off_from_hot_metal_switches_or_closes():
    *_, switch = stranded(START).decide()
    assert switch.evidence.dropped == {"no_hot_metal": ("BOF",)}
    assert switch.evidence.npv_musd == approx({"EAF": plain_npv(70, 300, 2) - 20 * annuity(1, 1)}, abs=0.06)
    assert told(stranded(START, steel=400).decide()) == [(Close, "p.BF"), (Close, "p.BOF")]


def test_a_bof_forgoes_no_margin_in_years_when_it_would_have_no_hot_metal():
    *_, switch = stranded(START + 1).decide()
    assert (type(switch), switch.evidence.cosa_usd) == (ChangeTechnology, 0)


def test_an_idle_furnace_does_not_outlive_its_expiry_for_free():
    events = Desk(scenario(), plant("p", furnace("BOF", 1, EXPIRING))).decide()
    assert told(events) == [(ExtendLife, "p.BOF"), (ChangeTechnology, "p.BOF")]


def test_a_bof_is_not_renovated_once_its_neighbour_has_closed():
    plants = plant("p", furnace("BF", 1, EXPIRING), lat=0), plant("q", furnace("BOF", 1, EXPIRING), lat=0.01)
    events = Desk(scenario(only=("BF", "BOF")), *plants, pig_iron=250).decide()
    assert told(events) == [(Close, "p.BF"), (Close, "q.BOF")]
    assert events[1].evidence.dropped == {"no_hot_metal": ("BOF",)}


def test_in_a_chain_of_three_each_furnace_decides_once():
    smelter = technology("iron", {"dri": {"ratio": 1.0, "outputs": ["hot_metal"]}}, 0, 100, 0)
    world = scenario(technologies={"ESF": smelter, "BOF": BOF})
    desk = Desk(world, plant("p", "DRI", "ESF", furnace("BOF", 2)))
    assert sorted(f.id for one in desk.lines() for f in one.furnaces) == ["p.BOF", "p.DRI", "p.ESF"]


@pytest.mark.parametrize(("bofs", "pairs"), [(3, 3), (1, 0)])
def test_a_bof_pairs_with_a_maker_unless_others_would_feed_it_more(bofs, pairs):
    furnaces = [furnace("BF", id=f"bf{n}") for n in range(3)] + [furnace("BOF", id=f"bof{n}") for n in range(bofs)]
    assert sum(len(one.furnaces) == 2 for one in Desk(scenario(), plant("p", *furnaces)).lines()) == pairs


def test_two_switches_to_capture_must_fit_the_storage_together():
    clean = {"BOF": {"switch_to": {"EAF": None, "BOF-CCS": 0.1}}, "BOF-CCS": BOF | {"co2_t": 0, "captured_t": 0.2}}

    def chosen(limit):
        layers = CAPTURE, CARBON, {"technologies": clean, "co2_storage": {"limit_mt": limit}}
        return lines(*layers, bf=EXPIRING, bof=EXPIRING, pig_iron=500, steel=600).decide()[-1].evidence.chosen

    assert (chosen(1.7), chosen(1.69)) == ("CCS + BOF-CCS", "CCS + BOF")
