import gzip
import json
import socket
import sys

import pytest

from events import codec
from sim.api import run
from sim.pages.dashboard import event_table, saved
from sim.pages.views.selection import Selection
from sim.pages.views.sentences import sentence


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    return run("tiny", out=tmp_path_factory.mktemp("runs") / "made", until=2028, report=False)


def test_without_the_extra_it_says_what_to_install(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "solara", None)
    code, out, error = cli("serve", "tiny")
    assert (code, out) == (2, "") and 'pip install ".[viz]"' in error


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["tinny"], "Did you mean 'tiny'"),
        (["tiny", "--set", "seed=many"], "seed=many"),
        (["tiny", "--fleet", "absent.csv"], "absent.csv"),
        (["tiny", "absent"], "no log here"),
        (["."], "no log here"),
        (["made", "--set", "seed=1"], "cannot change a saved run"),
    ],
)
def test_bad_input_is_refused_before_any_server_starts(viz, cli, made, monkeypatch, words, said):
    monkeypatch.chdir(made.folder.parent)
    code, out, error = cli("serve", *words)
    assert (code, out) == (2, "") and said in error


def test_a_port_in_use_is_named(viz, cli, made):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        code, _, error = cli("serve", made.folder, "--port", port)
    assert code == 2 and f"--port {port}" in error


def test_the_event_table_holds_each_line_of_a_log_once_even_if_zipped(made, tmp_path):
    (tmp_path / "events.jsonl.gz").write_bytes(gzip.compress(made.log.read_bytes()))
    zipped = saved.load(tmp_path)
    selection = Selection(zipped.tables)
    found = event_table.search(zipped, selection.first, selection.years, "")
    assert [entry.line for entry in found] == made.log.read_text(encoding="utf-8").splitlines()[1:]
    second = event_table.page_of(selection.first, selection.years, found, 1)
    first_event = json.loads(found[event_table.PAGE].line)
    assert second.rows[0].cells[:3] == tuple(str(first_event.pop(name)) for name in ("seq", "year", "type"))
    assert second.rows[0].cells[4] == sentence(codec.decode(found[event_table.PAGE].line.encode())[0])


def test_events_are_found_by_place_and_by_every_word(made):
    found = event_table.search(made, Selection(made.tables, place="DEU").first, [2026], "FURNACEOPERATED germany")
    expected = [row.furnace_id for row in made.tables.furnaces if (row.year, row.iso3) == (2026, "DEU")]
    assert expected and [entry.head.furnace_id for entry in found] == expected
