"""Which furnaces of a plant are weighed together."""

from collections.abc import Collection, Sequence

from msgspec import Struct

from agents.economics.valuation.outlook import Outlook
from events.state import Furnace, Plant


class ProductionLine(Struct, frozen=True):
    """What one decision covers: a furnace alone, or a maker of hot metal and the furnace that needs it."""

    furnaces: tuple[Furnace, ...]  # the iron furnace first
    anchor: Furnace | None = None  # a partner that is being built or rebuilt, and so has nothing to decide
    awaits_project: bool = False  # an announced project is to replace it, so it makes no switch of its own

    @property
    def id(self) -> str:
        return self.furnaces[0].id

    @property
    def country(self) -> str:
        return self.furnaces[0].country


def lines_of(plant: Plant, outlook: Outlook, held: Collection[str] = ()) -> list[ProductionLine]:
    """Each furnace of a plant that runs with its future still open, once."""
    staying, free = [], []
    for furnace in map(outlook.state.furnaces.__getitem__, plant.furnace_ids):
        if furnace.last_year is None and furnace.status != "mothballed":
            staying.append(furnace)
            if furnace.status == "operating" and furnace.switch is None and furnace.id not in held:
                free.append(furnace.id)
    return paired(staying, free, outlook)


def paired(
    furnaces: Sequence[Furnace], deciding: Collection[str], outlook: Outlook, *, today: bool = False
) -> list[ProductionLine]:
    """A user of hot metal pairs with the maker of most of what others leave it: once switched, or `today`."""
    if len(furnaces) < 2:
        return [ProductionLine((furnaces[0],))] if deciding else []
    if len(furnaces) == len(deciding) == 2:  # most are so, and one that decides has no switch
        (one, other), links = furnaces, outlook.assumptions.links
        feeds, is_fed = (one.technology, other.technology) in links, (other.technology, one.technology) in links
        if feeds != is_fed:
            return [ProductionLine((one, other) if feeds else (other, one))]
    staying, makers_of = sorted(furnaces, key=_largest_first), outlook.assumptions.makers_of
    runs = [f.switch.technology if f.switch and not today else f.technology for f in staying]
    found, unpaired = [], dict(enumerate(staying))
    for user, technology in enumerate(runs):
        if user not in unpaired or not (feeding := makers_of[technology]):
            continue
        if makers := [place for place in unpaired if runs[place] in feeding]:
            rivals, spare_t = outlook.assumptions.rivals_of[technology], 2 * staying[makers[0]].capacity_t
            for place, other in unpaired.items():
                spare_t += other.capacity_t * ((runs[place] in rivals and place != user) - (runs[place] in feeding))
            if spare_t >= 0:  # the other makers, less the other users, come to no more than this maker
                found += _line(unpaired.pop(makers[0]), unpaired.pop(user), deciding)
    return found + [ProductionLine((furnace,)) for furnace in unpaired.values() if furnace.id in deciding]


def _largest_first(furnace: Furnace) -> tuple[int, str]:
    return -furnace.capacity_t, furnace.id


def _line(maker: Furnace, user: Furnace, deciding: Collection[str]) -> list[ProductionLine]:
    if maker.id not in deciding:
        return [ProductionLine((user,), maker)] if user.id in deciding else []
    return [ProductionLine((maker, user)) if user.id in deciding else ProductionLine((maker,), user)]
