import pytest

from sim.files.writing import write_workbook
from sim.inputs.fleet import load_fleet
from sim.inputs.scenario import amend, load_scenario

SITE = {
    "GEM plant ID": "P1",
    "Plant name (English)": "Riverside works",
    "Owner": "unknown",
    "Parent (English)": "Alpha Steel AG [100.0%]",
    "Country/area": "Germany",
    "Coordinates": "51.5, 6.7",
    "Start date": 1960,
    "Retired date": "unknown",
}
CAPACITY = {
    "GEM plant ID": "P1",
    "Main production equipment": "unknown",
    "Status": "operating",
    "Start date": 2010,
    "Nominal crude steel capacity (ttpa)": "N/A",
    "Nominal BOF steel capacity (ttpa)": "N/A",
    "Nominal EAF steel capacity (ttpa)": "N/A",
    "Nominal IF steel capacity (ttpa)": "N/A",
    "Other/unspecified steel capacity (ttpa)": "N/A",
    "Nominal iron capacity (ttpa)": "N/A",
    "Nominal BF capacity (ttpa)": "N/A",
    "Nominal DRI capacity (ttpa)": "N/A",
}
SITE_KEYS = ("id", "name", "owner", "parent", "country", "coordinates", "start", "retired")
CAPACITY_KEYS = ("id", "equipment", "status", "start", "steel", "bof", "eaf", "induction", "other", "iron", "bf", "dri")


def sheet(usual, keys, changes):
    return list(usual), [list((dict(zip(keys, usual.values(), strict=True)) | row).values()) for row in changes]


@pytest.fixture(scope="session")
def world():
    return load_scenario("world")


@pytest.fixture(scope="session")
def bare(world):
    """The world's rules, with no untracked capacity."""
    return amend(world, ["fleet.add_untracked=never"])


@pytest.fixture
def sheets():
    """The two sheets of a made-up tracker. Each row is given as its differences from the usual one."""

    def build(capacities, sites=({},)):
        return {
            "Plant data": sheet(SITE, SITE_KEYS, sites),
            "Plant capacities and status": sheet(CAPACITY, CAPACITY_KEYS, capacities),
        }

    return build


@pytest.fixture
def tracker(tmp_path, sheets):
    def write(capacities, sites=({},), name="plants.xlsx"):
        about = {"About": (["Global Iron and Steel Tracker, March 2031 (V1)"], [["Notes"]])}
        write_workbook(tmp_path / name, about | sheets(capacities, sites))
        return tmp_path / name

    return write


@pytest.fixture
def furnaces(bare):
    """A fleet's furnaces as sorted (technology, kt, start year, last year)."""

    def load(*files, scenario=bare):
        plants = load_fleet(scenario, files).plants
        found = [(f.technology, f.capacity_t / 1000, f.start_year, f.last_year) for p in plants for f in p.furnaces]
        return sorted(found, key=lambda furnace: (*furnace[:3], furnace[3] or 0))

    return load
