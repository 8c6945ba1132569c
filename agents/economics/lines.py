"""Which furnaces of a plant are weighed together."""

from collections.abc import Collection, Sequence

from msgspec import Struct

from agents.economics.outlook import Outlook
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
    staying = sorted(furnaces, key=lambda f: (-f.capacity_t, f.id))
    routes = {
        f.id: outlook.assumptions.routes[f.switch.technology if f.switch and not today else f.technology]
        for f in staying
    }
    found: list[ProductionLine] = []
    taken: set[str] = set()
    users = [furnace for furnace in staying if routes[furnace.id].needs]
    for user in users:
        need = routes[user.id]
        makers = [f for f in staying if f.id not in taken and routes[f.id].hot_outputs & need.needs]
        rivals = [f for f in users if f is not user and f.id not in taken and routes[f.id].needs & need.needs]
        others_t = sum(f.capacity_t for f in makers[1:]) - sum(f.capacity_t for f in rivals)
        if user.id not in taken and makers and makers[0].capacity_t >= others_t:
            pair = makers[0], user
            taken.update(furnace.id for furnace in pair)
            if free := tuple([furnace for furnace in pair if furnace.id in deciding]):
                found.append(ProductionLine(free, anchor=next((f for f in pair if f.id not in deciding), None)))
    return found + [
        ProductionLine((furnace,)) for furnace in staying if furnace.id in deciding and furnace.id not in taken
    ]
