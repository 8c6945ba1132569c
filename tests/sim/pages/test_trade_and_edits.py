"""The figures of trade and energy, events as sentences, and the dashboard's edits, against the runs' own tables."""

import pytest
from pytest import approx

import sim
from events.base import RunStarted
from events.codec import EVENT_TYPES
from events.log import LogReader
from sim.inputs.scenario import amend
from sim.pages.dashboard import edits
from sim.pages.views import trade
from sim.pages.views.curves import cost_curves
from sim.pages.views.resources import resources
from sim.pages.views.selection import Selection
from sim.pages.views.sentences import sentence
from tests.fixtures.logs import RELEASE, STORED


@pytest.fixture(scope="module")
def tables():
    return sim.open_run(STORED).tables


def last(figures, title):
    (figure,) = [figure for figure in figures if figure.title == title]
    return {series.name: series.values[-1] for series in figure.series}


def test_trade_and_its_revenue_are_those_of_the_tables(tables):
    world, figures = tables.summary[-1], trade.over_time(Selection(tables))
    assert last(figures, "Trade by product")["Steel"] == approx(world.traded_steel_mt)
    takings = sum(last(figures, "Tariffs and border charges on trade").values())
    assert 1e3 * takings == approx(world.tariffs_musd + world.border_charges_musd)
    home = max((x for x in tables.countries if x.year == world.year), key=lambda x: x.steel_imports_mt)
    found = last(trade.over_time(Selection(tables, place=home.iso3)), "Steel exports and imports")
    assert found["Imports"] == approx(-home.steel_imports_mt)
    matrix = trade.matrix(Selection(tables), world.year)
    assert sum(float(row.cells[-1]) for row in matrix.rows) == approx(
        world.traded_steel_mt, abs=0.05 * len(matrix.rows)
    )


def test_power_is_shown_in_terawatt_hours(tables):
    used = sum(x.amount for x in tables.energy if x.year == tables.state.year and x.carrier == "electricity_mwh")
    assert last(resources(Selection(tables)), "Electricity used") == {"World": approx(used / 1e6)}


def test_the_area_under_the_curve_by_component_is_what_the_books_hold(tables):
    year = tables.state.year
    curve = next(x for x in cost_curves(Selection(tables), year) if x.title.startswith("Steel cost curve by component"))
    area = sum((step.cost_usd_t - step.from_usd_t) * (step.end_mt - step.start_mt) for step in curve.steps)
    running = {(x.iso3, x.technology) for x in tables.furnaces if x.year == year and x.output_t}
    rows = [x for x in tables.furnaces if x.year == year and x.product == "steel" and (x.iso3, x.technology) in running]
    assert area == approx(sum(x.revenue_usd + x.subsidy_usd - x.result_usd for x in rows) / 1e6)


def test_every_event_reads_as_a_sentence(tmp_path):
    fork = sim.fork(RELEASE / "events.jsonl.gz", 2034, out=tmp_path, report=False)
    events = [event for year in LogReader(fork.log).years() for event in year]
    assert {*map(type, events), RunStarted} == {*EVENT_TYPES}
    told = list(map(sentence, events))
    assert all(text.endswith(".") and "{" not in text for text in told) and len(set(told)) > 100


@pytest.mark.parametrize(
    ("kind", "name", "typed", "check"),
    [
        (
            "Tariff",
            "us-steel",
            {"usd_t": "5"},
            lambda s: (s.tariffs["us-steel"].usd_t, s.tariffs["us-steel"].destination) == (5, "USA"),
        ),
        (
            "Tariff",
            "",
            {"rate": "0.2"},
            lambda s: (s.tariffs["added-1"].rate, s.tariffs["added-1"].destination) == (0.2, "Americas"),
        ),
        (
            "Carbon price",
            "",
            {"carbon.price_usd_t": "90"},
            lambda s: s.places().spread(s.carbon.price_usd_t)["USA"] == 90,
        ),
        ("Subsidy", "", {"share": "0.5", "technologies": "EAF"}, lambda s: s.subsidies["added-1"].share == 0.5),
        ("Mandate", "", {"share": "0.1", "buy_out_usd_t": "200"}, lambda s: s.mandates["added-1"].buy_out_usd_t == 200),
    ],
)
def test_an_edit_changes_its_policy(kind, name, typed, check):
    tiny = sim.load_scenario("tiny")
    assert check(amend(tiny, edits.settings(edits.KINDS[kind], name, "Americas", typed, tiny)))
