"""New plants, from a candidate site to their first expansion."""

import pytest
from pytest import approx

from events.decisions import AddFurnaceGroup, AnnouncePlant, ConsiderPlant, Decline, DiscardPlant
from events.outcomes import GroupFounded, PlantValued
from tests.agents.desk import Desk
from tests.worlds import CAPTURE, EAF, MT, START, A, B, of, scenario

PLANT = f"s0@{START}-steel"


def entrants(*layers, sites=({},), only=("EAF",), **terms):
    rows = {f"s{n}": {"name": "Site", "country": A, "lat": n, "lon": 0, **site} for n, site in enumerate(sites)}
    return Desk(scenario({"end_year": 2040, "new_plants": {"sites": rows}}, *layers, only=only), **terms)


def story(desk, steel_prices, plant_id=PLANT):
    """What becomes of a plant in each year after the first."""
    desk.found()
    steps = []
    for price in steel_prices:
        events = [e for e in desk.next_year(steel=price).found() if not isinstance(e, PlantValued | GroupFounded)]
        (event,) = [e for e in events if (e.agent_id if isinstance(e, Decline) else e.plant_id) == plant_id]
        steps.append(getattr(event, "gate", None) or type(event))
    return steps


def test_a_plant_is_announced_after_three_positive_years_and_then_built():
    assert story(entrants(), [450] * 3) == ["too_early", AnnouncePlant, AddFurnaceGroup]


def test_one_negative_year_starts_the_count_again():
    assert story(entrants(), [450, 300, 450, 450, 450])[1:] == ["no_profit", "too_early", "too_early", AnnouncePlant]


def test_three_negative_years_running_discard_a_plant():
    assert story(entrants(), [300] * 3) == ["no_profit", "no_profit", DiscardPlant]


def test_an_announced_plant_is_not_built_at_a_loss():
    assert story(entrants(), [450, 450, 300, 450])[2:] == ["no_profit", AddFurnaceGroup]


def test_no_site_is_considered_at_a_loss():
    assert entrants(steel=400).found() == []


def test_an_announced_plant_waits_for_room_in_the_new_plant_share():
    limit = {"decisions": {"steel_build_limit_mt": {"2028": 2.49, "2029": 2.5}}}
    assert story(entrants(limit), [450] * 4)[2:] == ["build_limit", AddFurnaceGroup]


def test_a_ban_discards_an_announced_plant():
    assert story(entrants({"technologies": {"EAF": {"last_year": 2027}}}), [450] * 3)[1:] == [
        AnnouncePlant,
        DiscardPlant,
    ]


def test_announcement_and_construction_each_take_a_draw():
    desk = entrants({"decisions": {"probabilistic": True}}, sites=[{}] * 15)
    events = desk.found() + [event for _ in range(6) for event in desk.next_year().found()]
    assert {event.evidence.probability for event in of(events, AnnouncePlant)} == {0.7}
    assert {event.evidence.probability for event in of(events, AddFurnaceGroup)} == {0.9}
    assert all(
        event.evidence.draw < event.evidence.probability for event in of(events, AnnouncePlant | AddFurnaceGroup)
    )
    assert {e.evidence.draw >= e.evidence.probability for e in of(events, Decline, gate="hesitated")} == {True}


def test_a_plant_is_born_into_its_countrys_group_on_outside_equity_and_is_later_expanded_by_it():
    desk = entrants(sites=[{"country": B}])
    story(desk, [450] * 3)
    assert desk.state.treasuries_usd == {"indi_XBB": 0}
    assert (desk.state.plant_orders_t, desk.state.site_orders_t) == ({"steel": MT}, {})
    desk.state.treasuries_usd["indi_XBB"] = 60 * MT
    assert desk.expand() == []
    assert [event.plant_id for event in desk.next_year().next_year().expand()] == [PLANT]


def test_deterministic_entrants_take_the_best_sites():
    desk = entrants({"new_plants": {"candidates_per_year": 2}}, sites=[{"capex_factor": f} for f in (1.2, 0.8, 1.0)])
    assert [event.site_id for event in of(desk.found(), ConsiderPlant)] == ["s1", "s2"]


def test_sites_and_technologies_are_picked_in_proportion_to_npv():
    rules = {"decisions": {"probabilistic": True}, "new_plants": {"candidates_per_year": 1}, "end_year": 2200}
    desk = entrants(rules, {"technologies": {"Dear": EAF | {"fixed_opex_usd_t": 55}}}, only=("EAF", "Dear"),
                    sites=[{}, {"capex_factor": 1.4}])  # fmt: skip
    picks = []
    for _ in range(170):
        picks += of(desk.found(), ConsiderPlant)
        desk.next_year().state.prospects.clear()
    npvs = {(event.site_id, name): npv for event in picks for name, npv in event.evidence.npv_musd.items()}
    for option, npv in npvs.items():
        share = sum((event.site_id, event.technology) == option for event in picks) / len(picks)
        assert share == approx(npv / sum(npvs.values()), abs=0.08)


def capturing(limit, sites=1):
    layers = CAPTURE, {"co2_storage": {"limit_mt": limit}, "technologies": {"EAF": {"last_year": 2000}}}
    return entrants(*layers, sites=[{}] * sites, only=("CCS", "EAF"), pig_iron=500)


def test_no_data_means_no_storage():
    assert capturing({B: 100}).found() == []


@pytest.mark.parametrize(("limit", "announced"), [(0.9 * 1.5 + 1.5 + 1e-6, 2), (0.9 * 1.5 + 1.49, 1)])
def test_an_announced_plant_reserves_nine_tenths_of_its_need(limit, announced):
    desk = capturing(limit, sites=2)
    story(desk, [450] * 2, f"s0@{START}-iron")
    assert desk.state.announced_capture_t == {A: announced * 1.5 * MT}


def test_a_plants_own_reservation_does_not_keep_it_from_being_built():
    desk = capturing(1.5)
    assert story(desk, [450] * 3, f"s0@{START}-iron")[-1] == AddFurnaceGroup
    assert (desk.state.firm_capture_t, desk.state.announced_capture_t) == ({A: 1.5 * MT}, {A: 0})


def test_a_plant_whose_storage_is_gone_gives_up_its_site_and_its_reservation():
    desk = capturing({"2029": 1.5, "2030": 1})
    assert story(desk, [450] * 3, f"s0@{START}-iron")[1:] == [AnnouncePlant, DiscardPlant]
    assert (desk.state.prospects, desk.state.announced_capture_t) == ({}, {A: 0})
