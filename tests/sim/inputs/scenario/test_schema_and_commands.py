import json
import re
import subprocess
import sys
from pathlib import Path

import jsonschema
import pytest
import yaml

from sim.files.reading import limits
from sim.inputs.fleet.plants import MAX_FURNACES
from sim.inputs.scenario import bundled, load_scenario
from sim.inputs.scenario.reference import HEADING, key_reference
from sim.inputs.scenario.schema import schema_text

ROOT = Path(__file__).parents[4]


class EditorLoader(yaml.SafeLoader):
    """YAML 1.2, as editors read it: `1e6` is a number."""


EditorLoader.add_implicit_resolver("tag:yaml.org,2002:float", re.compile(r"^[0-9.]+e[-+]?[0-9]+$"), list("0123456789"))


def schema_errors(text):
    document = json.loads(json.dumps(yaml.load(text, EditorLoader)))
    return [
        error.message[:200] for error in jsonschema.Draft7Validator(json.loads(schema_text())).iter_errors(document)
    ]


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def test_the_published_schema_is_current():
    published = (ROOT / "scenarios" / "scenario.schema.json").read_text(encoding="utf-8")
    jsonschema.Draft7Validator.check_schema(json.loads(published))
    is_current = published == schema_text()
    assert is_current, "run: heatlog schema --out scenarios/scenario.schema.json"


def test_the_key_reference_is_current():
    is_current = "".join(page("keys.md").partition(HEADING)[1:]) == key_reference()
    assert is_current, "run: heatlog schema --keys --out docs/keys.md"


def test_the_manual_states_each_limit():
    assert f"| Furnace groups in a fleet | {MAX_FURNACES:,} |" in page("files.md")
    for name, limit in vars(limits).items():
        if name.isupper() and name != "MB":
            assert (f"| {limit // limits.MB} MB |" if name.endswith("BYTES") else f"| {limit:,} |") in page("files.md")


def test_the_manual_s_scenarios_load(tmp_path):
    examples = re.findall(r"```yaml\n(extends:.*?)```", page("scenarios.md"), re.DOTALL)
    assert examples
    for example in examples:
        (tmp_path / "example.yaml").write_text(example, encoding="utf-8")
        assert load_scenario(tmp_path / "example.yaml").name == "example"
        assert schema_errors(example) == []


@pytest.mark.parametrize("name", bundled())
def test_the_schema_accepts_the_bundled_files_as_written(name):
    assert schema_errors(bundled()[name].read_text(encoding="utf-8")) == []


@pytest.mark.parametrize(
    "text", ["demand: 1", "finance: {cost_of_debt: {DEU: 5}}", "market: {engine: hub}", "demand_mt: demand.pdf"]
)
def test_the_schema_refuses_slips(text):
    assert schema_errors(text)


def test_the_schema_command_rewrites_only_a_page_s_key_reference(cli, tmp_path):
    (tmp_path / "page.md").write_text(f"Mine\n\n{HEADING}\nold", encoding="utf-8")
    assert cli("schema", "--keys", "--out", tmp_path / "page.md")[0] == 0
    assert (tmp_path / "page.md").read_text(encoding="utf-8") == f"Mine\n\n{key_reference()}"
    assert cli("schema")[1] == schema_text()


def test_init_writes_a_copy_that_stands_alone_and_overwrites_nothing(cli, tmp_path):
    assert cli("init", tmp_path / "mine")[0] == 0
    assert load_scenario(tmp_path / "mine" / "world.yaml") == load_scenario("world")
    table = next((tmp_path / "mine").rglob("*.csv"))
    table.write_text("edited", encoding="utf-8")
    code, _, message = cli("init", tmp_path / "mine")
    assert (code, table.read_text(encoding="utf-8")) == (2, "edited")
    assert table.name in message


def test_check_sums_up_a_good_scenario_and_gives_one_line_on_a_bad_one(cli):
    code, out, _ = cli("check", "tiny", "--set", "demand_mt=2")
    assert code == 0
    assert "6.0 Mt in 2025" in out
    code, out, message = cli("check", "tiny", "--set", "demand_mt=-2")
    assert (code, out, message.count("\n")) == (2, "", 1)


def test_check_imports_nothing_heavy():
    script = "import atexit, sys; atexit.register(lambda: print(*sys.modules)); import sim.cli; sim.cli.main()"
    done = subprocess.run([sys.executable, "-c", script, "check", "tiny"], capture_output=True, text=True, check=True)
    assert not {"numpy", "pandas", "mesa", "pyomo", "highspy", "python_calamine"} & set(done.stdout.split())
