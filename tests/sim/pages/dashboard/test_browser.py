"""The dashboard and the report in real Chromium. Every expected figure comes from the run's own tables."""

import csv
import urllib.error
import urllib.request

import pytest

from sim.api import fork, run
from sim.audit.explain import story
from sim.inputs.scenario import bundled
from sim.pages.views.atlas import Layers, world_map
from sim.pages.views.formats import number, signed
from sim.pages.views.selection import Selection
from sim.results.tables import read_tables

try:
    from playwright.sync_api import expect

    from benchmarks.browser import PATIENCE_MS, drawn, open_tab, slide

    expect.set_options(timeout=PATIENCE_MS / 2)
except ImportError:
    pass  # the `chromium` fixture says so

MARKUP = "<img src=x onerror=alert(1)><script>alert(2)</script>{{1+1}}"
FORMULA = "=1+1"


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """Two runs side by side, in which two plants and a technology have names that must stay text."""
    folder = tmp_path_factory.mktemp("saved")
    text = bundled()["tiny"].read_text(encoding="utf-8")
    for plant, name in (("minas", MARKUP), ("midwest", FORMULA)):
        text = text.replace(f"plant_id: {plant},", f"plant_id: {plant}, plant: '{name}',")
    source = folder / "named.yaml"
    source.write_text(text.replace("Electric arc furnace", f"'{MARKUP}'"), encoding="utf-8")
    taxed = ["name=taxed", "carbon.price_usd_t=150"]
    return run(source, out=folder / "base"), run(source, out=folder / "other", settings=taxed)


@pytest.fixture(scope="module")
def saved(serve, runs):
    return serve(runs[0].folder.parent, "base")


def tile(page, label):
    return page.locator(".tile").filter(has=page.get_by_text(label, exact=True))


def card(page, title):
    return page.locator("figure").filter(has=page.get_by_role("heading", name=title, exact=True))


def choose(page, label, option):
    page.locator(".v-select").filter(has=page.get_by_label(label)).click()
    page.get_by_role("option", name=option, exact=True).click()


def enter(page, label, text):
    page.get_by_label(label).fill(text)
    page.get_by_label(label).press("Enter")


def press(page, name, status):
    page.get_by_role("button", name=name).click()
    expect(page.locator(".status")).to_contain_text(status)


def point_at(page, tables, year, plant_id):
    world, chart = world_map(Selection(tables), year, Layers()), page.locator(".chart.map")
    (x, y), view, box = next(dot.at for dot in world.dots if dot.plant_id == plant_id), world.view, chart.bounding_box()
    across, down = (x - view.west) / (view.east - view.west), (view.north - y) / (view.north - view.south)
    chart.hover(position={"x": across * box["width"], "y": down * box["height"]})


def test_stepping_changing_a_control_and_resetting_give_the_command_lines_logs(serve, visit, tmp_path, cli):
    with visit(serve(tmp_path, "tiny", "--set", "end_year=2028")) as page:
        expect(page.locator(".waiting")).to_be_visible()
        enter(page, "Seed", "many")
        expect(page.locator(".sidebar .notice")).to_contain_text("--set seed=many")
        assert not (tmp_path / "runs").exists()

        page.get_by_label("Seed").fill("")  # no Enter: the click that leaves the field must count too
        press(page, "Step", "At the end of 2025")
        expect(page.locator(".command")).to_have_text("heatlog run tiny --set end_year=2028")
        press(page, "Step", "At the end of 2026")
        drawn(page, 2026)
        first = read_tables(tmp_path / "runs" / "tiny")
        assert [row.year for row in first.summary] == [2025, 2026]
        expect(tile(page, "Steel output").locator("b")).to_have_text(number(first.summary[1].steel_mt))

        enter(page, "Carbon price everywhere", "150")
        choose(page, "Border charge", "Into Europe")
        page.get_by_text("Probabilistic agents").click()
        expect(page.locator(".command")).to_contain_text("probabilistic=false")
        expect(page.locator(".sidebar .notice")).to_contain_text("Press Reset")
        press(page, "Reset", "Not started")
        press(page, "\N{BLACK RIGHT-POINTING TRIANGLE}", "Finished 2028")
        second = read_tables(tmp_path / "runs" / "tiny-2")
        expect(tile(page, "Steel price").locator("b")).to_have_text(number(second.summary[-1].steel_price_usd_t))
        expect(page.get_by_role("button", name="Step")).to_be_disabled()
        choose(page, "Compare with", "tiny")
        expect(tile(page, "Steel price")).to_contain_text(f"{number(first.summary[1].steel_price_usd_t)} in A")

    changes = ["carbon.price_usd_t=150", "carbon_borders.border={places: Europe}", "decisions.probabilistic=false"]
    cli("tiny", "--set", "end_year=2028", "--out", tmp_path / "plain")
    cli("tiny", "--set", "end_year=2028", *(f"--set={change}" for change in changes), "--out", tmp_path / "changed")
    for name in ("events.jsonl", "summary.csv", "report.html"):
        assert (tmp_path / "runs/tiny-2" / name).read_bytes() == (tmp_path / "changed" / name).read_bytes()
    assert (tmp_path / "plain/events.jsonl").read_bytes().startswith((tmp_path / "runs/tiny/events.jsonl").read_bytes())


def test_a_reset_during_play_starts_no_further_run(serve, visit, tmp_path):
    with visit(serve(tmp_path, "tiny", "--set", "end_year=2100")) as page:
        press(page, "\N{BLACK RIGHT-POINTING TRIANGLE}", "Solving 20")
        press(page, "Reset", "Not started")
        page.wait_for_timeout(1000)
        expect(page.locator(".status")).to_have_text("Not started.")
        assert [folder.name for folder in (tmp_path / "runs").iterdir()] == ["tiny"]


def test_the_slider_and_the_place_move_every_tab(saved, visit, runs):
    tables = runs[0].tables
    then = tables.summary[2]
    germany = next(row for row in tables.countries if (row.year, row.iso3) == (2027, "DEU"))
    with visit(saved) as page:
        drawn(page, 2035)
        expect(tile(page, "Steel output").locator("b")).to_have_text(number(tables.summary[-1].steel_mt))
        slide(page, 2027)
        expect(tile(page, "Steel output").locator("b")).to_have_text(number(then.steel_mt))
        choose(page, "Shade by", "Steel price")
        row = card(page, "Steel price by country, 2027").get_by_role("row", name="Germany")
        expect(row).to_contain_text(number(germany.steel_price_usd_t))

        open_tab(page, "Production", 2027)
        chart = card(page, "Steel output by technology").locator(".chart")
        chart.hover(position={"x": 55, "y": 100})
        expect(chart.locator(".tip")).to_contain_text(f"Total{number(tables.summary[0].steel_mt)}")
        expect(chart.locator(".tip")).to_contain_text(MARKUP)

        open_tab(page, "Cost curve", 2027)
        curve = card(page, "Steel cost curve, 2027")
        expect(curve).to_contain_text(f"World price: {number(then.steel_price_usd_t)} USD/t")
        choose(page, "Place", "Germany")
        expect(curve).to_contain_text(f"Demand: {number(germany.demand_mt)} Mt")
        expect(tile(page, "Steel output").locator("b")).to_have_text(number(germany.steel_mt))
        for tab in ("Emissions", "Prices", "Decisions"):
            open_tab(page, tab, 2027)
            expect(page.locator(".chart canvas").first).to_be_visible()
        open_tab(page, "Inputs", 2027)
        expect(card(page, "Source and digest")).to_contain_text(tables.digest)


def test_a_second_run_is_set_against_the_first_on_every_tab(saved, visit, runs):
    a, b = (one.tables.summary[3].steel_price_usd_t for one in runs)
    with visit(saved) as page:
        drawn(page, 2035)
        choose(page, "Compare with", "other")
        expect(page.locator(".compared")).to_contain_text("B: taxed")
        slide(page, 2028)
        expect(tile(page, "Steel price").locator("b")).to_have_text(number(b))
        expect(tile(page, "Steel price")).to_contain_text(f"{number(a)} in A")
        expect(tile(page, "Steel price")).to_contain_text(f"in 2028: {signed(b - a)}")
        for tab in page.get_by_role("tab").all_inner_texts():
            open_tab(page, tab, 2028)
            assert page.evaluate("document.querySelector('.content').scrollWidth") <= 1280
        expect(card(page, "Inputs that differ")).to_contain_text("carbon.price_usd_t")


def test_a_plant_opens_from_the_map_or_an_event_and_its_name_stays_text(saved, visit, runs):
    tables = runs[0].tables
    with visit(saved) as page:
        drawn(page, 2035)
        slide(page, 2026)
        point_at(page, tables, 2026, "minas")
        expect(page.locator(".tip b")).to_have_text(f"{MARKUP}, Brazil")
        page.mouse.down()
        page.mouse.up()
        told = story(tables, "plant:minas", 2026)
        assert MARKUP in told.title
        expect(page.locator(".story h2")).to_have_text(told.title)
        expect(page.locator(".story")).to_contain_text(told.paragraphs[0])
        page.get_by_role("button", name="Close").click()

        open_tab(page, "Events", 2026)
        page.get_by_text("All years").click()
        enter(page, "Search", f"{FORMULA} furnaceoperated")
        years = sum(row.plant_id == "midwest" for row in tables.furnaces)
        expect(page.get_by_text(f"1 to {min(years, 50)} of {years}")).to_be_visible()
        expect(page.locator("tbody tr")).to_have_count(min(years, 50))
        assert not page.locator(".dashboard img, .dashboard script").count()
        page.get_by_role("cell", name=f"{FORMULA}, United States").first.click()
        expect(page.locator(".story h2")).to_contain_text(FORMULA)
        page.keyboard.press("Escape")
        enter(page, "Search", "no such words")
        expect(page.locator(".empty")).to_contain_text("No event matches")


def test_the_server_answers_only_to_this_machines_names(saved):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    assert saved.startswith("http://127.0.0.1:")
    with pytest.raises(urllib.error.HTTPError, match="400"):
        direct.open(urllib.request.Request(saved, headers={"Host": "heatlog.test"}))


def test_a_saved_run_is_forked_with_a_policy_and_set_against_it(serve, visit, tmp_path):
    base = run("tiny", out=tmp_path / "base", until=2029, report=False)
    with visit(serve(tmp_path, "base")) as page:
        drawn(page, 2029)
        slide(page, 2027)
        page.get_by_role("button", name="Try a policy").click()
        choose(page, "Policy", "Carbon price")
        expect(page.get_by_label("USD per tonne of CO2")).to_be_visible()
        choose(page, "Where", "Germany")
        enter(page, "USD per tonne of CO2", "lots")
        page.get_by_role("button", name="Add the change").click()
        expect(page.locator(".edits .notice")).to_contain_text("carbon.price_usd_t.DEU=lots")
        enter(page, "USD per tonne of CO2", "250")
        page.get_by_role("button", name="Add the change").click()
        page.get_by_role("button", name="Fork from 2027 and compare").click()
        expect(page.locator(".compared")).to_contain_text("base-fork")
        expect(page.get_by_role("heading", name="the difference in steel output")).to_be_visible()
    same = fork(base, 2027, out=tmp_path / "same", settings=["carbon.price_usd_t.DEU=250"], report=False)
    assert (tmp_path / "base-fork" / "events.jsonl").read_bytes() == same.log.read_bytes()


def test_the_map_and_its_legend_fit_a_laptops_window_and_a_chart_can_be_saved(saved, visit, runs):
    with visit(saved) as page:
        page.set_viewport_size({"width": 1440, "height": 900})
        drawn(page, 2035)
        legend = page.locator("figure").first.locator(".legend").last.bounding_box()
        assert legend["y"] + legend["height"] <= 900
        open_tab(page, "Scrap and energy", 2035)
        assert (
            download(page, "Scrap charged", "CSV").decode().splitlines()[1]
            == f"2025,{runs[0].tables.summary[0].scrap_mt}"
        )
        open_tab(page, "Events", 2035)
        expect(page.locator("tbody")).to_contain_text("The market clears a demand of")


def download(page, title, button):
    with page.expect_download() as started:
        card(page, title).get_by_role("button", name=button).click()
    return started.value.path().read_bytes()


def test_the_report_follows_the_place_and_the_year_and_saves_its_charts(visit, runs):
    tables = runs[0].tables
    germany = next(row for row in tables.countries if (row.year, row.iso3) == (2027, "DEU"))
    with visit((runs[0].folder / "report.html").as_uri()) as page:
        expect(page.locator("body")).to_have_attribute("data-drawn", " 2035")
        expect(page.locator(".legend").first).to_contain_text(MARKUP)
        chart = card(page, "Steel output by technology").locator(".chart")
        chart.hover(position={"x": 55, "y": 100})
        expect(chart.locator(".tip")).to_contain_text(f"Total{number(tables.summary[0].steel_mt)}")
        page.locator("#place").select_option("DEU")
        page.locator("#year").fill("2027")
        expect(tile(page, "Steel output").locator("b")).to_have_text(number(germany.steel_mt))
        rows = list(csv.reader(download(page, "Steel output by technology", "CSV").decode("utf-8-sig").splitlines()))
        assert rows[3][0] == "2027" and sum(map(float, rows[3][1:])) == pytest.approx(germany.steel_mt)
        assert download(page, "Steel output by technology", "PNG").startswith(b"\x89PNG")
        for name in page.locator("nav a").all_inner_texts():
            page.get_by_role("link", name=name, exact=True).click()
            assert not page.locator("section:visible .chart:not(:has(canvas))").count()
            assert page.evaluate("document.documentElement.scrollWidth") <= 1280
        page.get_by_role("link", name="Cost curves").click()
        page.locator("#place").select_option("")
        assert f"\"'{FORMULA}, United States" in download(page, "Steel cost curve, 2027", "CSV").decode()
        assert not page.locator("main img, main script").count()
