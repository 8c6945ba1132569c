"""What must hold of any run. Each function is named after its rule."""

from collections import Counter

from pytest import approx

from events import decisions as d
from events.inputs.values import in_year
from events.outcomes import ConstructionFinished, DebtServiced, FurnaceOperated, GroupFounded
from tests.worlds import MT

PAID = d.Renovate | d.ExtendLife | d.ChangeTechnology | d.AddFurnaceGroup
RULES = []


def rule(check):
    RULES.append(check)
    return check


def years(history):
    """Each year after the first, with the state before and after it."""
    return [(year, history.states[year - 1], state) for year, state in list(history.states.items())[1:]]


@rule
def a_treasurys_change_equals_its_furnaces_results_less_equity_paid(history):
    for year, state in history.states.items():
        change = Counter({e.group_id: e.treasury_usd for e in history.of(GroupFounded, year=year)})
        change.update(history.states[year - 1].treasuries_usd if year - 1 in history.states else {})
        for event in history.of(FurnaceOperated | DebtServiced | PAID, year=year):
            owner = state.owner_id(state.furnaces[event.furnace_id])
            if isinstance(event, FurnaceOperated | DebtServiced):
                change[owner] += getattr(event, "result_usd", -event.debt_usd)
            elif getattr(event, "matter", "") != "new_plant":
                change[owner] -= event.investment.equity_usd
        assert state.treasuries_usd == dict(change)


@rule
def nobody_spends_what_the_treasury_does_not_hold(history):
    for event in history.of(PAID):
        state = history.states[event.year]
        if getattr(event, "matter", "") != "new_plant":
            assert state.treasuries_usd[state.owner_id(state.furnaces[event.furnace_id])] >= 0


@rule
def sellers_iron_revenue_equals_buyers_iron_cost_less_freight_and_duties(history):
    commodities = history.scenario.commodities
    for state in history.states.values():
        books = state.operations.values()
        sold = sum(e.revenue_usd for e in books if state.furnaces[e.furnace_id].product == "iron")
        bought = [x for e in books for name, x in e.inputs.items() if commodities[name].product == "iron"]
        assert sum(x.paid_usd - x.freight_usd - x.duty_usd for x in bought) == approx(sold, abs=1000 * len(books))


@rule
def deliveries_plus_unmet_demand_equal_demand(history):
    for state in history.states.values():
        made = sum(e.output_t for e in state.operations.values() if state.furnaces[e.furnace_id].product == "steel")
        assert made + state.market.unmet_t == approx(sum(state.market.demand_t.values()), abs=len(state.operations) + 3)
        assert state.market.violations == ()


@rule
def capacity_change_equals_additions_less_closures_each_counted_once(history):
    for year, before, after in years(history):
        started = [e.furnace_id for e in history.of(ConstructionFinished, year=year)]
        added = [name for name in started if before.furnaces[name].status == "construction"]
        closed = [e.furnace_id for e in history.of(d.Close, year=year)]
        assert Counter(f.id for f in after.operating()) + Counter(closed) == Counter(
            [f.id for f in before.operating()] + added
        )


@rule
def orders_keep_to_their_share_of_the_build_limit(history):
    rules, ordered = history.scenario.decisions, Counter()
    for e in history.of(d.ChangeTechnology | d.AddFurnaceGroup):
        ordered[e.year, e.investment.product, getattr(e, "matter", "") == "new_plant"] += e.investment.capacity_t
    for (year, product, new), tonnes in ordered.items():
        share = rules.new_plant_share if new else 1 - rules.new_plant_share
        assert tonnes <= round(in_year(rules.build_limit_mt(product), year) * MT * share)
        assert tonnes == (history.states[year].plant_orders_t if new else history.states[year].site_orders_t)[product]


@rule
def firm_plus_reserved_co2_need_never_grows_past_the_storage_limit(history):
    scenario = history.scenario
    limits = scenario.places().spread(scenario.co2_storage.limit_mt)

    def need(state, country):
        firm = sum(f.firm_capture_t for f in state.furnaces.values() if f.country == country)
        assert firm == state.firm_capture_t.get(country, 0)
        announced = [p for p in state.prospects.values() if p.status == "announced"]
        return firm + 0.9 * sum(p.capture_t for p in announced if state.plants[p.plant_id].country == country)

    for year, before, after in years(history):
        for country in scenario.countries:
            limit = in_year(limits.get(country, 0), year + scenario.finance.construction_years) * MT
            assert need(after, country) <= max(limit, need(before, country))


@rule
def nothing_is_earned_or_burnt_during_construction(history):
    for event in history.of(d.AddFurnaceGroup):
        booked = history.of(FurnaceOperated | DebtServiced, furnace_id=event.furnace_id)
        assert event.investment.start_year == event.year + history.scenario.finance.construction_years
        assert all(e.year >= event.investment.start_year for e in booked)


@rule
def the_plant_built_is_the_plant_valued(history):
    for event in history.of(d.AddFurnaceGroup | d.ChangeTechnology):
        new = event.investment
        assert new.technology in event.evidence.chosen.split(" + ")
        if state := history.states.get(new.start_year):
            built = state.furnaces[event.furnace_id]
            assert (built.technology, built.capacity_t, built.capture_t) == (
                new.technology,
                new.capacity_t,
                new.capture_t,
            )
            assert built.id in state.operations and new.loan in built.loans


@rule
def nothing_is_built_that_loses_money(history):
    for event in history.of(d.AddFurnaceGroup | d.ChangeTechnology):
        assert event.evidence.npv_musd[event.evidence.chosen] >= 0


@rule
def no_furnace_outlives_its_expiry_for_free(history):
    for year, before, after in years(history):
        for name in after.operations:
            old = before.furnaces[name]
            assert year <= (old.switch if old.switch and year >= old.switch.start_year else old).expiry_year
            assert old.last_year is None or year <= old.last_year


@rule
def a_switch_follows_the_allowed_transitions_and_capture_never_switches(history):
    for event in history.of(d.ChangeTechnology):
        old = history.scenario.technologies[event.old_technology]
        assert event.investment.technology in old.switch_to and not old.captured_t


@rule
def every_agent_at_work_acts_or_says_why_not_exactly_once_a_year(history):
    strategic = d.Renovate | d.ChangeTechnology | d.PlanRetirement | d.Close
    for year, state in history.states.items():
        decided = [(e.furnace_id, e.evidence) for e in history.of(strategic, year=year)]
        decided += [(e.agent_id, e.evidence) for e in history.of(d.Decline, matter="strategy", year=year)]
        assert len(dict(decided)) == len(decided)
        assert dict(decided).keys() | {evidence.partner_id for _, evidence in decided} >= state.operations.keys()
        grown = {e.plant_id for e in history.of(d.AddFurnaceGroup, matter="expansion", year=year)}
        groups = [state.plants[name].group_id for name in grown]
        groups += [e.agent_id for e in history.of(d.Decline, matter="expansion", year=year)]
        assert len(set(groups)) == len(groups) and set(groups) >= {state.owner_id(f) for f in state.operating()}
