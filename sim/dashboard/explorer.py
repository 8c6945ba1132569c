"""A run on the page: its year, place and rival, its headlines, and the tabs."""

import solara

from events.errors import InputError
from sim.dashboard import saved
from sim.dashboard.plant_story import PlantStory
from sim.dashboard.tabs import Sight, Tabs
from sim.dashboard.widgets import Box, Choice, Text, YearSlider
from sim.report.page import piece
from sim.runs import Run
from sim.views.inputs import notices
from sim.views.selection import WORLD, Selection, check_comparable, places
from sim.views.trends import headlines


@solara.component
def Explorer(run: Run, launch: saved.Launch) -> None:
    other, chosen_place = solara.use_reactive(launch.other_log), solara.use_reactive(WORLD)
    chosen_year, plant = solara.use_reactive(0), solara.use_reactive("")  # with no year chosen, it follows the latest
    rivals = {"": "Nothing", **solara.use_memo(lambda: saved.comparable(launch, run.log), [run.log])}
    runs, problem = solara.use_memo(lambda: _in_order(run, other.value, launch), [run, other.value])
    names = solara.use_memo(lambda: places(*(one.scenario for one in runs)), runs)
    place = chosen_place.value if chosen_place.value in names else WORLD
    tables = [one.tables for one in runs]
    selection = solara.use_memo(lambda: Selection(tables[0], tables[1] if tables[1:] else None, place), [*runs, place])
    first, last = selection.years[0], selection.years[-1]
    year = chosen_year.value if chosen_year.value in selection.years else last

    with Box("toolbar main-toolbar"):
        YearSlider(year=year, first=first, last=last, event_choose=lambda to: chosen_year.set(0 if to == last else to))
        Choice("Place", names, place, chosen_place.set, typed=True)
        Choice("Compare with", rivals, other.value, other.set)
    with Box("remarks"):
        if selection.compares:
            Text(
                "p",
                "; ".join(
                    f"{x.name} ({one.folder.resolve().name})" for x, one in zip(selection.runs, runs, strict=True)
                ),
                "hint",
            )
        for text in filter(None, [problem, *solara.use_memo(lambda: notices(selection), [selection])]):
            Text("p", text, "notice")
    solara.HTML("div", piece("tiles", headlines(selection, year)))
    Tabs(Sight(runs, selection, year, plant.set))
    if plant.value:
        PlantStory(selection, plant.value, year, lambda: plant.set(""))


def _in_order(run: Run, other_log: str, launch: saved.Launch) -> tuple[list[Run], str]:
    """A live run is measured against the saved one, so it comes second. Also gives what stops a comparison."""
    if not other_log:
        return [run], ""
    try:
        other = saved.load(other_log)
        check_comparable(run.tables, other.tables)
    except (InputError, OSError) as error:
        return [run], str(error)
    return [other, run] if launch.plan else [run, other], ""
