import json

import pytest

import sim
from tests.fixtures.logs import BUSY, commit_ends, put


@pytest.mark.parametrize("at", [2025, 2029, 2032])
def test_a_fork_with_no_change_gives_the_parents_summary(cli, whole, tmp_path, at):
    assert cli("fork", whole.folder, "--at", at, "--out", tmp_path, "--no-report")[0] == 0
    assert (tmp_path / "summary.csv").read_bytes() == (whole.folder / "summary.csv").read_bytes()
    code, out, _ = cli("diff", whole.folder, tmp_path)
    assert code == 0 and "same inputs and the same results" in out


def test_a_fork_is_its_parent_before_its_year_and_names_the_parents_digest(whole, taxed):
    parent, child = whole.log.read_bytes(), taxed.log.read_bytes()
    end = commit_ends(parent)[2027]
    assert child[:end] == parent[:end]
    assert json.loads(child[end:].splitlines()[0])["parent_sha256"] == whole.digest
    assert taxed.tables.summary[3].carbon_paid_musd > whole.tables.summary[3].carbon_paid_musd
    assert taxed.tables.forks == sim.open_run(taxed.folder).tables.forks != []


@pytest.mark.parametrize("extra", [0, 40, 5000])
def test_a_fork_cut_before_its_first_commit_resumes_under_its_own_inputs(taxed, tmp_path, extra):
    data = taxed.log.read_bytes()
    put(tmp_path, data[: data.index(b"\n", commit_ends(data)[2027]) + extra])
    assert sim.resume(tmp_path, report=False).log.read_bytes() == data


def test_a_fork_extends_a_run_that_was_ended_early(whole, tmp_path):
    short = sim.run(BUSY, until=2027, out=tmp_path / "short", report=False)
    with pytest.raises(sim.InputError, match="--set end_year"):
        sim.fork(short, 2028, out=tmp_path / "long")
    longer = sim.fork(short, 2028, settings=["end_year=2032"], out=tmp_path / "long", report=False)
    assert longer.tables.summary == whole.tables.summary and sim.verify(longer, rerun=True).ok


@pytest.mark.parametrize(
    ("at", "follows", "warned"), [(2026, "whole", True), (2028, "taxed", False), (2030, "taxed", False)]
)
def test_a_fork_of_a_fork_takes_the_inputs_in_force_in_its_year(cli, request, taxed, tmp_path, at, follows, warned):
    _, _, err = cli("fork", taxed.folder, "--at", at, "--out", tmp_path, "--no-report")
    assert sim.open_run(tmp_path).tables.summary == request.getfixturevalue(follows).tables.summary
    assert ("leaves those changes out" in err) == warned and sim.verify(tmp_path).ok


@pytest.mark.parametrize(
    ("words", "named"),
    [
        (["--at", 2024], "2025 to 2033"),
        (["--at", 2040], "2025 to 2033"),
        (["--set", "start_year=2024"], "start_year"),
        (["--set", "end_year=2026"], "ends with 2026"),
        (["--set", "fleet.seed=2"], "fleet"),
        (["--set", "countries.BRA=null"], "BRA"),
        (["--set", "technologies.BF=null"], "BF"),
        (["--set", "technologies.DRI.tags=[blast_furnace]"], "DRI"),
        (["--set", "commodities.hot_metal.cold=hbi"], "hot_metal"),
    ],
    ids=str,
)
def test_a_fork_refuses_what_cannot_apply_and_makes_no_folder(cli, stored, tmp_path, words, named):
    code, _, err = cli("fork", stored.log, "--at", 2030, "--out", tmp_path / "fork", *words)
    assert code == 2 and named in err and not (tmp_path / "fork").exists()


def test_a_fork_may_change_lifetimes_and_withdraw_sites(whole, tmp_path):
    changes = ["finance.lifetime_years=5", "finance.construction_years=1", "new_plants.sites.pecem=null", "seed=1"]
    assert sim.verify(sim.fork(whole, 2028, settings=changes, out=tmp_path, report=False)).faults == []


def test_a_diff_names_the_input_the_parting_and_both_sides_npvs(whole, taxed):
    found = sim.diff(whole, taxed)
    assert [(x.key, x.b, x.from_year) for x in found.inputs] == [("carbon.price_usd_t", 400, 2028)]
    assert not found.same and found.parting.year == 2028 <= found.first_decision.year
    assert found.decisions and all(x.a.action != x.b.action for x in found.decisions)
    assert any(x.a.npv_musd and x.b.npv_musd and x.a.npv_musd != x.b.npv_musd for x in found.decisions)


def test_a_diffs_figures_are_the_tables_and_its_parts_add_up(whole, taxed):
    found = sim.diff(whole, taxed, year=2031)
    (change,) = found.years
    for figures, run in ((change.a, whole), (change.b, taxed)):
        row = run.tables.summary[6]
        assert (figures.steel_mt, figures.co2_direct_mt) == (row.steel_mt, row.co2_direct_mt)
        assert (figures.steel_price_usd_t, figures.steel_imports_mt) == (row.steel_price_usd_t, row.traded_steel_mt)
    for parts in (found.countries, found.technologies):
        moved = sum(part.b.co2_direct_mt - part.a.co2_direct_mt for part in parts)
        assert moved == pytest.approx(change.b.co2_direct_mt - change.a.co2_direct_mt, abs=1e-9)


def test_a_diff_is_symmetric(whole, taxed):
    there, back = sim.diff(whole, taxed), sim.diff(taxed, whole)
    assert [(x.year, x.agent_id, x.a, x.b) for x in there.decisions] == [
        (x.year, x.agent_id, x.b, x.a) for x in back.decisions
    ]


def test_a_diff_fits_one_screen_and_filters_show_more(cli, whole, taxed):
    code, out, _ = cli("diff", whole.folder, taxed.folder)
    assert code == 1 and len(out.splitlines()) <= 40 and "They part in 2028" in out
    assert len(cli("diff", whole.folder, taxed.folder, "--all")[1]) > len(out)
    shown = json.loads(cli("diff", whole.folder, taxed.folder, "--country", "europe", "--json")[1])
    assert [x["name"] for x in shown["countries"]] == ["DEU"]
    assert all(x["places"] == ["DEU"] for x in shown["decisions"])


@pytest.mark.parametrize("words", [("--country", "DUE"), ("--technology", "EAFF"), ("--year", 2050)])
def test_a_filter_that_matches_nothing_is_refused(cli, whole, taxed, words):
    assert cli("diff", whole.folder, taxed.folder, *words)[0] == 2


def test_a_run_that_stops_short_differs_from_the_whole(whole, tmp_path):
    data = whole.log.read_bytes()
    found = sim.diff(whole, put(tmp_path, data[: commit_ends(data)[2027]]))
    assert (found.same, found.inputs, found.parting, len(found.years)) == (False, [], None, 3)


def test_runs_on_other_fleets_and_countries_can_be_compared(cli, whole, tmp_path):
    other = sim.run("tiny", until=2026, out=tmp_path, report=False)
    assert "opening fleet" in [change.key for change in sim.diff(whole, other).inputs]
    assert cli("diff", whole.folder, tmp_path, "--all")[0] == 1
