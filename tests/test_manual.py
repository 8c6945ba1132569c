"""The README and the guide work as written, and print what they show."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

from tools.figures import examples
from tools.figures.quotes import is_printed

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]


def read(page):
    return page.read_text(encoding="utf-8")


@pytest.fixture
def follow(tmp_path, monkeypatch):
    """Do what a page's blocks say, in an empty folder; gives the commands and the number of lines of output checked."""
    monkeypatch.chdir(tmp_path)

    def page(path):
        commands, quotes = examples.follow(path, tmp_path)
        for line, shown, printed in quotes:
            assert is_printed(shown, printed), f"{path}:{line} is not in this output. Run make figures.\n{printed}"
        return commands, len(quotes)

    return page


def test_a_shown_line_must_match_in_words_years_and_size():
    printed = "In 2030 DEU-S7 output  falls\nby 1,200.5 Mt (\N{MINUS SIGN}3.1 to +0.5)."
    line = "In 2030 DEU-S7 output falls by 1,250 Mt (-3.0 to +0.5)"
    assert is_printed(line, printed)
    for old, new in (("2030", "2031"), ("falls", "rises"), ("1,250", "1,400"), ("-3.0", "+3.0"), ("S7", "S8")):
        assert not is_printed(line.replace(old, new), printed)


@pytest.mark.slow
def test_the_readme(follow):
    commands, checked = follow(ROOT / "README.md")
    assert commands == ["world", "effect"] and checked
    assert Path("runs/world/report.html").is_file() and Path("runs/eu-cbam-effect/report.html").is_file()


@pytest.mark.slow
def test_the_tutorial(follow):
    commands, checked = follow(DOCS / "guide" / "tutorial.md")
    assert {"fork", "diff", "explain"} <= set(commands) and checked


@pytest.mark.slow
def test_the_recipes(follow):
    commands, checked = follow(DOCS / "guide" / "recipes.md")
    assert commands.count("effect") == 8 and "explain" in commands and checked


def test_the_workbook_page(follow):
    assert follow(DOCS / "workbooks.md")[0] == ["init", "init", "check"]


def test_the_guide_is_short_and_has_no_untried_example():
    pages = {page.name: read(page) for page in (DOCS / "guide").iterdir()}
    assert sum(len(text.split()) for text in pages.values()) < 6000
    assert {name for name, text in pages.items() if "```" in text} == {"tutorial.md", "recipes.md"}


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
@pytest.mark.parametrize("target", ["run", "test"])
def test_make_runs_what_the_readme_says(target):
    planned = subprocess.run(["make", "--dry-run", target], cwd=ROOT, capture_output=True, text=True, check=True).stdout
    first_screen = read(ROOT / "README.md").partition("\n## ")[0]
    assert re.search(f"make {target} .* runs (.*)", first_screen)[1] in planned and "pip install ." in first_screen


def test_the_readme_lists_every_page():
    listed = {ROOT / link for link in re.findall(r"\]\((docs/.*?\.md)", read(ROOT / "README.md"))}
    assert listed == {*PAGES[1:]} - {DOCS / "index.md"}


def test_no_page_for_users_names_the_contributors_files():
    assert [page.name for page in PAGES if "../shared" in read(page) and page.parent.name != "contributing"] == []


def test_the_scores_on_every_page_are_those_of_the_manual():
    rows = read(ROOT / "scenarios" / "history" / "scores.csv").splitlines()[-2:]
    for start, error, naive in (row.split(",") for row in rows):
        assert re.search(rf"\| {start} \| Free \|[^|]*{error}[^|]*\| {naive} \|", read(DOCS / "validation.md"))
        readme = re.sub("<!--.*?-->", "", read(ROOT / "README.md"))
        assert f"{error}%" in readme and f"{naive}%" in readme
