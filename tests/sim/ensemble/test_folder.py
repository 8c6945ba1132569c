import gzip
import json
import shutil

import pytest
from filelock import FileLock

import sim

RESULTS = ("members.csv", "percentiles.csv", "plants.csv", "report.html")


@pytest.fixture
def ensemble(cli, cluster, tmp_path, monkeypatch):
    """Runs a short study in an empty working folder; gives its exit code, its JSON document and stderr."""
    monkeypatch.chdir(tmp_path)

    def run(*words, seeds=2):
        words = "--seeds", seeds, "--until", 2027, "--scheduler", cluster.address, "--json", *words
        code, out, err = cli("ensemble", "tiny", *words)
        return code, out and json.loads(out), err

    return run


def contents(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file() and file.suffix != ".lock"}


def test_more_seeds_extend_a_study_and_give_what_one_go_would(ensemble, tmp_path):
    folder = tmp_path / ensemble()[1]["folder"]
    log = folder / "members" / "v1-seed42" / "events.jsonl"
    written = log.stat().st_mtime_ns
    code, again, _ = ensemble(seeds=3)
    assert (code, tmp_path / again["folder"], again["skipped"], again["members"]) == (0, folder, 2, 3)
    assert log.stat().st_mtime_ns == written

    ensemble("--out", "whole", "--compact", seeds=3)
    for name in RESULTS:
        assert (folder / name).read_bytes() == (tmp_path / "whole" / name).read_bytes()


@pytest.mark.parametrize("compact", [[], ["--compact"]])
def test_a_member_is_an_ordinary_run(ensemble, cli, compact):
    ensemble("--out", "study", *compact, seeds=1)
    member, plain = "study/members/v1-seed42", sim.run("tiny", until=2027, out="plain", report=False)
    assert sim.open_run(member).log.name == "events.jsonl" + ".gz" * len(compact)
    for words in (["verify", member, "--rerun"], ["explain", member, "ruhr"], ["diff", member, plain.folder]):
        assert cli(*words)[0] == 0, words


def test_another_study_is_refused_its_folder_and_finds_its_own(ensemble, tmp_path):
    folder = ensemble(seeds=1)[1]["folder"]
    before = contents(tmp_path)
    for words in (["--set", "carbon.price_usd_t=1"], ["--set", "seed=1"], ["--until", 2026], ["--vary", "name=a,b"]):
        code, _, err = ensemble("--out", folder, *words)
        assert code == 2 and "holds another study" in err
    assert contents(tmp_path) == before
    assert ensemble("--set", "seed=1", seeds=1)[1]["folder"] == f"{folder}-2"


def test_members_of_other_versions_are_not_mixed(ensemble, monkeypatch):
    ensemble("--out", "study", seeds=1)
    monkeypatch.setattr("sim.ensemble.folder.versions", lambda: {"heatlog": "99"})
    code, _, err = ensemble("--out", "study")
    assert code == 2 and "other versions" in err


def test_a_plain_runs_folder_is_refused(ensemble):
    run = sim.run("tiny", until=2025, out="plain", report=False)
    before = contents(run.folder)
    code, _, err = ensemble("--out", "plain")
    assert code == 2 and "holds events.jsonl, but no study" in err
    assert contents(run.folder) == before


def test_a_study_has_one_writer(ensemble, tmp_path):
    with FileLock(tmp_path / ".study.json.lock"):
        code, _, err = ensemble("--out", tmp_path)
    assert code == 2 and "another process" in err


def test_only_a_whole_log_is_skipped(ensemble, tmp_path):
    ensemble("--out", "study", seeds=5)
    before = contents(tmp_path)
    short, changed, gone, bare, zipped = sorted(tmp_path.glob("study/members/*/events.jsonl"))
    short.write_bytes(before[short][: before[short].rindex(b"\n", 0, before[short].rindex(b'"YearOpened"')) + 1])
    changed.write_bytes(before[changed].replace(b'"unmet_t":', b'"unmet_t": ', 1))
    gone.unlink()
    bare.with_name("outcome.json").unlink()
    zipped.with_suffix(".jsonl.gz").write_bytes(gzip.compress(before[zipped]))
    zipped.unlink()

    code, document, err = ensemble("--out", "study", seeds=5)
    assert (code, document["skipped"], err.count("cut short or damaged")) == (0, 2, 2)
    after = contents(tmp_path)
    assert all(after[file] == before[file] for file in before if file.parent != zipped.parent)
    assert len(list(tmp_path.rglob("*.broken"))) == 2


def test_a_member_that_holds_other_inputs_is_neither_counted_nor_overwritten(ensemble, tmp_path):
    ensemble("--out", "study", seeds=1)
    shutil.copytree("study/members/v1-seed42", "study/members/v1-seed43")
    before = contents(tmp_path)
    code, _, err = ensemble("--out", "study")
    assert code == 2 and "other inputs than the member v1-seed43" in err
    assert contents(tmp_path) == before
