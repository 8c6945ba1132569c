import csv
import json
import re
from pathlib import Path

import pytest

from agents.budgeting.solver import solve
from sim.inputs.budget_file import load_budget

ROOT = Path(__file__).parents[3]
EXAMPLE = (ROOT / "scenarios" / "budgeting" / "steelworks.xml").read_text(encoding="utf-8")
SINGLE = """<Logos>
  <Sets><investments>2 10 1</investments></Sets>
  <Parameters>
    <net_present_values>6 5 4</net_present_values><costs>3 2 2</costs><available_capitals>4</available_capitals>
  </Parameters>
  <Settings><sense>maximize</sense></Settings>
</Logos>"""
BUDGETS = "<available_capitals><totalScenarios>2</totalScenarios><scenarios>7 2</scenarios></available_capitals>"
RANKED = SINGLE.replace("</Logos>", f"<Uncertainties>{BUDGETS}</Uncertainties></Logos>")


def configured(text, settings):
    return text.replace("</Settings>", f"{settings}</Settings>")


@pytest.fixture
def case(tmp_path):
    def write(text, name="case.xml", encoding="utf-8"):
        (tmp_path / name).write_text(text, encoding=encoding)
        return tmp_path / name

    return write


def lines(path):
    return path.with_suffix(".csv").read_text(encoding="utf-8").splitlines()


def test_logos_quick_cases_give_their_objectives(shared):
    with (shared / "budgeting" / "expected.csv").open(encoding="utf-8") as file:
        quick = [row for row in csv.DictReader(file) if float(row["lean_highs_seconds"]) < 0.5]
    assert len({row["problem_type"] for row in quick}) >= 7
    for row in quick:
        solution = solve(load_budget(shared / "budgeting" / "cases" / row["case"]))
        assert solution.objective == pytest.approx(float(row["objective"]), rel=1e-6), row["case"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (SINGLE, ["2,10,1,MaxNPV", "0.0,1.0,1.0,9.0"]),
        (
            configured(SINGLE, "<problem_type>MultipleKnapsack</problem_type>")
            .replace("</Sets>", "<capitals>u v</capitals></Sets>")
            .replace(">4<", ">3 2<"),
            ["2,10,1,capitals,MaxNPV", "1.0,0.0,0.0,u,11.0", "0.0,1.0,0.0,v,11.0"],
        ),
        (
            configured(SINGLE, "<problem_type>mckp</problem_type>").replace(
                "2 10 1</investments>", "a b</investments><options>A B; A</options>"
            ),
            ["a__A,a__B,b__A,MaxNPV", "0.0,1.0,1.0,9.0"],
        ),
        (
            RANKED,
            [
                "1,10,2,ScenarioName,ProbabilityWeight,MaxNPV",
                "0.0,1.0,0.0,scenario_2,0.5,5.0",
                "1.0,1.0,1.0,scenario_1,0.5,15.0",
            ],
        ),
        (
            configured(
                RANKED,
                "<problem_type>droskp</problem_type><solverOptions><radius_ambiguity>1</radius_ambiguity></solverOptions>",
            ),
            [
                "1,10,2,ScenarioName,ProbabilityWeight,MaxNPV",
                "1.0,1.0,1.0,scenario_1,0.5,8.0",
                "0.0,1.0,0.0,scenario_2,0.5,8.0",
            ],
        ),
    ],
    ids=["single", "multiple", "multiple-choice", "ranked", "robust"],
)
def test_the_csv_has_logos_layout_and_stands_beside_the_input(cli, case, text, expected):
    path = case(text)
    assert cli("budget", path)[0] == 0
    assert lines(path) == expected


def test_the_cvar_columns_weigh_up_to_the_objective_and_the_true_cvar(cli, case, tmp_path):
    code, out, _ = cli("budget", "-D", "-i", case(EXAMPLE), "-o", tmp_path / "out.csv", "--json")
    result, rows = json.loads(out), list(csv.DictReader(lines(tmp_path / "out.csv")))

    def mean(column):
        return sum(float(row[column]) * float(row["ProbabilityWeight"]) for row in rows)

    assert code == 0
    assert list(rows[0])[:4] == ["cvar", "expectProfit", "nu", "('ArcFurnace', 'DoNothing')"]
    assert mean("MaxNPV") == pytest.approx(result["objective"])
    assert mean("cvar") == pytest.approx(-result["cvar_npv"])
    assert mean("expectProfit") == pytest.approx(result["expected_npv"])
    assert result["objective"] == pytest.approx((result["expected_npv"] + result["cvar_npv"]) / 2)


def test_json_holds_the_ranking_and_writes_no_file_unasked(cli, case, tmp_path):
    code, out, err = cli("budget", case(configured(RANKED, "<solver>cbc</solver>")), "--json")
    result = json.loads(out)
    assert (code, result["objective"], result["ranking"], result["gap"]) == (0, 10, ["10", "2", "1"], 0)
    assert result["scenarios"][1]["budgets"] == [{"name": "total", "available": 2, "spent": 2}]
    assert err.count("\n") == 1 and "HiGHS in place of cbc" in err
    assert [path.name for path in tmp_path.iterdir()] == ["case.xml"]


def test_the_tables_show_ranking_budgets_and_cvar(cli, case):
    _, out, _ = cli("budget", case(RANKED))
    rows = [" ".join(line.split()) for line in out.splitlines()]
    assert {"1 10 100.0% yes all", "total 4.5 4.5 100.0% scenario_1", "CVaR: mean NPV of the worst 5% 5"} <= set(rows)


def test_names_stay_text(cli, case):
    path = case(SINGLE.replace("2 10 1", "=SUM(A1) [/bold] :smile:"))
    _, out, _ = cli("budget", path)
    assert "[/bold]" in out and ":smile:" in out
    assert lines(path)[0].startswith("'=SUM(A1),")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_from_notepad_gives_the_same_result(cli, case, encoding):
    text = RANKED.replace("2 10 1", "Öfen Kühler Coke")
    assert cli("budget", case(text, encoding=encoding), "--json")[1] == cli("budget", case(text), "--json")[1] != ""


def test_neither_the_solvers_log_nor_a_modules_prints_reach_stdout(case, capfd):
    from sim.cli import main

    case("print('hello')\ndef constraint(var, sets, params): return (lambda model: var['1'] == 0,)", "extra.py")
    external = '<ExternalConstraints><constraint name="c">extra.py</constraint></ExternalConstraints></Logos>'
    with pytest.raises(SystemExit):
        main(["budget", str(case(configured(SINGLE, "<tee>True</tee>").replace("</Logos>", external))), "--json"])
    out, err = capfd.readouterr()
    assert json.loads(out)["objective"] == 6
    assert "extra.py" in err and "hello" in err and "Presolv" in err


def test_the_input_is_never_overwritten(cli, case):
    path = case(SINGLE, "case.csv")
    for words in ((path,), (path, "-o", path)):
        code, _, err = cli("budget", *words)
        assert code == 2 and "overwrite the input" in err
    assert path.read_text(encoding="utf-8") == SINGLE


@pytest.mark.parametrize(
    ("text", "words", "code", "message"),
    [
        (configured(SINGLE, "<mandatory>2 10</mandatory>"), (), 2, "case.xml: infeasible: the budget 'total' of 4"),
        (configured(SINGLE, "<solver>cbc</solver>").replace("6 5 4", "6"), (), 2, "case.xml:4: <net_present_values>"),
        (SINGLE, ("--time-limit", "0"), 2, "above 0"),
        (SINGLE, ("-i", "other.xml"), 2, "name one XML file"),
        (EXAMPLE, ("--time-limit", "1e-9"), 1, "Allow more time"),
    ],
    ids=["infeasible", "length", "limit", "two files", "no time"],
)
def test_a_failure_is_one_line_and_writes_nothing(cli, case, text, words, code, message):
    path = case(text)
    result = cli("budget", path, *words)
    assert result[:2] == (code, "")
    assert message in result[2] and result[2].count("\n") == 1
    assert not path.with_suffix(".csv").exists()


def test_the_manuals_python_examples_work(case):
    page = (ROOT / "docs" / "budgeting.md").read_text(encoding="utf-8")
    module, api = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    exec(api, {})
    case(module, "either.py")
    block = re.search(r"<ExternalConstraints><constraint.*</ExternalConstraints>", page)[0]
    for outcome in solve(load_budget(case(EXAMPLE.replace("</Logos>", f"{block}</Logos>")))).outcomes:
        assert not {"ArcFurnace", "HotStripMill"} <= {pick.project for pick in outcome.picks if pick.option == "Early"}
