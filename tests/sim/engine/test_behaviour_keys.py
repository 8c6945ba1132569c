"""Keys of behaviour reach the model, and each of investors' habits has a switch of its own."""

from typing import get_args

import pytest

import sim
from events.inputs.investor_rules import Conduct, ExpectationRules
from tests.fixtures.logs import EVERY_SECTION, RELEASE

CONDUCT = get_args(Conduct)
BLIND = "decisions.foresight=false"
DEAR_ORE = "supply.ore.price_usd_t={2025: 80, 2034: 120}"
# A key, another value for it, and what the world needs for it to matter.
KEYS = [
    *((f"investors.{name}", "false", [DEAR_ORE]) for name in CONDUCT),
    ("expectations.any_trade_mt", 5, []),
    ("expectations.largest_price_move", 0.001, []),
    ("expectations.scrap_substitution", 0.05, []),
    ("expectations.least_scrap_rise", 0, ["expectations.scrap_substitution=0"]),
    ("expectations.most_scrap_rise", 0, ["expectations.scrap_substitution=0", "expectations.least_scrap_rise=0"]),
    ("expectations.largest_lane_growth", 0, []),
    ("expectations.mandate_lead_years", 15, []),
    ("expectations.past_years", 1, [BLIND]),
    ("expectations.trend_years", 1, [BLIND]),
    ("expectations.fastest_trend", 0, [BLIND]),
    ("market.margin_share", 0.2, ["offer_curves=null"]),
    ("offer_curves.scrap_margin_usd_t", 100, []),
    ("mothballing.running_share", 1, ["mothballing.grace_years=40"]),
    ("pipeline.quickest_years", 1, ["finance.construction_years=5"]),
    ("pipeline.phase_years", 5, ["pipeline.phase_mt=0.5"]),
]


@pytest.fixture(scope="module")
def years(tmp_path_factory):
    """The events of a run under some settings, without the hashes that hold its inputs."""
    known = {}

    def run(*settings):
        if settings not in known:
            log = sim.run(EVERY_SECTION, out=tmp_path_factory.mktemp("run"), settings=settings, report=False).log
            known[settings] = [line for line in log.read_bytes().splitlines()[1:] if b"log_sha256" not in line]
        return known[settings]

    return run


@pytest.mark.parametrize(("key", "value", "world"), KEYS, ids=[key for key, *_ in KEYS])
def test_a_key_moves_the_results(years, key, value, world):
    assert years(*world, f"{key}={value}") != years(*world)


def test_every_key_of_expectations_is_tried():
    assert {f"expectations.{name}" for name in ExpectationRules.__struct_fields__} <= {key for key, *_ in KEYS}


def test_left_out_the_habits_follow_investor_memory(years):
    on, off = ([f"investors.{name}={state}" for name in CONDUCT] for state in ("true", "false"))
    assert years(DEAR_ORE) == years(DEAR_ORE, *on)
    assert years(DEAR_ORE, "investor_memory=null") == years(DEAR_ORE, "investor_memory=null", *off)


def test_a_habit_needs_no_memory(years):
    assert years("investor_memory=null", "investors.read_trade_law=true") != years("investor_memory=null")


@pytest.mark.parametrize("setting", ["busiest=0.7", "distance_decay=0", "margin_given_up=0", "charge_t=1.2"])
def test_a_rule_of_the_fit_moves_the_results(years, setting):
    world = "end_year=2025", "pins=[]", "fleet.routes={direct_reduction: DRI, coal_reduction: DRI}"
    assert years(*world, f"base_year.fitting.{setting}") != years(*world)


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        (["expectations.trend_years=3"], "expectations.trend_years is ignored, as it needs decisions.foresight to be"),
        (["market.margin_share=0.1"], "market.margin_share is ignored, as it needs offer_curves to be off"),
        (["offer_curves=null", "investors.read_trade_law=true"], "investors.read_trade_law is ignored, as it needs"),
    ],
)
def test_a_key_that_cannot_act_is_reported(cli, settings, said):
    words = [word for setting in settings for word in ("--set", setting)]
    assert said in cli("check", EVERY_SECTION, *words)[1] and "is ignored" not in cli("check", EVERY_SECTION)[1]


@pytest.mark.parametrize(
    "setting", ["expectations.least_scrap_rise=2", "base_year.fitting.least_converter_scrap_t=0.2"]
)
def test_a_least_above_its_most_is_refused(cli, setting):
    code, _, err = cli("check", EVERY_SECTION, "--set", setting)
    assert code == 2 and setting.partition("=")[0] in err and "is more than" in err


def test_a_fork_says_that_it_ignores_a_key_of_the_opening_fleet(cli, tmp_path):
    words = "fork", RELEASE / "events.jsonl.gz", "--at", 2034, "--no-report", "--set"
    assert "pipeline.phase_years is ignored" in cli(*words, "pipeline.phase_years=5", "--out", tmp_path / "a")[2]
    assert "is ignored" not in cli(*words, "pipeline.patience_years=5", "--out", tmp_path / "b")[2]
