"""How agents decided, year by year: acceptance, refusals, renovations against switches, and what was adopted."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from statistics import fmean

import msgspec

from events.decisions import GATES
from sim.results.tables.rows import MILLION, AdoptionRow, DecisionRow, FurnaceRow, MetricsRow, OwnerRow, RefusalRow

_npvs = msgspec.json.Decoder(dict[str, float]).decode
_MEANINGS = {str(gate): meaning for gate, meaning in GATES.items()}
_BUILDS = ("Renovate", "ChangeTechnology", "AddFurnaceGroup")


def metrics_row(
    year: int, decisions: Sequence[DecisionRow], furnaces: Sequence[FurnaceRow], owners: Sequence[OwnerRow]
) -> MetricsRow:
    technologies = {row.furnace_id: row.technology for row in furnaces}
    weighed = list(_switch_decisions(decisions, technologies))
    made = [rows[0] for rows, _ in weighed if any(row.decision == "ChangeTechnology" for row in rows)]
    gains = [row.npv_musd for row in made if row.npv_musd is not None]
    count = Counter(row.matter if row.decision == "AddFurnaceGroup" else row.decision for row in decisions)
    return MetricsRow(
        year=year,
        switch_opportunities=len(weighed),
        switches_chosen=sum(chosen for _, chosen in weighed),
        switches_made=len(made),
        acceptance_rate=_ratio(len(made), len(weighed)),
        mean_switch_npv_musd=round(fmean(gains), 1) if gains else None,
        furnaces=len(furnaces),
        furnaces_switched=count["ChangeTechnology"],
        furnaces_renovated=count["Renovate"],
        renovations_per_switch=_ratio(count["Renovate"], count["ChangeTechnology"]),
        furnaces_closed=count["Close"],
        closure_rate=_ratio(count["Close"], len(furnaces)),
        furnaces_added=count["expansion"],
        new_plants=count["new_plant"],
        owners=len(owners),
        owners_below_zero=sum(row.treasury_usd < 0 for row in owners),
    )


def refusal_rows(year: int, decisions: Sequence[DecisionRow]) -> Iterator[RefusalRow]:
    """Refusals outright, and switches refused at an expiry, which end in a renovation or closure instead."""
    refused = {
        (row.matter, gate, *sorted((row.agent_id, row.partner_id)), "" if row.refused else str(number))
        for number, row in enumerate(decisions)
        if (gate := row.gate if row.decision in ("Decline", "DiscardPlant") else row.refused)
    }
    for (matter, gate), count in sorted(Counter(key[:2] for key in refused).items()):
        yield RefusalRow(year, matter, gate, _MEANINGS[gate], count)


def adoption_rows(year: int, decisions: Sequence[DecisionRow]) -> Iterator[AdoptionRow]:
    alike: dict[tuple[str, str, str, str], list[DecisionRow]] = defaultdict(list)
    for row in decisions:
        if row.decision in _BUILDS:
            old = "" if row.decision == "AddFurnaceGroup" else row.technology
            alike[row.decision, row.matter, old, row.new_technology].append(row)
    for key, rows in sorted(alike.items()):
        capacity, capex = sum(row.capacity_t or 0 for row in rows), sum(row.capex_usd or 0 for row in rows)
        yield AdoptionRow(year, *key, len(rows), capacity / MILLION, capex / MILLION)


def _switch_decisions(
    decisions: Sequence[DecisionRow], technologies: dict[str, str]
) -> Iterator[tuple[list[DecisionRow], bool]]:
    """Each decision that had a switch with a positive NPV, a pair's as one, and whether it chose a switch."""
    together: dict[frozenset[str], list[DecisionRow]] = defaultdict(list)
    for row in decisions:
        if row.matter == "strategy" and row.options_npv_musd and row.chosen not in ("mothball", "restart"):
            together[frozenset((row.agent_id, row.partner_id))].append(row)
    for rows in together.values():
        row = rows[0]
        own, other = row.technology, technologies.get(row.partner_id)
        keeping = ("", own, f"{own} + {other}", f"{other} + {own}")
        chosen = row.chosen not in keeping
        if chosen or any(npv > 0 and label not in keeping for label, npv in _npvs(row.options_npv_musd).items()):
            yield rows, chosen


def _ratio(part: int, whole: int) -> float | None:
    return round(part / whole, 6) if whole else None
