"""Every import path, command and flag that a released manual named still works, under either package name."""

import os
import subprocess
import sys
from pathlib import Path

import msgspec
import numpy as np
import pytest

import heatlog
import sim
from benchmarks.random_market import random_market

ROOT = Path(__file__).parents[1]
NAMES = """InputError Run budget diff explain export_run fork load_fleet load_scenario market open_run replay report_run
resume run run_ensemble verify Model effect hindcast"""
FLAGS = {
    "run": "--out --seed --until --set --fleet --report --no-report --json -v --verbose --log-json",
    "check": "--set --fleet",
    "init": "--from",
    "schema": "--keys --out",
    "fleet": "--out --json --scenario",
    "market": "--engine --json --prices --ceiling --export",
    "replay": "--year --out --json",
    "verify": "--rerun --json",
    "diff": "--country --technology --year --top --all --json",
    "explain": "--year --json",
    "resume": "--report --no-report --json -v --verbose --log-json",
    "fork": "--at --out --set --report --no-report --json -v --verbose --log-json",
    "export": "--format --out",
    "report": "--out",
    "serve": "--port --set --fleet",
    "budget": "-i --input -o --output --out --json --time-limit --mend --no-mend -D",
    "ensemble": "--seeds --vary --until --set --fleet --workers --scheduler --out --compact --json",
}


@pytest.mark.parametrize("name", NAMES.split())
def test_heatlog_gives_the_names_of_sim(name):
    assert callable(getattr(sim, name)) and getattr(heatlog, name) is getattr(sim, name)
    assert heatlog.__all__ == sim.__all__ and dir(heatlog) == dir(sim)


@pytest.mark.parametrize("command", FLAGS)
def test_every_released_flag_is_still_taken(command):
    import typer

    from sim.cli import build_app

    options = typer.main.get_command(build_app()).commands[command].params
    assert set(FLAGS[command].split()) <= {
        flag for option in options for flag in (*option.opts, *option.secondary_opts)
    }


def test_the_markets_modules_work_from_their_released_paths():
    from markets.clearing import clear
    from markets.curve import CostCurve
    from markets.errors import CaseError, SolveError
    from markets.propagation import propagate

    case = random_market(20, 1)
    assert sum(bill.output_t for bill in propagate(case, clear(case)).bills.values()) > 0
    curve = CostCurve(np.array([300.0, 400.0]), np.array([10.0, 10.0]))
    assert curve.price(15, clearing_share=0.95, premium_usd_t=200, ramp=0) == 400
    with pytest.raises(CaseError, match="countries"):
        clear(msgspec.structs.replace(case, countries=()))
    assert issubclass(SolveError, RuntimeError)


def test_budgeting_works_from_its_released_paths():
    from agents.budgeting import Problem
    from agents.budgeting.solver import solve
    from sim.budget_file import load_budget

    problem = load_budget(ROOT / "scenarios" / "budgeting" / "steelworks.xml")
    assert isinstance(problem, Problem) and solve(problem).status == "optimal"


def test_the_fold_works_from_its_released_path(tmp_path):
    from events.base import YearOpened
    from events.fold import apply

    state = sim.run("tiny", out=tmp_path, until=2025, report=False).state()
    assert apply(state, YearOpened(year=2026)).year == 2026


def test_the_events_and_the_scenarios_type_keep_their_released_paths():
    from events.decisions import Close
    from events.outcomes import FurnaceOperated
    from events.scenario import Scenario

    assert isinstance(sim.load_scenario("tiny"), Scenario)
    assert all("furnace_id" in kind.__struct_fields__ for kind in (Close, FurnaceOperated))


def beside(folder, *words):
    """With the working folder on the path, as many editors and shells put it."""
    return subprocess.run(words, cwd=folder, env=os.environ | {"PYTHONPATH": "."}, capture_output=True, text=True)


@pytest.mark.parametrize(
    "command", [[Path(sys.executable).with_name("heatlog")], *([sys.executable, "-m", x] for x in ("sim", "heatlog"))]
)
def test_a_users_own_modules_do_not_break_the_command(tmp_path, command):
    for name in ("events", "agents", "markets", "scenarios"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('mine')")
    done = beside(tmp_path, *command, "tiny", "--until", "2025")
    assert done.returncode == 0 and "Digest" in done.stdout, done.stderr


@pytest.mark.parametrize(("package", "own"), [("sim", "events"), ("heatlog", "agents"), ("heatlog", "sim")])
def test_python_names_the_clash(tmp_path, package, own):
    (tmp_path / f"{own}.py").touch()
    done = beside(tmp_path, sys.executable, "-c", f"import {package}")
    assert f"{own}.py hides Heatlog's own package '{own}'" in done.stderr


def test_a_folder_of_data_is_no_clash(tmp_path):
    (tmp_path / "events").mkdir()
    assert beside(tmp_path, sys.executable, "-c", "import heatlog; heatlog.InputError").returncode == 0
