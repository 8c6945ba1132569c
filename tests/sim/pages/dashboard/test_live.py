import queue
import shlex
import threading

import pytest

import sim
from markets.errors import SolveError
from sim.engine import running
from sim.inputs.scenario import amend, load_scenario
from sim.pages.dashboard.live import LiveWorld
from sim.pages.dashboard.plan import NO_BORDER, Controls, Plan


@pytest.fixture
def live(tmp_path, monkeypatch):
    """Makes a model in an empty folder; gives it and a function that waits until it rests."""
    monkeypatch.chdir(tmp_path)
    rested = queue.Queue()

    def make(*settings):
        world = LiveWorld(Plan("tiny", settings), lambda w: w.progress.solving or rested.put(w.progress))
        return world, lambda: rested.get(timeout=60)

    return make


def close(world):
    before = set(threading.enumerate())
    world.close()
    for thread in set(threading.enumerate()) - before:
        thread.join(60)


def test_a_step_returns_while_its_year_is_solved_and_a_second_is_dropped(live, monkeypatch):
    gate, years_of = threading.Event(), running.years_of

    def held(journal):
        assert gate.wait(60)
        yield from years_of(journal)

    monkeypatch.setattr(running, "years_of", held)
    world, rest = live()
    world.step()
    world.step()
    assert world.progress.run is None
    gate.set()
    first = rest().run
    world.step()
    second = rest().run
    close(world)
    assert [row.year for row in second.tables.summary] == [2025, 2026]
    assert (first.tables.state.year, len(first.tables.summary)) == (2025, 1)
    assert first.tables.state.digest() == first.state(2025).digest()


def test_a_run_that_is_given_up_keeps_its_tables_and_resumes_to_the_same_log(live, tmp_path):
    world, rest = live("end_year=2027")
    world.step()
    folder = rest().run.folder
    close(world)
    assert (folder / "summary.csv").exists() and (folder / "report.html").exists()
    assert sim.resume(folder).digest == sim.run("tiny", out=tmp_path / "whole", until=2027).digest


def test_bad_input_is_shown_and_leaves_no_folder(live, tmp_path):
    world, rest = live("seed=many")
    world.step()
    assert "seed=many" in rest().error
    assert not world.running and not list(tmp_path.iterdir())


def test_a_failed_solve_is_shown_and_frees_the_log(live, monkeypatch):
    years_of = running.years_of

    def failing(journal):
        yield next(years_of(journal))
        raise SolveError("no optimum")

    world, rest = live("end_year=2027")
    with monkeypatch.context() as patch:
        patch.setattr(running, "years_of", failing)
        world.step()
        rest()
    world.step()
    progress = rest()
    assert (progress.error, progress.run.tables.state.year, world.running) == ("no optimum", 2025, False)
    assert sim.resume(progress.run.folder).tables.state.year == 2027


def test_each_control_is_a_setting_and_one_left_alone_sets_nothing():
    base = load_scenario("eu-cbam")
    assert not [*Controls().settings(base), *Controls(seed=" ", probabilistic=True).settings(base)]
    controls = Controls("7", "{2025: 0, 2050: 200}", False, "North America", "1.5", False)
    changed = amend(base, list(controls.settings(base)))
    assert (changed.seed, changed.decisions.probabilistic) == (7, False)
    assert (changed.carbon.price_usd_t, changed.carbon.free_allocation) == ({"2025": 0, "2050": 200}, 0)
    assert changed.energy["hydrogen_kg"].price_usd == 1.5
    assert [border.places for border in changed.carbon_borders.values()] == ["North America"]
    assert not amend(base, list(Controls(border=NO_BORDER).settings(base))).carbon_borders


def test_the_command_line_shown_holds_every_setting_and_fleet():
    plan = Plan("my world.yaml", ("a={b: c d}",), ("plants.xlsx",))
    words = ["heatlog", "run", "my world.yaml", "--set", "a={b: c d}", "--fleet", "plants.xlsx"]
    assert shlex.split(plan.command_line()) == words
