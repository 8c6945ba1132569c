"""Starting a run, and carrying it to its end."""

import itertools
import re
from collections.abc import Callable, Iterator, Sequence
from importlib.metadata import version
from pathlib import Path

import structlog

from events.base import FORMAT, Event, RunStarted
from events.errors import InputError
from events.fleet import Fleet
from events.journal import Journal
from events.log import LOG_NAME, LOG_NAMES, LogReader
from events.scenario import Scenario
from sim.api import load_fleet
from sim.collector import collector_paused
from sim.diagnostics import quiet_unless_configured
from sim.runs import Run, open_run
from sim.tables import Tables, read_tables

REPORT_NAME = "report.html"
RUNS = Path("runs")
LAST_SEED = 2**32 - 1
_LIBRARIES = ("heatlog", "highspy", "numpy")


def run(
    scenario: str | Path | Scenario,
    *,
    out: str | Path | None = None,
    seed: int | None = None,
    until: int | None = None,
    settings: Sequence[str] = (),
    fleet: Sequence[str | Path] = (),
    report: bool = True,
) -> Run:
    """Simulate a scenario: a file, a bundled name or a loaded one. `settings` are `KEY=VALUE`, as for `--set`."""
    journal = begin(scenario, out=out, seed=seed, until=until, settings=settings, fleet=fleet)
    return finish(journal, report=report)


def resume(run: str | Path | Run, *, report: bool = True) -> Run:
    """Carry on after the last committed year, and write the tables anew."""
    return finish(reopen(run), report=report)


def begin(
    source: str | Path | Scenario,
    *,
    out: str | Path | None,
    seed: int | None,
    until: int | None,
    settings: Sequence[str],
    fleet: Sequence[str | Path],
) -> Journal:
    """Read and check all the inputs, and only then start a log."""
    from sim.scenario.magnitudes import warn_of_doubts

    if out is not None:
        check_free(Path(out))
    scenario = resolve(source, seed=seed, until=until, settings=settings)
    plants = load_fleet(fleet, scenario)
    warn_of_doubts(scenario, plants)
    if out is not None:
        return start(scenario, plants, Path(out))
    claimed = [] if RUNS.exists() else [RUNS]
    journal = start(scenario, plants, free_folder(RUNS / folder_name(scenario)))
    journal.made += [journal.path.parent, *claimed]
    return journal


def reopen(run: str | Path | Run) -> Journal:
    log = open_run(run).log
    LogReader(log)  # refuses a file that is no log
    check_own(log.parent, log)
    with collector_paused():
        journal = Journal.reopen(log)
    if not journal.finished:
        check_versions(journal.header)
    return journal


def resolve(
    source: str | Path | Scenario, *, seed: int | None = None, until: int | None = None, settings: Sequence[str] = ()
) -> Scenario:
    """The scenario as the log will hold it: `until` becomes its `end_year`."""
    from msgspec.structs import replace

    from sim.scenario import amend, load_scenario

    if seed is not None and not 0 <= seed <= LAST_SEED:
        raise InputError(f"--seed {seed}: give a whole number from 0 to {LAST_SEED:,}.")
    changes = [*([settings] if isinstance(settings, str) else settings), *([] if seed is None else [f"seed={seed}"])]
    scenario = amend(source, changes) if isinstance(source, Scenario) else load_scenario(source, changes)
    if until is None:
        return scenario
    if not scenario.start_year <= until <= scenario.end_year:
        years = f"{scenario.start_year} to {scenario.end_year}"
        raise InputError(f"--until {until}: '{scenario.name}' runs from {years}. Give one of those, or --set end_year.")
    return replace(scenario, end_year=int(until))


def check_free(folder: Path) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: this is a file. Name a folder for the run.")
    if any((folder / name).exists() for name in LOG_NAMES):
        raise InputError(f"{folder}: holds a log, which is never overwritten. Choose another folder, or `resume` it.")


def check_own(folder: Path, log: Path) -> None:
    """Tables beside a log are that log's."""
    beside = [folder / name for name in LOG_NAMES if (folder / name).exists()]
    if beside and not any(other.samefile(log) for other in beside):
        raise InputError(f"{folder}: holds the log and tables of another run than {log}. Use a folder for each.")


def folder_name(scenario: Scenario) -> str:
    """The scenario's name, in characters that every file system takes."""
    return re.sub(r"[^\w-]+", "-", scenario.name).strip("-")[:60] or "run"


def free_folder(base: Path) -> Path:
    """Make `base`, or if that is taken `base-2`, `base-3`... Making it is the claim, so two runs never share one."""
    base.parent.mkdir(parents=True, exist_ok=True)
    for number in itertools.count(1):
        folder = base if number == 1 else base.with_name(f"{base.name}-{number}")
        try:
            folder.mkdir()
        except FileExistsError:
            continue
        break
    return folder


def versions() -> dict[str, str]:
    return {name: version(name) for name in _LIBRARIES}


def other_versions(header: RunStarted) -> str:
    """The libraries that are not the ones that wrote a log, in words; empty if all are."""
    written = header.versions
    return ", ".join(
        f"{name} {written.get(name, 'unknown')} then and {now} now"
        for name, now in versions().items()
        if written.get(name) != now
    )


def check_versions(header: RunStarted) -> None:
    if changed := other_versions(header):
        quiet_unless_configured()
        structlog.get_logger().warning("other versions wrote this log, so later years may differ", versions=changed)


def start(scenario: Scenario, fleet: Fleet, folder: Path) -> Journal:
    """Open a new log in a folder, which is made if need be."""
    check_free(folder)
    header = RunStarted(year=scenario.start_year, format=FORMAT, versions=versions(), scenario=scenario, fleet=fleet)
    return Journal.start(folder / LOG_NAME, header)


def finish(journal: Journal, on_year: Callable[[Tables], None] | None = None, report: bool = True) -> Run:
    """Step to the last year, write the CSV files and the report beside the log, and close the journal.

    `on_year` is given the tables after each commit. A `markets.errors.SolveError` leaves the log intact.
    """
    with journal, collector_paused():
        tables = read_tables(journal.path)
        for events in _further_years(journal):
            tables.add_year(journal.state, events)
            tables.digest = journal.chain.sha256
            if on_year:
                on_year(tables)
        tables.write(journal.path.parent)
        if report:
            from sim.report import write_report

            write_report(tables, journal.path.parent / REPORT_NAME)
    return Run(journal.path, tables)


def years_of(journal: Journal) -> Iterator[list[Event]]:
    """Simulate on under the inputs now in force, giving each year's events once it is committed."""
    from markets.errors import CaseError
    from sim.engine.model import World

    quiet_unless_configured()
    world = World(journal)
    while world.running:
        try:
            world.step()
        except CaseError as error:
            raise InputError(f"The market of {journal.state.year} cannot be built from these inputs: {error}") from None
        yield world.events


def _further_years(journal: Journal) -> Iterator[list[Event]]:
    """Some faults of the inputs show only when the first market is built."""
    try:
        yield from () if journal.finished else years_of(journal)
    except InputError:
        journal.withdraw()
        raise
