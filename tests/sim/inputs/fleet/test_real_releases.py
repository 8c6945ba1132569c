import csv
import json
from collections import Counter

import pandas as pd
import pytest

from sim.inputs.fleet import load_fleet

RELEASES = ["2023-03", "2025-03", "2026-03"]
AREAS = {"China": "CHN", "India": "IND", "United States": "USA", "Germany": "DEU", "Japan": "JPN"}


def published(shared, release):
    with (shared / "gem" / "totals.csv").open(encoding="utf-8") as file:
        return {row["area"]: row for row in csv.DictReader(file) if row["release"] == release}


def operating_kt(scenario, fleet):
    total = Counter()
    for plant in fleet.plants:
        for furnace in plant.furnaces:
            if furnace.start_year <= scenario.start_year:
                for area in (plant.country, "World"):
                    total[area, scenario.technologies[furnace.technology].product] += furnace.capacity_t / 1000
    return total


@pytest.mark.parametrize("release", RELEASES)
def test_the_command_matches_the_published_totals_and_its_csv_the_workbook(shared, cli, world, tmp_path, release):
    workbook, totals = shared / "gem" / f"plants-{release}.xlsx", published(shared, release)["World"]
    summary = json.loads(cli("fleet", workbook, "--json", "--out", tmp_path / "fleet.csv")[1])
    operating, rows = summary["operating"], summary["rows"]
    assert operating["plants"] == int(totals["plants"])
    assert operating["steel_kt"] == pytest.approx(float(totals["crude total"]))
    assert operating["iron_kt"] == pytest.approx(float(totals["iron total"]), rel=0.0005)
    for route in ("BF", "DRI", "BOF", "EAF"):
        assert operating["by_technology_kt"][route] == pytest.approx(float(totals[route]))
    assert rows["read"] == rows["used"] + sum(rows["skipped"].values())
    assert load_fleet(world, [tmp_path / "fleet.csv"]).plants == load_fleet(world, [workbook]).plants


@pytest.mark.parametrize("release", RELEASES)
def test_no_country_loses_capacity(shared, bare, release):
    loaded = operating_kt(bare, load_fleet(bare, [shared / "gem" / f"plants-{release}.xlsx"]))
    for area, totals in published(shared, release).items():
        assert loaded[AREAS.get(area, area), "steel"] == pytest.approx(float(totals["crude total"]))
        assert loaded[AREAS.get(area, area), "iron"] == pytest.approx(float(totals["iron total"]), rel=0.001)


def test_unit_workbooks_come_in_any_order_and_change_no_total(shared, bare):
    files = [shared / "gem" / f"{name}-2026-03.xlsx" for name in ("plants", "iron-units", "steel-units")]
    fleet = load_fleet(bare, files)
    assert load_fleet(bare, files[::-1]) == fleet
    assert operating_kt(bare, fleet) == pytest.approx(operating_kt(bare, load_fleet(bare, files[:1])))
    assert sum(furnace.renovated_year is not None for plant in fleet.plants for furnace in plant.furnaces) > 100


@pytest.mark.parametrize(("release", "order"), [("2025-03", 1), ("2026-03", 1), ("2026-03", -1)])
def test_a_merged_and_shuffled_re_save_gives_the_workbooks_plants(shared, bare, tmp_path, release, order):
    workbook = shared / "gem" / f"plants-{release}.xlsx"
    names = ["Plant data", "Plant capacities and status"][::order]
    left, right = pd.read_excel(workbook, sheet_name=names, engine="calamine").values()
    left.merge(right, on=left.columns[0]).sample(frac=1, random_state=1).to_csv(tmp_path / "merged.csv", index=False)
    saved, original = load_fleet(bare, [tmp_path / "merged.csv"]), load_fleet(bare, [workbook])
    assert (saved.plants, saved.notes) == (original.plants, original.notes)
