import base64
import gzip
import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
from html.parser import HTMLParser

import pytest

import sim
from sim.api import run
from sim.pages.report import Band, FanChart, Section, render_page
from sim.pages.views.formats import number, signed

MARKUP = '<script>alert("x")</script><img src=x>'


class Parsed(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.texts = set(), [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes += attributes

    def handle_data(self, data):
        self.texts += [data.strip()] if data.strip() else []

    def after(self, text, count=1):
        at = self.texts.index(text) + 1
        return self.texts[at : at + count]


def sheets(html):
    return json.loads(gzip.decompress(base64.b64decode(re.search(r'octet-stream">(.*?)<', html)[1])))["sheets"]


def read(path):
    return Parsed(path.read_text(encoding="utf-8"))


def test_a_report_gives_the_last_year_the_fleets_source_and_the_logs_digest(plain):
    page, last = read(plain.folder / "report.html"), plain.tables.summary[-1]
    assert page.after("Steel output", 2) == [number(last.steel_mt), "Mt"]
    assert page.after("Steel price") == [number(last.steel_price_usd_t)]
    assert page.after("Fleet") == [plain.tables.state.fleet.source]
    assert page.after("SHA-256 of the log") == [hashlib.sha256(plain.log.read_bytes()).hexdigest()]
    assert page.after("Tariff: us-steel") == ["Steel from any country to USA: 100 USD/t"]


def test_a_report_refers_to_nothing_outside_itself(plain):
    html = (plain.folder / "report.html").read_text(encoding="utf-8")
    page = Parsed(html)
    assert "default-src 'none'; script-src 'sha256-" in html and not page.tags & {"img", "iframe"}
    assert all(value.startswith(("#", "data:")) for name, value in page.attributes if name in ("href", "src"))
    assert not re.search(r"url\(|@import", html.partition("</style>")[0])


def test_the_command_writes_the_runs_own_bytes_without_mesa_solara_or_a_solver(plain, tmp_path):
    log = tmp_path / "events.jsonl.gz"
    log.write_bytes(gzip.compress(plain.log.read_bytes()))
    script = "import sys; sys.modules.update(mesa=None, solara=None, highspy=None); from sim.cli import main; main()"
    env = os.environ | {"PYTHONHASHSEED": "7"}
    subprocess.run([sys.executable, "-c", script, "report", tmp_path], check=True, env=env)
    assert (tmp_path / "report.html").read_bytes() == (plain.folder / "report.html").read_bytes()


def test_a_comparison_is_of_the_last_shared_year_and_leaves_both_reports_alone(plain, taxed, cli):
    before = (taxed.folder / "report.html").read_bytes()
    code, out, _ = cli("report", plain.folder, taxed.folder)
    assert (code, out.strip()) == (0, str(taxed.folder / "comparison.html"))
    page = read(taxed.folder / "comparison.html")
    a, b = plain.tables.summary[7].steel_price_usd_t, taxed.tables.summary[7].steel_price_usd_t
    value, _, remark = page.after("Steel price", 3)
    assert value == number(b) and f"{number(a)} in A" in remark and remark.endswith(f"2032: {signed(b - a)}")
    assert page.after("carbon.price_usd_t", 2)[1] == "150"
    assert page.after("SHA-256 of the log", 2) == [plain.digest, taxed.digest]
    assert (taxed.folder / "report.html").read_bytes() == before


def test_two_runs_of_one_name_are_told_apart_and_the_finding_comes_first(plain, tmp_path):
    other = run("tiny", out=tmp_path, settings=["carbon.price_usd_t=150"], report=False)
    page = read(sim.report_run(plain, tmp_path / "both.html", other))
    change = sum(
        b.co2_direct_mt - a.co2_direct_mt for a, b in zip(plain.tables.summary, other.tables.summary, strict=True)
    )
    assert "tiny (B) against tiny (A)" in page.texts and "B differs from A in carbon.price_usd_t = 150." in page.texts
    said = re.search(r"direct CO. changes by (\S+) Mt", " ".join(page.texts))[1]
    assert float(said.replace("\N{MINUS SIGN}", "-")) == pytest.approx(change, abs=0.01)
    assert any("a language model estimated" in text and "% from 2019" in text for text in page.texts)


def test_users_text_stays_text(tmp_path):
    plant = (
        f"{{plant_id: '{MARKUP}', country: DEU, lat: 51, lon: 7, technology: EAF, capacity_mt: 9, start_year: 2006}}"
    )
    settings = [f"{key}={MARKUP}" for key in ("name", "description", "technologies.EAF.label", "countries.DEU.name")]
    made = run("tiny", out=tmp_path, settings=[*settings, f"fleet.furnaces=[{plant}]"], until=2025)
    page = read(made.folder / "report.html")
    html = (made.folder / "report.html").read_text(encoding="utf-8")
    cards = "".join(card["html"] for sheet in sheets(html) for cards in sheet.values() for card in cards)
    assert "img" not in page.tags and MARKUP not in html and not Parsed(cards).tags & {"script", "img"}
    assert ("data-plant", MARKUP) in page.attributes


def test_unmet_demand_is_said_at_the_top(tmp_path):
    made = run("tiny", out=tmp_path, settings=["demand_mt=10"], until=2025)
    unmet = number(made.tables.summary[0].unmet_mt)
    assert f"Demand went unmet in 2025: {unmet} Mt in all." in read(tmp_path / "report.html").texts


@pytest.mark.parametrize(("years", "said"), [(0, "has no committed year"), (2, "stops at 2026")])
def test_an_unfinished_run_says_so(plain, tmp_path, cli, years, said):
    lines = plain.log.read_bytes().splitlines(keepends=True)
    commits = [0, *(at for at, line in enumerate(lines) if b'"YearCommitted"' in line)]
    (tmp_path / "events.jsonl").write_bytes(b"".join(lines[: commits[years] + 1]))
    assert cli("report", tmp_path)[0] == 0
    assert f"tiny {said}; its scenario runs to 2035." in read(tmp_path / "report.html").texts


def test_runs_with_no_year_in_common_are_refused(taxed, tmp_path, cli):
    late = run("tiny", out=tmp_path, settings=["start_year=2035"], report=False)
    code, _, error = cli("report", taxed.folder, late.folder)
    assert code == 2 and "no year in common" in error
    assert not list(tmp_path.glob("*.html"))


def test_a_report_never_replaces_a_log(plain, tmp_path, cli):
    log = shutil.copy(plain.log, tmp_path)
    code, _, error = cli("report", tmp_path, "--out", log)
    assert code == 2 and ".html" in error
    assert (tmp_path / "events.jsonl").read_bytes() == plain.log.read_bytes()


def test_a_fan_chart_gives_its_median_and_bands_by_year():
    band = Band("5th to 95th", (1, 2), (3, 9))
    chart = FanChart(title="Spread", years=(2030, 2031), median=(2, 4), bands=(band,))
    (sheet,) = sheets(render_page("Ensemble", "", [Section("Results", [chart])]))
    drawn = [(column["name"], column["values"]) for column in sheet[""][0]["option"]["columns"]]
    assert drawn == [("Median", [2, 4]), ("5th to 95th", [1, 2]), ("5th to 95th", [3, 9])]
    assert chart.axis[0] == 0 and chart.axis[-1] >= 9
