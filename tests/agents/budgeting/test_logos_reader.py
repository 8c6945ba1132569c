import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from agents.budgeting import Cvar, Family
from agents.budgeting.logos.reader import parse_problem
from agents.budgeting.solver import solve
from events.errors import InputError

CASE = """<?xml version="1.0" encoding="UTF-8"?>
<Logos>
  <Sets>
    <investments>a, b, c</investments>
    <time_periods>y1 y2</time_periods>
  </Sets>
  <Parameters>
    <net_present_values>6 5 4</net_present_values>
    <costs index="investments, time_periods">
      3 0
      2 1
      2 1
    </costs>
    <available_capitals index="time_periods">4 2</available_capitals>
  </Parameters>
  <Settings>
    <sense>maximize</sense>
  </Settings>
</Logos>"""
UNCERTAIN = CASE.replace(
    "</Logos>",
    """<Uncertainties>
  <net_present_values><totalScenarios>2</totalScenarios><scenarios>6 5 4  1 1 1</scenarios></net_present_values>
  <available_capitals>
    <totalScenarios>2</totalScenarios>
    <probabilities>0.25 0.75</probabilities>
    <scenarios>4 2  9 9</scenarios>
  </available_capitals>
</Uncertainties></Logos>""",
)


def read(text, folder=None):
    notices = []
    return parse_problem(text, "case.xml", notices.append, folder), notices


def with_settings(extra, text=CASE):
    return text.replace("</Settings>", f"{extra}</Settings>")


def with_block(extra, text=CASE):
    return text.replace("</Logos>", f"{extra}</Logos>")


def test_a_plain_file_takes_logos_defaults():
    problem, notices = read(CASE)
    assert (problem.family, problem.uncertain, notices) == (Family.SINGLE, False, [])
    assert problem.scenarios[0].costs == ((3, 0), (2, 1), (2, 1))
    assert solve(problem).objective == 9


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("6 5 4", "6, 5\t4,"),
        ("6 5 4", "6.<!-- a -->0.5E1 <!-- b\n --> +4"),
        ("6 5 4", "<![CDATA[6\N{NO-BREAK SPACE}5 4]]>"),
        ("a, b, c", "a b, c"),
        ("a, b, c", "a, b\nc,"),
        ("investments, time", "investments time"),
        ("maximize", " MAXIMIZE "),
        ("<?xml", "\n\n<?xml"),
        ("UTF-8", "UTF-16"),
        ("<Logos>", '<Logos xmlns="urn:logos"><TestInfo><name>x</name></TestInfo>'),
    ],
)
def test_other_spellings_give_the_same_problem(old, new):
    assert read(CASE.replace(old, new)) == read(CASE)


def test_names_in_a_comma_list_keep_their_spaces():
    problem, _ = read(with_settings("<mandatory>Pump A, c</mandatory>").replace("a, b, c", "Pump A, Pump B, c"))
    assert [(each.name, each.mandatory) for each in problem.projects] == [("Pump A", 1), ("Pump B", 0), ("c", 1)]


def test_scenarios_are_the_product_in_file_order_with_the_last_fastest():
    problem, _ = read(UNCERTAIN)
    found = [(each.name, each.npvs[0], each.budgets[0], each.probability) for each in problem.scenarios]
    assert found == [
        ("scenario_1", 6, 4, 0.125),
        ("scenario_2", 6, 9, 0.375),
        ("scenario_3", 1, 4, 0.125),
        ("scenario_4", 1, 9, 0.375),
    ]


def test_costs_may_be_uncertain():
    versions = "<totalScenarios>2</totalScenarios><scenarios>3 0 2 1 2 1  3 0 2 1 9 1</scenarios>"
    problem, _ = read(with_block(f"<Uncertainties><costs>{versions}</costs></Uncertainties>"))
    assert solve(problem).npvs == (9, 5)


def test_economics_replaces_the_npvs():
    rates = "<DiscountRate>0.25</DiscountRate><tax>0.5</tax><inflation>0.6</inflation>"
    flows = '<CashFlow index="investments, time_periods">-2 8 16  0 0 4  1 0 0</CashFlow>'
    problem, _ = read(with_block(f"<Economics><net_present_values>{rates}{flows}</net_present_values></Economics>"))
    assert problem.scenarios[0].npvs == pytest.approx((3, 0.5, 0.5))


def test_solver_options_reach_the_risk_measure_and_highs():
    options = "<risk_aversion>0.3</risk_aversion><threads>1</threads><sec>20</sec><executable>cbc</executable>"
    extra = f"<problem_type>CVaRskp</problem_type><solverOptions>{options}</solverOptions><tee>False</tee>"
    problem, _ = read(with_settings(extra, UNCERTAIN))
    assert (problem.risk, problem.solver_options) == (Cvar(0.3, 0.95), {"threads": "1", "time_limit": "20"})


def test_a_raven_file_gives_its_nominal_problem():
    nested = CASE.replace("<Logos>", "<Simulation><Models><ExternalModel><ModelData>")
    problem, notices = read(nested.replace("</Logos>", "</ModelData></ExternalModel></Models></Simulation>"))
    assert problem == read(CASE)[0]
    assert "nothing is sampled" in notices[0]


@pytest.mark.parametrize(
    ("text", "notice"),
    [
        (with_settings("<solver>GLPK</solver>"), "HiGHS in place of GLPK"),
        (with_settings("<Mandatory>a</Mandatory>"), "Did you mean 'mandatory'"),
        (with_settings("<nonSelection>1</nonSelection>"), "counts as False"),
        (with_settings("<solverOptions><cuts>on</cuts></solverOptions>"), "no such option"),
        (with_settings("<solverOptions><StochSolver>PH</StochSolver></solverOptions>"), "extensive form"),
        (with_settings("<solverOptions><risk_aversion>1</risk_aversion></solverOptions>"), "does not use it"),
        (with_settings("<upperBounds>3</upperBounds>", UNCERTAIN), "within 1 of each other"),
        (CASE.replace("<sense>maximize</sense>", ""), "MINIMISED"),
    ],
)
def test_a_surprise_gets_one_notice(text, notice):
    (found,) = read(text)[1]
    assert notice in found


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CASE.replace("maximize", "maximise"), "17: <sense>: 'maximise' is not known. Did you mean 'maximize'?"),
        (CASE.replace("6 5 4", "6 5"), "8: <net_present_values>: it holds 2 number(s). Give 3 (3 investments)"),
        (CASE.replace("6 5 4", "6,5 5,5 4,5"), "marks neither decimals nor thousands"),
        (CASE.replace("6 5 4", "6,,4"), "Give 3"),
        (CASE.replace("3 0\n      2", "3 0 <!-- \n -->\n NaN"), "12: <costs>: 'NaN' is not a finite number"),
        (CASE.replace("6 5 4", "6 5 1e999"), "beyond the limit"),
        (CASE.replace("a, b, c", "a, b, a"), "4: <investments>: it holds 'a' 2 times"),
        (CASE.replace(' index="time_periods">4 2', ">4"), "14: <available_capitals>: only one of it and <costs>"),
        (CASE.replace("investments, time_periods", "time_periods, investments"), "9: <costs>: index="),
        (CASE.replace("Sets>", "sets>"), "3: <sets>: there is no such block. Did you mean 'Sets'?"),
        (CASE.replace("</costs>", ""), "not well-formed XML inside <costs>"),
        (CASE.replace("<Logos>", '<!DOCTYPE Logos [<!ENTITY a "b">]>\n<Logos>'), "2: DTDs and entities are refused"),
        (with_block("<x>" * 99), "32 deep"),
        (with_block("<x/>" * 20_000), "10,000 elements"),
        (with_settings("<sense>minimize</sense>"), "18: <sense>: it repeats the one on line 17"),
        (with_settings("<mandatory>A</mandatory>"), "<mandatory>: 'A' is not an investment. Did you mean 'a'?"),
        (with_settings("<upperBounds>1 2</upperBounds>"), "<upperBounds>: it holds 2"),
        (with_settings("<upperBounds>1.5</upperBounds>"), "whole numbers"),
        (with_settings("<lowerBounds>2</lowerBounds>"), "<lowerBounds>: project 'a' has the bounds 2 to 1"),
        (with_settings("<problem_type>droskp</problem_type>"), "needs scenarios"),
        (with_settings("<problem_type>mckp</problem_type>"), "<Sets> has no <options>"),
        (with_settings("<solverOptions><log_file>case.xml</log_file></solverOptions>"), "not allowed"),
        (with_settings("<solverOptions><threads>many</threads></solverOptions>"), "<threads>: HiGHS does not take"),
        (with_settings("<solverOptions><risk_averson>1</risk_averson></solverOptions>"), "mean 'risk_aversion'"),
        (UNCERTAIN.replace("0.25 0.75", "0.3 0.8"), "23: <probabilities>: they sum to 1.1"),
        (UNCERTAIN.replace("0.25 0.75", "-1 2"), "negative"),
        (UNCERTAIN.replace("4 2  9 9", "4 2 9"), "24: <scenarios>: it holds 3 number(s). Give 4"),
        (UNCERTAIN.replace(">2</total", ">1000000</total"), "19: <Uncertainties>: it asks for 1,000,000 x 1,000,000"),
        (UNCERTAIN.replace("Uncertainties", "Uncertainty"), "Did you mean 'Uncertainties'?"),
        (UNCERTAIN.replace("probabilities", "probability"), "Did you mean 'probabilities'?"),
        ("", "1: not well-formed"),
    ],
    ids=lambda value: value[:30] if len(value) < 200 else "",
)
def test_a_bad_file_gets_a_message_with_its_element_and_line(text, message):
    with pytest.raises(InputError, match=r"^case\.xml:\d+: ") as error:
        read(text)
    assert message in str(error.value)


TOKENS = re.findall(r"<[^>]+>|[^<\s]+|\s+", with_settings("<upperBounds>1</upperBounds>", UNCERTAIN))
JUNK = st.sampled_from(["", "0", "-1", "1e30", "1e-320", "nan", ";", ",", "<a/>", "&", "\ud800", "\0", *TOKENS])


@settings(max_examples=300)
@given(st.dictionaries(st.integers(0, len(TOKENS) - 1), JUNK, min_size=1, max_size=2))
def test_no_damage_to_a_file_ends_in_a_traceback(changes):
    try:
        problem, _ = read("".join(changes.get(at, token) for at, token in enumerate(TOKENS)))
    except InputError as error:
        assert str(error).startswith("case.xml")
    else:
        assert sum(problem.probabilities) == pytest.approx(1)


EXTERNAL = '<ExternalConstraints><constraint name="mine">extra</constraint></ExternalConstraints>'
EITHER = "def constraint(var, sets, params):\n    return (lambda model: var['b'] + var['c'] <= 1,)\n"


def test_a_modules_rows_hold_in_every_scenario_and_its_file_is_announced(tmp_path):
    (tmp_path / "work").mkdir()
    (tmp_path / "work" / "extra.py").write_text(EITHER, encoding="utf-8")
    problem, notices = read(with_block(EXTERNAL, with_settings("<workingDir>work</workingDir>", UNCERTAIN)), tmp_path)
    assert solve(problem).npvs == (6, 11, 1, 2)
    assert str(tmp_path / "work" / "extra.py") in notices[0]


def test_initialize_overwrites_nominal_values_but_not_scenarios_nor_what_the_rule_sees(tmp_path):
    code = """
def initialize():
    return {"available_capitals": {"y1": 7}, "net_present_values": {"a": 60}}

def constraint(var, sets, params):
    assert params["available_capitals"] == {"y1": 4, "y2": 2} and params["costs"]["b", "y2"] == 1
    return (lambda model, i, t: var[i] <= 1, sets["investments"], sets["time_periods"])
"""
    (tmp_path / "extra.py").write_text(code, encoding="utf-8")
    assert solve(read(with_block(EXTERNAL), tmp_path)[0]).objective == 69
    assert read(with_block(EXTERNAL, UNCERTAIN), tmp_path)[0].scenarios == read(UNCERTAIN)[0].scenarios


def test_a_module_sees_absent_indices_as_none(tmp_path):
    text = """<Logos><Sets><investments>a b</investments><options index="investments">A B; A</options></Sets>
    <Parameters><net_present_values index="options">3 2 1</net_present_values><costs index="options">2 1 1</costs>
    <available_capitals>1</available_capitals></Parameters>
    <Settings><sense>maximize</sense><problem_type>mckp</problem_type></Settings></Logos>"""
    code = """
def initialize():
    return {"available_capitals": {"None": 9}}

def constraint(var, sets, params):
    limit = params["available_capitals"]["None", "None"]
    return (lambda model, i, j: params["costs"][i, j, "None", "None"] * var[i, j] <= limit, sets["options"])
"""
    (tmp_path / "extra.py").write_text(code, encoding="utf-8")
    assert solve(read(with_block(EXTERNAL, text), tmp_path)[0]).objective == 3


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("x = (", "extra.py:1: SyntaxError"),
        ("x = 1", "must define constraint"),
        (EITHER.replace("'b'", "'z'"), "extra.py:2: KeyError"),
        (EITHER.replace("+", "*"), "not linear"),
        (EITHER.replace("<= 1", "<= float('nan')"), "extra.py"),
        (EITHER.replace(" <= 1", ""), "extra.py"),
        (EITHER + "def initialize(): return {'cost': {}}", "Did you mean 'costs'?"),
        (EITHER + "def initialize(): return {'costs': {'a': 1}}", "like ('a', 'y1')"),
    ],
)
def test_a_broken_module_gets_a_message(tmp_path, code, message):
    (tmp_path / "extra.py").write_text(code, encoding="utf-8")
    with pytest.raises(InputError, match=re.escape(message)):
        solve(read(with_block(EXTERNAL), tmp_path)[0])


def test_no_module_runs_unless_the_caller_allows_it_and_the_file_is_sound(tmp_path):
    (tmp_path / "extra.py").write_text("raise RuntimeError('ran')", encoding="utf-8")
    with pytest.raises(InputError, match="Python code, which only"):
        read(with_block(EXTERNAL))
    with pytest.raises(InputError, match=r"sum to 1\.1"):
        read(with_block(EXTERNAL, UNCERTAIN.replace("0.25", "0.35")), tmp_path)


@pytest.mark.parametrize(
    "rule",
    [
        "lambda m, i: var[i] <= int(i not in (names.at(2), names.last())), names",
        "lambda m, i, t: var[i] * params['costs'][i, t].value <= 0, (names - {'a'}) * sets['time_periods']",
        "lambda m: sum(pyo.value(costs[k]) * var[k[0]] for k in costs.index_set() if k[0] != 'a') <= 0,",
        "lambda m: var[names[1]] + var[names[-1]] <= 0,",
    ],
)
def test_a_module_may_use_its_sets_and_parameters_as_pyomo_components_or_as_plain_ones(tmp_path, rule):
    code = f"""
import pyomo.environ as pyo

def constraint(var, sets, params):
    names, costs = sets["investments"], params["costs"]
    return ({rule})
"""
    (tmp_path / "extra.py").write_text(code, encoding="utf-8")
    problem, notices = read(with_block(EXTERNAL), tmp_path)
    assert solve(problem).objective == 6
    assert sum("counts from 0" in notice for notice in notices) == ("names[1]" in rule)


def test_a_raven_file_may_hold_other_models():
    helper = '<ExternalModel name="helper" subType=""/>'
    blocks = with_block("").partition("<Logos>")[2].rpartition("</Logos>")[0]
    model = f"<ExternalModel><ModelData>{blocks}</ModelData></ExternalModel>"
    problem, notices = read(f"<Simulation><Models>{helper}{model}</Models></Simulation>")
    assert problem == read(with_block(""))[0] and "is ignored" in notices[0]
    with pytest.raises(InputError, match="second budgeting model"):
        read(f"<Simulation><Models>{model}{model}</Models></Simulation>")
