"""`make figures`, on made-up pages and measurements."""

import re

import pytest

from tools import validate
from tools.bands import Check
from tools.figures import examples, pages, parts, sources
from tools.figures.errors import Absent, PageError
from tools.figures.regions import fill


@pytest.fixture
def work(tmp_path):
    return sources.Workspace(tmp_path, tmp_path / "kept", reuse=False)


@pytest.fixture
def page(tmp_path):
    return tmp_path / "page.md"


@pytest.fixture
def requoted(page, work):
    def refresh(printed, shown):
        above = f"Prose with 12.5.\n\n```python\nprint({printed!r})\n```\n\n```text\n"
        page.write_text(f"{above}{shown}\n```\n", encoding="utf-8")
        pages.refresh(page, work)
        return page.read_text(encoding="utf-8").removeprefix(above).removesuffix("\n```\n")

    return refresh


@pytest.mark.parametrize(
    ("printed", "shown", "renewed"),
    [
        ("Place  Mt\nDEU    1,200.5\nFRA    9", "DEU  990", "DEU    1,200.5"),
        (
            "So it\nfalls by \N{MINUS SIGN}3.1, or 7%. More.",
            "it falls  by +2, or 9%",
            "it falls  by \N{MINUS SIGN}3.1, or 7%",
        ),
        ("2030 DEU-S7 1\n2034 DEU-S8 2\n2034 DEU-S7 3", "2034 DEU-S7 0", "2034 DEU-S7 3"),
        ("base\nNPV 1\npolicy\nNPV 2", "base\nNPV 2\n\npolicy\nNPV 1", "base\nNPV 1\n\npolicy\nNPV 2"),
        ("a 1\nb 2", "b 0\na 0", "b 2\na 1"),
    ],
    ids=["a whole line", "part of a wrapped one", "years and ids are words", "twins in order", "out of order"],
)
def test_a_quoted_line_takes_the_figures_of_the_printed_one(requoted, printed, shown, renewed):
    assert requoted(printed, shown) == renewed


@pytest.mark.parametrize("printed", ["EU 6 yes", "EU 6 not", "NEU 6 no"])
def test_a_line_that_is_no_longer_printed_is_named_and_the_page_is_left(requoted, page, printed):
    with pytest.raises(PageError, match=r"page\.md:9: no printed line has the words of\n  EU 5 no"):
        requoted(f"first 2\n{printed}", "first 1\nEU 5 no")
    assert "first 1" in page.read_text(encoding="utf-8")


def test_a_pages_files_are_saved_and_its_commands_really_run(page, work):
    scenario = (
        "```yaml\n# mine.yaml\nextends: tiny\n```\n```sh\nheatlog mine.yaml --until 2025 --seed 7 --no-report\n```\n"
    )
    page.write_text(f"{scenario}```text\nseed 1\n```\n", encoding="utf-8")
    assert examples.quotes_output(page) and pages.refresh(page, work)
    assert page.read_text(encoding="utf-8") == f"{scenario}```text\nseed 7\n```\n"


@pytest.mark.parametrize("command", ["heatlog check missing.yaml", "echo hello"])
def test_a_command_that_cannot_run_is_named(page, work, command):
    page.write_text(f"# Page\n```sh\n{command}\n```\n", encoding="utf-8")
    with pytest.raises(PageError, match=r"page\.md:3: "):
        pages.refresh(page, work)


def test_only_the_named_regions_are_rewritten(page):
    form = "Is <!--fig:a-->{0}<!--/fig-->, <!--fig:b-->2<!--/fig-->, <!--fig:a-->{0}<!--/fig-->\n\n"
    form += "<!--fig:t-->{1}<!--/fig-->\n"
    page.write_text(form.format("1", "\nold\n"), encoding="utf-8")
    for _ in range(2):
        fill(page, {"a": r"\1", "t": "| x |\n|---|"})
        assert page.read_text(encoding="utf-8") == form.format(r"\1", "\n\n| x |\n|---|\n\n")


@pytest.mark.parametrize(
    ("text", "content", "message"),
    [
        ("No marker", "1", "it needs <!--fig:a-->"),
        ("Is <!--fig:a-->0, prose, <!--fig:b-->0<!--/fig-->", "1", "closed by"),
        ("Is\n<!--fig:a-->0<!--/fig-->", "1", ":2: <!--fig:a--> may not open a line"),
        ("Is <!--fig:a-->0<!--/fig-->", "| x |\n|---|", "a line of its own"),
    ],
)
def test_a_faulty_region_leaves_the_page(page, text, content, message):
    page.write_text(text, encoding="utf-8")
    with pytest.raises(PageError, match=message):
        fill(page, {"a": content})
    assert page.read_text(encoding="utf-8") == text


def test_a_measurement_is_reused_only_on_request(work):
    assert [work.measured("x", lambda: 1), work.measured("x", lambda: 2)] == [1, 2]
    assert work._replace(reuse=True).measured("x", lambda: 3) == 2


def test_without_the_reference_files_their_parts_say_so_and_leave_the_pages(work, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(sources, "SHARED", tmp_path / "absent")
    needy = {name: part for name, part in parts.all_parts().items() if not re.match("keys|quotes", name)}
    assert parts.run(needy, work) == 0
    assert capsys.readouterr().out.count("there is no ../shared/") == len(needy) and not work.kept.exists()


@pytest.mark.parametrize(
    ("outcome", "code", "goes_on"), [(True, 0, True), (False, 1, True), (Absent(), 0, True), (PageError(), 2, False)]
)
def test_the_exit_code(work, outcome, code, goes_on):
    def first(_work):
        if isinstance(outcome, Exception):
            raise outcome
        return outcome

    later = []
    assert parts.run({"first": first, "second": lambda _: not later.append(1)}, work) == code
    assert bool(later) == goes_on


def test_every_page_that_quotes_a_command_is_a_part():
    assert {"quotes:readme", "quotes:tutorial", "quotes:recipes"} <= set(parts.all_parts())


def test_one_seed_outside_a_band_is_a_miss():
    check = Check("Share", 0, 7, lambda runs: runs["world"]["x"], 1)
    fleets = {name: [{"world": {"x": x}} for x in seeds] for name, seeds in {"a": (2, 2.01), "b": (7.1, 3)}.items()}
    assert list(validate.rows([check], fleets)) == [("| Share | 0 to 7 | 2.0 | 3.0 to 7.1 **miss** |", False)]
