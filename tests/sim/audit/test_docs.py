import json
import pkgutil
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import duckdb
import pytest

import sim
from events.codec import EVENT_TYPES
from sim.audit.rules import RULES
from sim.results.tables import ROW_TYPES
from tests.fixtures.logs import put, stored_bytes
from tests.markets.small import demand, document, furnace, supplier

ROOT = Path(__file__).parents[3]


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def example(name, language):
    return re.search(f"```{language}\n(.*?)```", page(name), re.DOTALL)[1]


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.skipif(not shutil.which("jq"), reason="needs jq")
def test_the_jq_example_gives_the_summarys_prices(stored, tmp_path):
    put(tmp_path, stored_bytes())
    done = subprocess.run(shlex.split(example("log.md", "sh")), capture_output=True, check=True)
    assert list(map(json.loads, done.stdout.splitlines())) == [
        [x.year, x.steel_price_usd_t] for x in stored.tables.summary
    ]


def test_the_duckdb_example_gives_the_summarys_output_and_emissions(stored, tmp_path):
    put(tmp_path, stored_bytes())
    rows = duckdb.connect().sql(example("log.md", "sql")).fetchall()
    assert rows == [(row.year, row.steel_mt, row.co2_direct_mt) for row in stored.tables.summary]


def test_the_tour_runs(cli):
    commands = [shlex.split(line)[1:] for line in example("auditing.md", "sh").splitlines()]
    assert [cli(*words)[0] for words in commands] == [int(words[0] == "diff") for words in commands]


def test_the_api_example_runs(capsys):
    for code in re.findall(r"```python\n(.*?)```", page("api.md"), re.DOTALL):
        exec(code, {})
    printed = capsys.readouterr().out
    assert sim.open_run("base").digest in printed and "carbon.price_usd_t=200" in printed


@pytest.mark.parametrize("name", ROW_TYPES)
def test_every_column_is_documented(name):
    section = page("tables.md").split(f"\n## {name}\n")[1].split("\n## ")[0]
    assert set(ROW_TYPES[name]._fields) - {"year", "iso3"} <= set(re.findall(r"`(\w+)`", section))


def test_every_event_rule_and_public_name_is_documented():
    for name, words in (("log.md", [x.__name__ for x in EVENT_TYPES]), ("auditing.md", RULES), ("api.md", sim.__all__)):
        assert [word for word in words if not re.search(rf"[`.]{word}[`(]", page(name))] == []


def test_no_public_name_is_also_a_submodules():
    assert not set(sim.__all__) & {module.name for module in pkgutil.iter_modules(sim.__path__)}
    assert all(callable(getattr(sim, name)) for name in sim.__all__)


def test_the_api_reads_fleets_solves_budgets_and_refuses_unknown_engines(tmp_path):
    assert sim.load_fleet(scenario="tiny").kind == "csv"
    assert sim.budget(ROOT / "scenarios" / "budgeting" / "steelworks.xml").status == "optimal"
    with pytest.raises(sim.InputError, match="Did you mean 'hubs'"):
        sim.market(tmp_path / "case.json", "hub")


def test_the_api_clears_a_market(tmp_path):
    case = document([furnace("bf", "BF"), furnace("bof", "BOF")], [supplier("ore", 99)], [demand(50, "B")])
    (tmp_path / "case.json").write_text(json.dumps(case), encoding="utf-8")
    clearing, chain = sim.market("case.json")
    assert clearing.unmet_t == 0 and chain.bills["bof"].output_t == pytest.approx(50)
