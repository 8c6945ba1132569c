"""A run on the page: its year, place and rival, its headlines, and the tabs."""

from pathlib import Path

import solara

from sim.pages.dashboard import saved
from sim.pages.dashboard.plant_story import PlantStory
from sim.pages.dashboard.policy_editor import ForkPanel
from sim.pages.dashboard.tabs import Sight, Tabs
from sim.pages.dashboard.widgets import Box, Choice, Notices, Text, YearSlider
from sim.pages.report.page import piece
from sim.pages.views.inputs import notices
from sim.pages.views.selection import WORLD, Selection, check_comparable, places
from sim.pages.views.trends import headlines
from sim.pages.views.trust import how_far_to_trust
from sim.results.run import Run


@solara.component
def Explorer(run: Run, launch: saved.Launch) -> None:
    other, chosen_place = solara.use_reactive(launch.other_log), solara.use_reactive(WORLD)
    chosen_year, plant = solara.use_reactive(0), solara.use_reactive("")  # with no year chosen, it follows the latest
    rivals = {"": "Nothing", **solara.use_memo(lambda: saved.comparable(launch, run.log), [run.log, other.value])}
    rivals.setdefault(other.value, Path(other.value).parent.name)
    forking = solara.use_reactive(False)
    pair, problem = solara.use_memo(lambda: saved.attempt(_in_order, run, other.value, launch), [run, other.value])
    runs = pair or [run]
    names = solara.use_memo(lambda: places(*(one.scenario for one in runs)), runs)
    place = chosen_place.value if chosen_place.value in names else WORLD
    tables = [one.tables for one in runs]
    selection = solara.use_memo(lambda: Selection(tables[0], tables[1] if tables[1:] else None, place), [*runs, place])
    warnings = solara.use_memo(lambda: notices(selection), [selection])
    first, last = selection.years[0], selection.years[-1]
    year = chosen_year.value if chosen_year.value in selection.years else last

    with Box("explorer"):
        with Box("toolbar"):
            YearSlider(
                year=year, first=first, last=last, event_choose=lambda to: chosen_year.set(0 if to == last else to)
            )
            Choice("Place", names, place, chosen_place.set, typed=True)
            Choice("Compare with", rivals, other.value, other.set)
            if not launch.plan:
                solara.Button("Try a policy", on_click=lambda: forking.set(not forking.value), outlined=True)
        with Box("fork"):
            if forking.value:
                ForkPanel(run, year, other.set)
        with Box("compared"):
            for extract, one in zip(selection.runs, runs, strict=True) if selection.compares else ():
                Text("b", extract.name)
                Text("span", str(Path(*one.folder.resolve().parts[-2:])), "hint")
        Notices([problem, *warnings])
        solara.HTML("div", piece("tiles", headlines(selection, year)))
        Tabs(Sight(runs, selection, year, plant.set))
        Text("p", how_far_to_trust(), "trust")
        if plant.value:
            PlantStory(selection, plant.value, year, lambda: plant.set(""))


def _in_order(run: Run, other_log: str, launch: saved.Launch) -> list[Run]:
    """A live run is measured against the saved one, so it comes second."""
    if not other_log:
        return [run]
    other = saved.load(other_log)
    check_comparable(run.tables, other.tables)
    return [other, run] if launch.plan else [run, other]
