"""The little that a study needs to know of each finished member."""

from collections.abc import Iterable

import msgspec

from events.decisions import ChangeTechnology, Close
from sim.ensemble.study import fingerprint
from sim.results.tables import Tables
from sim.results.tables.rows import SummaryRow


class Fates(msgspec.Struct, frozen=True, kw_only=True):
    """The year in which each thing first befell a plant of the opening fleet, by plant id."""

    closed: dict[str, int]  # its last furnace closed, with none being built
    furnace_closed: dict[str, int]  # one of its opening furnaces closed
    switched: dict[str, int]  # a change of technology was ordered for one of its opening furnaces


class Outcome(msgspec.Struct, frozen=True, kw_only=True):
    fingerprint: str
    seed: int
    digest: str  # SHA-256 of the log
    stored_sha256: str  # of the log's file, which differs if that is gzipped
    summary: list[SummaryRow]
    fates: Fates
    violations: int  # found by the market's audit
    model: int = 0


def outcome_of(tables: Tables, stored_sha256: str) -> Outcome:
    state = tables.state
    return Outcome(
        fingerprint=fingerprint(state.scenario, state.fleet),
        seed=state.scenario.seed,
        digest=tables.digest,
        stored_sha256=stored_sha256,
        summary=tables.summary,
        fates=_fates(tables),
        violations=sum(row.kind == "violation" for row in tables.notices),
        model=state.model,
    )


def _fates(tables: Tables) -> Fates:
    state = tables.state
    opening = {furnace.id for plant in state.fleet.plants for furnace in plant.furnaces}
    decisions = [row for row in tables.decisions if row.agent_id in opening and row.matter == "strategy"]
    closed = {}
    for plant in state.fleet.plants:
        furnaces = [state.furnaces[furnace_id] for furnace_id in state.plants[plant.id].furnace_ids]
        if all(furnace.status == "closed" for furnace in furnaces):  # a closed plant never reopens
            closed[plant.id] = max(furnace.last_year or state.year for furnace in furnaces)
    return Fates(
        closed=closed,
        furnace_closed=_first((row.plant_id, row.year) for row in decisions if row.decision == Close.__name__),
        switched=_first((row.plant_id, row.year) for row in decisions if row.decision == ChangeTechnology.__name__),
    )


def _first(years: Iterable[tuple[str, int]]) -> dict[str, int]:
    return dict(sorted(years, reverse=True))
