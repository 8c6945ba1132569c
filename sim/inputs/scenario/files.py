"""Finding a scenario's file and those that it extends."""

import os
from pathlib import Path

import attrs

from events.errors import InputError, nearest
from sim.files.reading import limits, read_text
from sim.files.reading.text import no_such_file
from sim.files.reading.yaml_tree import Node, parse_yaml
from sim.inputs.scenario.scalars import read_string
from sim.inputs.scenario.tables import is_file
from sim.inputs.scenario.workbook.reading import SUFFIXES, is_scenario_workbook, read_workbook

BUNDLED_FOLDER = Path(__file__).parents[3] / "scenarios"
_NOT_INHERITED = ("name", "description")
_OTHER_FILES = {
    **dict.fromkeys((".ods", ".xls", ".xlsb"), "If it is a scenario, save it as .xlsx."),
    ".csv": "To run on a fleet: heatlog world --fleet FILE",
    **dict.fromkeys((".jsonl", ".gz"), "To read or continue a log: heatlog replay RUN, or heatlog resume RUN"),
    ".xml": "To solve a budgeting problem: heatlog budget FILE",
}


@attrs.frozen
class Layer:
    """One file's top-level keys, less `extends`."""

    path: Path
    entries: dict[str, Node]


def bundled() -> dict[str, Path]:
    """The scenarios that come with Heatlog, by name."""
    return {path.stem: path for path in sorted(BUNDLED_FOLDER.glob("*.yaml"))}


def read_layers(source: str | Path) -> list[Layer]:
    """A scenario's files, the furthest ancestor first."""
    layers = [_read(_locate(str(source), Path(), None, ""))]
    while (extends := layers[0].entries.pop("extends", None)) and extends.value is not None:
        name, child = read_string(extends, ("extends",), "one file or bundled name"), layers[0].path
        path = _locate(name.replace("\\", "/"), child.parent, child, f"{extends.where}: extends: ")
        if any(path.resolve() == layer.path.resolve() for layer in layers):
            raise InputError(f"{extends.where}: extends: {path} leads back to this file. Break the circle.")
        if len(layers) > limits.EXTENDS_DEPTH:
            raise InputError(f"{extends.where}: extends: over the limit of {limits.EXTENDS_DEPTH} parents. Merge some.")
        entries = {key: node for key, node in _read(path).entries.items() if key not in _NOT_INHERITED}
        layers.insert(0, Layer(path, entries))
    return layers


def named_in(layer: Layer | None, name: str, context: str) -> Path:
    """The scenario that a file names, or else a setting. A file's own bare name means the bundled scenario.

    A bare name never means a workbook, whose edits would then be taken for the base year as it was.
    """
    folder, child = (layer.path.parent, layer.path) if layer else (Path(), None)
    return _locate(name.replace("\\", "/"), folder, child, context, workbooks=False)


def _locate(name: str, folder: Path, child: Path | None, context: str, workbooks: bool = True) -> Path:
    """The user's own file comes before a bundled one, so that edits to a copy are never passed over."""
    path, beside = folder / name, folder / f"{name}.yaml"
    if is_file(path):
        return path
    if is_file(beside) and not (child and beside.resolve() == child.resolve()):
        return beside
    book = folder / f"{name}.xlsx"
    if workbooks and is_file(book) and not (child and book.resolve() == child.resolve()) and is_scenario_workbook(book):
        return book
    if name in bundled():
        return bundled()[name]
    if Path(name).name == name and not path.suffix and not os.path.isdir(path):  # noqa: PTH112 (it never raises)
        raise InputError(f"{context}'{name}' is neither a file nor a bundled scenario. {nearest(name, bundled())}")
    hint = f" For the bundled scenario, give its name alone: {path.stem}." if path.stem in bundled() else ""
    raise InputError(f"{context}{no_such_file(path)}{hint}")


def _read(path: Path) -> Layer:
    if use := _OTHER_FILES.get(path.suffix.casefold()):
        raise InputError(f"{path}: this is not a scenario, which is a YAML file or an .xlsx workbook. {use}")
    if path.suffix.casefold() in SUFFIXES:
        return Layer(path, read_workbook(path))
    root = parse_yaml(read_text(path, limits.YAML_BYTES), str(path))
    if not isinstance(root.value, dict):
        problem = "the file is empty" if root.is_blank else "this is not a scenario"
        raise InputError(f"{path}: {problem}. A scenario is YAML with keys, such as 'extends: world'.")
    return Layer(path, dict(root.value))
