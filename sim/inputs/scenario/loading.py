"""Loading a scenario: lay its files and settings, resolve them, check the result."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import msgspec

from events.scenario import Scenario
from sim.files.reading.yaml_tree import Node
from sim.inputs.scenario.checks import problems
from sim.inputs.scenario.draft import Draft
from sim.inputs.scenario.files import Layer, read_layers
from sim.inputs.scenario.origins import Origins
from sim.inputs.scenario.settings import parse_setting
from sim.inputs.scenario.shapes import ABSENT, Keyed, KeyPath, Section, Shape, scenario_shape


def load_scenario(source: str | Path, settings: Sequence[str] = ()) -> Scenario:
    """The scenario in a file, or the bundled one of that name, with `KEY=VALUE` settings applied in order."""
    return _resolved(draft_of(read_layers(source)), settings)


def amend(scenario: Scenario, settings: Sequence[str]) -> Scenario:
    """A resolved scenario with settings applied: what `load_scenario` gives with the same settings."""
    return _resolved(Draft(Origins(f"scenario '{scenario.name}'"), scenario), settings)


def draft_of(layers: Sequence[Layer]) -> Draft:
    path = layers[-1].path
    draft = Draft(Origins(str(path)))
    stem = path.stem.encode(errors="replace").decode()  # a file's name need not be valid text
    draft.lay({"name": Node(stem, str(path))}, path.parent)
    for layer in layers:
        draft.lay(layer.entries, layer.path.parent)
    return draft


def _resolved(draft: Draft, settings: Sequence[str]) -> Scenario:
    for setting in settings:
        draft.lay(parse_setting(setting), Path())
    for path in _missing(scenario_shape(), draft.data, ()):
        raise draft.origins.error(path, "is missing. Add it, or extend a scenario that has it.")
    scenario = _through_json(_through_json(draft.data))  # the second pass also orders and types the defaults
    for path, message in problems(scenario):
        raise draft.origins.error(path, message)
    return scenario


def _through_json(data: Any) -> Scenario:
    return msgspec.json.decode(msgspec.json.encode(data, order="sorted"), type=Scenario)


def _missing(shape: Shape, data: Any, path: KeyPath) -> Iterator[KeyPath]:
    if isinstance(data, dict) and isinstance(shape, Keyed):
        for key, entry in data.items():
            yield from _missing(shape.entry, entry, (*path, key))
    elif isinstance(data, dict) and isinstance(shape, Section):
        for name, field in shape.fields.items():
            if name in data:
                yield from _missing(field.shape, data[name], (*path, name))
            elif field.default is ABSENT:
                yield (*path, name)
