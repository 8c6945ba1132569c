"""The options of a furnace, or of two that feed each other."""

from collections.abc import Iterator
from typing import Literal

from msgspec import Struct
from msgspec.structs import replace

from agents.economics import gates
from agents.economics.appraisal import Appraisal, FurnaceValuation, ValuedProject
from agents.economics.lines import ProductionLine
from agents.economics.outlook import Outlook
from agents.economics.projects import Project, Valuer
from events.decisions import Evidence, Gate
from events.state import Furnace

CLOSED = "closed"


class Move(Struct, frozen=True):
    """What one furnace does in an option."""

    valuation: FurnaceValuation
    kind: Literal["stay", "switch", "leave"]
    label: str
    npv_usd: float
    valued: ValuedProject | None = None  # the renovation that is due, or the switch

    def paid(self) -> list[Project]:
        """What it must pay equity on now."""
        life_extension = None if self.kind == "stay" else self.valuation.life_extension
        return [self.valuation.project(valued) for valued in (life_extension, self.valued) if valued]

    def beside(self, partner: "Move") -> "Move":
        """The same move, on the charge that the partner's switch makes possible."""
        valued = self.valuation.switches.beside.get((self.label, partner.label))
        if valued is None or self.valued is None or valued is self.valued:
            return self
        npv_usd = self.npv_usd - self.valuation.npv_usd(self.valued) + self.valuation.npv_usd(valued)
        return Move(self.valuation, self.kind, self.label, npv_usd, valued)


class Option(Struct, frozen=True):
    moves: tuple[Move, ...]
    npv_usd: float  # after COSA
    gain_usd: float  # over keeping the present technologies

    @property
    def label(self) -> str:
        moves = self.moves
        return moves[0].label if len(moves) == 1 else f"{moves[0].label} + {moves[1].label}"

    @property
    def keeps(self) -> bool:
        return all(move.kind == "stay" for move in self.moves)

    def built(self) -> list[Project]:
        return [move.valuation.project(move.valued) for move in self.moves if move.kind == "switch" and move.valued]

    def freed(self) -> list[Furnace]:
        return [move.valuation.furnace for move in self.moves if move.kind != "stay"]

    def equity_usd(self, valuer: Valuer) -> int:
        return sum([valuer.equity_usd(project) for move in self.moves for project in move.paid()])


class Alternatives(Struct, frozen=True):
    line: ProductionLine
    due: bool  # doing nothing is not open: it ends in a renovation, a switch or a closure
    options: list[Option]
    dropped: dict[str, Gate]
    cosa_usd: float

    def is_last_chance(self, outlook: Outlook) -> bool:
        """Its window has shut and no renovation pays, so its owner does not hesitate over a switch that does."""
        window = outlook.scenario.renovation_window
        shut = self.due and window is not None and any(f.put_off_years >= window.years for f in self.line.furnaces)
        return shut and not any(option.keeps and option.npv_usd > 0 for option in self.options)

    def evidence(self, options: list[Option]) -> Evidence:
        partner = self.line.anchor or (self.line.furnaces[1] if len(self.line.furnaces) > 1 else None)
        return Evidence(
            npv_musd={option.label: gates.musd(option.npv_usd) for option in options},
            dropped=gates.by_gate(self.dropped),
            cosa_usd=round(self.cosa_usd),
            partner_id=partner.id if partner else "",
            date_assumed=self.due and any(furnace.date_assumed for furnace in self.line.furnaces),
        )


def alternatives(line: ProductionLine, appraisal: Appraisal) -> Alternatives:
    """Every open option. Which they are depends on the state alone, never on expected prices.

    Before an expiry, an option is worth what it adds to carrying on, and keeping is shown at a renovation's NPV.
    At an expiry, each is worth what it adds to closing, which would cost a partner its remaining margin too.
    """
    outlook = appraisal.valuer.outlook
    valuations = [appraisal.valuation[furnace.id] for furnace in line.furnaces]
    due = any(valuation.due for valuation in valuations)
    dropped: dict[str, Gate] = {}
    for valuation in valuations:
        if isinstance(valuation.renovation, str):
            dropped[valuation.furnace.technology] = valuation.renovation
        dropped |= valuation.switches.dropped
    moves = [list(_moves(valuation, due, outlook, dropped)) for valuation in valuations]
    if line.awaits_project:
        dropped |= {move.label: "awaits_project" for own in moves for move in own if move.kind == "switch"}
        moves = [[move for move in own if move.kind != "switch"] for own in moves]
    anchor = appraisal.anchors.get(line.anchor.id) if line.anchor and due else None
    stake_usd = anchor.npv_usd_t * line.anchor.capacity_t if anchor and line.anchor else 0.0
    options = [_option(chosen, due, stake_usd) for chosen in _combinations(line, moves, outlook, dropped)]
    if due and options and options[0].keeps:
        options = [replace(option, gain_usd=option.npv_usd - options[0].npv_usd) for option in options]
    return Alternatives(line, due, options, dropped, sum([valuation.cosa_usd for valuation in valuations]))


def contenders(options: list[Option]) -> list[Option]:
    """Of the options that leave the iron furnace the same, the best; a pair must also beat giving up iron.

    Otherwise a poor furnace would ride into the draw on its partner's NPV.
    """
    if not options or len(options[0].moves) == 1:
        return options
    without_iron = {option.moves[1].label: option.npv_usd for option in options if option.moves[0].kind == "leave"}
    best: dict[object, Option] = {}
    for option in options:
        iron, steel = option.moves
        if iron.kind == "switch" and option.npv_usd < without_iron.get(steel.label, option.npv_usd):
            continue
        key = iron.label if iron.kind == "switch" else option.label
        if key not in best or option.npv_usd > best[key].npv_usd:
            best[key] = option
    return list(best.values())


def _option(moves: tuple[Move, ...], due: bool, stake_usd: float) -> Option:
    npv_usd, kept_usd, moved = 0.0, 0.0, False
    for move in moves:
        npv_usd += move.npv_usd
        if move.kind != "stay":
            kept_usd, moved = kept_usd + move.valuation.renovation_usd, True
    if due:
        return Option(moves, npv_usd + stake_usd, npv_usd + stake_usd)
    if moved:
        return Option(moves, npv_usd, npv_usd - kept_usd)
    return Option(moves, sum([move.valuation.renovation_usd for move in moves]), 0.0)


def _moves(valuation: FurnaceValuation, due: bool, outlook: Outlook, dropped: dict[str, Gate]) -> Iterator[Move]:
    """Staying first, if it can; then each switch that passes today's gates; then leaving."""
    furnace, renovation = valuation.furnace, None if isinstance(valuation.renovation, str) else valuation.renovation
    location, needs = (
        outlook.hot_radius.location(furnace.plant_id),
        outlook.assumptions.routes[furnace.technology].needs,
    )
    if not valuation.due:
        remaining_usd = valuation.interim_usd + valuation.forgone_usd
        best = max(remaining_usd, valuation.renovation_usd) if renovation else remaining_usd
        yield Move(valuation, "stay", furnace.technology, best if due else 0.0)
    elif needs and not needs & outlook.hot_radius.hot(location, outlook.ready_year):  # a neighbour may just have left
        dropped[furnace.technology] = "no_hot_metal"
    elif renovation:
        yield Move(valuation, "stay", furnace.technology, valuation.renovation_usd, renovation)
    giving_up = (valuation.npv_usd(valuation.life_extension) if valuation.life_extension else 0.0) - valuation.cosa_usd
    if due:  # closing would forgo the same margin; losses after the replacement starts are borne in neither case
        giving_up += valuation.interim_usd + max(valuation.forgone_usd, 0.0)
    for technology, valued in valuation.switches.projects.items():
        if gate := gates.room(outlook, technology, location, furnace.capacity_t, replacing=furnace.id):
            dropped[technology] = gate
        else:
            yield Move(valuation, "switch", technology, valuation.npv_usd(valued) + giving_up, valued)
    yield Move(valuation, "leave", CLOSED, giving_up)


def _combinations(
    line: ProductionLine, moves: list[list[Move]], outlook: Outlook, dropped: dict[str, Gate]
) -> Iterator[tuple[Move, ...]]:
    """The moves that go together. Nobody is left waiting for hot metal that has gone, or making it for no one."""
    routes = outlook.assumptions.routes

    def linked(iron: str, steel: str) -> bool:
        return bool(routes[iron].hot_outputs & routes[steel].needs)

    if len(moves) == 1:
        anchor = line.anchor and (line.anchor.switch or line.anchor).technology
        for move in moves[0][:-1]:
            if anchor and not linked(move.label, anchor) and not linked(anchor, move.label):
                dropped[move.label] = "partner"
            else:
                yield (move,)
        return
    user = line.furnaces[1].technology
    steels = [(steel, steel.kind != "leave" and bool(routes[steel.label].needs)) for steel in moves[1]]
    capturing = {steel.label for steel in moves[1] if steel.kind == "switch" and routes[steel.label].stores}
    for iron in moves[0]:
        runs = iron.kind != "leave"
        feeds_link = runs and linked(iron.label, user)
        for steel, needs in steels:
            fits = (
                runs and linked(iron.label, steel.label)
                if needs
                else not feeds_link and "switch" in (iron.kind, steel.kind)
            )
            if fits and not (steel.label in capturing and _both_overfill(iron, steel, outlook)):
                if steel.kind == "leave" and outlook.scenario.investor_memory:
                    continue  # a works does not give up steel to sell iron
                steel = steel.beside(iron)
                yield _feeding(iron, steel, outlook), steel


def _feeding(iron: Move, steel: Move, outlook: Outlook) -> Move:
    """The iron furnace's move, with what its partner's charge takes off its hands."""
    if not (iron.valued and iron.valued.captive_usd_t and steel.valued):
        return iron
    maker, user = (outlook.assumptions.routes[move.label] for move in (iron, steel))
    taken = sum(
        [user.charged_t(name, steel.valued.project.plan.charge) for name in sorted({*maker.sells, *maker.hot_outputs})]
    )
    taken_t = min(taken * steel.valuation.furnace.capacity_t, iron.valuation.furnace.capacity_t)
    return replace(iron, npv_usd=iron.npv_usd + iron.valued.captive_usd_t * taken_t)


def _both_overfill(iron: Move, steel: Move, outlook: Outlook) -> bool:
    """Two switches to capture may each fit the CO2 storage that is left, and not fit together."""
    if iron.kind != "switch" or steel.kind != "switch":
        return False
    country = iron.valuation.furnace.country
    need_t = sum(outlook.capture_t(move.label, move.valuation.furnace.capacity_t, country) for move in (iron, steel))
    return gates.storage(outlook, country, need_t) is not None
