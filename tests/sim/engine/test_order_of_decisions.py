"""Lines that are due decide first. The shortcuts that this allows change no byte."""

import pytest

from agents.economics import idling
from agents.economics.appraisal import Appraisal
from events import decisions as d
from events.journal import Journal
from sim.engine import model
from sim.engine.running import finish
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


@pytest.mark.parametrize("construction_years", [1, 2, 3])
def test_the_others_do_not_bear_on_next_years_market(lively_log, monkeypatch, construction_years):
    layer = {"finance": {"construction_years": construction_years}}
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    solved_ahead = lively_log(layer)
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    assert solved_ahead == lively_log(layer) and b'"ChangeTechnology"' in solved_ahead


def test_lines_are_worth_the_same_valued_in_two_rounds_as_in_one(lively_log, monkeypatch):
    in_two = lively_log()
    monkeypatch.setattr(model, "Appraisal", lambda valuer, lines, pressing_only: Appraisal(valuer, lines))
    assert lively_log() == in_two


def test_no_plant_that_would_idle_is_passed_over(lively_log, monkeypatch):
    glut = {"demand_mt": {A: 1}, "carbon": {"price_usd_t": 150}}
    sifted = lively_log(glut)
    monkeypatch.setattr(idling, "losing_plants", lambda _, v: {f.plant_id for f in v.outlook.state.operating()})
    assert lively_log(glut) == sifted and b'"idle_losses"' in sifted
