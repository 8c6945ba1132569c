"""Run a world N times as large: plants, demand, supply and every limit. Usage: python -m benchmarks.multiple N"""

import sys
import tempfile
from pathlib import Path
from typing import Any

import msgspec

import sim
from events.inputs.scenario import Scenario
from sim.inputs.scenario.base_year import remembering

_VOLUMES = {
    "demand_mt",
    "capacity_mt",
    "limit_mt",
    "duty_free_mt",
    "iron_build_limit_mt",
    "steel_build_limit_mt",
    "available_m",
    "most_mt",
    "technology_mt",
}


def _scaled(value: Any, times: int, inside: bool = False) -> Any:
    if isinstance(value, dict):
        return {k: v if k == "fleet" else _scaled(v, times, inside or k in _VOLUMES) for k, v in value.items()}
    return value * times if inside and value is not None else value


def main(times: int) -> None:
    world = sim.load_scenario("world", [f"fleet.stand_in_multiple={times}"])
    with tempfile.TemporaryDirectory() as folder:
        larger = msgspec.convert(_scaled(msgspec.to_builtins(world), times), Scenario)
        tables = sim.run(remembering(larger, world), out=Path(folder), report=False).tables
    furnaces = sum(len(plant.furnaces) for plant in tables.header.fleet.plants)
    unmet = max(row.unmet_mt / row.demand_mt for row in tables.summary)
    print(f"{furnaces:,} furnace groups, {len(tables.summary)} years, worst unmet demand {unmet:.2%}")


if __name__ == "__main__":
    main(int(sys.argv[1]))
