"""What the `fleet` command reports about a source of plants."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import msgspec

from events.inputs.fleet import PlantRecord
from events.inputs.scenario import Scenario
from sim.inputs.fleet.inventory import Inventory, Tally
from sim.inputs.fleet.sources import describe, untracked_note, untracked_rows


class Capacity(msgspec.Struct, frozen=True):
    plants: int
    steel_kt: float
    iron_kt: float
    by_technology_kt: dict[str, float]  # under the source's own names
    simulated_as_kt: dict[str, float]  # under the scenario's technologies


class Rows(msgspec.Struct, frozen=True):
    read: int
    used: int
    skipped: dict[str, int]


class Summary(msgspec.Struct, frozen=True):
    kind: str
    source: str
    operating: Capacity
    construction: Capacity
    plants: int
    furnace_groups: int
    owners: int
    countries: int
    rows: Rows
    notes: tuple[str, ...]


def summarise(
    scenario: Scenario, inventory: Inventory, plants: Sequence[PlantRecord], files: Sequence[Path]
) -> Summary:
    furnaces = [furnace for plant in plants for furnace in plant.furnaces]
    tonnes: dict[bool, dict[str, int]] = {False: defaultdict(int), True: defaultdict(int)}
    for furnace in furnaces:
        tonnes[furnace.start_year > scenario.start_year][furnace.technology] += furnace.capacity_t
    kind, source = describe(scenario, inventory, files)
    skipped = {str(why): n for why, n in sorted(inventory.skipped.items())}
    return Summary(
        kind=kind,
        source=source,
        operating=_capacity(inventory.operating, tonnes[False]),
        construction=_capacity(inventory.construction, tonnes[True]),
        plants=len(plants),
        furnace_groups=len(furnaces),
        owners=len({plant.owner_id for plant in plants}),
        countries=len({plant.country for plant in plants}),
        rows=Rows(inventory.rows_read, inventory.rows_used, skipped),
        notes=(*inventory.all_notes(), *untracked_note(scenario, untracked_rows(scenario, inventory, files))),
    )


def _capacity(tally: Tally, tonnes: dict[str, int]) -> Capacity:
    return Capacity(
        plants=len(tally.plant_ids),
        steel_kt=round(tally.product_kt["steel"], 3),
        iron_kt=round(tally.product_kt["iron"], 3),
        by_technology_kt={label: round(kt, 3) for label, kt in sorted(tally.label_kt.items())},
        simulated_as_kt={technology: total / 1000 for technology, total in sorted(tonnes.items())},
    )


def as_text(summary: Summary) -> str:
    now, soon = summary.operating, summary.construction

    def line(label: str, *cells: str) -> str:
        return f"{label:<24}" + "".join(f"{cell:>14}" for cell in cells)

    def block(title: str, *columns: dict[str, float]) -> list[str]:
        labels = sorted({label for column in columns for label in column}, key=lambda x: (-columns[0].get(x, 0), x))
        return [title, *(line(f"  {x}", *(f"{kt.get(x, 0) / 1000:,.1f}" for kt in columns)) for x in labels)]

    lines = [summary.source, "", line("", "Operating", "Being built")]
    lines.append(line("Plants", f"{now.plants:,}", f"{soon.plants:,}"))
    lines += block("Capacity, Mt a year", *({"steel": part.steel_kt, "iron": part.iron_kt} for part in (now, soon)))
    lines += block("As stated", now.by_technology_kt, soon.by_technology_kt)
    if now.simulated_as_kt != now.by_technology_kt:
        lines += block("As simulated", now.simulated_as_kt, soon.simulated_as_kt)
    counts = f"Plants {summary.plants:,}, furnace groups {summary.furnace_groups:,}, owners {summary.owners:,}"
    lines += ["", f"{counts}, countries {summary.countries:,}.", *(f"- {note}" for note in summary.notes)]
    return "\n".join(lines)
