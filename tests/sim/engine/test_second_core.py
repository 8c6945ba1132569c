"""What a second core does changes no byte: next year's market, solved ahead, and the scribe's tables."""

import errno
import itertools
import os
import sys

import pytest

import sim
from sim.engine import running
from sim.engine.chores import Chores
from sim.results.tables import FILES, ROW_TYPES, read_tables, scribe
from tests.fixtures.logs import BUSY, commit_ends, put


@pytest.fixture
def scribes(monkeypatch):
    """Every run has one. Gives their processes."""
    started, real = [], scribe.Popen
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    monkeypatch.setattr(running, "_SCRIBES_WORTH", 1)
    monkeypatch.setattr(scribe, "Popen", lambda *a, **k: started.append(real(*a, **k)) or started[-1])
    return started


def assert_same(run, other):
    for name in [run.log.name, *(f"{table}.csv" for table in FILES)]:
        assert (run.folder / name).read_bytes() == (other.folder / name).read_bytes(), name
    replayed = read_tables(other.log)
    for name in (*ROW_TYPES, "forks", "digest", "state", "header"):
        assert getattr(run.tables, name) == getattr(replayed, name), name


def begun(folder):
    return running.begin(BUSY, out=folder, seed=None, until=None, settings=(), fleet=())


def test_the_scribe_makes_every_table_and_reports_every_year(whole, scribes, tmp_path, monkeypatch):
    years = []
    with monkeypatch.context() as patch:
        patch.setattr(running, "tables_of", None)  # so that this process cannot step in
        run = running.finish(begun(tmp_path), lambda tables: years.append(tables.summary[-1].year))
    assert_same(run, whole)
    assert years == list(range(2025, 2033)) and scribes[0].poll() is not None


def test_it_catches_up_with_a_resumed_run_and_a_fork(whole, taxed, scribes, tmp_path, monkeypatch):
    monkeypatch.setattr(running, "tables_of", None)
    sound = whole.log.read_bytes()
    put(tmp_path, sound[: commit_ends(sound)[2027] + 50])
    assert_same(sim.resume(tmp_path, report=False), whole)
    fork = sim.fork(whole, 2028, settings=["carbon.price_usd_t=400"], out=tmp_path / "fork", report=False)
    assert_same(fork, taxed)


@pytest.mark.parametrize("year", [2025, 2031])
def test_a_scribe_that_is_killed_costs_only_time(whole, scribes, tmp_path, year):
    def kill(tables):
        if tables.summary[-1].year == year:
            scribes[0].kill()
            scribes[0].wait()

    assert_same(running.finish(begun(tmp_path), kill), whole)


@pytest.mark.parametrize("program", ["python-that-has-gone", "host"])
def test_a_scribe_that_cannot_start_costs_only_time(whole, scribes, tmp_path, monkeypatch, program):
    (tmp_path / "host").symlink_to(sys.executable)
    monkeypatch.setattr(sys, "executable", str(tmp_path / program))
    assert_same(sim.run(BUSY, out=tmp_path / "run", report=False), whole)
    assert scribes == []


def test_an_interrupted_run_leaves_no_scribe_behind(scribes, tmp_path):
    def interrupt(tables):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        running.finish(begun(tmp_path), interrupt)
    assert scribes[0].poll() is not None


@pytest.mark.parametrize("year", [2026, 2031, 2032])
def test_a_year_that_fails_to_reach_the_disk_is_the_last_written(whole, scribes, tmp_path, monkeypatch, year):
    journal, real, turns, told = begun(tmp_path), os.fsync, itertools.count(2025), []

    def fsync(handle):
        if next(turns) == year:
            raise OSError(errno.ENOSPC, "No space left on device")
        real(handle)

    with monkeypatch.context() as patch, pytest.raises(OSError, match=r"No space left.*events\.jsonl"):
        patch.setattr(os, "fsync", fsync)
        running.finish(journal, lambda tables: told.append(tables.summary[-1].year))
    assert sim.replay(tmp_path).year == year and max(told, default=0) < year
    assert_same(sim.resume(tmp_path, report=False), whole)


def test_the_scribe_imports_nothing_from_the_users_folder(whole, scribes, tmp_path, monkeypatch):
    (tmp_path / "msgspec.py").write_text("raise SystemExit(1)")
    monkeypatch.setattr(sys, "path", [folder for folder in sys.path if folder])
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(running, "tables_of", None)
    assert_same(sim.run(BUSY, out="run", report=False), whole)


def test_a_chore_that_has_failed_cannot_pass_for_done():
    def failing():
        yield
        raise OSError("full")

    chores = Chores()
    with pytest.raises(OSError, match="full"), chores.meanwhile(failing()), pytest.raises(OSError, match="full"):
        chores.do_until(lambda: False)


@pytest.mark.slow
def test_the_world_under_a_border_charge_is_the_same_on_one_core_and_on_two(scribes, tmp_path, monkeypatch):
    two = sim.run("eu-cbam", until=2029, out=tmp_path / "two", report=False)
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    assert_same(two, sim.run("eu-cbam", until=2029, out=tmp_path / "one", report=False))
    assert len(scribes) == 1
