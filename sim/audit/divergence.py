"""Who decided differently in two runs, and on what evidence."""

from collections import defaultdict
from typing import TypeAlias

import msgspec

from sim.audit import wording
from sim.results.tables import Tables
from sim.results.tables.rows import DecisionRow

_Key: TypeAlias = tuple[int, str, str]  # year, matter, agent


class Choice(msgspec.Struct, frozen=True):
    action: str
    gate: str = ""
    reason: str = ""
    chosen: str = ""
    npv_musd: dict[str, float] = {}  # by option, the best first
    probability: float | None = None
    draw: float | None = None


class Divergence(msgspec.Struct, frozen=True):
    """One run acted and the other did not, or acted otherwise. Two refusals are alike, whatever their gates."""

    year: int
    matter: str
    agent_id: str  # a furnace, a company, a project or a new plant
    partner_id: str  # the furnace weighed with it
    name: str  # of its plant or company
    places: tuple[str, ...]
    technologies: tuple[str, ...]  # its own, and those chosen on either side
    capacity_t: int
    a: Choice
    b: Choice


def divergences(a: Tables, b: Tables, years: range) -> list[Divergence]:
    """The decisions that differ: by year, in the order in which a year takes the matters, and the largest first.

    A furnace or prospect is listed where it first parts, since all that it does later follows from that.
    """
    one, two = _by_agent(a), _by_agent(b)
    found, parted = [], set[tuple[str, str]]()
    acted = {key for side in (one, two) for key, rows in side.items() if key[0] in years and _acts(rows)}
    for key in sorted(acted):
        (_, matter, agent), left, right = key, one.get(key, []), two.get(key, [])
        if _acts(left) == _acts(right) or (matter, agent) in parted or (matter == "strategy" and not (left and right)):
            continue
        found.append(_divergence(key, left, right, a if left else b))
        if matter != "expansion":
            parted.add((matter, agent))
    order = ("pipeline", "strategy", "expansion", "new_plant")
    return sorted(found, key=lambda x: (x.year, order.index(x.matter), -x.capacity_t, x.agent_id))


def _by_agent(tables: Tables) -> dict[_Key, list[DecisionRow]]:
    rows: dict[_Key, list[DecisionRow]] = defaultdict(list)
    for row in tables.decisions:
        agent = {"expansion": row.owner_id, "new_plant": row.plant_id}.get(row.matter, row.agent_id)
        if (row.matter, row.decision) == ("pipeline", "AddFurnaceGroup"):  # its id is its project's, and the year
            agent = agent.rpartition("+")[0]
        rows[row.year, row.matter, agent].append(row)
    for row in tables.decisions:
        if row.matter == "strategy" and row.partner_id:  # a pair's refusal, or one's renovation, is one event
            rows.setdefault((row.year, row.matter, row.partner_id), [wording.for_partner(row)])
    return rows


def _acts(rows: list[DecisionRow]) -> list[tuple[str, ...]]:
    return sorted(
        (row.decision, row.plant_id, row.technology, row.new_technology, str(row.last_year))
        for row in rows
        if row.decision != "Decline"
    )


def _divergence(key: _Key, left: list[DecisionRow], right: list[DecisionRow], tables: Tables) -> Divergence:
    year, matter, agent = key
    acts, state = [row for row in (*left, *right) if row.decision != "Decline"], tables.state
    return Divergence(
        year=year,
        matter=matter,
        agent_id=agent,
        partner_id=next((row.partner_id for row in acts if row.partner_id and matter == "strategy"), ""),
        name=state.groups[agent].name if matter == "expansion" else state.plants[(left or right)[0].plant_id].name,
        places=tuple(sorted({row.iso3 for row in acts})),
        technologies=tuple(
            dict.fromkeys(name for row in acts for name in (row.technology, row.new_technology) if name)
        ),
        capacity_t=max(row.capacity_t or 0 for row in acts),
        a=_choice(left),
        b=_choice(right),
    )


def _choice(rows: list[DecisionRow]) -> Choice:
    if not rows:
        return Choice("does not come up")
    told = [row for row in rows if row.decision not in ("Decline", "ExtendLife")] or rows[-1:]
    actions = [
        wording.action(row) + f" at {row.plant_id}" * (row.matter == "expansion" and bool(row.plant_id)) for row in told
    ]
    row = told[-1]
    why = row.refused or row.gate, wording.reason(row)
    return Choice(", ".join(actions), *why, row.chosen, wording.options(row), row.probability, row.draw)
