"""Which furnaces of a plant are weighed together."""

from collections.abc import Callable, Collection, Sequence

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


def is_free(furnace: Furnace) -> bool:
    """Whether it runs, with its future still open."""
    return furnace.status == "operating" and furnace.switch is None and furnace.last_year is None


def lines_of(plant: Plant, outlook: Outlook, held: Collection[str] = ()) -> list[ProductionLine]:
    """Each free furnace of a plant, once."""
    furnaces = [outlook.state.furnaces[furnace_id] for furnace_id in plant.furnace_ids]
    staying = [f for f in furnaces if f.last_year is None and f.status != "mothballed"]
    return paired(staying, lambda furnace: is_free(furnace) and furnace.id not in held, outlook)


def paired(
    furnaces: Sequence[Furnace], decides: Callable[[Furnace], bool], outlook: Outlook, *, today: bool = False
) -> list[ProductionLine]:
    """A user of hot metal pairs with the maker of most of what others leave it: once switched, or `today`."""
    if len(furnaces) < 2:
        return [ProductionLine((furnace,)) for furnace in furnaces if decides(furnace)]
    staying = sorted(furnaces, key=lambda f: (-f.capacity_t, f.id))
    if len(staying) == 2 and not (staying[0].switch or staying[1].switch) and all(map(decides, staying)):  # most are so
        for maker, user in (staying[::-1], staying):
            if (maker.technology, user.technology) in outlook.assumptions.links:
                return [ProductionLine((maker, user))]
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
            if free := tuple(filter(decides, pair)):
                found.append(ProductionLine(free, anchor=next((f for f in pair if not decides(f)), None)))
    return found + [ProductionLine((furnace,)) for furnace in staying if decides(furnace) and furnace.id not in taken]
