"""A run's last screen: its fleet, a short table of results, what went wrong in the market, and its files."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from sim.audit.story import Cell, Story, Table, spaced
from sim.audit.wording import counted, mass, spans
from sim.cli.terminal.stories import print_story
from sim.inputs.scenario.magnitudes import doubts
from sim.results.folder import REPORT_NAME
from sim.results.run import Run
from sim.results.tables import FILES, Tables
from sim.results.tables.rows import SummaryRow

_COLUMNS = ("Year", "Demand Mt", "Steel Mt", "EAF %", "Pig iron Mt", "DRI Mt", "Traded Mt", "Steel USD/t", "CO2 Mt")
_YEARS_SHOWN = 6
_NOTICES_SHOWN = 3


def print_results(run: Run, report: bool) -> None:
    tables, scenario, fleet = run.tables, run.scenario, run.tables.state.fleet
    paragraphs = [
        f"Fleet: {fleet.source}",
        *(note for note in fleet.notes if "fleet.untracked" in note),  # made-up plants among real ones
        *(f"Forked at {fork.year} from the log {fork.parent_sha256[:12]}." for fork in tables.forks),
    ]
    rows = [_row(row) for row in spaced(tables.summary, _YEARS_SHOWN)]
    table = Table("Results", _COLUMNS, rows, "Traded: steel across borders. CO2: direct, after capture.")
    title = f"{scenario.name}: {scenario.start_year}-{tables.state.year}, seed {scenario.seed}"
    files = f"Wrote {run.folder}: {', '.join(_files(run, report))}"
    doubted = [f"WARNING: {doubt}" for doubt in doubts(scenario, fleet)]
    closing = [*doubted, *_shortfalls(tables), *_notices(tables), files, f"Digest: {run.digest}"]
    print_story(Story(title, tuple(paragraphs), (table,)), closing)


def as_document(run: Run, report: bool) -> dict[str, Any]:
    fleet = run.tables.state.fleet
    return {
        "scenario": run.scenario.name,
        "seed": run.scenario.seed,
        "fleet": {"kind": fleet.kind, "source": fleet.source, "plants": len(fleet.plants), "notes": fleet.notes},
        "folder": str(run.folder).encode(errors="replace").decode(),
        "files": _files(run, report),
        "digest": run.digest,
        "summary": [row._asdict() for row in run.tables.summary],
        "notices": [row._asdict() for row in run.tables.notices],
    }


def _files(run: Run, report: bool) -> list[str]:
    return [run.log.name, *(f"{name}.csv" for name in FILES), *[REPORT_NAME] * report]


def _row(row: SummaryRow) -> tuple[Cell, ...]:
    def shown(amount: float | None, decimals: int = 1) -> float | None:
        return None if amount is None else round(amount, decimals)

    share = None if row.eaf_share is None else 100 * row.eaf_share
    tonnes = row.pig_iron_mt, row.dri_mt, row.traded_steel_mt
    return (
        row.year, shown(row.demand_mt), shown(row.steel_mt), shown(share, 0), *map(shown, tonnes),
        shown(row.steel_price_usd_t, 0), shown(row.co2_direct_mt),
    )  # fmt: skip


def _shortfalls(tables: Tables) -> Iterator[str]:
    if short := [row for row in tables.summary if row.unmet_mt]:
        worst = max(short, key=lambda row: row.unmet_mt / row.demand_mt)
        where = [row for row in tables.notices if row.year == worst.year and row.unmet_t]
        most = max(where, key=lambda row: row.unmet_t or 0)
        yield (
            f"UNMET DEMAND in {spans(row.year for row in short)}; at worst {worst.unmet_mt / worst.demand_mt:.2%} in "
            f"{worst.year}. {most.iso3} then lacks {mass(most.unmet_t or 0)}: {most.text}"
        )


def _notices(tables: Tables) -> Iterator[str]:
    yield from (f"WARNING: {row.text}" for row in tables.notices if row.kind == "model")
    for kind, heading in (("violation", "AUDIT VIOLATION"), ("warning", "Warning")):
        rows = [row for row in tables.notices if row.kind == kind]
        texts = Counter(row.text for row in rows)
        for text, _ in texts.most_common(_NOTICES_SHOWN):
            yield f"{heading} in {spans(row.year for row in rows if row.text == text)}: {text}"
        if len(texts) > _NOTICES_SHOWN:
            yield f"And {counted(len(texts) - _NOTICES_SHOWN, f'more {kind}')}: `heatlog export` writes notices.csv."
