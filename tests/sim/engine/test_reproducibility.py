"""The same inputs give the same log, however they are ordered, named or interrupted."""

import os
import random
import re
import subprocess
import sys

import msgspec
import pytest

from events.decisions import Decline
from events.inputs.scenario import Scenario
from events.journal import Journal
from events.log import LogReader
from sim.inputs.fleet import load_fleet
from sim.inputs.scenario import amend
from tests.conftest import ROOT
from tests.worlds import LIVELY, A, B, C, carry_on, furnace, header, lively_plants, plant, run, scenario


@pytest.fixture(scope="module")
def lively():
    return run(scenario(LIVELY), *lively_plants())


def test_replayed_state_equals_live_state_in_every_year(lively, tmp_path):
    (tmp_path / "events.jsonl").write_bytes(lively.log)
    reader = LogReader(tmp_path)
    assert [reader.state == lively.states[reader.state.year] for _ in reader.applied()] == [True] * 12


@pytest.mark.parametrize("investment", ["one_at_a_time", "portfolio"])
def test_a_run_reopened_after_every_year_gives_the_same_bytes(investment, tmp_path):
    world, path = scenario(LIVELY, investment=investment), tmp_path / "events.jsonl"
    Journal.start(path, header(world, lively_plants())).close()
    for year in range(world.start_year, world.end_year + 1):
        carry_on(Journal.reopen(path), until=year)
    assert path.read_bytes() == run(world, *lively_plants()).log


def test_another_hash_seed_gives_the_same_log(lively):
    code = (
        "import sys; from tests.worlds import *; sys.stdout.buffer.write(run(scenario(LIVELY), *lively_plants()).log)"
    )
    seed = "2" if os.environ.get("PYTHONHASHSEED") == "1" else "1"
    other = subprocess.run(
        [sys.executable, "-c", code],
        cwd=ROOT,
        env=os.environ | {"PYTHONHASHSEED": seed},
        capture_output=True,
        check=True,
    )
    assert other.stdout == lively.log


def test_shuffled_input_rows_give_the_same_log():
    rows = [
        {"plant_id": p.id, "owner": p.owner, "country": p.country, "lat": p.lat, "lon": p.lon}
        | {"technology": f.technology, "capacity_mt": f.capacity_t / 1e6, "start_year": f.start_year}
        for p in lively_plants()
        for f in p.furnaces
    ]

    def log(seed):
        rng = random.Random(seed)

        def shuffled(data):
            return {k: shuffled(data[k]) for k in rng.sample(list(data), len(data))} if isinstance(data, dict) else data

        fleet = load_fleet(scenario(LIVELY, fleet={"furnaces": rng.sample(rows, len(rows))}))
        world = amend(msgspec.convert(shuffled(msgspec.to_builtins(scenario(LIVELY))), Scenario), [])
        return run(world, *fleet.plants).log

    assert log(1) == log(2)


def test_another_seed_gives_other_luck(lively):
    assert run(scenario(LIVELY, seed=7), *lively_plants()).states[2036].furnaces != lively.states[2036].furnaces


def renamed(thing, kind=object):
    """The new names sort in the opposite order. Furnace ids, which key the draws, are kept."""
    names = {"BF": "T5", "BOF": "T4", "CCS": "T3", "DRI": "T2", "EAF": "T1"}
    text = re.sub(rf"(?<!\.)\b({'|'.join(names)})\b", lambda m: names[m[0]], msgspec.json.encode(thing).decode())
    return msgspec.json.decode(text, type=kind)


@pytest.fixture(scope="module")
def twins():
    """One world under two sets of names. Costs differ by size and country, so that few furnaces tie."""
    power = {"power_mwh": {"price_usd": {A: 103.7, B: 91.3, C: 98.9}}}
    world = scenario(LIVELY, end_year=2031, scale={"exponent": 0.1}, energy=power)
    plants = [renamed(one, type(one)) for one in lively_plants()]
    return run(world, *lively_plants()), run(amend(renamed(world, Scenario), []), *plants)


def test_renaming_a_technology_changes_no_decision(twins):
    def gist(event):
        who = event.get("agent_id") or event.get("furnace_id") or event["plant_id"]
        chosen, capex = event.get("evidence", {}).get("chosen"), event.get("investment", {}).get("capex_usd")
        return event["type"], who, event.get("gate"), chosen, capex

    ours, theirs = ([gist(renamed(e)) for e in h.events if type(e).__module__ == Decline.__module__] for h in twins)
    assert ours == theirs


def test_renaming_a_technology_changes_nothing_in_the_books(twins):
    ours, theirs = (history.states[2031].balances_usd for history in twins)
    assert ours == pytest.approx(theirs, abs=100)


def test_adding_a_plant_changes_no_other_agents_draws_or_their_order(lively):
    other = run(scenario(LIVELY), *lively_plants(), plant("a0", furnace("EAF", 0.05), country=B))

    def draws(history):
        return {
            (
                e.year,
                getattr(e, "agent_id", None) or getattr(e, "furnace_id", None) or e.plant_id,
                type(e),
                name,
            ): number
            for e in history.events
            for name in ("draw", "selection_draw")
            if (number := getattr(getattr(e, "evidence", None), name, None))
        }

    ours, theirs = draws(lively), draws(other)
    common = [key for key in ours if key in theirs]
    assert len(common) > 20
    assert [(key, ours[key]) for key in common] == [item for item in theirs.items() if item[0] in ours]
