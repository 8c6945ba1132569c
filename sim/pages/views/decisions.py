"""What agents decided, and what stopped the rest."""

from collections import Counter
from collections.abc import Sequence

from events.decisions import GATES
from sim.pages.views import palette
from sim.pages.views.figures import Column, Figure, Row, Series, Table
from sim.pages.views.formats import number, span, words
from sim.pages.views.selection import Extract, Selection, rows_in
from sim.pages.views.trends import STEEL_FIRST, stacks
from sim.results.tables.rows import MILLION, DecisionRow

KINDS = {
    ("Renovate", "strategy"): ("Renovation", palette.OTHER),
    ("ChangeTechnology", "strategy"): ("Switch", palette.ORANGE),
    ("AddFurnaceGroup", "expansion"): ("Expansion", palette.PINK),
    ("AddFurnaceGroup", "new_plant"): ("New plant", "#332288"),
    ("AddFurnaceGroup", "pipeline"): ("Announced project", palette.BLUE),
    ("Restart", "strategy"): ("Restart", palette.GREEN),
    ("Mothball", "strategy"): ("Mothballing", palette.MUTED),
    ("Close", "strategy"): ("Closure", palette.VERMILION),
}
MATTERS = {"strategy": "Furnaces", "expansion": "Expansions", "new_plant": "New plants", "pipeline": "Projects"}
_LEAVING = ("Close", "Mothball")
LISTED = 12


def decisions(selection: Selection, first: int, last: int) -> list[Figure]:
    """Charts of the whole run, and tables of the years from `first` to `last`."""
    figures: list[Figure] = []
    for product in STEEL_FIRST:
        figures += _capacity_decided(selection, product)
    largest = [_largest(selection, run, first, last) for run in selection.runs]
    refusals = [_refusals(run, first, last) for run in selection.runs]
    return [*figures, *_investment(selection), *largest, *refusals]


def _capacity_decided(selection: Selection, product: str) -> list[Figure]:
    def series(run: Extract) -> list[Series]:
        amounts = (
            (KINDS[row.decision, row.matter][0], row.year, _capacity_mt(row) * (-1 if row.decision in _LEAVING else 1))
            for row in run.decisions
            if row.product == product and (row.decision, row.matter) in KINDS
        )
        totals = selection.summed(run, amounts)
        return [Series(name, colour, totals[name]) for name, colour in KINDS.values() if name in totals]

    title = f"{words(product)} capacity decided on"
    unit = "Mt a year, by year of decision; closures and mothballing below zero"
    return stacks(selection, title, unit, series, empty=f"No decision about {product} furnaces.", totalled=False)


def _investment(selection: Selection) -> list[Figure]:
    def series(run: Extract) -> Sequence[Series]:
        amounts = ((row.new_technology, row.year, row.capex_usd / 1e9) for row in run.decisions if row.capex_usd)
        return selection.by_technology(selection.summed(run, amounts))

    unit = "Billion USD of capex after subsidy, by year of decision"
    return stacks(selection, "Investment by technology", unit, series, empty="Nobody invested.")


def _largest(selection: Selection, run: Extract, first: int, last: int) -> Table:
    """A run's largest decisions; in a comparison, only those that the other run did not make."""
    others = {_act(row) for one in selection.runs if one is not run for row in rows_in(one.decisions, first, last)}
    made = [r for r in rows_in(run.decisions, first, last) if (r.decision, r.matter) in KINDS and _act(r) not in others]
    closures = sorted((r for r in made if r.decision in _LEAVING), key=lambda r: (-_capacity_mt(r), _act(r)))
    built = sorted((r for r in made if r.decision not in _LEAVING), key=lambda r: (-(r.capex_usd or 0), _act(r)))
    numbers = [Column(heading, "number") for heading in ("Mt a year", "Capex, m USD", "NPV, m USD")]
    return Table(
        title=run.titled(f"Largest decisions{' in one run only' if selection.compares else ''}, {span(first, last)}"),
        unit="Investments by capex, then closures by capacity",
        columns=(*map(Column, ("Year", "Plant", "Country", "Decision", "Technology")), *numbers),
        rows=tuple(_decision_row(selection, run, row) for row in (*built[:LISTED], *closures[: LISTED // 3])),
        note="The NPV is that of the investment alone, before the cost of stranding the furnace that it replaces.",
        empty="None that the other run did not make." if selection.compares else "Nobody built, switched or closed.",
        wide=True,
    )


def _decision_row(selection: Selection, run: Extract, row: DecisionRow) -> Row:
    route = dict.fromkeys(selection.labels[name] for name in (row.technology, row.new_technology) if name)
    money = (None if usd is None else usd / MILLION for usd in (row.capex_usd, row.investment_npv_usd))
    who = str(row.year), run.plants[row.plant_id].plant, run.country(row.iso3)
    what = KINDS[row.decision, row.matter][0], " \N{RIGHTWARDS ARROW} ".join(route), number(_capacity_mt(row))
    return Row((*who, *what, *map(number, money)), row.plant_id)


def _refusals(run: Extract, first: int, last: int) -> Table:
    rows = rows_in(run.decisions, first, last)
    counts = Counter((row.matter, row.gate) for row in rows if row.decision in ("Decline", "DiscardPlant"))
    ranked = sorted(counts.items(), key=lambda entry: (-entry[1], entry[0]))
    reasons = {str(gate): words(reason) for gate, reason in GATES.items()}
    return Table(
        title=run.titled(f"Why agents did not act, {span(first, last)}"),
        unit="Refusals by the gate that stopped them",
        columns=(Column("Matter"), Column("Reason"), Column("Times", "number")),
        rows=tuple(
            Row((MATTERS[matter], reasons[gate], f"{n:,}"), bar=n / ranked[0][1]) for (matter, gate), n in ranked
        ),
        note="An owner's refusal to expand counts wherever it has a plant." if run.place else "",
        empty="Nothing was refused.",
    )


def _capacity_mt(row: DecisionRow) -> float:
    return (row.capacity_t or 0) / MILLION


def _act(row: DecisionRow) -> tuple[int, str, str, str]:
    return row.year, row.agent_id, row.decision, row.new_technology
