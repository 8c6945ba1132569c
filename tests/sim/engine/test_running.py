import errno
import json
import os
import subprocess
import sys
import time

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sim
from events import journal
from markets.errors import CaseError, SolveError
from sim.engine.market import auctioneer
from sim.results.tables import FILES
from tests.fixtures.logs import BUSY, STORED, commit_ends, put

QUICK = ("--until", 2026, "--no-report")


def fail_on_call(monkeypatch, owner, name, number, error, times=1):
    real, calls = getattr(owner, name), []

    def failing(*arguments, **keywords):
        calls.append(name)
        if number <= len(calls) < number + times:
            raise error
        return real(*arguments, **keywords)

    monkeypatch.setattr(owner, name, failing)


def same_files(a, b):
    return all((a / name).read_bytes() == (b / name).read_bytes() for name in [f"{table}.csv" for table in FILES])


def test_the_command_line_and_the_api_write_the_same_log(cli, whole, tmp_path):
    code, out, err = cli(BUSY, "--out", tmp_path)
    assert code == 0 and (tmp_path / "events.jsonl").read_bytes() == whole.log.read_bytes()
    assert "Fleet: Plants listed in scenario" in out and whole.digest in out and str(tmp_path) in out
    assert "2032:" in err and "2032:" not in out
    assert (tmp_path / "report.html").exists() and same_files(tmp_path, whole.folder)


def test_with_json_stdout_is_one_document_and_diagnostics_are_lines_on_stderr(cli, tmp_path):
    code, out, err = cli(BUSY, *QUICK, "--out", tmp_path, "--json", "--log-json", "--seed", 5)
    document = json.loads(out)
    assert (code, document["seed"], [row["year"] for row in document["summary"]]) == (0, 5, [2025, 2026])
    assert [line["year"] for line in map(json.loads, err.splitlines()) if "year" in line] == [2025, 2026]


def test_the_default_folder_takes_a_suffix(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for _ in range(2):
        cli(BUSY, *QUICK, "--set", "name=../a b")
    assert sorted(path.parent.name for path in tmp_path.glob("runs/*/events.jsonl")) == ["a-b", "a-b-2"]


def test_a_folder_that_holds_a_log_is_refused(cli, whole):
    before = whole.log.read_bytes()
    code, _, err = cli(BUSY, "--out", whole.folder)
    assert code == 2 and "never overwritten" in err and whole.log.read_bytes() == before


@pytest.mark.parametrize(
    "words", [("--until", 2024), ("--until", 2033), ("--seed", -1), ("--set", "demnd_mt=1"), ("--fleet", "none.csv")]
)
def test_bad_input_is_refused_before_any_folder_is_made(cli, tmp_path, monkeypatch, words):
    monkeypatch.chdir(tmp_path)
    code, out, err = cli(BUSY, *words)
    assert (code, out, err.count("\n"), list(tmp_path.iterdir())) == (2, "", 1, [])


@pytest.mark.parametrize("out", [(), ("--out", "deep/er")])
def test_a_first_market_that_cannot_be_built_is_bad_input_and_leaves_nothing(cli, tmp_path, monkeypatch, out):
    monkeypatch.chdir(tmp_path)
    fail_on_call(monkeypatch, auctioneer, "Auction", 1, CaseError("$.x: wrong"))
    code, _, err = cli(BUSY, *out)
    assert code == 2 and "$.x: wrong" in err and list(tmp_path.iterdir()) == []


def test_a_slip_in_a_command_is_not_taken_for_a_scenario(cli):
    assert cli("verfy", "somewhere")[::2] == (
        2,
        "error: 'verfy' is neither a command nor a scenario. Did you mean 'verify'?\n",
    )


def test_unmet_demand_and_warnings_are_on_the_last_screen(cli, tmp_path):
    _, out, _ = cli(BUSY, *QUICK, "--out", tmp_path, "--set", "demand_mt=30", "--set", "supply.flux=null")
    assert "UNMET DEMAND in 2025-2026" in out and "Warning in 2025-2026" in out


def test_until_ends_the_logged_scenario_and_changes_no_year_before(whole, tmp_path):
    short = sim.run(BUSY, until=2027, out=tmp_path, report=False)
    assert short.tables.summary == whole.tables.summary[:3]
    assert sim.resume(tmp_path, report=False).digest == short.digest


@pytest.mark.parametrize(
    ("error", "status", "words"),
    [(KeyboardInterrupt(), 130, "heatlog resume"), (SolveError("row 7"), 1, "row 7"), (CaseError("row 7"), 2, "row 7")],
)
def test_a_stopped_run_keeps_its_years_and_resumes(cli, whole, tmp_path, monkeypatch, error, status, words):
    with monkeypatch.context() as patch:  # a market is tried a year ahead, and again in its own year
        fail_on_call(patch, auctioneer, "Auction", 3, error, times=2)
        code, out, err = cli(BUSY, "--out", tmp_path)
    assert (code, out) == (status, "") and words in err
    assert sim.replay(tmp_path).year == 2026
    assert sim.resume(tmp_path, report=False).digest == whole.digest


def test_a_full_disk_ends_with_one_line_that_says_how_to_resume(cli, whole, tmp_path, monkeypatch):
    fail_on_call(monkeypatch, journal.os, "fsync", 3, OSError(errno.ENOSPC, "No space left on device"))
    code, _, err = cli(BUSY, "--out", tmp_path)
    assert code == 1 and "No space left" in err.splitlines()[-1] and f"resume {tmp_path}" in err.splitlines()[-1]
    assert cli("resume", tmp_path)[0] == 0
    assert (tmp_path / "events.jsonl").read_bytes() == whole.log.read_bytes()


@settings(max_examples=20)
@given(st.data())
def test_a_log_cut_at_any_byte_resumes_to_the_unbroken_log(whole, tmp_path, data):
    sound = whole.log.read_bytes()
    near_a_commit = st.builds(int.__add__, st.sampled_from(sorted(commit_ends(sound).values())), st.integers(-220, 5))
    put(tmp_path, sound[: data.draw(st.integers(sound.index(b"\n"), len(sound)) | near_a_commit)])
    assert sim.resume(tmp_path, report=False).log.read_bytes() == sound
    assert same_files(tmp_path, whole.folder)


def test_a_run_killed_again_and_again_resumes_to_the_unbroken_log(whole, tmp_path):
    """Each process also has its own hash seed."""
    sound, log = whole.log.read_bytes(), tmp_path / "events.jsonl"
    for turn, words in enumerate(([str(BUSY), "--out"], ["resume"])):
        size = log.stat().st_size if turn else len(sound) // 5
        command, env = [sys.executable, "-m", "sim", *words, str(tmp_path)], os.environ | {"PYTHONHASHSEED": str(turn)}
        with subprocess.Popen(command, env=env, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as child:
            while child.poll() is None and not (log.exists() and log.stat().st_size > size):
                time.sleep(0.003)
            child.kill()
        assert sound.startswith(log.read_bytes()) and log.stat().st_size >= size
    assert sim.resume(tmp_path, report=False).log.read_bytes() == sound


def test_resuming_a_finished_gzipped_log_rewrites_only_its_tables(stored, tmp_path):
    (tmp_path / "events.jsonl.gz").write_bytes(STORED.read_bytes())
    assert sim.resume(tmp_path, report=False).digest == stored.digest
    assert (tmp_path / "events.jsonl.gz").read_bytes() == STORED.read_bytes() and (tmp_path / "summary.csv").exists()


def test_resuming_under_other_library_versions_says_so(cli, whole, tmp_path, monkeypatch):
    put(tmp_path, whole.log.read_bytes()[:-300])
    monkeypatch.setattr("sim.engine.running.version", lambda name: "99")
    code, _, err = cli("resume", tmp_path, "--no-report")
    assert code == 0 and "other versions wrote this log" in err


def test_the_log_alone_gives_the_same_csv_files(cli, whole, tmp_path):
    log = put(tmp_path / "alone", whole.log.read_bytes())
    assert cli("replay", log, "--out", tmp_path / "tables")[0] == 0
    assert same_files(tmp_path / "tables", whole.folder)


def test_replay_never_replaces_the_tables_of_another_run_or_cuts_its_own_short(cli, whole, taxed):
    assert cli("replay", whole.folder, "--out", taxed.folder)[0] == 2
    assert cli("replay", whole.folder, "--out", whole.folder, "--year", 2026)[0] == 2


def test_replayed_state_equals_live_state_in_every_year(tmp_path):
    from sim.engine.running import begin, years_of

    with begin(BUSY, out=tmp_path, seed=3, until=None, settings=(), fleet=()) as live:
        equal = [sim.open_run(tmp_path).state(live.state.year) == live.state for _ in years_of(live)]
    assert equal == [True] * 8


def test_replay_gives_the_fleet_treasuries_prices_and_pipeline_of_any_year(cli, stored):
    shown = json.loads(cli("replay", STORED, "--year", 2026, "--json")[1])
    state, row = stored.state(2026), stored.tables.summary[1]
    assert sum(x["output_t"] for x in shown["fleet"] if x["product"] == "steel") == round(row.steel_mt * 1e6)
    assert {x["owner_id"]: x["treasury_usd"] for x in shown["treasuries"]} == state.treasuries_usd
    assert shown["prices"]["world_usd_t"]["steel"] == row.steel_price_usd_t
    building = {f.id for f in state.furnaces.values() if f.switch or f.status == "construction"}
    assert {x["id"] for x in shown["pipeline"]} == building | state.prospects.keys() != set()
    assert "busy at the end of 2026" in cli("replay", STORED, "--year", 2026)[1]


def test_replay_and_the_tables_import_no_heavy_library():
    script = (
        "import sys, sim, sim.cli\n"
        f"sim.open_run({str(STORED)!r}).tables\n"
        f"try: sim.cli.main(['replay', {str(STORED)!r}, '--json'])\n"
        "finally: print(sorted({'mesa', 'highspy', 'pyomo', 'numpy', 'pandas', 'networkx'} & set(sys.modules)))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, encoding="utf-8", check=True)
    assert done.stdout.splitlines()[-1] == "[]"
