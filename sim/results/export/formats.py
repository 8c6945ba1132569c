"""Writing every table of a run in one format."""

from pathlib import Path
from typing import get_args, get_type_hints

from events.errors import InputError, nearest
from sim.files.ownership import Sign, check_replaceable, is_headed, is_untouched_workbook, opens_with
from sim.files.writing import replacing, write_csv, write_workbook
from sim.results.export.iamc import write_iamc
from sim.results.folder import check_own
from sim.results.run import Run, open_run
from sim.results.tables import ROW_TYPES, Tables

_ABOUT = ("key", "value")


def export_run(run: str | Path | Run, format: str = "csv", out: str | Path | None = None) -> list[Path]:
    """Write `csv`, `parquet`, `xlsx` or `iamc` to a folder, by default `export` in the run's. Gives the files."""
    if format not in _WRITERS:
        raise InputError(f"--format {format}: there is no such format. {nearest(format, _WRITERS)}")
    opened = open_run(run)
    folder = opened.folder / "export" if out is None else Path(out)
    check_own(folder, opened.log)
    for name, is_ours in _files(format).items():
        check_replaceable(folder / name, is_ours)
    if not opened.tables.summary:
        raise InputError(f"{opened.log}: no year is committed yet, so there is nothing to export. Resume it first.")
    return _WRITERS[format](opened.tables, folder)


def _files(format: str) -> dict[str, Sign]:
    """What a format writes, each with how an earlier export's is known."""
    if format == "csv":
        tables = {f"{name}.csv": is_headed(row_type._fields) for name, row_type in ROW_TYPES.items()}
        return tables | {"about.csv": opens_with(rb"key,value\nscenario,.*\ndigest,")}
    if format == "parquet":
        return dict.fromkeys((f"{name}.parquet" for name in ROW_TYPES), _is_our_parquet)
    if format == "xlsx":
        return {"run.xlsx": is_untouched_workbook}
    return {"iamc.csv": opens_with(rb"Model,Scenario,Region,Variable,Unit[0-9,]*\nHeatlog")}


def _is_our_parquet(path: Path) -> bool:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        keys = pq.read_schema(path).metadata or {}
    except pa.ArrowException:
        return False
    return b"heatlog" in keys and b"pandas" not in keys


def _about(tables: Tables) -> list[tuple[str, str]]:
    """Where the figures came from, with the credit that the fleet's data asks for."""
    assert tables.header
    scenario = tables.state.scenario
    return [
        ("scenario", scenario.name),
        ("years", f"{scenario.start_year}-{tables.state.year} of {scenario.start_year}-{scenario.end_year}"),
        ("seed", str(scenario.seed)),
        ("fleet", tables.state.fleet.source),
        ("digest", tables.digest),
        *((f"forked at {fork.year} from", fork.parent_sha256) for fork in tables.forks),
        ("model", tables.written_by),
        *tables.header.versions.items(),
    ]


def _csv(tables: Tables, folder: Path) -> list[Path]:
    tables.write(folder, tuple(ROW_TYPES))
    write_csv(folder / "about.csv", _ABOUT, _about(tables))
    return [folder / f"{name}.csv" for name in (*ROW_TYPES, "about")]


def _parquet(tables: Tables, folder: Path) -> list[Path]:
    import pyarrow as pa
    import pyarrow.parquet as pq

    types = {int: pa.int64(), float: pa.float64(), str: pa.string(), bool: pa.bool_()}
    for name, row_type in ROW_TYPES.items():
        kinds = get_type_hints(row_type)
        fields = [(field, types[(get_args(kind) or (kind,))[0]]) for field, kind in kinds.items()]
        table = pa.table(tables.columns(name), schema=pa.schema(fields, metadata=dict(_about(tables))))
        with replacing(folder / f"{name}.parquet") as draft, draft.open("wb") as file:
            pq.write_table(table, file)
    return [folder / f"{name}.parquet" for name in ROW_TYPES]


def _xlsx(tables: Tables, folder: Path) -> list[Path]:
    sheets = {name: (row_type._fields, getattr(tables, name)) for name, row_type in ROW_TYPES.items()}
    write_workbook(folder / "run.xlsx", {"about": (_ABOUT, _about(tables)), **sheets})
    return [folder / "run.xlsx"]


def _iamc(tables: Tables, folder: Path) -> list[Path]:
    write_iamc(tables, folder / "iamc.csv")
    return [folder / "iamc.csv"]


_WRITERS = {"csv": _csv, "parquet": _parquet, "xlsx": _xlsx, "iamc": _iamc}
