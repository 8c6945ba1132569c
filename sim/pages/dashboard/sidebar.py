"""The controls of a live run."""

from pathlib import Path
from typing import Any

import solara
from msgspec.structs import replace

from events.inputs.scenario import Scenario
from sim.inputs.scenario import bundled
from sim.pages.dashboard.plan import AS_GIVEN, NO_BORDER, Controls, hydrogen
from sim.pages.dashboard.policy_editor import PolicyEditor
from sim.pages.dashboard.widgets import Choice, Typed
from sim.pages.views.formats import CO2
from sim.pages.views.selection import WORLD, places

_UNCHANGED = "As in the scenario"


def ScenarioChoice(given: str, source: solara.Reactive[str], controls: solara.Reactive[Controls]) -> None:
    def choose(name: str) -> None:
        controls.set(Controls())
        source.set(name)

    Choice("Scenario", {given: Path(given).name, **{name: name for name in bundled()}}, source.value, choose)


def Settings(scenario: Scenario, controls: solara.Reactive[Controls]) -> None:
    now, carrier = controls.value, hydrogen(scenario)

    def setter(field: str) -> Any:
        return lambda value: controls.set(replace(controls.value, **{field: value}))

    Typed("Seed", now.seed, setter("seed"), str(scenario.seed))
    Typed(f"Carbon price everywhere, USD/t {CO2}", now.carbon_price, setter("carbon_price"), _UNCHANGED)
    borders = {code: f"Into {name}" for code, name in places(scenario).items() if code != WORLD}
    Choice("Border charge", {AS_GIVEN: _UNCHANGED, NO_BORDER: "None", **borders}, now.border, setter("border"))
    if carrier:
        label = f"Hydrogen price, USD/{carrier.rpartition('_')[2]}"
        Typed(label, now.hydrogen_price, setter("hydrogen_price"), _UNCHANGED)
    if scenario.carbon.free_allocation:
        solara.Switch(label="Free carbon allocation", value=now.free_allocation, on_value=setter("free_allocation"))
    probabilistic = scenario.decisions.probabilistic if now.probabilistic is None else now.probabilistic
    solara.Switch(label="Probabilistic agents", value=probabilistic, on_value=setter("probabilistic"))
    PolicyEditor(scenario, now.policies, setter("policies"))
