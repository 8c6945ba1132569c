"""Whole runs on `hubs` and on `reference`, in a world cut down to the size that the arc-by-arc LP can take."""

import tempfile
import time
from pathlib import Path

import mesa  # noqa: F401 (so that neither engine is charged for it)

import sim
from benchmarks.measure import Values, report

COUNTRIES = ("AUS", "BRA", "DEU", "FRA", "ITA", "JPN", "KOR", "TUR", "USA")
HEADER = "plant_id,owner,country,lat,lon,furnace_id,technology,capacity_mt,start_year"


def measure() -> Values:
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
                time.process_time(),
            )
            run = sim.run(world, settings=settings, fleet=[fleet], until=2025, out=f"{folder}/{engine}", report=False)
            seconds[engine], steel_mt[engine] = time.process_time() - start, run.tables.summary[0].steel_mt
    made = {f"{engine}_mt": mt for engine, mt in steel_mt.items()}
    return {"furnaces": len(rows), "times": seconds["reference"] / seconds["hubs"], **made}


if __name__ == "__main__":
    report(measure())
