"""Results move only under a new number, and what another model wrote is never passed off as today's."""

import gzip
import json
import shutil

import pytest

import sim
from events.base import DIGEST_VERSION, MODEL, ModelChanged
from events.log import LogReader
from tests.fixtures import model_digests
from tests.fixtures.logs import BUSY, RELEASE, RELEASED_LOGS, commit_ends, first, forged, put

PINNED = json.loads(model_digests.STORED_DIGESTS.read_text(encoding="utf-8"))
of_each_release = pytest.mark.parametrize("log", RELEASED_LOGS, ids=lambda log: log.parent.name)


def unpacked(log):
    return gzip.decompress(log.read_bytes())


def changes(run):
    years = LogReader(run).years()
    return [(x.year, x.old_model, x.model) for events in years for x in events if isinstance(x, ModelChanged)]


def contents(folder):
    files = (file for file in folder.rglob("*") if file.is_file() and file.suffix != ".lock")
    return {file.relative_to(folder): file.read_bytes() for file in files}


@pytest.mark.parametrize("world", model_digests.WORLDS)
def test_results_move_only_under_a_new_number(world):
    fix = "If that is meant, see 'The model's number' in docs/contributing/working.md."
    assert (MODEL, model_digests.digest_of(world)) == (PINNED["model"], PINNED["digests"][world]), fix


def test_the_digests_of_a_released_model_cannot_be_renewed(monkeypatch):
    monkeypatch.setattr(model_digests, "MODEL", model_digests.released_model())
    with pytest.raises(SystemExit, match="Raise MODEL"):
        model_digests.main()


def test_a_new_log_names_its_model_and_is_rerun(cli, tmp_path):
    run = sim.run(BUSY, out=tmp_path, until=2026, report=False)
    header = json.loads(run.log.read_bytes().splitlines()[0])
    assert (header["model"], header["digest_version"]) == (MODEL, DIGEST_VERSION)
    verdict = sim.verify(run, rerun=True)
    assert verdict.rerun and verdict.models == {2025: MODEL, 2026: MODEL} and not verdict.notes


@of_each_release
def test_a_released_log_replays_and_verifies_by_its_own_digests(cli, log):
    last = json.loads(unpacked(log).splitlines()[-1])
    assert sim.open_run(log).state().digest() == last["state_sha256"] and sim.replay(log).year == last["year"]
    code, out, _ = cli("verify", log, "--rerun")
    assert code == 0 and f"Model 0 wrote 2025-{last['year']}, and this is model {MODEL}" in out
    assert "gave the same events" not in out and not sim.verify(log, rerun=True).rerun


def test_the_last_releases_log_gives_the_summary_that_it_gave(tmp_path):
    sim.replay(RELEASE / "events.jsonl.gz", out=tmp_path)
    assert (tmp_path / "summary.csv").read_bytes() == (RELEASE / "summary.csv").read_bytes()


@of_each_release
def test_another_models_log_still_fails_the_other_checks(cli, tmp_path, log):
    events = [json.loads(line) for line in unpacked(log).splitlines()]
    first(events, "FurnaceOperated", lambda x: "revenue_usd" in x)["revenue_usd"] += 10**7
    code, out, _ = cli("verify", put(tmp_path, forged(events)), "--rerun")
    assert code == 1 and "[books]" in out and "Model 0 wrote" in out


@of_each_release
def test_a_resumed_log_records_the_change_once_and_says_so(cli, tmp_path, log):
    data = unpacked(log)
    kept = data[: commit_ends(data)[2029]]
    put(tmp_path, data[: len(kept) + 300])
    code, out, err = cli("resume", tmp_path)
    said = f"Model 0 began this log, and model {MODEL} carries it on from 2030"
    assert code == 0 and said in " ".join(out.split()) and said in err
    assert said in (tmp_path / "report.html").read_text(encoding="utf-8")
    whole = (tmp_path / "events.jsonl").read_bytes()
    assert whole.startswith(kept) and changes(tmp_path) == [(2030, 0, MODEL)]
    for cut in (len(kept) + 40, commit_ends(whole)[2030]):  # within the record of the change, and after its year
        put(tmp_path, whole[:cut])
        assert sim.resume(tmp_path, report=False).log.read_bytes() == whole
    verdict = sim.verify(tmp_path, rerun=True)
    assert verdict.ok and not verdict.rerun and "Model 0 wrote 2025-2029" in verdict.notes[0]
    assert f"A second simulation of 2030-{verdict.last_year} gave the same events." in verdict.notes


@of_each_release
def test_resuming_a_finished_log_leaves_it_as_it_is(cli, tmp_path, log):
    put(tmp_path, unpacked(log))
    code, out, err = cli("resume", tmp_path, "--no-report")
    assert code == 0 and "Model 0" not in out + err and (tmp_path / "events.jsonl").read_bytes() == unpacked(log)


@of_each_release
@pytest.mark.parametrize("year", [2025, 2028])
def test_a_fork_records_the_change_and_only_a_like_base_goes_without_warning(cli, tmp_path, log, year):
    policy = ["--set", "mothballing={}", "--set", "company_finance.tax_rate=0.5"]
    code, _, err = cli("fork", log, "--at", year, "--out", tmp_path / "policy", "--no-report", *policy)
    assert code == 0 and f"fork that run at {year} with no change" in err
    assert changes(tmp_path / "policy") == [(year, 0, MODEL)] and sim.verify(tmp_path / "policy", rerun=True).ok
    warning = f"Model 0 wrote {year}-{sim.replay(log).year} in A, and model {MODEL} in B"
    assert warning in " ".join(cli("diff", log, tmp_path / "policy")[1].split())
    assert warning in json.loads(cli("diff", log, tmp_path / "policy", "--json")[1])["warnings"][0]
    assert warning in sim.report_run(log, tmp_path / "both.html", tmp_path / "policy").read_text(encoding="utf-8")
    base = sim.fork(log, year, out=tmp_path / "base", report=False)
    found = sim.diff(base, tmp_path / "policy")
    assert not found.same and found.warnings == []


def test_the_years_of_todays_model_are_rerun_in_a_mixed_log(tmp_path):
    fork = sim.fork(RELEASE / "events.jsonl.gz", 2033, out=tmp_path / "fork", report=False)
    events = [json.loads(line) for line in fork.log.read_bytes().splitlines()]
    first(events, "Decline", lambda x: x["year"] == 2034)["gate"] = "partner"
    put(tmp_path, forged(events))
    assert sim.verify(tmp_path).ok
    assert [(x.year, x.check) for x in sim.verify(tmp_path, rerun=True).faults] == [(2034, "rerun")]


def test_a_change_of_model_in_mid_year_is_damage(tmp_path):
    fork = sim.fork(RELEASE / "events.jsonl.gz", 2034, out=tmp_path / "fork", report=False)
    events = [json.loads(line) for line in fork.log.read_bytes().splitlines()]
    events.insert(-1, events.pop(events.index(first(events, "ModelChanged"))))
    assert [(x.year, x.check) for x in sim.verify(put(tmp_path, forged(events))).faults] == [(2034, "chain")]


def test_a_later_models_log_is_read_unless_its_digest_is_newer_too(cli, tmp_path):
    run = sim.run(BUSY, out=tmp_path / "run", until=2026, report=False)
    header, *rest = (json.loads(line) for line in run.log.read_bytes().splitlines())
    code, out, _ = cli("verify", put(tmp_path, forged([header | {"model": MODEL + 1}, *rest])), "--rerun")
    assert code == 0 and f"Model {MODEL + 1} wrote 2025-2026" in out
    put(tmp_path, forged([header | {"digest_version": DIGEST_VERSION + 1}, *rest], digests=False))
    code, _, err = cli("verify", tmp_path)
    assert code == 2 and "Upgrade Heatlog" in err


@pytest.mark.parametrize("named_in", ["RunStarted", "ModelChanged"])
def test_what_a_later_model_added_is_not_called_damage(cli, tmp_path, named_in):
    fork = sim.fork(RELEASE / "events.jsonl.gz", 2033, out=tmp_path / "fork", report=False)
    events = [json.loads(line) for line in fork.log.read_bytes().splitlines()]
    first(events, "Decline", lambda x: x["year"] == 2034)["type"] = "Unheard"
    assert "damaged" in cli("replay", put(tmp_path, forged(events)))[2]
    first(events, named_in)["model"] = MODEL + 1
    code, _, err = cli("verify", put(tmp_path, forged(events)))
    assert code == 2 and f"model {MODEL + 1} wrote this log" in err and "Upgrade Heatlog" in err


@pytest.fixture
def old_study(tmp_path):
    return shutil.copytree(RELEASE / "study", tmp_path / "study")


def test_an_old_study_is_run_anew_and_kept_whole(cli, old_study):
    pytest.importorskip("distributed")
    words = "ensemble", BUSY, "--seeds", 2, "--until", 2026, "--workers", 1, "--out", old_study, "--json"
    code, out, err = cli(*words)
    assert (code, json.loads(out)["skipped"]) == (0, 0) and "Model 0 ran this study" in err
    assert contents(old_study / "model-0") == contents(RELEASE / "study")
    assert [LogReader(member).header.model for member in (old_study / "members").iterdir()] == [MODEL] * 2
    assert json.loads(cli(*words)[1])["skipped"] == 2 and not (old_study / "model-0-2").exists()


@pytest.mark.parametrize("other", [["tiny"], [BUSY, "--set", "finance.equity_share=0.5"], [BUSY, "--vary", "name=a,b"]])
def test_an_old_study_of_other_inputs_is_left_alone(cli, old_study, other):
    pytest.importorskip("distributed")
    code, _, err = cli("ensemble", *other, "--seeds", 2, "--until", 2026, "--out", old_study)
    assert code == 2 and "holds another study" in err and contents(old_study) == contents(RELEASE / "study")


@pytest.fixture
def effect(cli, tmp_path):
    def run(*words):
        policy = "--set", "carbon.price_usd_t=200"
        code, _, err = cli("effect", BUSY, *policy, "--seeds", 2, "--until", 2026, "--workers", 1, *words)
        assert code == 0, err
        return err

    return run


def test_an_effect_does_not_reuse_another_models_base(effect, old_study, tmp_path):
    assert "so it is not reused" in effect("--out", tmp_path / "effect", "--reuse", old_study)
    assert contents(old_study) == contents(RELEASE / "study")
    assert LogReader(tmp_path / "effect" / "base" / "members" / "v1-seed42").header.model == MODEL


def test_an_effect_of_another_model_keeps_its_results_and_both_sides(effect, tmp_path, monkeypatch):
    effect("--out", tmp_path)
    before = contents(tmp_path)
    for module in ("engine.running", "ensemble.folder", "ensemble.effects.running"):
        monkeypatch.setattr(f"sim.{module}.MODEL", MODEL + 1)
    assert effect("--out", tmp_path).count(f"Model {MODEL} ran this study") == 2
    for file, data in before.items():
        side, *rest = file.parts if file.parent.name else ("", file.name)
        assert tmp_path.joinpath(side, f"model-{MODEL}", *rest).read_bytes() == data
    assert LogReader(tmp_path / "policy" / "members" / "v1-seed43").header.model == MODEL + 1


def test_another_models_member_in_todays_study_is_set_aside(effect, tmp_path):
    effect("--out", tmp_path)
    members, old = tmp_path / "base" / "members", RELEASE / "study" / "members" / "v1-seed42"
    shutil.rmtree(members / old.name)
    shutil.copytree(old, members / old.name)
    assert "Model 0 ran v1-seed42" in effect("--out", tmp_path)
    assert contents(members / "model-0" / old.name) == contents(old)
    assert LogReader(members / old.name).header.model == MODEL


def test_a_worker_with_another_model_is_refused(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("sim.engine.running.MODEL", MODEL + 1)
    code, _, err = cli(
        "effect", BUSY, "--set", "carbon.price_usd_t=9", "--until", 2025, "--workers", 1, "--out", tmp_path
    )
    assert code == 2 and f"A worker has model {MODEL + 1}" in err and not list(tmp_path.rglob("events.*"))
