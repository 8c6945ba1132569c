"""A hindcast reads only what it may, and scores what it ran."""

import csv
import json
import shutil
import subprocess
import sys

import pytest
from pytest import approx

import sim
from events.errors import InputError
from events.inputs.values import in_year
from sim.engine.expectations.foresight import expected_scenario
from sim.inputs.history.folder import read_history
from sim.inputs.history.scenario import EXAMPLE, past_scenario, past_world


@pytest.fixture(scope="module")
def world():
    return past_world()


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    return sim.hindcast("example", 2022, out=tmp_path_factory.mktemp("hindcast"))


@pytest.fixture
def edited(tmp_path):
    def edit(**changes):
        folder = shutil.copytree(EXAMPLE, tmp_path / "history", dirs_exist_ok=True)
        for name, (old, new) in changes.items():
            text = (folder / f"{name}.csv").read_text(encoding="utf-8")
            assert old in text
            (folder / f"{name}.csv").write_text(text.replace(old, new), encoding="utf-8")
        return folder

    return edit


def test_it_writes_an_ordinary_run_with_its_score_and_report(example):
    folder = example.run.folder
    assert sim.verify(folder).ok and example.score.countries == ("CHN", "DEU", "IND", "USA")
    with (folder / "score.csv").open(encoding="utf-8") as file:
        values = {(row["measure"], row["of"]): row["value"] for row in csv.DictReader(file)}
    frozen = 100 * (10 + 30 + 10 + 20 + 1 + 2 + 1 + 1) / (990 + 970 + 140 + 150 + 81 + 82 + 35 + 35)
    assert float(values["output_error_pct", "nothing_changes"]) == approx(frozen, abs=0.005)
    assert values["dri_mt", "observed"] == ""
    assert all(words in (folder / "hindcast.html").read_text("utf-8") for words in ("Same net exports", "worst first"))
    assert all(row.forgone_mt == 0 for row in example.run.tables.summary)


def test_later_output_trade_and_steel_prices_change_nothing_but_the_score(example, edited, tmp_path):
    folder = edited(observed=("2024,970,100,1,120,10", "2024,700,300,9,20,90"), steel_prices=("850,550", "2000,1500"))
    other = sim.hindcast(folder, 2022, out=tmp_path / "run")
    assert other.run.digest == example.run.digest
    assert other.score.output_error_pct["run"] > example.score.output_error_pct["run"]
    assert other.score.price_correlation != example.score.price_correlation


def test_input_prices_reach_the_run_and_investors_do_not_foresee_them(world, edited):
    def scenario(folder):
        return past_scenario(world, read_history(folder, world.countries), 2022, False)

    def coal(inputs, year):
        return in_year(inputs.energy["coking_coal_t"].price_usd["DEU"], year)

    usual, dear = (
        scenario(EXAMPLE),
        scenario(edited(input_prices=("105,220", "105,440"), demand=("890,860", "890,500"))),
    )
    assert coal(dear, 2024) == approx(2 * coal(usual, 2024), rel=1e-3)
    assert expected_scenario(dear, 2023) == expected_scenario(usual, 2023)
    assert coal(expected_scenario(dear, 2023), 2023) == coal(dear, 2023)


def test_a_history_saved_by_a_european_spreadsheet_reads_the_same(world, edited):
    folder = edited(observed=("DEU", "Germany"))
    for path in folder.iterdir():
        path.write_text(path.read_text("utf-8").replace(",", ";").replace(".", ","), encoding="utf-16")
    read, original = (read_history(one, world.countries) for one in (folder, EXAMPLE))
    assert (read.demand, read.figures) == (original.demand, original.figures)


@pytest.mark.parametrize(
    ("changes", "year", "message"),
    [
        ({}, 2024, "--from 2024.*Give one from 2022 to 2023"),
        ({"observed": ("DEU,2023", "DEU,2022")}, 2022, "observed.csv.*DEU in 2022 is also on row"),
        ({"observed": ("CHN,2022,1000", "CHN,2022,1000000")}, 2022, "observed.csv.*Check its unit"),
        ({"demand": ("USA", "Atlantis")}, 2022, "demand.csv.*'Atlantis' is no country"),
    ],
)
def test_a_bad_history_is_refused_by_its_place(edited, tmp_path, changes, year, message):
    with pytest.raises(InputError, match=message):
        sim.hindcast(edited(**changes), year, out=tmp_path / "run")
    assert not (tmp_path / "run").exists()


@pytest.mark.slow
def test_the_real_fleet_from_2019_beats_the_naive_rules_by_the_reference_score(shared, cli, tmp_path):
    fleet = [
        word
        for name in ("plants", "iron-units", "steel-units")
        for word in ("--fleet", shared / f"gem/{name}-2026-03.xlsx")
    ]
    code, out, _ = cli(
        "hindcast", shared / "history", "--from", 2019, *fleet, "--real-fleet", "--out", tmp_path, "--json"
    )
    theirs = json.loads(subprocess.check_output([sys.executable, shared / "history/score.py", tmp_path]))
    assert code == 0 and {key: json.loads(out)[key] for key in theirs} == theirs
    assert theirs["output_error_pct"]["run"] <= 5.4 and theirs["price_correlation"] >= 0.8
    assert sim.verify(tmp_path).ok
