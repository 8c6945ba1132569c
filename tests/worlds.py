"""Small made-up worlds in round numbers, built in code and run through the real journal and model.

A tonne at full use costs, with no carbon price and no freight (there is none at home, and 20 across a border):

    BF    ore 150 + coal 100 + fixed 40 = 290        BOF   hot metal + power 10 + fixed 20 = 320
    DRI   ore 150 + gas 150 + fixed 40 = 340         EAF   scrap 300 + power 50 + fixed 30 = 380
"""

import copy
import tempfile
from pathlib import Path

import msgspec
from attrs import define

from events.base import DIGEST_VERSION, FORMAT, MODEL, REVISION, RunStarted
from events.inputs.fleet import Fleet, FurnaceRecord, PlantRecord
from events.inputs.scenario import Scenario
from events.journal import Journal
from events.outcomes import FurnaceOperated, GoodsShipped, MarketCleared, PricesSet
from sim.engine.model import World
from sim.inputs.scenario import amend
from sim.process.diagnostics import quiet_unless_configured

MT = 1_000_000
START = 2025
A, B, C = "XAA", "XBB", "XCC"
TO_STEEL = {"ratio": 1.0, "outputs": ["steel"]}


def technology(product, feeds, co2_t, capex, fixed, **more):
    costs = {"capex_usd_t": capex, "renovation_share": 0.25, "fixed_opex_usd_t": fixed}
    return {"product": product, "feeds": feeds, "co2_t": co2_t, **costs, **more}


BF = technology("iron", {"ore": {"ratio": 1.5, "outputs": ["hot_metal"]}}, 2.0, 400, 40, energy={"coal_t": 0.5})
DRI = technology("iron", {"ore": {"ratio": 1.5, "outputs": ["dri"]}}, 0.5, 500, 40, energy={"gas_gj": 10})
CCS = BF | {"co2_t": 0.5, "captured_t": 1.5, "capex_usd_t": 600}
BOF = technology(
    "steel",
    {"hot_metal": TO_STEEL | {"min_share": 0.7}, "scrap": TO_STEEL | {"max_share": 0.3}},
    *(0.2, 200, 20),
    energy={"power_mwh": 0.1},
)
EAF = technology(
    "steel",
    {"scrap": TO_STEEL, "dri": TO_STEEL, "hbi": TO_STEEL | {"energy": {"power_mwh": 0.1}}},
    *(0.1, 300, 30),
    energy={"power_mwh": 0.5},
)

BASE = {
    "name": "test",
    "start_year": START,
    "end_year": START,
    "countries": {
        A: {"name": "Avalon", "region": "West", "lat": 0, "lon": 0, "domestic_km": 0},
        B: {"name": "Brobdingnag", "region": "East", "lat": 0, "lon": 10, "domestic_km": 0},
        C: {"name": "Cockaigne", "region": "East", "lat": 0, "lon": 20, "domestic_km": 0},
    },
    "commodities": {
        "ore": {"freight": "any"},
        "scrap": {"freight": "any"},
        "hot_metal": {"product": "iron", "cold": "pig_iron"},
        "pig_iron": {"product": "iron", "freight": "any", "reference_price_usd_t": 300},
        "dri": {"product": "iron", "cold": "hbi"},
        "hbi": {"product": "iron", "freight": "any", "reference_price_usd_t": 300},
        "steel": {"product": "steel", "freight": "any", "reference_price_usd_t": 500},
    },
    "energy": {
        "coal_t": {"price_usd": 200},
        "gas_gj": {"price_usd": 15},
        "power_mwh": {"price_usd": 100, "indirect_co2_t": 0.4},
    },
    "technologies": {
        "BF": BF | {"switch_to": {"DRI": 1.0}},
        "DRI": DRI,
        "BOF": BOF | {"switch_to": {"EAF": 1.0}},
        "EAF": EAF,
    },
    "demand_mt": {"default": 0, A: 1},
    "supply": {
        "ore": {"commodity": "ore", "capacity_mt": 100, "price_usd_t": 100},
        "scrap": {"commodity": "scrap", "capacity_mt": 100, "price_usd_t": 300},
    },
    "transport": {"freight": {"any": {"handling_usd_t": 20, "sea_usd_t_1000km": 0, "land_usd_t_1000km": 0}}},
    "market": {"availability": 1, "soft_minimum": 0},
    "finance": {"cost_of_debt": 0.05, "cost_of_equity": 0.1, "construction_years": 2, "legacy_debt_share": 0},
    "decisions": {"probabilistic": False, "unit_size_mt": 1},
}

STILL = {"decisions": {"iron_build_limit_mt": 0, "steel_build_limit_mt": 0}}
"""Nothing is built, so that only the market moves."""

CAPTURE = {"technologies": {"CCS": CCS, "BF": {"switch_to": {"CCS": 0.5}}}}

LIVELY = {
    "end_year": START + 11,
    "demand_mt": {A: {"2025": 5, "2036": 9}, B: {"2025": 4, "2036": 7}, C: 2},
    "supply": {"scrap": {"capacity_mt": {"default": 1, A: 2}}, "ore": {"price_usd_t": {"default": 100, C: 70}}},
    "energy": {"gas_gj": {"price_usd": {"default": 15, B: 8}}},
    "technologies": {"CCS": CCS | {"learning_rate": 0.1}, "BF": {"switch_to": {"CCS": 0.5}}},
    "market": {"availability": 0.95, "soft_minimum": 0.4, "normal_utilisation": 0.7, "sustaining_capital": True},
    "carbon": {"price_usd_t": {"default": 10, A: {"2025": 20, "2033": 160}}},
    "carbon_borders": {"west": {"places": "West", "first_year": 2028}},
    "tariffs": {"east": {"destination": "East", "commodity": "steel", "usd_t": 30}},
    "co2_storage": {"limit_mt": {A: 8, B: 2}, "cost_usd_t": 20},
    "subsidies": {"clean": {"kind": "opex", "technologies": "DRI", "share": 0.05, "first_year": 2029}},
    "finance": {"lifetime_years": 10, "construction_years": 3, "legacy_debt_share": 0.5},
    "decisions": {"probabilistic": True, "iron_build_limit_mt": 6, "steel_build_limit_mt": 6},
    "new_plants": {
        "candidates_per_year": 1,
        "sites": {f"site-{code}": {"name": code, "country": code, "lat": 40, "lon": 40} for code in (A, B, C)},
    },
}
"""With `lively_plants`, a world in which every kind of decision is taken."""


def merged(base, layer):
    """Dictionaries merge, None removes a key, and anything else replaces."""
    if not (isinstance(base, dict) and isinstance(layer, dict)):
        return layer
    return {key: merged(base.get(key), layer[key]) if key in layer else base[key] for key in base | layer
            if layer.get(key, True) is not None}  # fmt: skip


def scenario(*layers, only=None, **keys):
    """The base world under some layers, checked as a loaded one is. `only` keeps just these technologies."""
    data = BASE
    for layer in (*layers, keys):
        data = merged(data, layer)
    if only:
        kept = {name: dict(data["technologies"][name]) for name in only}
        for one in kept.values():
            one["switch_to"] = {name: share for name, share in one.get("switch_to", {}).items() if name in only}
        data = data | {"technologies": kept}
    return amend(msgspec.convert(data, Scenario), [])


def furnace(technology, mt=1, start_year=START, **more):
    return {"technology": technology, "capacity_t": round(mt * MT), "start_year": start_year, **more}


def plant(name, *furnaces, country=A, owner=None, lat=None):
    """Furnaces are named `PLANT.TECHNOLOGY`. Plants lie far apart unless `lat` says otherwise."""
    rows = [furnace(one) if isinstance(one, str) else one for one in furnaces]
    return PlantRecord(
        id=name,
        name=name,
        country=country,
        lat=float(sum(place * ord(letter) for place, letter in enumerate(name, 1)) % 307 / 10 if lat is None else lat),
        lon=0.0,
        owner_id=owner or name,
        owner=owner or name,
        furnaces=tuple(FurnaceRecord(**{"id": f"{name}.{row['technology']}", **row}) for row in rows),
    )


def lively_plants():
    return [
        plant("a1", furnace("BF", 3, 2018), furnace("BOF", 3, 2018), owner="alpha"),
        plant("a2", furnace("BF", 2, 2021), furnace("BOF", 2, 2023), owner="alpha"),
        plant("a3", furnace("EAF", 1.5, 2017), owner="alpha"),
        plant("b1", furnace("DRI", 1.5, 2020), furnace("EAF", 2, 2020), country=B, owner="beta"),
        plant("b2", furnace("BF", 2, 2019), furnace("BOF", 2, 2019), country=B, owner="beta"),
        plant("b3", furnace("EAF", 1, 2010, last_year=2028), country=B),
        plant("c1", furnace("BF", 1.5, 2022), furnace("BOF", 1.5, 2022), country=C),
        plant("c2", furnace("EAF", 1, 2027), country=C),
    ]


def header(scenario, plants):
    fleet = Fleet(kind="csv", source="Made up.", plants=tuple(sorted(plants, key=lambda plant: plant.id)))
    numbers = {"format": FORMAT, "revision": REVISION, "model": MODEL, "digest_version": DIGEST_VERSION}
    return RunStarted(year=scenario.start_year, versions={}, scenario=scenario, fleet=fleet, **numbers)


def of(events, kind, **fields):
    return [e for e in events if isinstance(e, kind) and all(getattr(e, k) == v for k, v in fields.items())]


@define
class History:
    scenario: Scenario
    events: list
    states: dict  # at the end of each year
    log: bytes

    def of(self, kind, **fields):
        return of(self.events, kind, **fields)

    def books(self, furnace_id, year=START):
        (found,) = self.of(FurnaceOperated, furnace_id=furnace_id, year=year)
        return found

    def made(self, furnace_id, year=START):
        """In Mt, like `used` and `shipped`."""
        return round(self.books(furnace_id, year).output_t / MT, 4)

    def used(self, furnace_id, year=START):
        return {name: round(bought.t / MT, 4) for name, bought in self.books(furnace_id, year).inputs.items()}

    def shipped(self, origin, destination, commodity="steel", year=START):
        found = self.of(GoodsShipped, origin=origin, destination=destination, commodity=commodity, year=year)
        return round(sum(shipment.t for shipment in found) / MT, 4)

    def market(self, year=START):
        return self.of(MarketCleared, year=year)[0]

    def prices(self, year=START):
        return self.of(PricesSet, year=year)[0]


def carry_on(journal, until=None):
    """Step a journal to a year, or to its end, and close it."""
    quiet_unless_configured()
    events, states = [], {}
    with journal:
        world, state = World(journal), journal.state
        while world.running and state.year != until:
            world.step()
            events += world.events
            states[state.year] = snapshot(state)
    return History(state.scenario, events, states, journal.path.read_bytes())


def snapshot(state):
    """Records are frozen, so copying the tables is enough."""
    kept = copy.copy(state)
    for name in state.__slots__:
        if isinstance(table := getattr(state, name, None), dict | list):
            setattr(kept, name, table.copy())
    return kept


def run(scenario, *plants):
    with tempfile.TemporaryDirectory() as folder:
        return carry_on(Journal.start(Path(folder) / "events.jsonl", header(scenario, plants)))
