import sys

import pytest

from sim.engine.running import resolve
from sim.ensemble.study import plan, unpack
from sim.ensemble.vary import combinations


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1, 2 ,3", ["1", "2", "3"]),
        ("{2025: 1, 2030: [2, 3]},[DEU, USA],null", ["{2025: 1, 2030: [2, 3]}", "[DEU, USA]", "null"]),
        ("'a, b', \"c,\\\"]\",{k: 'it''s }'}", ["'a, b'", '"c,\\"]"', "{k: 'it''s }'}"]),
        ("O'Brien,D'Arcy", ["O'Brien", "D'Arcy"]),
        ("a=b,c", ["a=b", "c"]),
    ],
)
def test_commas_part_values_only_outside_brackets_and_quotes(text, values):
    assert combinations([f"key={text}"]) == [{"key": value} for value in values]


def test_seeds_count_up_from_the_scenarios_and_cross_every_combination():
    vary = ["carbon.price_usd_t=0,50", "tariffs.us-steel.usd_t=1,2"]
    study = plan("tiny", seeds=2, vary=vary, until=2030, settings=["seed=5"], fleet=())
    assert [member.name for member in study.members()] == [f"v{v}-seed{s}" for s in (5, 6) for v in (1, 2, 3, 4)]
    settings = ["carbon.price_usd_t=50", "tariffs.us-steel.usd_t=1"]
    assert unpack(study.variants[2].inputs)[0] == resolve("tiny", seed=5, until=2030, settings=settings)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--vary", "carbon.price_usd_t"], "write KEY=A,B"),
        (["--vary", "carbon.price_usd_t=1,,2"], "is blank"),
        (["--vary", "carbon.price_usd_t={2025: 1,2"], "do not pair up"),
        (["--vary", "carbon.price_usd_t=1,2,cheap"], "error: --vary carbon.price_usd_t=cheap"),
        (["--vary", "carbon.prise_usd_t=1,2"], "price_usd_t'?"),
        (["--vary", "carbon.price_usd_t=50,50.0"], "the same inputs"),
        (["--vary", "name=a", "--vary", "name=b"], "given twice"),
        (["--vary", "seed=1,2"], "use --seeds"),
        (["--vary", "end_year=2035,2028", "--until", 2030], "In the variant end_year=2028"),
        ([word for key in "abcde" for word in ("--vary", f"{key}=0,1,2,3,4,5,6")], "16,807 combinations"),
        (["--set", "seed=4294967295"], "Start lower"),
        (["--seeds", 0], "from 1 to"),
        (["--workers", 0], "1 or more"),
        (["--workers", 2, "--scheduler", "unused://"], "Give one of them"),
        (["--scheduler", ""], "is blank"),
        (["--fleet", "absent.csv"], "absent.csv"),
    ],
)
def test_bad_input_is_refused_before_anything_starts(cli, tmp_path, monkeypatch, words, message):
    pytest.importorskip("distributed")
    monkeypatch.chdir(tmp_path)
    code, out, err = cli("ensemble", "tiny", "--seeds", 2, *words)
    assert (code, out) == (2, "")
    assert message in err and err.count("\n") == 1
    assert not list(tmp_path.iterdir())


def test_without_the_extra_the_command_says_what_to_install(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    code, _, err = cli("ensemble", "tiny", "--seeds", 2)
    assert code == 2 and 'pip install ".[ensemble]"' in err
