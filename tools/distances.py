"""Write the world scenario's distances.csv from its ports and neighbours.

pip install searoute
python -m tools.distances
"""

import csv
from collections.abc import Iterator
from itertools import combinations, product
from pathlib import Path
from typing import TypeAlias

import attrs
import networkx as nx
import searoute

from markets.prepared.geography import distance_km

Point: TypeAlias = tuple[float, float]
"""Longitude and latitude, in searoute's order."""

Route: TypeAlias = tuple[str, str, float, float]
"""Origin, destination, sea km and land km."""

TABLES = Path(__file__).parents[1] / "scenarios" / "world"
ICEBOUND = frozenset({"northwest", "bering"})  # searoute's names for the ways through the Arctic
LAND_DETOUR = 1.25  # road or rail km per great-circle km
LAND_WEIGHT = 18.0  # sea km that cost as much as one land km; it only picks between a country's ports
HEADING = """\
# Routes between countries in km, valid both ways. Written by tools/distances.py: change ports.csv or neighbours.csv.
# Sea lanes are from the searoute package (Apache-2.0). Land legs are model-labelled estimates.
origin,destination,sea_km,land_km
"""


@attrs.frozen
class Port:
    node: Point  # the nearest point of the sea lanes
    approach_km: float
    land_km: float


def read_table(name: str) -> list[dict[str, str]]:
    lines = (TABLES / name).read_text(encoding="utf-8").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))


def point_of(row: dict[str, str]) -> Point:
    return float(row["lon"]), float(row["lat"])


def great_circle_km(start: Point, end: Point) -> float:
    return distance_km(*reversed(start), *reversed(end))


def sea_lanes() -> nx.Graph:
    """The connected lanes that are open all year, weighted in km."""
    edges = searoute.setup_M().edges(data=True)
    lanes = nx.Graph([edge for edge in edges if edge[2].get("passage") not in ICEBOUND])
    return lanes.subgraph(max(nx.connected_components(lanes), key=len)).copy()


def ports_by_country(lanes: nx.Graph) -> dict[str, list[Port]]:
    ports: dict[str, list[Port]] = {}
    for row in read_table("ports.csv"):
        quay = point_of(row)
        approach_km, node = min((great_circle_km(quay, node), node) for node in lanes)
        ports.setdefault(row["country"], []).append(Port(node, approach_km, float(row["land_km"])))
    return ports


def sea_routes(countries: list[str]) -> Iterator[Route]:
    """For each pair of countries, the route between their cheapest pair of ports."""
    lanes = sea_lanes()
    ports = ports_by_country(lanes)
    nodes = {port.node for country in countries for port in ports[country]}
    lane_km = {}
    for node in nodes:
        reached = nx.single_source_dijkstra_path_length(lanes, node)
        lane_km[node] = {other: reached[other] for other in nodes}
    for origin, destination in combinations(countries, 2):
        options = [
            (start.approach_km + lane_km[start.node][end.node] + end.approach_km, start.land_km + end.land_km)
            for start, end in product(ports[origin], ports[destination])
        ]
        yield origin, destination, *min(options, key=lambda km: km[0] + LAND_WEIGHT * km[1])


def land_routes(centres: dict[str, Point]) -> Iterator[Route]:
    for row in read_table("neighbours.csv"):
        for neighbour in row["neighbours"].split():
            origin, destination = sorted((row["country"], neighbour))
            yield origin, destination, 0.0, LAND_DETOUR * great_circle_km(centres[origin], centres[destination])


def main() -> None:
    centres = {row["iso3"]: point_of(row) for row in read_table("countries.csv")}
    routes = sorted({*sea_routes(sorted(centres)), *land_routes(centres)})
    rows = (f"{start},{end},{round(sea, -1):.0f},{round(land, -1):.0f}\n" for start, end, sea, land in routes)
    (TABLES / "distances.csv").write_text(HEADING + "".join(rows), encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
