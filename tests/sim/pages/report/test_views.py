from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from sim.inputs.scenario import bundled, load_scenario
from sim.pages.views import measures, palette, trends
from sim.pages.views.atlas import Layers, atlas, tradable, world_map
from sim.pages.views.curves import cost_curves
from sim.pages.views.decisions import decisions
from sim.pages.views.figures import Figure, without_gaps
from sim.pages.views.formats import BLANK, MINUS, exact, number, signed
from sim.pages.views.outlines import outlines, project, view_of
from sim.pages.views.scales import ticks
from sim.pages.views.selection import Selection, places
from sim.pages.views.settings import described


def titled(figures, start):
    (figure,) = (figure for figure in figures if figure.title.startswith(start))
    return figure


def totals(chart):
    return [sum(column) for column in zip(*(series.values for series in chart.series), strict=True)]


@pytest.mark.parametrize(
    ("value", "text"),
    [(1860.4, "1,860"), (99.96, "100"), (12.34, "12.3"), (1.5, "1.50"), (0.0456, "0.046"), (-0.0001, "0"),
     (-2.5, f"{MINUS}2.50"), (None, BLANK)],
)  # fmt: skip
def test_numbers_are_rounded_for_people(value, text):
    assert number(value) == text


def test_a_difference_has_a_sign_and_a_tick_no_trailing_zeros():
    assert [signed(2), signed(0), signed(-2), signed(None)] == ["+2.00", "0", f"{MINUS}2.00", BLANK]
    assert [exact(2500), exact(0.25), exact(-0.0)] == ["2,500", "0.25", "0"]


@given(st.lists(st.floats(-1e6, 1e6), min_size=1))
def test_any_axis_takes_in_its_values_in_a_few_steps(values):
    axis = ticks(values)
    assert axis[0] - 1e-3 <= min(values) and max(values) <= axis[-1] + 1e-3
    assert 2 <= len(set(axis)) == len(axis) <= 10


@pytest.mark.parametrize("place", ["", "Americas", "DEU"])
def test_each_stack_adds_up_to_its_own_column_so_iron_never_joins_steel(plain, place):
    selection = Selection(plain.tables, place=place)
    figures = [*trends.production(selection), *trends.emissions(selection), *decisions(selection, 2025, 2035)]
    rows = [row for row in plain.tables.countries if place in ("", row.region, row.iso3)]
    for title, column, factor in [
        ("Steel output by technology", "steel_mt", 1),
        ("Iron output by technology", "iron_mt", 1),
        ("Steel capacity by technology", "steel_capacity_mt", 1),
        ("Iron capacity by technology", "iron_capacity_mt", 1),
        (f"{measures.DIRECT.label} by technology", "co2_direct_mt", 1),
        ("Investment by technology", "capex_musd", 1e-3),
    ]:
        expected = [factor * sum(getattr(row, column) for row in rows if row.year == year) for year in selection.axis]
        assert (totals(titled(figures, title)) or [0] * len(expected)) == pytest.approx(expected), title


def test_places_add_up_to_the_world(plain):
    chart = titled(trends.production(Selection(plain.tables)), "Steel output by place")
    assert totals(chart) == pytest.approx([row.steel_mt for row in plain.tables.summary])


def test_the_world_has_its_own_price_and_a_region_the_mean_by_demand(plain):
    rows = [row for row in plain.tables.countries if row.year == 2030 and row.region == "Americas"]
    mean = sum(row.steel_price_usd_t * row.demand_mt for row in rows) / sum(row.demand_mt for row in rows)
    world, region = (Selection(plain.tables, place=place).first for place in ("", "Americas"))
    assert world.read(measures.PRICE, 2030) == plain.tables.summary[5].steel_price_usd_t
    assert region.read(measures.PRICE, 2030) == pytest.approx(mean)
    assert world.read(measures.EAF_SHARE, 2026) == pytest.approx(100 * plain.tables.summary[1].eaf_share, abs=1e-3)


def test_a_difference_is_b_less_a_and_a_year_that_one_run_lacks_is_no_zero(plain, taxed):
    figures = trends.emissions(Selection(plain.tables, taxed.tables))
    a, b, change = figures[:3]
    pairs = zip(plain.tables.summary, taxed.tables.summary, strict=False)
    expected = [after.co2_direct_mt - before.co2_direct_mt for before, after in pairs]
    assert [sum(series.values[i] for series in change.series) for i in range(8)] == pytest.approx(expected, abs=1e-5)
    assert {value for chart in (b, change) for series in chart.series for value in series.values[8:]} == {None}
    assert a.axis == b.axis


def test_a_run_does_not_differ_from_itself(plain):
    selection = Selection(plain.tables, plain.tables)
    figures = [*trends.production(selection), *decisions(selection, 2025, 2035)]
    differences = [f for f in figures if trends.DIFFERENCE in f.title or "one run only" in f.title]
    assert differences and not any(figure.has_data for figure in differences)


def test_the_cost_curve_is_every_furnace_cheapest_first_with_demand_and_price(plain):
    steel, iron = cost_curves(Selection(plain.tables), 2027)[::3]
    year = plain.tables.summary[2]
    rows = [row for row in plain.tables.furnaces if row.year == 2027 and row.product == "steel"]
    assert [step.cost_usd_t for step in steel.steps] == sorted(row.curve_usd_t for row in rows)
    assert [step.start_mt for step in steel.steps] == [0, *(step.end_mt for step in steel.steps[:-1])]
    assert steel.steps[-1].end_mt == pytest.approx(sum(row.curve_t for row in rows) / 1e6)
    assert (steel.demand_mt, steel.price_usd_t) == pytest.approx((year.demand_mt, year.steel_price_usd_t))
    assert (iron.demand_mt, iron.price_usd_t) == pytest.approx((year.iron_mt, year.iron_price_usd_t))


def test_the_map_has_the_years_plants_and_the_flows_that_cross_a_border(plain):
    world = world_map(Selection(plain.tables), 2025, Layers(goods="ore", plants=("iron",)))
    makers = {row.plant_id for row in plain.tables.furnaces if row.year == 2025 and row.product == "iron"}
    routes = [r for r in plain.tables.trade if r.year == 2025 and r.commodity == "ore" and r.origin != r.destination]
    assert {dot.plant_id for dot in world.dots} == makers
    assert routes and [arc.tip.split("\n")[1] for arc in world.arcs] == [
        f"Ore: {number(row.t / 1e6)} Mt" for row in sorted(routes, key=lambda row: -row.t)
    ]


@pytest.mark.parametrize("measure", measures.ON_MAP.values(), ids=measures.ON_MAP)
def test_every_shade_is_in_a_legend_that_stays_as_the_year_moves(plain, taxed, measure):
    for selection in (Selection(plain.tables), Selection(plain.tables, taxed.tables, "BRA")):
        maps = [atlas(selection, year, Layers(measure))[0] for year in (2025, 2032)]
        early, late = (next(iter(world.keys.values())) for world in maps)
        assert early == late
        assert {shade.colour for world in maps for shade in world.shades} <= {key.colour for key in early}


def test_refusals_and_the_largest_decision_are_those_of_the_table(plain):
    figures = decisions(Selection(plain.tables), 2025, 2035)
    kinds = Counter(row.decision for row in plain.tables.decisions)
    assert sum(int(row.cells[2]) for row in titled(figures, "Why").rows) == kinds["Decline"] + kinds["DiscardPlant"]
    largest = max(row.capex_usd or 0 for row in plain.tables.decisions if row.decision != "ExtendLife")
    assert titled(figures, "Largest").rows[0].cells[6] == number(largest / 1e6)


def test_a_technology_keeps_its_colour_and_one_without_gets_an_unused_one(plain):
    given = dict(plain.scenario.technologies)
    given["BF"], given["BOF"] = replace(given["BF"], colour=""), replace(given["BOF"], colour="red;x:y")
    colours = palette.technology_colours(replace(plain.scenario, technologies=given))
    assert colours["EAF"] == given["EAF"].colour
    assert {colours["BF"], colours["BOF"]} <= set(palette.CATEGORIES)
    assert len(set(colours.values())) == len(given)


def test_no_figure_stands_beside_a_gap():
    figures = [Figure(title="", wide=wide) for wide in (False, False, False, True, False)]
    assert [figure.wide for figure in without_gaps(figures)] == [False, False, True, True, True]


def test_no_outline_streaks_across_the_map():
    rings = [ring for country in outlines().values() for ring in country]
    assert max(abs(a[0] - b[0]) for ring in rings for a, b in zip(ring, ring[1:] + ring[:1], strict=True)) < 100


@given(st.lists(st.tuples(st.floats(-160, 178), st.floats(-54, 75)), min_size=1))
def test_any_view_holds_its_plants(sites):
    points = [project(lon, lat) for lon, lat in sites]
    view = view_of(points)
    assert all(view.west <= x <= view.east and view.south <= y <= view.north for x, y in points)


@pytest.mark.parametrize("name", bundled())
def test_every_policy_of_a_bundled_scenario_is_described(name):
    scenario = load_scenario(name)
    listed = {label.partition(": ")[2] for label in described(scenario)}
    assert {*scenario.tariffs, *scenario.quotas, *scenario.subsidies, *scenario.carbon_borders} <= listed
    assert len(set(places(scenario).values())) == len(places(scenario))
    assert tradable(scenario)[0] == "steel"
