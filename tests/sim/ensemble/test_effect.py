"""`heatlog effect`: paired runs, their intervals, and what is said of them."""

import json
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import sim
from sim.engine.running import resolve
from sim.ensemble.effects import telling
from sim.ensemble.effects.figures import estimate
from sim.ensemble.effects.sides import sides_of
from tests.worlds import LIVELY, A, B, C, scenario

ROWS = [
    {"plant_id": name, "country": country, "lat": lat, "lon": 0, "start_year": year}
    | {"technology": technology, "capacity_mt": mt}
    for name, country, lat, year, furnaces in (
        ("a1", A, 1, 2018, {"BF": 4, "BOF": 4}), ("a2", A, 2, 2017, {"EAF": 2}),
        ("b1", B, 3, 2019, {"BF": 5, "BOF": 5}), ("c1", C, 4, 2022, {"BF": 4, "BOF": 4}),
    )
    for technology, mt in furnaces.items()
]  # fmt: skip
BASE = scenario(
    LIVELY,
    {"carbon": None, "carbon_borders": None, "subsidies": None},
    end_year=2030, offer_curves={}, blocs={"Orient": [B, C]}, fleet={"furnaces": ROWS},
)  # fmt: skip
TAX = f"carbon.price_usd_t={{default: 0, {A}: 60}}"


def effect(folder, *settings, **options):
    return sim.effect(BASE, settings=settings, **{"seeds": 3, "workers": 1, "out": folder, **options})


@pytest.fixture(scope="module")
def taxed(tmp_path_factory):
    return effect(tmp_path_factory.mktemp("effect"), TAX)


def runs(found, side):
    return [sim.open_run(path) for path in sorted((found.folder / side / "members").iterdir())]


def test_the_interval_is_students_on_the_paired_differences():
    base, policy = np.array([100.0, 120, 90, 105]), np.array([103.0, 121, 94, 107.5])
    found = estimate(base, policy)
    assert (found.low, found.high) == approx(tuple(stats.ttest_rel(policy, base).confidence_interval()), abs=1e-6)
    assert found.distinct and not estimate(base, base + 0.4).distinct and not estimate(base, base[::-1] + 3).distinct


def test_each_row_is_that_of_the_runs_own_tables(taxed):
    table = pd.read_csv(taxed.folder / "effects.csv", dtype={"year": str, "distinct": str}).set_index(
        ["place", "measure", "year"]
    )
    assert set(table.distinct) == {"true", "false"} and set(table.index.levels[0]) == {"World", "Orient", A, B, C}
    sides = [runs(taxed, side) for side in ("base", "policy")]
    base, policy = ([run.countries.query(f"iso3 == '{A}'").co2_direct_mt.sum() for run in side] for side in sides)
    row = table.loc[A, "co2_direct_mt", "total"]
    assert (row.base, row.difference) == approx((np.mean(base), np.mean(policy) - np.mean(base)), abs=1e-5)
    sold = [
        x.trade.query(f"commodity == 'steel' and year == 2025 and origin != '{A}' and destination == '{A}'").t.sum()
        for x in sides[1]
    ]
    assert table.loc["Orient", "steel_exports_mt", "2025"].policy == approx(np.mean(sold) / 1e6, abs=1e-5)


def test_a_carbon_price_at_home_leaks_and_raises_revenue(taxed):
    found, text = taxed.findings, " ".join(taxed.story.paragraphs)
    home, abroad = (found.totals[place]["co2_direct_mt"].difference for place in (A, "Elsewhere"))
    assert home < 0 < abroad and found.leakage.mean == approx(-abroad / home, abs=1e-4)
    paid = np.mean([run.summary.carbon_paid_musd.sum() for run in runs(taxed, "policy")])
    assert found.money[A]["carbon payments"].difference == approx(paid) and found.money[A]["cost to buyers"].low > 0
    assert taxed.story.title == "test with changes against test"
    assert all(
        words in text
        for words in ("changes carbon.price_usd_t from 0", "In Avalon, steel output falls", "leakage rate is")
    )
    assert "leakage rate is" in (taxed.folder / "report.html").read_text(encoding="utf-8")


def test_outlay_counts_energy_subsidies_and_a_pinned_plant_changes_its_fate(taxed, tmp_path):
    aid = f"subsidies.power={{kind: energy, carrier: power_mwh, amount: 20, places: {A}}}"
    found = effect(tmp_path, aid, "pins=[{plant: c1, action: close, year: 2029}]", reuse=taxed.folder, place=A)
    used = [
        x.frame("energy").query(f"iso3 == '{A}' and carrier == 'power_mwh'").amount.sum() for x in runs(found, "policy")
    ]
    assert found.findings.money[A]["public outlay"].difference == approx(20 * np.mean(used) / 1e6)
    assert ("c1", "closes", 3) in [(x.plant_id, x.policy, x.seeds) for x in found.findings.plants]
    assert not (tmp_path / "base" / "members").exists()


def test_it_resumes_and_workers_change_nothing(taxed, tmp_path):
    effect(tmp_path, TAX, seeds=2)
    kept = (tmp_path / "base/members/v1-seed42/events.jsonl.gz").stat().st_mtime_ns
    (tmp_path / "base/members/v1-seed43/ledger.json").unlink()
    effect(tmp_path, TAX, workers=2)
    assert (tmp_path / "base/members/v1-seed42/events.jsonl.gz").stat().st_mtime_ns == kept
    assert (tmp_path / "effects.csv").read_bytes() == (taxed.folder / "effects.csv").read_bytes()


def test_a_dask_cluster_gives_the_same(taxed, tmp_path):
    pytest.importorskip("distributed")
    from sim.ensemble.cluster import local_cluster

    with local_cluster(1) as client:
        effect(tmp_path, TAX, workers=None, scheduler=client.scheduler.address)
    assert (tmp_path / "effects.csv").read_bytes() == (taxed.folder / "effects.csv").read_bytes()


@pytest.mark.parametrize(
    ("setting", "home"),
    [
        ("tariffs.east.usd_t=0", "Orient"),
        (f"quotas.ban={{origin: {C}, commodity: scrap, limit_mt: 0}}", C),
        (f"quotas.ban={{origin: {C}, destination: not {C}, commodity: scrap, limit_mt: 0}}", C),
        ("pins=[{plant: b1, action: close, year: 2027}]", B),
        (f"demand_mt.{B}=5", B),
        ("finance.cost_of_debt=0.1", "World"),
    ],
)
def test_home_is_where_the_policy_holds(setting, home):
    assert sides_of(BASE, None, settings=[setting], seeds=2, place=None, until=None, fleet=[]).home.name == home


def test_the_command_prints_json_or_sentences(cli, tmp_path):
    words = "effect", "tiny", "--set", "carbon.price_usd_t=150", "--seeds", 2, "--workers", 1, "--out", tmp_path
    code, out, err = cli(*words, "--place", "germany")
    assert code == 0 and "In Germany," in out and "4/4" in err
    code, out, err = cli(*words, "--json")
    assert json.loads(out)["inputs"][0]["key"] == "carbon.price_usd_t" and "0 to run" in err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "no policy to try"),
        (["tiny"], "same inputs"),
        (["--set", "end_year=2026"], "one end_year or --until"),
        (["--set", "seed=1"], "the base's seeds"),
        (["--set", "carbon.price_usd_t=9", "--seeds", 1], "an interval needs"),
        (["--set", "carbon.price_usd_t=9", "--place", "DUE"], "no such country"),
        (["--set", "carbon.price_usd_t=9", "--reuse", "."], "holds no runs of a base"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(cli, tmp_path, words, message):
    code, _, err = cli("effect", "tiny", *words, "--out", tmp_path / "x")
    assert code == 2 and message in err and not (tmp_path / "x").exists()


def test_it_replaces_no_file_that_it_did_not_write(taxed, tmp_path):
    (tmp_path / "plants.csv").write_text("mine")
    with pytest.raises(sim.InputError, match="but no effect"):
        effect(tmp_path, TAX)
    with pytest.raises(sim.InputError, match="holds another study"):
        effect(taxed.folder, "carbon.price_usd_t=5")
    assert (tmp_path / "plants.csv").read_text() == "mine"


@pytest.mark.parametrize(
    ("at_home", "rate", "words"),
    [
        (-9, 0.5, "rate is 50% (40 to 60): that much"),
        (-9, -0.5, "CO2 less at home, 0.500 t (0.400 to 0.600) less is"),
        (9, 0.5, "CO2 more at home, 0.500 t (0.400 to 0.600) less is"),
        (9, -0.5, "CO2 more at home, 0.500 t (0.400 to 0.600) more is"),
    ],
)
def test_leakage_is_told_in_the_direction_that_it_takes(at_home, rate, words):
    found = SimpleNamespace(
        leakage=SimpleNamespace(low=rate - 0.1, mean=rate, high=rate + 0.1),
        totals={A: {"co2_direct_mt": SimpleNamespace(difference=at_home)}},
    )
    assert words in next(telling._leakage(SimpleNamespace(home=SimpleNamespace(name=A)), found))


def test_an_effect_that_reused_its_base_is_not_replaced_by_one_against_another(taxed, tmp_path):
    effect(tmp_path, TAX, reuse=taxed.folder)
    other, policy = (resolve(BASE, settings=[x]) for x in ("finance.cost_of_debt=0.1", TAX))
    with pytest.raises(sim.InputError, match="holds another study"):
        sim.effect(other, policy, seeds=3, workers=1, out=tmp_path)
    assert (tmp_path / "effects.csv").read_bytes() == (taxed.folder / "effects.csv").read_bytes()
