"""A diff in words and short tables."""

from collections.abc import Iterator, Sequence

from msgspec.structs import astuple

from sim.audit.differences import brief, in_full
from sim.audit.diffing import Diff, Parting, Side
from sim.audit.divergence import Choice, Divergence
from sim.audit.outcomes import Change
from sim.audit.story import Cell, Story, Table, spaced
from sim.audit.wording import counted

_MEASURES = ("Steel Mt", "Iron Mt", "CO2 Mt", "Steel USD/t", "Imports Mt", "Exports Mt")
_INPUTS_SHOWN = 20
_NOISE = (
    "Two single runs include noise: any change shifts some decisions far away by chance. "
    "`heatlog effect` runs several seeds, and says which differences are distinct."
)
_DECIDERS = {"strategy": "furnace", "pipeline": "project", "expansion": "expansion", "new_plant": "new plant"}
_PARTS = {
    "trade": "what is shipped",
    "prices": "prices",
    "countries": "a country's totals",
    "decisions": "what an agent weighs",
    "owners": "a company's treasury",
}


def as_story(diff: Diff, top: int | None) -> Story:
    """A diff's story, with `top` rows in each table, or all."""
    title = f"A: {_named(diff.a)}\nB: {_named(diff.b)}"
    warnings = [f"WARNING: {text}" for text in diff.warnings]
    if diff.same:
        return Story(title, ("These runs have the same inputs and the same results.", *warnings), ())
    tables = (_inputs(diff, top), _decisions(diff, top), _changes(diff, top))
    return Story(title, (*warnings, *_paragraphs(diff)), tuple(table for table in tables if table.rows))


def _named(side: Side) -> str:
    return f"{side.log} ({side.scenario}, {side.first_year}-{side.last_year})"


def _paragraphs(diff: Diff) -> Iterator[str]:
    if not diff.inputs:
        yield "Their inputs are the same."
    if diff.parting is None:
        yield "Their results are the same in every year that both have." if diff.years else "They share no year."
        return
    first = diff.first_decision
    decision = (
        f"The first decision to differ is {first.agent_id}'s, in {first.year}." if first else "No decision differs."
    )
    yield f"They part in {diff.parting.year}, over {_part(diff.parting)}. {decision}"
    yield _NOISE
    scope = diff.scope
    if only := [*scope.countries, *scope.technologies, *([str(scope.year)] if scope.year else [])]:
        yield f"Shown for {brief(', '.join(only), 100)} only."
    both = [(change.a, change.b) for change in diff.years if change.a and change.b]
    if len(both) > 1:
        a, b = (sum(figures.co2_direct_mt for figures in side) for side in zip(*both, strict=True))
        yield f"Direct CO2 over the {len(both)} years: A {a:,.1f} Mt, B {b:,.1f} Mt ({b - a:+,.1f})."


def _part(parting: Parting) -> str:
    row = parting.a or parting.b or {}
    return _PARTS.get(parting.table) or f"the books of {row.get('furnace_id') or row.get('iso3')}"


def _inputs(diff: Diff, top: int | None) -> Table:
    rows = [
        (change.key + f" from {change.from_year}" * bool(change.from_year), in_full(change.a), in_full(change.b))
        for change in diff.inputs[: top and max(top, _INPUTS_SHOWN)]
    ]
    return Table(f"Inputs that differ{_of(rows, diff.inputs)}", ("Key", "A", "B"), rows)


def _decisions(diff: Diff, top: int | None) -> Table:
    """The decisions that differ. Cut to `top`, a pair of furnaces is one entry, and furnaces come before growth."""
    listed = diff.decisions
    if top:
        seen: set[tuple[int, str]] = set()
        listed = []
        for found in diff.decisions:
            listed += [found] * ((found.year, found.partner_id) not in seen)
            seen.add((found.year, found.agent_id))
        listed = sorted(
            listed[:1] + sorted(listed[1:], key=lambda x: x.matter != "strategy")[: top - 1], key=listed.index
        )
    rows: list[tuple[Cell, ...]] = []
    for found in listed:
        who = f"{brief(found.name, 26)}, {' '.join(found.places)}"
        rows.append((found.year, found.agent_id, "A", _said(found.a), _npvs(found, found.a)))
        rows.append((None, who, "B", _said(found.b), _npvs(found, found.b)))
    counts = [
        counted(number, noun)
        for matter, noun in _DECIDERS.items()
        if (number := sum(found.matter == matter for found in diff.decisions))
    ]
    return Table(f"Decided differently: {', '.join(counts)}", ("Year", "Who", "Run", "Decision", "NPV M$"), rows)


def _said(choice: Choice) -> str:
    return choice.action + f" ({choice.gate.replace('_', ' ')})" * bool(choice.gate)


def _npvs(found: Divergence, choice: Choice) -> str:
    """One side's NPVs of the options that either side chose, or else ranked first."""
    labels = dict.fromkeys(side.chosen or next(iter(side.npv_musd), "") for side in (found.a, found.b))
    return (
        "; ".join(f"{label} {choice.npv_musd[label]:,.1f}" for label in labels if label in choice.npv_musd)
        or "not valued"
    )


def _changes(diff: Diff, top: int | None) -> Table:
    years = [change for change in diff.years if change.a != change.b]
    shown = [*spaced(years, top or len(years)), *diff.countries[:top], *diff.technologies[:top]]
    rows = [(f"{change.year} {change.name or 'all'}", *_deltas(change)) for change in shown]
    hidden = len(shown) < len(years) + len(diff.countries) + len(diff.technologies)
    note = "More with --top N, --all, --country, --technology, --year or --json." * hidden
    return Table("B less A, by year, country and technology", ("", *_MEASURES), rows, note)


def _deltas(change: Change) -> list[Cell]:
    if change.a is None or change.b is None:
        return [None] * len(_MEASURES)
    pairs = zip(astuple(change.a), astuple(change.b), strict=True)
    return [None if a is None or b is None else round(b - a, 2) for a, b in pairs]


def _of(shown: Sequence[object], everything: Sequence[object]) -> str:
    return f": {len(shown)} of {len(everything):,}" if len(shown) < len(everything) else ""
