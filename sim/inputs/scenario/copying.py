"""Copying a bundled scenario, with its parents and tables, to a folder of the user's."""

from pathlib import Path

from events.errors import InputError, nearest
from sim.files.writing import replacing
from sim.inputs.scenario.files import BUNDLED_FOLDER, bundled, read_layers
from sim.inputs.scenario.loading import draft_of, load_scenario
from sim.inputs.scenario.schema import SCHEMA_FILE, schema_text

_SCHEMA_LINE = f"# yaml-language-server: $schema={SCHEMA_FILE}\n".encode()


def copy_bundled(name: str, folder: Path) -> list[Path]:
    """The files written, the scenario's own first."""
    _check(name, folder)
    layers = read_layers(bundled()[name])
    sources = [*(layer.path for layer in reversed(layers)), *draft_of(layers).tables_read]
    files = {folder / source.relative_to(BUNDLED_FOLDER): _content(source) for source in sources}
    files[folder / SCHEMA_FILE] = schema_text().encode()
    return _written(files)


def write_as_workbook(name: str, folder: Path, changes: bool = False) -> list[Path]:
    """The whole scenario in one file; or, for `changes`, an empty workbook that extends it."""
    from sim.inputs.scenario.workbook.sources import Sources
    from sim.inputs.scenario.workbook.writing import workbook_of

    _check(name, folder)
    sources = Sources(draft_of(read_layers(bundled()[name])).origins)
    content = workbook_of(load_scenario(bundled()[name]), sources, name if changes else "")
    return _written({folder / f"{'changes' if changes else name}.xlsx": content})


def _check(name: str, folder: Path) -> None:
    if name not in bundled():
        raise InputError(f"--from: '{name}' is not a bundled scenario. {nearest(name, bundled())}")
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: this is a file. Name a folder.")


def _written(files: dict[Path, bytes]) -> list[Path]:
    for path, content in files.items():
        if path.exists() and (path.is_dir() or path.read_bytes() != content):
            raise InputError(f"{path}: exists already and differs, so nothing was written. Choose another folder.")
    for path, content in files.items():
        with replacing(path) as draft:
            draft.write_bytes(content)
    return list(files)


def _content(source: Path) -> bytes:
    content = source.read_bytes()
    return _SCHEMA_LINE + content if source.suffix == ".yaml" and b"$schema=" not in content else content
