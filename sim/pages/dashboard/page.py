"""The page that Solara serves: a live model with Mesa's controls, or a saved run."""

from pathlib import Path
from typing import Any

import solara
import solara.lab
from mesa.visualization.solara_viz import ModelController
from msgspec.structs import replace

from events.inputs.scenario import Scenario
from sim.inputs.scenario import amend, load_scenario
from sim.pages.dashboard import saved
from sim.pages.dashboard.explorer import Explorer
from sim.pages.dashboard.live import LiveWorld, Progress
from sim.pages.dashboard.plan import Controls, Plan
from sim.pages.dashboard.sidebar import ScenarioChoice, Settings
from sim.pages.dashboard.widgets import Box, Notices, Text
from sim.pages.report.page import TEMPLATES

WAITING = "No year has been solved yet. Press Step for one year, or \N{BLACK RIGHT-POINTING TRIANGLE} to play."
STYLE = "".join(
    path.read_text(encoding="utf-8") for path in (TEMPLATES / "pieces.css", Path(__file__).with_name("page.css"))
)


@solara.component
def Layout(children: list[Any]) -> None:
    """The page's frame, in place of Solara's app bar."""
    solara.lab.theme.themes.light.primary = "#b84a00"
    solara.v.Html(tag="div", class_="heatlog dashboard", children=[solara.Style(STYLE), *children])


@solara.component
def Page() -> None:
    launch = solara.use_memo(saved.Launch.current, [])
    if launch.plan:
        _Live(launch, launch.plan)
    else:
        _Saved(launch)


@solara.component
def _Saved(launch: saved.Launch) -> None:
    run, problem = solara.use_memo(lambda: saved.attempt(saved.load, launch.log), [])
    with Box("content", "main"):
        if run:
            _heading(run.scenario)
            Explorer(run, launch)
        else:
            Text("p", problem, "notice")


@solara.component
def _Live(launch: saved.Launch, given: Plan) -> None:
    source, controls = solara.use_reactive(given.source), solara.use_reactive(Controls())
    base, unloaded = solara.use_memo(lambda: saved.attempt(load_scenario, source.value, given.settings), [source.value])
    changes = tuple(controls.value.settings(base)) if base else ()
    refused = solara.use_memo(
        lambda: saved.attempt(amend, base, changes)[1] if changes else "", [source.value, changes]
    )
    plan = replace(given, source=source.value, settings=(*given.settings, *changes))
    model, parameters = _use_model(plan)
    pace, world, progress = _use_pace(), model.value, model.value.progress
    stale = "Press Reset to start again with these settings." if world.plan != plan else ""

    with Box("live"):
        with Box("sidebar solving" if progress.solving else "sidebar", "aside"):
            with Box("controller"):
                ModelController(model, model_parameters=parameters, **pace)
            solara.ProgressLinear(progress.solving)
            Text("p", _status(progress), "status")
            ScenarioChoice(given.source, source, controls)
            with Box("settings"):  # widgets are reused by position, so a varying number of them needs its own parent
                if base:
                    Settings(base, controls)
            Notices([unloaded or refused or stale])
            Text("p", "These settings on the command line", "hint")
            Text("code", plan.command_line(), "command")
        with Box("content", "main"):
            _show(progress, progress.run.scenario if progress.run else base, launch)


def _use_model(plan: Plan) -> tuple[solara.Reactive[LiveWorld], dict[str, Any]]:
    """The model, and what Mesa's Reset makes the next one from. Until its first step, it follows the plan."""
    _, redraw = solara.use_state(Progress())
    parameters: dict[str, Any] = {
        "plan": plan,
        "on_progress": solara.use_memo(lambda: lambda world: redraw(world.progress), []),
    }
    model = solara.use_reactive(solara.use_memo(lambda: LiveWorld(**parameters), []))
    world = model.value
    if not world.started:
        world.plan = plan
    solara.use_effect(lambda: world.close, [world])
    return model, parameters


def _use_pace() -> dict[str, Any]:
    """Mesa's pace settings, as reactives. After an interval it would step once more, even past a Reset."""
    pace = {"play_interval": 0, "render_interval": 1, "use_threads": False}
    return dict(solara.use_memo(lambda: {name: solara.Reactive(value) for name, value in pace.items()}, []))


def _status(progress: Progress) -> str:
    run = progress.run
    if run is None:
        return "Solving the first year\N{HORIZONTAL ELLIPSIS}" if progress.solving else "Not started."
    year = run.tables.state.year
    if progress.solving and year < run.scenario.end_year:
        return f"Solving {year + 1}\N{HORIZONTAL ELLIPSIS}"
    return f"{'Finished' if year == run.scenario.end_year else 'At the end of'} {year}. Saved in {run.folder}"


def _show(progress: Progress, scenario: Scenario | None, launch: saved.Launch) -> None:
    with Box("heading"):
        if scenario:
            _heading(scenario)
    Notices([progress.error and f"The run stopped: {progress.error}\nPress Reset to start again."])
    if progress.run:
        Explorer(progress.run, launch).key("explorer")
    elif not progress.error:
        Text("p", WAITING, "waiting")


def _heading(scenario: Scenario) -> None:
    solara.Title(f"{scenario.name} \N{MIDDLE DOT} Heatlog")
    with Box("masthead", "header"):
        Text("span", "Heatlog", "kicker")
        Text("h1", scenario.name)
        Text("span", scenario.description, "hint")
