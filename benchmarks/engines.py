"""Whole runs on `hubs` and on `reference`, in a world cut down to the size that the arc-by-arc LP can take."""

import tempfile
import time
from pathlib import Path

import mesa  # noqa: F401 (so that neither engine is charged for it)

import sim

COUNTRIES = ("AUS", "BRA", "DEU", "FRA", "ITA", "JPN", "KOR", "TUR", "USA")
HEADER = "plant_id,owner,country,lat,lon,furnace_id,technology,capacity_mt,start_year"


def main() -> None:
    world = sim.load_scenario("world")
    plants = [x for x in sim.load_fleet(scenario=world).plants if x.country in COUNTRIES and not x.untracked]
    rows = [
        f"{x.id},{x.owner_id},{x.country},{x.lat},{x.lon},{f.id},{f.technology},{f.capacity_t / 1e6},{f.start_year}"
        for x in plants
        for f in x.furnaces
    ]
    demand = ", ".join(f"{code}: 0" for code in world.countries if code not in COUNTRIES)
    seconds, steel_mt = {}, {}
    with tempfile.TemporaryDirectory() as folder:
        fleet = Path(folder, "fleet.csv")
        fleet.write_text("\n".join([HEADER, *rows]), encoding="utf-8")
        for engine in ("hubs", "reference"):
            settings, start = (
                ["base_year=null", f"demand_mt={{{demand}}}", f"market.engine={engine}"],
                time.perf_counter(),
            )
            run = sim.run(world, settings=settings, fleet=[fleet], until=2025, out=f"{folder}/{engine}", report=False)
            seconds[engine], steel_mt[engine] = time.perf_counter() - start, run.tables.summary[0].steel_mt
    print(
        f"reference, one year of {len(rows)} furnaces: {seconds['reference']:.1f} s, "
        f"{seconds['reference'] / seconds['hubs']:.0f} times hubs; "
        f"{steel_mt['reference']:.1f} and {steel_mt['hubs']:.1f} Mt"
    )


if __name__ == "__main__":
    main()
