import statistics

import numpy as np
import pytest
from attrs import evolve

import sim
from sim.ensemble import run_ensemble
from sim.ensemble.spread import paired_differences, percentiles


@pytest.fixture(scope="module")
def study(cluster, tmp_path_factory):
    """Cheap switches and a tight market, so that plants have more than one fate."""
    switches = "technologies.BF.switch_to.DRI=0.1", "technologies.BOF.switch_to.EAF=0.1"
    settings = ["name=<i>tiny</i>", *switches, "energy.gas_gj.price_usd=2", "demand_mt.DEU=6"]
    out, vary = tmp_path_factory.mktemp("study"), "carbon.price_usd_t=0,150"
    return run_ensemble("tiny", seeds=4, vary=vary, settings=settings, scheduler=cluster.address, out=out)


@pytest.fixture(scope="module")
def runs(study):
    """By variant, read from the members' logs alone."""
    members = study.frame("members").groupby("variant").folder
    return {variant: [sim.open_run(study.folder / folder) for folder in folders] for variant, folders in members}


def test_percentiles_are_of_one_variants_members(study, runs):
    table = study.frame("percentiles").set_index(["variant", "measure", "year"])
    for variant, members in runs.items():
        by_measure = {
            "steel_price_usd_t": [run.tables.summary[-1].steel_price_usd_t for run in members],
            "co2_direct_cumulative_mt": [run.summary.co2_direct_mt.sum() for run in members],
        }
        for measure, figures in by_measure.items():
            cuts = statistics.quantiles(figures, n=20, method="inclusive")
            expected = [4, statistics.mean(figures), min(figures), *(cuts[i] for i in (0, 4, 9, 14, 18)), max(figures)]
            assert list(table.loc[variant, measure, 2035])[1:] == pytest.approx(expected, abs=1e-5)


def test_a_blank_is_left_out_of_percentiles_and_is_never_zero():
    assert percentiles(np.array([np.nan, 2.0, 4.0]))[:3] == (2, 3.0, 2.0)
    assert percentiles(np.array([np.nan])) == (0, *[None] * 8)


def test_a_plants_probabilities_are_the_shares_of_members_in_which_it_has_happened(study, runs):
    def fates(state, plant):
        now = [state.furnaces[furnace_id] for furnace_id in state.plants[plant.id].furnace_ids]
        opening = [(state.furnaces[furnace.id], furnace) for furnace in plant.furnaces]
        return (
            all(furnace.status == "closed" for furnace in now),
            any(furnace.status == "closed" for furnace, _ in opening),
            any(furnace.switch or furnace.technology != first.technology for furnace, first in opening),
        )

    table = study.frame("plants").set_index(["variant", "plant_id", "year"])[
        ["p_closed", "p_furnace_closed", "p_switched"]
    ]
    assert len(table) == 2 * 5 * 11
    assert table.p_furnace_closed.any() and table.p_switched.any()
    for variant, members in runs.items():
        for year in (2025, 2027, 2028, 2032, 2035):
            states = [run.state(year) for run in members]
            for plant in states[0].fleet.plants:
                shares = np.mean([fates(state, plant) for state in states], axis=0)
                assert list(table.loc[variant, plant.id, year]) == pytest.approx(shares)


def test_differences_pair_members_by_seed_and_leave_out_those_with_no_twin(study, runs):
    base, other = study.spreads
    without_first = evolve(base, digests=dict(list(base.digests.items())[1:]), figures=base.figures[1:])
    last = {variant: [run.tables.summary[-1].co2_direct_mt for run in members] for variant, members in runs.items()}
    expected = np.subtract(last[2], last[1])[1:]
    assert paired_differences(other, without_first, "co2_direct_mt", 2035) == pytest.approx(expected)


def test_the_report_has_fans_for_each_variant_and_keeps_text_as_text(study):
    page = (study.folder / "report.html").read_text(encoding="utf-8")
    assert page.count('aria-label="Steel price"') == 2
    assert "carbon.price_usd_t=150" in page and "Difference from variant 1" in page
    assert "&lt;i&gt;tiny" in page and "<i>tiny" not in page
