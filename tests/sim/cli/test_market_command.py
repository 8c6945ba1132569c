import copy
import json
import math
from pathlib import Path

import highspy
import msgspec
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from benchmarks.random_market import random_market
from markets import clearing
from markets.result import Audit
from tests.markets.small import demand, document, furnace, rule, supplier

CASE = json.loads(
    json.dumps(
        document(
            [furnace("bf", "BF", energy_cost={"ore": 40}), furnace("=Köln [b]", "BOF", capacity=80, soft_minimum=0.5)],
            [supplier("ore", 99), supplier("scrap", 500)],
            [demand(100, "B")],
            tariffs=[rule(tax=5)],
        )
    )
)
COST = 80 * (1.5 * 140 + 15)


@pytest.fixture
def write(tmp_path):
    def written(content=CASE, encoding="utf-8"):
        path = tmp_path / "case.json"
        path.write_text(content if isinstance(content, str) else json.dumps(content, ensure_ascii=False), encoding)
        return path

    return written


def changed(case, path, value):
    case = inner = copy.deepcopy(case)
    *steps, last = [int(step) if step.isdigit() else step for step in path.split("/")]
    for step in steps:
        inner = inner[step]
    if value is ...:
        del inner[last]
    else:
        inner[last] = value
    return case


@pytest.mark.parametrize("engine", ["hubs", "reference", "clustered"])
def test_json_gives_cost_slacks_bills_and_trade(cli, write, engine):
    code, out, err = cli("market", write(), "--engine", engine, "--json")
    result = json.loads(out)
    assert (code, err, result["engine"]) == (0, "", engine)
    assert (result["cost_usd"], result["unmet_t"], result["under_use_t"]) == approx((COST, 20, 0))
    assert result["furnaces"]["=Köln [b]"]["hot_sources"] == approx({"bf": 80})
    assert [shipment["commodity"] for shipment in result["trade"]] == ["ore", "steel"]


def test_text_explains_the_shortfall_and_lists_prices_on_request(cli, write):
    code, out, _ = cli("market", write(), "--prices", "--ceiling", "900")
    assert code == 0
    assert "18,000 USD" in out
    assert "B, 20 t of steel. Every furnace that makes steel is at capacity." in out
    assert "900.00" in out
    assert "Delivered, USD/t" not in cli("market", write())[1]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_case_saved_by_notepad_reads_the_same(cli, write, encoding):
    assert cli("market", write(encoding=encoding), "--json")[:2] == cli("market", write(), "--json")[:2]


@pytest.mark.parametrize("name", ["model.lp", "model.MPS"])
def test_an_exported_model_has_the_same_optimum_in_another_solver(cli, write, tmp_path, name):
    assert cli("market", write(), "--export", tmp_path / name)[0] == 0
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str((tmp_path / name).rename(tmp_path / name.lower())))
    solver.run()
    assert solver.getObjectiveValue() == approx(COST + 20 * 1e7, abs=0.01)


def test_a_failed_audit_exits_with_one(cli, write, monkeypatch):
    monkeypatch.setattr(clearing, "audit", lambda *_: Audit(2, ("bf: output exceeds capacity by 1 t",), 0.1))
    code, out, _ = cli("market", write())
    assert (code, "bf: output exceeds capacity" in out) == (1, True)


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        ("tarifs", [], "top level: unknown key 'tarifs'. Did you mean 'tariffs'?"),
        ("processes/BF/recipes/0/ration", 1, "processes.BF.recipes[0]: unknown key 'ration'. Did you mean 'ratio'?"),
        ("furnaces/1/lat", ..., "furnaces[1]: 'lat' is missing"),
        ("furnaces/0/capacity", "1,000", "furnaces[0].capacity: expected a number, got text"),
        ("furnaces/0/capacity", -1, "furnaces[0].capacity (bf): -1 is out of range"),
        ("furnaces/0/soft_minimum", 40, "40 is out of range. Give a number from 0 to 1."),
        ("furnaces/0/cost", math.nan, "furnaces[0].cost (bf): nan is out of range"),
        ("furnaces/0/energy_cost/ore", math.inf, "furnaces[0].energy_cost.ore (bf): inf"),
        ("furnaces/0/emissions", {"ore": [1, math.nan, 0]}, "furnaces[0].emissions.ore (bf): nan"),
        ("furnaces/0/energy_cost/oer", 1, "unknown input of BF 'oer'. Did you mean 'ore'?"),
        ("furnaces/0/process", "bf", "unknown process 'bf'. Did you mean 'BF'?"),
        ("furnaces/0/country", "D", "unknown country 'D'. Known: A, B, C."),
        ("furnaces/1/id", "bf", "'bf' appears 2 times"),
        ("furnaces/1/id", " ", "furnaces[1].id: the id is empty"),
        ("suppliers/1/commodity", "scrapp", "unknown commodity 'scrapp'"),
        ("demand/0/commodity", "hot_metal", "'hot_metal' is hot"),
        ("transport/ore", ..., "processes.BF.recipes[0].input: unknown commodity 'ore', with no route"),
        ("transport/ore/1", [1, 2], "transport.ore: a route is missing"),
        ("transport/ore/1/2", None, "transport.ore[1][2]: expected a number, got null"),
        ("transport/ore/1/2", math.nan, "transport.ore[1][2] (B to C): nan"),
        ("processes/BOF/recipes/2/min_share", 0.4, "hot_metal, pig_iron, scrap cannot sum to one"),
        ("processes/BF/recipes/0/max_share", 0.9, "cannot sum to one"),
        ("processes/BOF/group_shares", [{"prefix": "s", "min_share": 0.4}], "processes.BOF: the shares cannot sum"),
        ("processes/BOF/group_shares", [{"prefix": "hbi"}], "no input begins with 'hbi'"),
        ("processes/EAF/recipes/0/outputs", ["ore"], "is a cycle"),
        ("tariffs/0/to", "EU", "tariffs[0].to: unknown country 'EU'"),
        ("tariffs/0/to", [], "matches nothing"),
        ("tariffs/0/rate", 0.1, "Add reference_prices.steel"),
        ("carbon_borders", [{"countries": ["B"], "commodity": "*"}], "need a price for 'A'"),
        ("co2_limits", {"A": "x"}, "co2_limits.A: expected a number"),
        ("cluster_by", "plant", "cluster_by: choose from: country, owner."),
    ],
)
def test_a_malformed_case_gets_one_message_and_writes_nothing(cli, write, tmp_path, path, value, words):
    code, out, err = cli("market", write(changed(CASE, path, value)), "--export", tmp_path / "model.lp")
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert "case.json: " in err
    assert words in err
    assert [file.name for file in tmp_path.iterdir()] == ["case.json"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "empty"),
        ("[]", "top level: expected an object, got a list"),
        ('{\n"countries": ["A",]\n}', "case.json:2: not valid JSON"),
        ('{"furnaces": [{"id": "a", "id": "b"}]}', "furnaces[0]: the key 'id' is repeated"),
        ("[" * 100_000, "nested more than 32 deep"),
    ],
    ids=range(5),
)
def test_broken_json_is_refused_with_its_place(cli, write, text, words):
    code, _, err = cli("market", write(text))
    assert (code, words in err) == (2, True)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--engine", "hub"], "Did you mean 'hubs'?"),
        (["--export", "model.txt"], ".lp or .mps"),
        (["--prices", "--ceiling", "nan"], "ceiling"),
    ],
)
def test_bad_options_are_refused(cli, write, options, words):
    code, _, err = cli("market", write(), *options)
    assert (code, words in err) == (2, True)


def paths(value, path=""):
    for key, item in value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ():
        yield f"{path}{key}"
        if not isinstance(key, int) or key < 2:
            yield from paths(item, f"{path}{key}/")


RANDOM = json.loads(msgspec.json.encode(random_market(4, 1)))
ODD = [
    ...,
    None,
    True,
    -1,
    0,
    1e-300,
    1e12,
    10**400,
    math.nan,
    "",
    "*",
    "steel",
    "melt",
    "\ud800",
    [],
    {},
    [[]],
    {"\ud800": 1},
]


@settings(max_examples=200)
@given(st.sampled_from(list(paths(RANDOM))), st.sampled_from(ODD), st.sampled_from(["hubs", "clustered", "reference"]))
def test_no_edit_to_a_case_ends_in_a_traceback(cli, write, path, value, engine):
    code, out, err = cli(
        "market", write(json.dumps(changed(RANDOM, path, value))), "--json", "--prices", "--engine", engine
    )
    assert err.startswith("error: ") if code else json.loads(out)["cost_usd"] >= 0
    assert code != 1


def test_the_manuals_example_costs_what_the_manual_says(cli, write):
    page = (Path(__file__).parents[3] / "docs/market.md").read_text("utf-8")
    example = page.split("```json")[1].split("```")[0]
    assert "= 400,000 USD" in page
    assert "400,000 USD" in cli("market", write(example))[1]
