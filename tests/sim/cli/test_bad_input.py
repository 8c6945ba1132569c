import shutil

import pytest

from events.errors import nearest
from tests.fixtures.logs import STORED


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("folder", "folder: this is a folder"),
        ("plants.xlsx", "heatlog world --fleet FILE"),
        ("check case.xml", "heatlog budget FILE"),
        ("run/events.jsonl.gz", "heatlog resume RUN"),
        ("tiny --seed -1", "--seed -1: give a whole number"),
        ("tiny --until 2099", "runs from 2025 to 2035"),
        ("tiny --set carbon", "write KEY=VALUE"),
        ("tiny --out case.xml", "this is a file"),
        ("replay run --out case.xml", "case.xml: this is a file, where a folder is needed"),
        ("export run --out case.xml", "case.xml: this is a file, where a folder is needed"),
        ("resume run/summary.csv", "this is not a Heatlog log"),
    ],
)
def test_a_slip_gets_one_message_and_writes_nothing(cli, tmp_path, monkeypatch, words, said):
    monkeypatch.chdir(tmp_path)
    for name in ("folder", "run"):
        (tmp_path / name).mkdir()
    for name in ("plants.xlsx", "case.xml", "run/summary.csv"):
        (tmp_path / name).write_bytes(b"year\n")
    shutil.copy(STORED, tmp_path / "run" / "events.jsonl.gz")
    before = set(tmp_path.rglob("*"))
    code, out, error = cli(*words.split())
    assert (code, out, error.count("\n"), set(tmp_path.rglob("*"))) == (2, "", 1, before)
    assert said in error


def test_a_long_list_of_choices_says_how_many_are_left_out():
    assert nearest("?", "abcdefghijklmno").endswith("k, l and 3 more.")
