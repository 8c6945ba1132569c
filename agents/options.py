"""The options of a furnace, or of two that feed each other, and the events that carry one out."""

from collections.abc import Iterator
from typing import Literal

from msgspec import Struct
from msgspec.structs import replace

from agents import gates
from agents.appraisal import Appraisal, Course, Worth
from agents.outlook import Outlook
from agents.projects import Project, Valuer
from agents.works import Works
from events.base import Event
from events.decisions import ChangeTechnology, Close, Evidence, ExtendLife, Gate, PlanRetirement, Renovate

CLOSED = "closed"


class Move(Struct, frozen=True):
    """What one furnace does in an option."""

    worth: Worth
    kind: Literal["stay", "switch", "leave"]
    label: str
    npv_usd: float
    course: Course | None = None  # the renovation that is due, or the switch

    def paid(self) -> list[Project]:
        """What it must pay equity on now."""
        stopgap = None if self.kind == "stay" else self.worth.stopgap
        return [self.worth.project(course) for course in (stopgap, self.course) if course]

    def beside(self, partner: "Move") -> "Move":
        """The same move, on the charge that the partner's switch makes possible."""
        course = self.worth.switches.beside.get((self.label, partner.label))
        if course is None or self.course is None or course is self.course:
            return self
        npv_usd = self.npv_usd - self.worth.npv_usd(self.course) + self.worth.npv_usd(course)
        return Move(self.worth, self.kind, self.label, npv_usd, course)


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
        return [move.worth.project(move.course) for move in self.moves if move.kind == "switch" and move.course]

    def equity_usd(self, valuer: Valuer) -> int:
        return sum([valuer.equity_usd(project) for move in self.moves for project in move.paid()])


class Menu(Struct, frozen=True):
    works: Works
    due: bool  # doing nothing is not open: it ends in a renovation, a switch or a closure
    options: list[Option]
    dropped: dict[str, Gate]
    cosa_usd: float

    def evidence(self, options: list[Option]) -> Evidence:
        partner = self.works.anchor or (self.works.furnaces[1] if len(self.works.furnaces) > 1 else None)
        return Evidence(
            npv_musd={option.label: gates.musd(option.npv_usd) for option in options},
            dropped=gates.by_gate(self.dropped),
            cosa_usd=round(self.cosa_usd),
            partner_id=partner.id if partner else "",
        )


def menu(works: Works, appraisal: Appraisal) -> Menu:
    """Every open option. Which they are depends on the state alone, never on expected prices.

    Before an expiry, an option is worth what it adds to carrying on, and keeping is shown at a renovation's NPV.
    At an expiry, each is worth what it adds to closing, which would cost a partner its remaining margin too.
    """
    outlook = appraisal.valuer.outlook
    worths = [appraisal.worth[furnace.id] for furnace in works.furnaces]
    due = any(worth.due for worth in worths)
    dropped: dict[str, Gate] = {}
    for worth in worths:
        if isinstance(worth.renovation, str):
            dropped[worth.furnace.technology] = worth.renovation
        dropped |= worth.switches.dropped
    moves = [list(_moves(worth, due, outlook, dropped)) for worth in worths]
    anchor = appraisal.anchors.get(works.anchor.id) if works.anchor and due else None
    stake_usd = anchor.npv_usd_t * works.anchor.capacity_t if anchor and works.anchor else 0.0
    options = [_option(chosen, due, stake_usd) for chosen in _combinations(works, moves, outlook, dropped)]
    if due and options and options[0].keeps:
        options = [replace(option, gain_usd=option.npv_usd - options[0].npv_usd) for option in options]
    return Menu(works, due, options, dropped, sum([worth.cosa_usd for worth in worths]))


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


def carry_out(option: Option, evidence: Evidence, valuer: Valuer) -> Iterator[Event]:
    year, ready_year = valuer.outlook.year, valuer.outlook.ready_year
    ids = [move.worth.furnace.id for move in option.moves]
    for move in option.moves:
        worth, course = move.worth, move.course
        furnace, stopgap = worth.furnace, worth.stopgap
        own = evidence if furnace.id == ids[0] else replace(evidence, partner_id=ids[0])
        if stopgap and move.kind != "stay":
            investment = valuer.investment(worth.project(stopgap), worth.npv_usd(stopgap))
            yield ExtendLife(year=year, furnace_id=furnace.id, investment=investment)
        if move.kind == "leave" and ready_year - 1 == year:
            yield Close(year=year, furnace_id=furnace.id, reason="partner", evidence=own)
        elif move.kind == "leave":
            yield PlanRetirement(year=year, furnace_id=furnace.id, last_year=ready_year - 1, evidence=own)
        elif course and move.kind == "stay":
            investment = valuer.investment(worth.project(course), worth.npv_usd(course))
            yield Renovate(year=year, furnace_id=furnace.id, investment=investment, evidence=own)
        elif course:
            investment = valuer.investment(worth.project(course), worth.npv_usd(course))
            yield ChangeTechnology(
                year=year, furnace_id=furnace.id, old_technology=furnace.technology, investment=investment, evidence=own
            )


def _option(moves: tuple[Move, ...], due: bool, stake_usd: float) -> Option:
    npv_usd, kept_usd, moved = 0.0, 0.0, False
    for move in moves:
        npv_usd += move.npv_usd
        if move.kind != "stay":
            kept_usd, moved = kept_usd + move.worth.renovation_usd, True
    if due:
        return Option(moves, npv_usd + stake_usd, npv_usd + stake_usd)
    if moved:
        return Option(moves, npv_usd, npv_usd - kept_usd)
    return Option(moves, sum([move.worth.renovation_usd for move in moves]), 0.0)


def _moves(worth: Worth, due: bool, outlook: Outlook, dropped: dict[str, Gate]) -> Iterator[Move]:
    """Staying first, if it can; then each switch that passes today's gates; then leaving."""
    furnace, renovation = worth.furnace, None if isinstance(worth.renovation, str) else worth.renovation
    spot, needs = outlook.reach.spot(furnace.plant_id), outlook.assumptions.routes[furnace.technology].needs
    if not worth.due:
        remaining_usd = worth.interim_usd + worth.forgone_usd
        best = max(remaining_usd, worth.renovation_usd) if renovation else remaining_usd
        yield Move(worth, "stay", furnace.technology, best if due else 0.0)
    elif needs and not needs & outlook.reach.hot(spot, outlook.ready_year):  # a neighbour may just have left
        dropped[furnace.technology] = "no_hot_metal"
    elif renovation:
        yield Move(worth, "stay", furnace.technology, worth.renovation_usd, renovation)
    giving_up = (worth.npv_usd(worth.stopgap) if worth.stopgap else 0.0) - worth.cosa_usd
    if due:  # closing would forgo the same margin; losses after the replacement starts are borne in neither case
        giving_up += worth.interim_usd + max(worth.forgone_usd, 0.0)
    for technology, course in worth.switches.courses.items():
        if gate := gates.room(outlook, technology, spot, furnace.capacity_t, replacing=furnace.id):
            dropped[technology] = gate
        else:
            yield Move(worth, "switch", technology, worth.npv_usd(course) + giving_up, course)
    yield Move(worth, "leave", CLOSED, giving_up)


def _combinations(
    works: Works, moves: list[list[Move]], outlook: Outlook, dropped: dict[str, Gate]
) -> Iterator[tuple[Move, ...]]:
    """The moves that go together. Nobody is left waiting for hot metal that has gone, or making it for no one."""
    routes = outlook.assumptions.routes

    def linked(iron: str, steel: str) -> bool:
        return bool(routes[iron].hot_outputs & routes[steel].needs)

    if len(moves) == 1:
        anchor = works.anchor and (works.anchor.switch or works.anchor).technology
        for move in moves[0][:-1]:
            if anchor and not linked(move.label, anchor) and not linked(anchor, move.label):
                dropped[move.label] = "partner"
            else:
                yield (move,)
        return
    user = works.furnaces[1].technology
    steels = [(steel, steel.kind != "leave" and bool(routes[steel.label].needs)) for steel in moves[1]]
    capturing = {
        steel.label for steel in moves[1] if steel.kind == "switch" and routes[steel.label].technology.captured_t
    }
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
                yield iron, steel.beside(iron)


def _both_overfill(iron: Move, steel: Move, outlook: Outlook) -> bool:
    """Two switches to capture may each fit the CO2 storage that is left, and not fit together."""
    if iron.kind != "switch" or steel.kind != "switch":
        return False
    need_t = sum(outlook.assumptions.capture_t(move.label, move.worth.furnace.capacity_t) for move in (iron, steel))
    return gates.storage(outlook, iron.worth.furnace.country, need_t) is not None
