"""Splits a large furnace group into furnaces that come due in turn."""

import math
from collections.abc import Iterator

from msgspec.structs import replace

from events.inputs.fleet import FurnaceRecord, PlantRecord
from events.inputs.scenario import Scenario


def hot_need(scenario: Scenario, technology: str) -> frozenset[str]:
    """The hot feeds that a technology cannot run without."""
    feeds = scenario.technologies[technology].feeds
    return frozenset(name for name, feed in feeds.items() if feed.min_share and scenario.commodities[name].cold)


def feeds(scenario: Scenario, maker: str, user: str) -> bool:
    needed, made = hot_need(scenario, user), scenario.technologies[maker].feeds.values()
    return bool(needed) and any(needed.intersection(feed.outputs) for feed in made)


def in_turns(scenario: Scenario, plant: PlantRecord) -> PlantRecord:
    """A blast furnace and its converter are split alike, so that they make whole lines."""
    window = scenario.renovation_window
    if window is None or scenario.investment == "none":
        return plant
    standing = [f for f in plant.furnaces if f.start_year <= scenario.start_year and (f.retiring or not f.last_year)]
    counts = {f.id: math.ceil(f.capacity_t / (window.furnace_mt * 1e6)) for f in standing}
    for user in standing:
        makers = [f for f in standing if f.retiring == user.retiring and feeds(scenario, f.technology, user.technology)]
        if len(makers) == 1 and 0.5 < makers[0].capacity_t / user.capacity_t < 2:
            counts[makers[0].id] = counts[user.id]
    apart = min(window.years_apart, scenario.finance.lifetime_years / max(counts.values(), default=1))
    furnaces = [part for f in plant.furnaces for part in _parts(f, counts.get(f.id, 1), apart)]
    return replace(plant, furnaces=tuple(furnaces))


def _parts(furnace: FurnaceRecord, count: int, years_apart: float) -> Iterator[FurnaceRecord]:
    """A group's furnaces. The first keeps its id; the others add `#2` and so on."""
    size_t, rest_t = divmod(furnace.capacity_t, count)
    for turn in range(count):
        yield replace(
            furnace,
            id=f"{furnace.id}#{turn + 1}" if turn else furnace.id,
            capacity_t=size_t + rest_t * (turn == 0),
            date_assumed=furnace.date_assumed or count > 1,
            due_shift_years=round((turn - (count - 1) / 2) * years_apart),
        )
