"""What a run was given, where it came from, and what its reader must be warned of."""

from collections.abc import Iterator

from sim.audit.differences import Difference, brief, changed_inputs
from sim.audit.diffing import model_warnings
from sim.pages.views.figures import Column, Figure, Row, Table
from sim.pages.views.formats import number, span
from sim.pages.views.selection import Extract, Selection
from sim.pages.views.settings import described
from sim.results.tables.rows import MILLION

_ALIKE = 3  # differences listed under one key, such as a price by country
_SHOWN = 200  # characters of a value


def inputs(selection: Selection) -> list[Figure]:
    given = [described(run.scenario) for run in selection.runs]
    sources = [dict(_provenance(run)) for run in selection.runs]
    ranges = "A range runs over countries. The log holds every input."
    return [
        *([_differences(selection)] if selection.compares else []),
        _side_by_side(selection, "The inputs that matter", given, ranges),
        _side_by_side(
            selection, "Source and digest", sources, "To check a log against its digests: heatlog verify RUN"
        ),
    ]


def _differences(selection: Selection) -> Table:
    """Every input counts here, so that a change is seen even where the summary below reads alike."""
    families: dict[str, list[Difference]] = {}
    for change in changed_inputs(selection.first.scenario, selection.last.scenario):
        families.setdefault(change.key.rpartition(".")[0] or change.key, []).append(change)
    rows = []
    for family, found in families.items():
        rows += [Row((key, brief(a, _SHOWN), brief(b, _SHOWN))) for key, a, b in found[:_ALIKE]]
        rows += [Row((family, f"and {len(found) - _ALIKE:,} more", ""))] if found[_ALIKE:] else []
    return Table(
        title="Inputs that differ",
        columns=(Column("", "label"), *(Column(run.name) for run in selection.runs)),
        rows=tuple(rows),
        empty="The scenarios have the same inputs.",
        wide=True,
    )


def notices(selection: Selection) -> list[str]:
    found = [f"{run.name}. {text}" if run.letter else text for run in selection.runs for text in _warnings(run)]
    first, last = selection.first.tables.state, selection.last.tables.state
    found += model_warnings(selection.first.tables, selection.last.tables)
    if first.scenario.seed != last.scenario.seed:
        found.append("The runs have different seeds, so part of their difference is luck.")
    if first.fleet.plants != last.fleet.plants:
        found.append("The runs start from different fleets.")
    if any(run.tables.state.fleet.kind == "stand-in" for run in selection.runs):
        found.append(
            "The plants are a stand-in made from national totals: read countries and regions, not single plants."
        )
    return found


def _warnings(run: Extract) -> Iterator[str]:
    rows = run.tables.notices
    yield from (row.text for row in rows if row.kind == "model")
    if unmet := [row for row in rows if row.kind == "unmet_demand" and row.iso3 in run.members]:
        total, years = sum(row.unmet_t or 0 for row in unmet) / MILLION, span(unmet[0].year, unmet[-1].year)
        yield f"Demand went unmet in {years}: {number(total) if total >= 0.001 else 'under 0.001'} Mt in all."
    for kind, opening in (("violation", "The market's audit failed"), ("warning", "The market warned")):
        if found := [row for row in rows if row.kind == kind]:
            more = f" ({len(found) - 1:,} more are in the log.)" if found[1:] else ""
            yield f"{opening} in {found[0].year}: {found[0].text}{more}"


def _side_by_side(selection: Selection, title: str, runs: list[dict[str, str]], note: str) -> Table:
    rows = [Row((name, *(run.get(name, "None") for run in runs))) for name in runs[0] | runs[-1]]
    columns = (Column("", "label"), *(Column(run.name if run.letter else "") for run in selection.runs))
    return Table(title=title, columns=columns, rows=tuple(rows), note=note, wide=True)


def _provenance(run: Extract) -> Iterator[tuple[str, str]]:
    tables, fleet = run.tables, run.tables.state.fleet
    yield "Fleet", fleet.source
    yield "Plants at the start", f"{len(fleet.plants):,}"
    if fleet.notes:
        yield "Assumed or skipped", "\n".join(fleet.notes)
    if tables.forks:
        forks = [f"In {fork.year}, from the log {fork.parent_sha256}." for fork in tables.forks]
        yield "Forked", "\n".join([*forks, f"The inputs above hold from {tables.forks[-1].year}."])
    if tables.header and tables.header.versions:
        yield "Made with", ", ".join(f"{name} {version}" for name, version in tables.header.versions.items())
    if tables.models:
        yield "Model", tables.written_by
    if tables.digest:
        yield "SHA-256 of the log", tables.digest
