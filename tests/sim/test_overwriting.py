"""No command replaces a file that Heatlog did not write, and each can write again over its own."""

import resource
import shutil
import subprocess
import sys

import msgspec
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sim
from benchmarks.random_market import random_market
from sim.inputs.scenario.files import BUNDLED_FOLDER
from tests.fixtures.logs import STORED

COMMANDS = {
    **{kind: ("export", STORED, "--format", kind, "--out", "{}") for kind in ("csv", "parquet", "xlsx", "iamc")},
    "replay": ("replay", STORED, "--out", "{}"),
    "report": ("report", STORED, "--out", "{}/r.html"),
    "fleet": ("fleet", "--scenario", "tiny", "--out", "{}/f.csv"),
    "budget": ("budget", BUNDLED_FOLDER / "budgeting/steelworks.xml", "-o", "{}/b.csv"),
    "lp": ("market", "{}/../case.json", "--export", "{}/m.lp"),
    "mps": ("market", "{}/../case.json", "--export", "{}/m.mps"),
    "schema": ("schema", "--out", "{}/s.json"),
    "keys": ("schema", "--keys", "--out", "{}/k.md"),
    "init": ("init", "{}", "--from", "tiny", "--xlsx"),
    "run": ("tiny", "--until", 2025, "--replace", "--out", "{}"),
    "fork": ("fork", STORED, "--at", 2032, "--replace", "--out", "{}"),
}


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if not path.name.startswith(".")}


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_writes_over_its_own_files_and_no_others(name, cli, tmp_path):
    out = tmp_path / "out"
    out.mkdir()
    (tmp_path / "case.json").write_bytes(msgspec.json.encode(random_market(3, 1)))
    words = [str(word).format(out) for word in COMMANDS[name]]
    assert cli(*words)[0] == cli(*words)[0] == 0
    ours = contents(out)

    @given(st.sampled_from(sorted(ours)), st.sampled_from([b"iso3,name\nDEU,Germany\n", b"PK\x03\x04", b"<html>"]))
    def refuses(file, mine):
        (out / file).write_bytes(mine)
        code, _, err = cli(*words)
        left = contents(out)
        (out / file).write_bytes(ours[file])
        assert code == 2 and file in err and left == ours | {file: mine}

    refuses()


def test_a_fleet_table_or_a_workbook_that_was_edited_is_the_users(cli, tmp_path):
    fleet, export = ([str(word).format(tmp_path) for word in COMMANDS[name]] for name in ("fleet", "xlsx"))
    assert cli(*fleet)[0] == cli(*export)[0] == 0
    (tmp_path / "f.csv").write_text((tmp_path / "f.csv").read_text().replace("Rhein", "Rhine"))
    openpyxl.load_workbook(tmp_path / "run.xlsx").save(tmp_path / "run.xlsx")
    assert cli(*fleet)[0] == cli(*export)[0] == 2


def test_a_run_is_replaced_only_when_asked_and_only_by_sound_inputs(tmp_path):
    first = sim.run("tiny", out=tmp_path, until=2025)
    (tmp_path / "notes.txt").write_text("mine")
    before = contents(tmp_path)
    for options in ({}, {"replace": True, "settings": ["seed=x"]}):
        with pytest.raises(sim.InputError):
            sim.run("tiny", out=tmp_path, **options)
    with pytest.raises(sim.InputError, match="its own parent"):
        sim.fork(first, 2025, out=tmp_path, replace=True)
    assert contents(tmp_path) == before
    assert len(sim.run("tiny", out=tmp_path, until=2026, replace=True, report=False).summary) == 2
    assert contents(tmp_path).keys() == before.keys() - {"report.html"} and not sim.verify(tmp_path).faults


def test_a_resume_leaves_a_page_that_is_not_its_report(tmp_path):
    sim.run("tiny", out=tmp_path, until=2025, report=False)
    (tmp_path / "report.html").write_text("mine")
    with pytest.raises(sim.InputError, match="did not write"):
        sim.resume(tmp_path)


@pytest.mark.parametrize("kind", ["csv", "parquet", "xlsx", "iamc"])
def test_a_full_disk_is_one_line_and_leaves_no_draft(kind, tmp_path):
    shutil.copy(STORED, tmp_path)
    done = subprocess.run(
        [sys.executable, "-B", "-m", "sim", "export", tmp_path / STORED.name, "--format", kind],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2048, 2048)),
    )
    assert done.returncode == 2 and done.stderr.count("\n") == 1 and "too large" in done.stderr
    assert not list(tmp_path.rglob("*.part"))
