"""The README and the tutorial work as written, and the manual's links lead somewhere."""

import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(r"```(sh|python)\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)


def follow(page, cli):
    """Run a page's `heatlog` commands and Python examples in order; gives the commands' words."""
    commands = []
    for language, text in blocks(page):
        if language == "python":
            exec(text, {})
        for program, *words in (shlex.split(line, comments=True) for line in text.splitlines() if language == "sh"):
            if program == "heatlog":
                code, out, err = cli(*words)
                assert code == int(words[0] == "diff") and out, (words, err)
                commands.append(words[0])
    return commands


def test_the_readmes_commands_run(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "verify" in follow("README.md", cli)


@pytest.mark.slow
def test_the_tutorial_runs(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert {"fork", "diff", "explain"} <= set(follow("docs/tutorial.md", cli))


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
@pytest.mark.parametrize(
    ("target", "line"), [("run", "python -m sim scenarios/world.yaml"), ("test", "python -m pytest")]
)
def test_make_does_what_the_readmes_pip_commands_do(target, line):
    planned = subprocess.run(["make", "--dry-run", target], cwd=ROOT, capture_output=True, text=True, check=True).stdout
    assert line in planned and line in blocks("README.md")[1][1].splitlines()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_to_a_file(page):
    links = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_the_scores_on_every_page_are_those_of_the_manual():
    rows = (ROOT / "scenarios" / "history" / "scores.csv").read_text(encoding="utf-8").splitlines()[-2:]
    manual = (ROOT / "docs" / "validation.md").read_text(encoding="utf-8")
    for start, error, naive in (row.split(",") for row in rows):
        assert re.search(rf"\| {start} \| Free \|[^|]*{error}[^|]*\| {naive} \|", manual)
