"""The options of a furnace, or of two that feed each other."""

from functools import lru_cache
from itertools import product
from operator import attrgetter
from typing import Literal

from msgspec import Struct
from msgspec.structs import replace

from agents.economics.choices.appraisal import Appraisal, FurnaceValuation, Switches, ValuedProject
from agents.economics.choices.lines import ProductionLine
from agents.economics.limits import gates
from agents.economics.valuation.outlook import Outlook
from agents.economics.valuation.projects import CapitalProject, Valuer
from events.decisions import Evidence, Gate
from events.state import Furnace

CLOSED = "closed"
_Courses = tuple[tuple[str, str], ...]
"""The kind and label of each of a furnace's moves."""
_course = attrgetter("kind", "label")


class Move(Struct, frozen=True, gc=False):
    """What one furnace does in an option."""

    valuation: FurnaceValuation
    kind: Literal["stay", "switch", "leave"]
    label: str
    npv_usd: float
    valued: ValuedProject | None = None  # the renovation that is due, or the switch

    def paid(self) -> list[CapitalProject]:
        """The projects whose equity this move must pay now."""
        life_extension = None if self.kind == "stay" else self.valuation.life_extension
        return [self.valuation.project(valued) for valued in (life_extension, self.valued) if valued]


class Option(Struct, frozen=True, gc=False):
    moves: tuple[Move, ...]
    npv_usd: float  # after COSA
    gain_usd: float  # over keeping the present technologies
    label: str
    keeps: bool  # the present technologies

    def built(self) -> list[CapitalProject]:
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
        """Whether the window has shut and no renovation pays, so that the owner does not hesitate over a switch."""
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
    valuations, due, cosa_usd = [], False, 0.0
    dropped: dict[str, Gate] = {}
    for furnace in line.furnaces:
        valuations.append(valuation := appraisal.valuation[furnace.id])
        due, cosa_usd = due or valuation.due, cosa_usd + valuation.cosa_usd
        if valuation.barred:
            dropped[furnace.technology] = valuation.barred
        dropped |= valuation.switches.dropped
    moves = [_moves(valuation, due, outlook, dropped) for valuation in valuations]
    if line.awaits_project:
        dropped |= {move.label: "awaits_project" for own in moves for move in own if move.kind == "switch"}
        moves = [[move for move in own if move.kind != "switch"] for own in moves]
    anchor = appraisal.anchors.get(line.anchor.id) if line.anchor and due else None
    stake_usd = anchor.npv_usd_t * line.anchor.capacity_t if anchor and line.anchor else 0.0
    if len(moves) == 1:
        options = _alone(line, moves[0], due, stake_usd, outlook, dropped)
    else:
        options = _in_pairs(line, moves[0], moves[1], due, outlook)
    if due and options and options[0].keeps:
        options = [replace(option, gain_usd=option.npv_usd - options[0].npv_usd) for option in options]
    return Alternatives(line, due, options, dropped, cosa_usd)


def contenders(options: list[Option]) -> list[Option]:
    """The best of the options that leave the iron furnace the same; a pair must also beat giving up iron.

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


def _option(moves: tuple[Move, ...], label: str, npv_usd: float, kept_usd: float, keeps: bool, due: bool) -> Option:
    """`kept_usd` is the NPV of renovating the furnaces that it changes; of them all, if it `keeps` them."""
    if due:
        return Option(moves, npv_usd, npv_usd, label, keeps)
    if keeps:
        return Option(moves, kept_usd, 0.0, label, keeps)
    return Option(moves, npv_usd, npv_usd - kept_usd, label, keeps)


def _moves(valuation: FurnaceValuation, due: bool, outlook: Outlook, dropped: dict[str, Gate]) -> list[Move]:
    """Staying first, if it can; then each switch that passes today's gates; then leaving."""
    furnace, renovation = valuation.furnace, valuation.renovation
    routes, capacity_t, moves = outlook.assumptions.routes, furnace.capacity_t, []
    if not valuation.due:
        remaining_usd = valuation.interim_usd + valuation.forgone_usd
        best = 0.0 if not due else remaining_usd if valuation.barred else max(remaining_usd, valuation.renovation_usd)
        moves.append(Move(valuation, "stay", furnace.technology, best))
    elif (needs := routes[furnace.technology].needs) and not needs & outlook.hot_radius.hot(
        furnace.plant_id, outlook.ready_year
    ):
        dropped[furnace.technology] = "no_hot_metal"  # a neighbour may just have left
    elif renovation:
        moves.append(Move(valuation, "stay", furnace.technology, valuation.renovation_usd, renovation))
    giving_up = (valuation.npv_usd(valuation.life_extension) if valuation.life_extension else 0.0) - valuation.cosa_usd
    if due:  # closing would forgo the same margin; losses after the replacement starts are borne in neither case
        giving_up += valuation.interim_usd + max(valuation.forgone_usd, 0.0)
    switches = valuation.switches
    shut = _without_room(switches, furnace, outlook) if switches.gated else {}
    dropped |= shut
    for technology, valued in switches.projects.items():
        if technology not in shut:
            moves.append(Move(valuation, "switch", technology, valued.npv_usd_t * capacity_t + giving_up, valued))
    moves.append(Move(valuation, "leave", CLOSED, giving_up))
    return moves


def _without_room(switches: Switches, furnace: Furnace, outlook: Outlook) -> dict[str, Gate]:
    """The two gates that move with every decision: CO2 storage and hot metal."""
    shut: dict[str, Gate] = {}
    for technology, stored_t, needs_hot_metal in switches.gated:
        gate = gates.storage(outlook, furnace.country, round(stored_t * furnace.capacity_t))
        if needs_hot_metal and not gate:
            gate = gates.hot_metal(outlook, technology, furnace.plant_id, furnace.capacity_t, furnace.id)
        if gate:
            shut[technology] = gate
    return shut


def _alone(
    line: ProductionLine, moves: list[Move], due: bool, stake_usd: float, outlook: Outlook, dropped: dict[str, Gate]
) -> list[Option]:
    """One furnace's options. A partner being built is not left without hot metal, or making it for no one."""
    links, options = outlook.assumptions.links, []
    anchor = line.anchor and (line.anchor.switch or line.anchor).technology
    for move in moves[:-1]:
        if anchor and (move.label, anchor) not in links and (anchor, move.label) not in links:
            dropped[move.label] = "partner"
        else:
            npv_usd, kept_usd = move.npv_usd + stake_usd, move.valuation.renovation_usd
            options.append(_option((move,), move.label, npv_usd, kept_usd, move.kind == "stay", due))
    return options


def _in_pairs(line: ProductionLine, irons: list[Move], steels: list[Move], due: bool, outlook: Outlook) -> list[Option]:
    """The moves that go together."""
    assumptions, (maker, user) = outlook.assumptions, line.furnaces
    iron_kept_usd, steel_kept_usd = irons[0].valuation.renovation_usd, steels[0].valuation.renovation_usd
    beside, options = steels[0].valuation.switches.beside, []
    if outlook.scenario.investors_do("stay_in_steel"):
        steels = steels[:-1]
    courses = tuple(map(_course, irons)), tuple(map(_course, steels))
    for pair in _pairings(*courses, user.technology, assumptions.links, assumptions.converters):
        iron, steel = irons[pair.iron], steels[pair.steel]
        if steel.label in assumptions.storing and _both_overfill(iron, steel, outlook):
            continue
        if not pair.linked and (fed := beside.get((steel.label, iron.label), steel.valued)) is not steel.valued:
            steel = _on_charge(steel, fed)
        npv_usd = iron.npv_usd
        if iron.valued and iron.valued.captive_usd_t and steel.valued:  # what its partner takes off its hands
            taken_t = assumptions.taken_t(iron.label, steel.label, steel.valued.project.point.charge) * user.capacity_t
            npv_usd += iron.valued.captive_usd_t * min(taken_t, maker.capacity_t)
        iron_stays, steel_stays = iron.kind == "stay", steel.kind == "stay"
        kept_usd = (
            iron_kept_usd + steel_kept_usd
            if iron_stays == steel_stays
            else (steel_kept_usd if iron_stays else iron_kept_usd)
        )
        keeps = iron_stays and steel_stays
        options.append(_option((iron, steel), pair.label, npv_usd + steel.npv_usd, kept_usd, keeps, due))
    return options


class _Pairing(Struct, frozen=True, gc=False):
    iron: int  # these two: places among each furnace's moves
    steel: int
    label: str
    linked: bool  # by hot metal


@lru_cache(maxsize=1024)
def _pairings(
    irons: _Courses, steels: _Courses, user: str, links: frozenset[tuple[str, str]], converters: frozenset[str]
) -> list[_Pairing]:
    """The pairs of moves that leave no furnace without hot metal, or making it for no one."""
    found = []
    for (i, (iron_kind, iron)), (s, (steel_kind, steel)) in product(enumerate(irons), enumerate(steels)):
        maker, linked = None if iron_kind == "leave" else iron, steel_kind != "leave" and steel in converters
        apart = (maker, user) not in links and "switch" in (iron_kind, steel_kind)
        if (maker, steel) in links if linked else apart:
            found.append(_Pairing(i, s, f"{iron} + {steel}", linked))
    return found


def _on_charge(move: Move, valued: ValuedProject | None) -> Move:
    """The same switch, on the charge that the partner's makes possible."""
    assert move.valued and valued
    capacity_t = move.valuation.furnace.capacity_t
    npv_usd = move.npv_usd - move.valued.npv_usd_t * capacity_t + valued.npv_usd_t * capacity_t
    return Move(move.valuation, move.kind, move.label, npv_usd, valued)


def _both_overfill(iron: Move, steel: Move, outlook: Outlook) -> bool:
    """Whether two switches to capture, which each fit the CO2 storage that is left, do not fit together."""
    if iron.kind != "switch" or steel.kind != "switch":
        return False
    country = iron.valuation.furnace.country
    need_t = sum(outlook.capture_t(move.label, move.valuation.furnace.capacity_t, country) for move in (iron, steel))
    return gates.storage(outlook, country, need_t) is not None
