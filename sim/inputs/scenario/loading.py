"""Loading a scenario: lay its files and settings, resolve them, check the result."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import msgspec

from events.inputs.scenario import Scenario
from sim.files.reading.yaml_tree import Node
from sim.inputs.scenario.base_year import described_by, remembering
from sim.inputs.scenario.checks import problems
from sim.inputs.scenario.draft import Draft
from sim.inputs.scenario.files import Layer, named_in, read_layers
from sim.inputs.scenario.origins import Origins
from sim.inputs.scenario.settings import parse_setting
from sim.inputs.scenario.shapes import ABSENT, Keyed, KeyPath, Section, Shape, scenario_shape


def load_scenario(source: str | Path, settings: Sequence[str] = ()) -> Scenario:
    """The scenario in a file, or the bundled one of that name, with `KEY=VALUE` settings applied in order."""
    layers, stages = read_layers(source), dict[Path, Any]()
    draft = draft_of(layers, stages)
    stated = draft.data.get("base_year", {}).get("scenario")
    scenario = _resolved(draft, settings)
    if not scenario.base_year or not (name := scenario.base_year.scenario):
        return remembering(scenario, None)
    naming = next((x for x in reversed(layers) if _names_a_base_year(x)), None) if name == stated else None
    return remembering(scenario, _described(name, naming, draft, stages))


def amend(scenario: Scenario, settings: Sequence[str]) -> Scenario:
    """A resolved scenario with settings applied: what `load_scenario` gives with the same settings."""
    draft = Draft(Origins(f"scenario '{scenario.name}'"), scenario)
    amended = _resolved(draft, settings)
    name = amended.base_year and amended.base_year.scenario
    if scenario.base_year and name == scenario.base_year.scenario:
        return remembering(amended, described_by(scenario))
    return remembering(amended, _described(name, None, draft, {}) if name else None)


def draft_of(layers: Sequence[Layer], stages: dict[Path, Any] | None = None) -> Draft:
    """The layers laid in order. `stages` gets the data as it stands after each."""
    path = layers[-1].path
    draft = Draft(Origins(str(path)))
    stem = path.stem.encode(errors="replace").decode()  # a file's name need not be valid text
    draft.lay({"name": Node(stem, str(path))}, path.parent)
    for layer in layers:
        draft.lay(layer.entries, layer.path.parent)
        if stages is not None:
            stages[layer.path.resolve()] = draft.data
    return draft


def _names_a_base_year(layer: Layer) -> bool:
    section = layer.entries.get("base_year")
    return section is not None and isinstance(section.value, dict) and "scenario" in section.value


def _described(name: str, naming: Layer | None, draft: Draft, stages: dict[Path, Any]) -> Scenario:
    """The scenario that describes the base year. It is mostly a parent, which need not be read again."""
    path = named_in(naming, name, str(draft.origins.error(("base_year", "scenario"), "")))
    if (data := stages.get(path.resolve())) and not next(_missing(scenario_shape(), data, ()), None):
        return _through_json(_through_json(data))
    return _resolved(draft_of(read_layers(path)), ())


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
