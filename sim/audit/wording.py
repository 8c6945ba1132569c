"""Amounts and decisions in words."""

from collections.abc import Iterable
from itertools import groupby
from typing import cast

import msgspec

from events.decisions import GATES, BillOfMaterials, Gate
from sim.results.tables.rows import MILLION, DecisionRow, SiteRow

_ACTIONS = {
    "Renovate": "renovates, to run through {0.last_year}",
    "ExtendLife": "extends its life through {0.last_year}",
    "ChangeTechnology": "switches to {0.new_technology} from {0.start_year}",
    "AddFurnaceGroup": "orders {0.new_technology} for {0.start_year}",
    "PlanRetirement": "plans to retire after {0.last_year}",
    "Close": "closes",
    "PutOffRenovation": "puts off its renovation for a year",
    "Mothball": "is mothballed",
    "Restart": "restarts",
    "ListProject": "is announced, as {0.technology} for {0.start_year}",
    "CancelProject": "is cancelled",
    "ConsiderPlant": "is considered as a new {0.technology} plant",
    "AnnouncePlant": "is announced",
    "DiscardPlant": "is discarded",
}
_REFUSALS = {"strategy": "carries on", "expansion": "does not expand", "new_plant": "waits", "pipeline": "waits"}


def money(usd: float) -> str:
    return f"{usd / MILLION:,.1f} million USD"


def mass(t: float) -> str:
    return f"{t / MILLION:,.2f} Mt" if t >= MILLION / 10 else f"{t:,.0f} t"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def spans(years: Iterable[int]) -> str:
    """Years as ranges, as in `2025-2027, 2031`."""
    runs = [[year for _, year in run] for _, run in groupby(enumerate(sorted(set(years))), lambda x: x[1] - x[0])]
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def meaning(gate: str) -> str:
    return GATES[cast(Gate, gate)]


def for_partner(row: DecisionRow) -> DecisionRow:
    """A pair's decision, as seen by the furnace that has no event of its own in it and so carries on."""
    return row if row.decision == "Decline" else row._replace(decision="Decline", gate="", capex_usd=None)


def action(row: DecisionRow) -> str:
    """What was decided, with the agent as its subject."""
    return refusal(row.matter, row.gate) if row.decision == "Decline" else _ACTIONS[row.decision].format(row)


def refusal(matter: str, gate: str) -> str:
    return "stays mothballed" if gate == "no_prospect" else _REFUSALS[matter]


def reason(row: DecisionRow) -> str:
    """The gate that decided it, or nothing where an action passed them all."""
    if row.decision == "Decline" and not row.gate and not row.refused:
        return f"the option taken, {row.chosen}, leaves it as it is"
    parts = [f"{row.chosen} was refused, as {meaning(row.refused)}"] if row.refused else []
    if row.gate and row.gate != row.refused:
        wanted = row.decision == "Decline" and row.gate in ("unaffordable", "hesitated", "build_limit") and row.chosen
        parts.append(f"it chose {row.chosen}, but {meaning(row.gate)}" if wanted else meaning(row.gate))
    elif row.decision == "Close" and row.refused:
        parts.append("no renovation was both worthwhile and affordable")
    parts += [meaning("pinned")] * (row.pinned and row.gate != "pinned")
    if row.date_assumed:
        parts.append(f"{'that start' if row.matter == 'pipeline' else 'the date of its expiry'} is assumed")
    return "; ".join(parts)


def luck(row: DecisionRow) -> str:
    if row.draw is None or row.probability is None:
        return ""
    return f"drew {row.draw:.3f} against a probability of {row.probability:.3f}"


def options(row: DecisionRow | SiteRow) -> dict[str, float]:
    """Each option's NPV in million USD, the best first."""
    npvs = msgspec.json.decode(row.options_npv_musd or "{}", type=dict[str, float])
    return dict(sorted(npvs.items(), key=lambda option: -option[1]))


def dropped(row: DecisionRow | SiteRow) -> dict[str, list[str]]:
    """The technologies that never reached an NPV, by gate."""
    return msgspec.json.decode(row.dropped or "{}", type=dict[str, list[str]])


def bill(row: DecisionRow) -> str:
    found = msgspec.json.decode(row.bill_of_materials, type=BillOfMaterials)
    parts = [f"{t:.2f} t of {name} at {found.prices_usd_t[name]:,.0f} USD/t" for name, t in found.materials_t.items()]
    parts += [f"{units:.2f} {carrier}" for carrier, units in found.energy.items()]
    return f"Each tonne was valued on {', '.join(parts)}."


def subsidies(row: DecisionRow) -> list[str]:
    return msgspec.json.decode(row.subsidies or "[]", type=list[str])
