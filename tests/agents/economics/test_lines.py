from hypothesis import given
from hypothesis import strategies as st

from agents.economics.choices.lines import ProductionLine, paired
from tests.agents.desk import Desk
from tests.worlds import CAPTURE, furnace, plant, scenario

INPUTS = scenario(CAPTURE)


def plain_lines(furnaces, deciding, routes):
    """The twin of `paired`: the largest converter first takes the largest maker, if that is most of what it can get."""
    left, lines = sorted(furnaces, key=lambda f: (-f.capacity_t, f.id)), set()
    for user in [f for f in left if routes[f.technology].needs]:
        needs = routes[user.technology].needs
        makers = [f for f in left if routes[f.technology].hot_outputs & needs]
        rivals = [f for f in left if f is not user and routes[f.technology].needs & needs]
        others_t = sum(f.capacity_t for f in makers[1:]) - sum(f.capacity_t for f in rivals)
        if makers and makers[0].capacity_t >= others_t:
            pair = makers[0], user
            left = [f for f in left if f not in pair]
            if free := tuple(f for f in pair if f.id in deciding):
                lines.add(ProductionLine(free, next((f for f in pair if f not in free), None)))
    return lines | {ProductionLine((f,)) for f in left if f.id in deciding}


@given(st.lists(st.tuples(st.sampled_from(sorted(INPUTS.technologies)), st.integers(1, 4), st.booleans()), max_size=7))
def test_lines_pair_as_their_plain_twin_does(rows):
    works = plant("p", *(furnace(technology, mt, id=f"p{n}") for n, (technology, mt, _) in enumerate(rows)))
    desk, deciding = Desk(INPUTS, works), [f"p{n}" for n, (*_, decides) in enumerate(rows) if decides]
    furnaces = list(desk.state.furnaces.values())
    lines = paired(furnaces, deciding, desk.outlook())
    assert len(lines) == len(set(lines)) and set(lines) == plain_lines(furnaces, deciding, desk.assumptions.routes)
