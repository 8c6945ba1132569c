"""Fleets of past years, from the dates of the tracker's units."""

import json

import pytest

from events.errors import InputError
from sim.files.writing import write_workbook
from sim.inputs.fleet import load_fleet
from sim.inputs.scenario import amend

HEADINGS = ["GEM plant ID", "Unit status", "Current capacity (ttpa)", "Announced date", "Construction date"]
HEADINGS += ["Start date", "Pre-retirement announcement date", "Idled date", "Retired date"]
KEYS = "status", "kt", "announced", "begun", "start", "notice", "idled", "retired"
ARCS = [
    {"status": "operating", "kt": 100},
    {"status": "retired", "kt": 200, "start": 1990, "retired": 2022},
    {"status": "retired", "kt": 300, "start": 1990, "notice": 2018, "retired": 2021},
    {"status": "mothballed", "kt": 400, "start": 1990, "idled": 2017},
    {"status": "operating", "kt": 500, "begun": 2018, "start": 2021},
]
LATER = [
    {"status": "operating", "kt": 600, "announced": 2020, "start": 2021},
    {"status": "construction", "kt": 700, "begun": 2024},
    {"status": "announced", "kt": 800, "announced": 2023, "start": 2028},
]


@pytest.fixture
def files(tracker, tmp_path):
    def write(arcs):
        rows = [["P1", *(unit.get(key, "unknown") for key in KEYS)] for unit in arcs]
        idle = [["P1", "cancelled", 1, *["unknown"] * 6]]
        sheets = {"Electric arc furnaces": rows, "Blast furnaces": idle, "Basic oxygen furnaces": idle}
        write_workbook(tmp_path / "units.xlsx", {name: (HEADINGS, found) for name, found in sheets.items()})
        return [tracker([{"steel": 1200, "eaf": 1200}]), tmp_path / "units.xlsx"]

    return write


def fleet_of(bare, files, as_of):
    return load_fleet(amend(bare, ["start_year=2019", "end_year=2025", f"fleet.as_of={as_of}"]), files)


def spans(fleet):
    return {(f.capacity_t // 1000, max(f.start_year, 2019), f.last_year) for p in fleet.plants for f in p.furnaces}


def test_the_fleet_as_it_was_known_has_what_stood_or_was_being_built(bare, files):
    fleet = fleet_of(bare, files(ARCS + LATER), "first_year")
    assert spans(fleet) == {(300, 2019, None), (300, 2019, 2020), (500, 2021, None)}
    assert any("as old as its plant" in note for note in fleet.notes)
    assert fleet.plants == fleet_of(bare, files(ARCS), "first_year").plants


def test_the_real_fleet_comes_and_goes_on_its_dates(bare, files):
    expected = {(100, 2019, None), (200, 2019, 2021), (300, 2019, 2020), (1100, 2021, None)}
    assert spans(fleet_of(bare, files(ARCS + LATER), "each_year")) == expected


def test_a_past_fleet_needs_the_units(bare, files):
    with pytest.raises(InputError, match="unit workbooks"):
        fleet_of(bare, files(ARCS)[:1], "first_year")


def test_the_fleet_command_takes_a_year(cli, files):
    code, out, _ = cli("fleet", *files(ARCS), "--as-of", 2016, "--json")
    assert (code, json.loads(out)["operating"]["steel_kt"]) == (0, 1000)
    assert cli("fleet", *files(ARCS), "--as-of", 2014)[0] == 2
