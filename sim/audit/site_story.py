"""Why new entrants did or did not plan a plant at one of their sites."""

from collections import defaultdict

from sim.audit import wording
from sim.audit.finding import Subject
from sim.audit.story import Cell, Story, Table
from sim.results.tables import Tables


def site_story(tables: Tables, site: Subject, year: int) -> Story:
    scenario = tables.state.scenario
    passed = [row for row in tables.sites if row.site_id == site.id and row.year <= year]
    planned = [row for row in tables.decisions if row.plant_id.rpartition("@")[0] == site.id and row.year <= year]
    said = [
        f"In {year} it was passed over for {x.product}: {wording.meaning(x.gate)}." for x in passed if x.year == year
    ]
    said += [f"In {year} {row.agent_id} {wording.action(row)}." for row in planned if row.year == year]
    if tables.header and not tables.header.revision and not passed:
        said.append(
            "This log is from a release that did not record sites passed over. Run its scenario again for them."
        )
    options: list[tuple[Cell, ...]] = []
    for row in (row for row in passed if row.year == year):
        options += [(name, npv, "") for name, npv in wording.options(row).items()]
        options += [(", ".join(names), None, wording.meaning(gate)) for gate, names in wording.dropped(row).items()]
    years = defaultdict[tuple[str, str], list[int]](list)
    for row in passed:
        years[f"passed over for {row.product}", wording.meaning(row.gate)].append(row.year)
    for decision in planned:
        years[f"{decision.agent_id} {wording.action(decision)}", wording.reason(decision)].append(decision.year)
    history = [(wording.spans(when), *what) for what, when in years.items()]
    parts = (
        Table(f"Options weighed in {year}", ("Option", "NPV M$", "Outcome"), options),
        Table("Decisions", ("Years", "Decision", "Why"), history),
    )
    country = scenario.countries[scenario.new_plants.sites[site.id].country].name
    title = f"{site.name} ({site.id}), a site for new plants in {country}, in {year}"
    return Story(title, tuple(said), tuple(part for part in parts if part.rows))
