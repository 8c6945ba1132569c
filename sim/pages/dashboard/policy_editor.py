"""Editing a tariff, a carbon price, a subsidy or a mandate; and forking a saved run with such edits."""

import threading
from collections.abc import Callable

import solara
import structlog

from events.errors import InputError
from events.inputs.scenario import Scenario
from markets.errors import SolveError
from sim.audit.forking import branch
from sim.engine.running import finish
from sim.inputs.scenario import amend
from sim.pages.dashboard import edits, saved
from sim.pages.dashboard.widgets import Box, Choice, Notices, Text, Typed
from sim.pages.views.selection import WORLD, places
from sim.results.folder import free_folder
from sim.results.run import Run

Made = tuple[str, ...]


@solara.component
def PolicyEditor(scenario: Scenario, made: Made, on_made: Callable[[Made], None]) -> None:
    """`made` holds the settings so far. One that the scenario would refuse is not taken."""
    label, name, place = solara.use_reactive("Tariff"), solara.use_reactive(edits.NEW), solara.use_reactive(WORLD)
    typed, problem = solara.use_reactive(dict[str, str]()), solara.use_reactive("")
    edited = solara.use_memo(lambda: saved.attempt(amend, scenario, made)[0] or scenario, [scenario, made])
    kind, known = edits.KINDS[label.value], places(scenario) | {WORLD: "Everywhere"}
    names = edits.names(kind, edited) if kind.section else {edits.NEW: ""}
    chosen, where = name.value if name.value in names else edits.NEW, place.value if place.value in known else WORLD

    def choose_kind(to: str) -> None:
        typed.set({})
        label.set(to)

    def setter(key: str) -> Callable[[str], None]:
        return lambda text: typed.set(typed.value | {key: text})

    def add() -> None:
        more = edits.settings(kind, chosen, where, typed.value, edited)
        problem.set(saved.attempt(amend, edited, more)[1] if more else "Fill in a field first.")
        if not problem.value:
            typed.set({})
            on_made((*made, *more))

    with Box("editor"):
        Choice("Policy", {each: each for each in edits.KINDS}, label.value, choose_kind)
        with Box("editor-fields").key(f"{label.value} {chosen}"):
            if kind.section:
                Choice("Which", names, chosen, name.set)
            if chosen == edits.NEW:
                Choice("Where", known, where, place.set, typed=True)
            for key, text in kind.fields.items():
                Typed(text, typed.value.get(key, ""), setter(key), "")
        solara.Button("Add the change", on_click=add, outlined=True)
        with Box("edits"):
            for setting in made:
                Text("code", setting)
            if made:
                solara.Button("Undo the last", on_click=lambda: on_made(made[:-1]), text=True, small=True)
            Notices([problem.value])


@solara.component
def ForkPanel(run: Run, year: int, on_done: Callable[[str], None]) -> None:
    """Fork from a year under the edits, into a folder beside the run's, and pass on the new log."""
    made: solara.Reactive[Made] = solara.use_reactive(())
    status, busy = solara.use_reactive(""), solara.use_reactive(False)

    def work() -> None:
        folder, out = run.folder.resolve(), None
        try:
            out = free_folder(folder.with_name(f"{folder.name}-fork"))
            forked = finish(
                branch(run, year, made.value, out), lambda tables: status.set(f"Solved {tables.summary[-1].year}.")
            )
        except Exception as error:  # the page must hear of it, or it would wait for ever
            if not isinstance(error, InputError | SolveError | OSError):
                structlog.get_logger().exception("the fork failed")
            if out and not any(out.iterdir()):
                out.rmdir()
            status.set(f"The fork stopped: {error}")
        else:
            status.set(f"Saved in {out}. It is B below.")
            on_done(str(forked.log.resolve()))
        finally:
            busy.set(False)

    def start() -> None:
        busy.set(True)
        status.set(f"Solving {year}\N{HORIZONTAL ELLIPSIS}")
        threading.Thread(target=work, daemon=True).start()

    PolicyEditor(run.tables.scenario_in(year), made.value, made.set)
    with Box("toolbar"):
        solara.Button(
            f"Fork from {year} and compare", on_click=start, color="primary", disabled=busy.value or not made.value
        )
        Text("span", status.value or "The slider sets the year from which the changes hold.", "hint status")
