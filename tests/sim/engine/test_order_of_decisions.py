"""A year runs in the order of its diagram, on one thread. Lines that are due decide first."""

import subprocess
import threading
from pathlib import Path

import pytest

from agents.economics.choices import idling
from events import decisions as d
from events.journal import Journal
from sim.engine.model import World
from sim.engine.running import finish
from sim.engine.stages import STAGES
from tests.worlds import LIVELY, START, A, carry_on, furnace, header, lively_plants, plant, scenario

LIFELIKE = {
    "offer_curves": {},
    "renovation_window": {"years": 2},
    "mothballing": {"loss_years": 2, "grace_years": 1},
    "investor_memory": {},
    "company_finance": {},
}


@pytest.fixture
def lively_log(tmp_path):
    def run(*layers):
        path = tmp_path / str(len(list(tmp_path.iterdir()))) / "events.jsonl"
        finish(Journal.start(path, header(scenario(LIVELY, LIFELIKE, *layers), lively_plants())))
        return path.read_bytes()

    return run


@pytest.mark.parametrize(("mothballing", "winners"), [({}, {"due"}), (None, {"due", "young"})])
def test_a_due_line_has_the_first_claim_on_the_build_limit(tmp_path, mothballing, winners):
    """Both works gain by a switch, and the limit has room for one. Without mothballing, the draw of turns decides."""
    plants = [
        plant(name, furnace("BF", 1, start), furnace("BOF", 1, start))
        for name, start in (("due", START - 19), ("young", START - 16))
    ]
    keys = {"mothballing": mothballing, "demand_mt": {A: 2.5}, "carbon": {"price_usd_t": 300}}
    keys |= {"decisions": {"iron_build_limit_mt": 0, "steel_build_limit_mt": 1, "new_plant_share": 0}}
    switched = set()
    for seed in range(6):
        opening = header(scenario(keys, seed=seed, company_finance={}), plants)
        (switch,) = carry_on(Journal.start(tmp_path / f"{seed}.jsonl", opening)).of(d.ChangeTechnology)
        switched.add(switch.furnace_id.partition(".")[0])
    assert switched == winners


def test_the_stages_are_those_of_the_manual():
    manual = (Path(__file__).parents[3] / "docs" / "architecture.md").read_text(encoding="utf-8")
    for investment, stages in STAGES.items():
        assert f"| `{investment}` | {', '.join(stage.__name__.replace('_', ' ') for stage in stages)} |" in manual


@pytest.mark.parametrize("construction_years", [1, 4])
def test_a_furnace_closed_as_the_accounts_close_makes_nothing_next_year(tmp_path, monkeypatch, construction_years):
    def close_accounts(world, expected):
        if world.state.year == START:
            world.journal.record([d.Close(year=START, furnace_id="shut.EAF", reason="pinned")])

    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    monkeypatch.setattr(World, "close_accounts", close_accounts)
    inputs = scenario(end_year=START + 1, demand_mt={A: 2}, finance={"construction_years": construction_years})
    opening = header(inputs, [plant(name, furnace("EAF", 1.5)) for name in ("shut", "kept")])
    made = finish(Journal.start(tmp_path / "events.jsonl", opening)).tables.furnaces
    assert [row.year for row in made if row.furnace_id == "shut.EAF" and row.output_t] == [START]


@pytest.mark.parametrize("layer", [{}, {"offer_curves": None}])
def test_a_run_starts_no_thread_or_process(lively_log, monkeypatch, layer):
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    for kind, method in ((threading.Thread, "start"), (subprocess.Popen, "__init__")):
        monkeypatch.setattr(kind, method, lambda *_, kind=kind, **__: pytest.fail(f"a run made a {kind.__name__}"))
    assert b'"ChangeTechnology"' in lively_log(layer)


def test_no_plant_that_would_idle_is_passed_over(lively_log, monkeypatch):
    glut = {"demand_mt": {A: 1}, "carbon": {"price_usd_t": 150}}
    sifted = lively_log(glut)
    monkeypatch.setattr(idling, "losing_plants", lambda _, v: {f.plant_id for f in v.outlook.state.operating()})
    assert lively_log(glut) == sifted and b'"idle_losses"' in sifted
