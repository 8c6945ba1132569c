import json
import re

import pytest

import sim
from events.decisions import GATES
from sim.audit.explain import story
from sim.audit.finding import find
from tests.fixtures.logs import STORED, commit_ends, first, forged, put, stored_bytes, stored_events


def table(told, title):
    return next(table for table in told.tables if table.title.startswith(title))


@pytest.mark.parametrize(
    ("words", "kind", "name"),
    [
        ("ruhr-bf", "furnace", ""),
        ("ruhr", "plant", "Ruhr works"),
        ("WORKS tubarao", "plant", "Tubarão works"),
        ("serra", "company", "Serra"),
        ("company:rhe", "company", "Rhein"),
        ("r-bf", "furnace", ""),
    ],
)
def test_a_subject_is_found_by_its_id_or_part_of_its_name(stored, words, kind, name):
    assert find(stored.tables.state, words)[::2] == (kind, name)


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["works"], "plant:saar  (Saar works)"),
        (["Rhain"], "Did you mean 'Rhein'"),
        (["ruhr", "--year", 2024], "2025 to 2032"),
    ],
)
def test_an_unclear_question_gets_its_choices(cli, words, said):
    code, _, err = cli("explain", STORED, *words)
    assert code == 2 and said in err


def test_everything_has_a_story_in_every_year(stored):
    state = stored.tables.state
    for name in (*state.furnaces, *state.plants, *state.groups):
        for year in (None, 2025, 2028, 2032):
            told = story(stored.tables, name, year)
            assert told.paragraphs and all(len(row) == len(x.columns) for x in told.tables for row in x.rows)


def test_a_story_says_why_a_furnace_still_runs(stored):
    refusal = first(
        stored_events(), "Decline", lambda x: x["matter"] == "strategy" and "npv_musd" in x.get("evidence", {})
    )
    told = sim.explain(stored, refusal["agent_id"], refusal["year"])
    text = " ".join(told.paragraphs)
    assert GATES[refusal["gate"]] in text and "paid for through" in text
    options = {row[0]: row[1] for row in table(told, "Options weighed").rows if row[1] is not None}
    assert options == refusal["evidence"]["npv_musd"]


def test_a_furnace_is_never_credited_with_its_partners_action(stored):
    for name in stored.tables.state.furnaces:
        own = [row for row in stored.tables.decisions if row.agent_id == name and row.decision != "Decline"]
        told = [row for x in story(stored, name).tables if x.title == "Decisions" for row in x.rows]
        assert len([row for row in told if row[1] != "carries on"]) == len(own)


def test_a_story_gives_the_books_and_where_the_inputs_came_from(stored):
    told = story(stored, "tubarao-bof", 2025)
    books = first(stored_events(), "FurnaceOperated", lambda x: x["furnace_id"] == "tubarao-bof")
    (year,) = table(told, "Year by year").rows
    assert year[3] == round(books["revenue_usd"] / 1e6, 1)
    assert year[3] - sum(year[4:-1]) == pytest.approx(year[-1], abs=0.35)
    sources = {row[0]: row[3] for row in table(told, "Inputs").rows}
    assert sources["hot_metal"] == "tubarao-bf 100%"
    assert all(sum(map(int, re.findall(r"(\d+)%", text))) in (99, 100, 101) for text in sources.values())


def test_a_story_of_a_year_is_the_same_whatever_came_after(stored, tmp_path):
    data = stored_bytes()
    early = sim.open_run(put(tmp_path, data[: commit_ends(data)[2026]]))
    state = early.tables.state
    for name in (*state.furnaces, *state.plants, *state.groups):
        assert story(stored, name, 2026) == story(early, name, 2026)


def test_names_stay_text_on_the_terminal(cli, tmp_path):
    events = stored_events()
    first(events, "PlantRegistered", lambda x: x["plant_id"] == "minas")["name"] = "[bold]Mill[/x] :smile: \x1b[2J"
    code, out, _ = cli("explain", put(tmp_path, forged(events)), "minas")
    assert code == 0 and "[bold]Mill[/x] :smile:" in out and "\x1b" not in out
    assert json.loads(cli("explain", tmp_path, "minas", "--json")[1])["title"].startswith("[bold]Mill")


def test_a_furnace_held_at_its_soft_minimum_says_so(tmp_path):
    run = sim.run("tiny", out=tmp_path, until=2025, report=False)
    assert {row.output_t / row.capacity_t for row in run.tables.furnaces} >= {0.6, 0.95}
    for row in run.tables.furnaces:
        told = " ".join(story(run, row.furnace_id).paragraphs)
        margin = row.revenue_usd - row.materials_usd - row.energy_usd - row.carbon_usd
        assert f"materials, energy and carbon by {abs(margin) / 1e6:,.1f} million" in told
        assert ("market.soft_minimum" in told) == (row.output_t / row.capacity_t == 0.6)


def test_a_company_tells_of_the_closures_of_its_year(stored):
    closure = next(row for row in stored.tables.decisions if row.decision == "Close")
    assert "At the year's end it closes" in story(stored, closure.owner_id, closure.year).paragraphs[-1]


def test_an_option_that_loses_money_is_not_called_chosen(stored):
    refusal = next(row for row in stored.tables.decisions if row.gate == "no_profit" and row.matter == "new_plant")
    weighed = table(story(stored, refusal.agent_id, refusal.year), "Options weighed")
    assert [outcome for _, _, outcome in weighed.rows] == [GATES["no_profit"]]
