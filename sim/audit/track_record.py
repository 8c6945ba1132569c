"""The rows that concern one furnace, plant or company up to a year, and the tables of its story."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from events.inputs.scenario import Scenario
from sim.audit import wording
from sim.audit.finding import Subject
from sim.audit.story import Cell, Table
from sim.results.tables import Tables
from sim.results.tables.rows import MILLION, DecisionRow, FurnaceRow

_SOURCES_SHOWN = 4
_PAIRS = " A pair reads IRON + STEEL. Outside a portfolio, a new iron technology is listed with its best partner only."


class TrackRecord:
    """`year` is the one asked for; by default, the last in which the subject ran or decided anything."""

    def __init__(self, tables: Tables, subject: Subject, year: int | None) -> None:
        self.tables, self.subject = tables, subject
        until = tables.state.year if year is None else year
        column = {"furnace": "furnace_id", "plant": "plant_id", "company": "owner_id"}[subject.kind]
        at = FurnaceRow._fields.index(column)
        self.books = [row for row in tables.furnaces if row[at] == subject.id and row.year <= until]
        self.decisions = [row for row in self._decisions(column) if row.year <= until]
        active = [row.year for row in self.books[-1:]] + [row.year for row in self.decisions[-1:]]
        self.year = max(active, default=until) if year is None else year
        self.running = [row for row in self.books if row.year == self.year]
        self.decided = [row for row in self.decisions if row.year == self.year and self._is_told(row)]

    def scenario(self) -> Scenario:
        return self.tables.scenario_in(self.year)

    def furnaces(self) -> Table:
        rows: list[tuple[Cell, ...]] = [
            (x.furnace_id, x.plant, x.technology, *_millions(x.capacity_t, x.output_t, x.result_usd), x.expiry_year)
            for x in (self.running if self.subject.kind != "furnace" else [])
        ]
        columns = ("Furnace", "Plant", "Technology", "Capacity Mt", "Output Mt", "Result M$", "Paid through")
        return Table(f"Furnaces in {self.year}", columns, rows)

    def history(self) -> Table:
        """A furnace's technology and output; for a plant or company, its iron and its steel."""
        by_year: dict[int, list[FurnaceRow]] = defaultdict(list)
        for row in self.books:
            by_year[row.year].append(row)
        alone = self.subject.kind == "furnace"
        columns = ["Year", *(("Technology", "Output Mt") if alone else ("Iron Mt", "Steel Mt"))]
        columns += ["Revenue", "Materials", "Energy", "Carbon", "Fixed", "Debt", "Result"]
        treasuries = self.treasuries()
        rows: list[tuple[Cell, ...]] = []
        for year, books in by_year.items():
            iron, steel = (sum(x.output_t for x in books if x.product == product) for product in ("iron", "steel"))
            made: tuple[Cell, ...] = (
                (books[0].technology, *_millions(iron + steel)) if alone else _millions(iron, steel)
            )
            treasury = [round(treasuries[year] / MILLION, 1)] if treasuries else []
            rows.append((year, *made, *_accounts(books), *treasury))
        note = "Million USD. Revenue includes opex subsidies; carbon includes CO2 storage."
        if not alone:
            note += " Iron that one furnace sells to another is in both revenue and materials."
        return Table("Year by year", (*columns, *(["Treasury"] if treasuries else [])), rows, note)

    def treasuries(self) -> dict[int, int]:
        owners = self.tables.owners if self.subject.kind == "company" else []
        return {row.year: row.treasury_usd for row in owners if row.owner_id == self.subject.id}

    def inputs(self) -> Table:
        countries = {row.furnace_id: row.iso3 for row in self.running}
        bought: dict[str, Counter[str]] = defaultdict(Counter)  # tonnes, by commodity and buyer
        paid = Counter[str]()
        for row in self.tables.purchases:
            if row.year == self.year and row.furnace_id in countries:
                bought[row.commodity][row.furnace_id] += row.t
                paid[row.commodity] += row.paid_usd
        rows: list[tuple[Cell, ...]] = [
            (name, *_millions(t.total()), round(paid[name] / t.total(), 1), self._origins(name, t, countries))
            for name, t in sorted(bought.items())
        ]
        note = "A country's buyers share its cold supplies pro rata."
        return Table(f"Inputs in {self.year}", ("Input", "Mt", "Paid USD/t", "From"), rows, note)

    def weighed(self) -> Iterator[Table]:
        """The options of each of the year's decisions; if it had none, of the last decision that did."""
        told = [row for row in self.decisions if self._is_told(row) and (row.options_npv_musd or row.dropped)]
        latest: dict[tuple[str, str], DecisionRow] = {}  # two furnaces weighed together share their evidence
        for row in told:
            if row.year == told[-1].year:
                latest.setdefault((min(row.agent_id, row.partner_id or row.agent_id), row.chosen), row)
        for row in latest.values():
            rows: list[tuple[Cell, ...]] = [
                (label, npv, _fate(row, label)) for label, npv in wording.options(row).items()
            ]
            rows += [(", ".join(names), None, wording.meaning(gate)) for gate, names in wording.dropped(row).items()]
            title = f"Options weighed in {row.year}" + f" by {row.agent_id}" * (row.agent_id != self.subject.id)
            yield Table(title, ("Option", "NPV M$", "Outcome"), rows, _npv_note(row))

    def decision_history(self) -> Table:
        """Every decision, with like ones gathered in one row."""
        years: dict[tuple[str, str, str], list[int]] = defaultdict(list)
        for row in self.decisions:
            if row.decision != "Decline" or self._is_told(row):
                agent = row.agent_id if self.subject.kind != "furnace" else ""
                years[agent, wording.action(row), wording.reason(row)].append(row.year)
        skip = self.subject.kind == "furnace"
        rows = [(wording.spans(when), *what[skip:]) for what, when in years.items()]
        return Table("Decisions", ("Years", *("Who", "Decision", "Why")[skip:]), rows)

    def _is_told(self, row: DecisionRow) -> bool:
        """A company's story dwells on its own decisions, not on each of its furnaces'."""
        return self.subject.kind != "company" or row.matter == "expansion"

    def _decisions(self, column: str) -> list[DecisionRow]:
        """Two furnaces that are weighed together refuse in one event, under the id of the first."""
        name, rows = self.subject.id, self.tables.decisions
        if self.subject.kind != "furnace":
            at = DecisionRow._fields.index(column)
            return [row for row in rows if row[at] == name]
        near = [row for row in rows if row.plant_id and name in (row.agent_id, row.partner_id)]
        silent = {row.year for row in self.books} - {row.year for row in near if row.agent_id == name}
        kept = [row for row in near if row.agent_id == name or row.year in silent]
        return [row if row.agent_id == name else wording.for_partner(row) for row in kept]

    def _origins(self, commodity: str, bought_t: Counter[str], countries: dict[str, str]) -> str:
        sources: dict[str, float] = defaultdict(float)
        if self.tables.state.scenario.commodities[commodity].cold:
            makers = self._makers(commodity)
            for flow in self.tables.hot_flows:
                if flow.year == self.year and flow.furnace_id in bought_t and flow.source_id in makers:
                    sources[flow.source_id] += flow.t
        routes = [row for row in self.tables.trade if row.year == self.year and row.commodity == commodity]
        for furnace_id, t in bought_t.items():
            arrived = [row for row in routes if row.destination == countries[furnace_id]]
            for row in arrived:
                sources[row.origin] += t * row.t / sum(other.t for other in arrived)
        ranked = sorted(sources.items(), key=lambda source: (-source[1], source[0]))
        shown = [f"{name} {t / sum(sources.values()):.0%}" for name, t in ranked[:_SOURCES_SHOWN]]
        return ", ".join(shown + [f"{len(ranked) - _SOURCES_SHOWN} more"] * (len(ranked) > _SOURCES_SHOWN))

    def _makers(self, commodity: str) -> set[str]:
        technologies = self.tables.state.scenario.technologies.items()
        able = {name for name, x in technologies if any(commodity in feed.outputs for feed in x.feeds.values())}
        return {row.furnace_id for row in self.tables.furnaces if row.year == self.year and row.technology in able}


def _millions(*amounts: int) -> tuple[float, ...]:
    return tuple(round(amount / MILLION, 2) for amount in amounts)


def _accounts(books: Sequence[FurnaceRow]) -> list[float]:
    lines = [
        (x.revenue_usd + x.subsidy_usd, x.materials_usd, x.energy_usd, x.carbon_usd + x.storage_usd,
         x.fixed_usd, x.debt_usd, x.result_usd)
        for x in books
    ]  # fmt: skip
    return [round(sum(column) / MILLION, 1) for column in zip(*lines, strict=True)]


def _fate(row: DecisionRow, label: str) -> str:
    if label != row.chosen:
        return ""
    if row.gate in ("no_profit", "no_prospect") and not row.refused:  # it is only the least bad
        return wording.meaning(row.gate)
    gate = row.refused or ("" if row.gate == "kept_by_draw" else row.gate)
    how = "chosen" if row.selection_draw is None else "chosen by the NPV-weighted draw"
    return "; ".join(filter(None, [how, gate and wording.meaning(gate), wording.luck(row)]))


def _npv_note(row: DecisionRow) -> str:
    if row.cosa_usd is None or row.chosen in ("mothball", "restart"):
        return ""
    pair = _PAIRS if " + " in row.options_npv_musd else ""
    return (
        f"A switch's NPV is after the cost of stranded assets (COSA), {wording.money(row.cosa_usd)}. "
        f"Keeping the present technology is shown at the NPV of renovating it.{pair}"
    )
