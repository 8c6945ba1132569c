"""A benchmark's table and verdict, and that the benchmarks still fit the code that they time."""

import math
import re
import subprocess
from pathlib import Path

import pytest

from benchmarks import stages
from benchmarks.measure import ratio, run_python
from benchmarks.tables import TABLES, Row, table
from sim.engine.model import World

ROWS = [Row("Run", "{pace:.1f} yardsticks; {seconds:.0f} s", 20)]


@pytest.mark.parametrize(
    ("pace", "seconds", "cell", "passed"),
    [
        (20, 99, "20.0 yardsticks; 99 s", True),
        (20.1, 9, "20.1 yardsticks; 9 s **miss**", False),
        (math.nan, 9, "nan yardsticks; 9 s **miss**", False),
        (None, 99, "99 s", True),
        (None, None, "Not measured", True),
    ],
)
def test_a_limit_is_on_the_first_value_of_its_row(pace, seconds, cell, passed):
    text = f"| `x` | Measured | Limit |\n|---|---|---|\n| Run | {cell} | 20 |"
    assert table("x", ROWS, {"pace": pace, "seconds": seconds}) == (text, passed)


def test_a_ratio_is_to_the_mean_of_its_units_if_all_are_known():
    assert [ratio(12, 2, 4), ratio(12, 2, None), ratio(None, 2)] == [4, None, None]


def test_a_command_is_heard_only_if_it_fails(capfd):
    assert run_python("-c", "import sys; print('progress', file=sys.stderr); print(7)").stdout.strip() == "7"
    with pytest.raises(subprocess.CalledProcessError):
        run_python("-c", "raise SystemExit('the cause')")
    assert capfd.readouterr().err.strip() == "the cause"


def test_the_stages_are_the_steps_of_a_year():
    assert set(stages.STEPS) == set(World.simulate_year.__code__.co_names)


@pytest.mark.parametrize("name", TABLES)
def test_the_manual_has_each_table_with_todays_rows_and_limits(name):
    def without_figures(text):
        return [line.split("|")[1::2] for line in text.strip().splitlines()]

    page = (Path(__file__).parents[2] / "docs" / "contributing" / "performance.md").read_text(encoding="utf-8")
    blank = dict.fromkeys(field for row in TABLES[name] for field in re.findall(r"{(\w+)", row.shown))
    written = re.search(f"<!--fig:{name}-->(.*?)<!--/fig-->", page, re.DOTALL)[1]
    assert without_figures(written) == without_figures(table(name, TABLES[name], blank)[0]), "run make figures"
