"""Starting a run, and carrying it to its end."""

import gc
import re
from collections.abc import Callable, Iterator, Sequence
from importlib.metadata import version
from pathlib import Path

from events.base import DIGEST_VERSION, FORMAT, MODEL, REVISION, Event, RunStarted
from events.errors import InputError
from events.inputs.fit import Fit
from events.inputs.fleet import Fleet
from events.inputs.scenario import Scenario
from events.journal import Journal
from events.log import LOG_NAME, LogReader
from sim.files.ownership import check_replaceable, is_page
from sim.process.diagnostics import logger, quiet_unless_configured
from sim.results.folder import (
    REPORT_NAME,
    RUNS,
    check_free,
    check_ours,
    check_own,
    clear_earlier_run,
    earlier_run,
    folder_name,
    free_folder,
)
from sim.results.run import Run, open_run
from sim.results.tables import FILES, Tables
from sim.results.tables.growing import GrowingFiles
from sim.results.tables.market import model_notice
from sim.results.tables.tables import tables_of

BRIEF_FILES = ("summary",)
LAST_SEED = 2**32 - 1
_LIBRARIES = ("heatlog", "highspy", "numpy")


def begin(
    source: str | Path | Scenario,
    *,
    out: str | Path | None,
    seed: int | None,
    until: int | None,
    settings: Sequence[str],
    fleet: Sequence[str | Path],
    replace: bool = False,
) -> Journal:
    """Read and check all the inputs, and only then start a log."""
    from sim.inputs.fleet import load_fleet
    from sim.inputs.scenario.magnitudes import warn_of_doubts

    if replace and out is None:
        raise InputError("--replace: name the folder of the run to replace, with --out.")
    if out is not None:
        (earlier_run if replace else check_free)(Path(out))
    scenario = resolve(source, seed=seed, until=until, settings=settings)
    plants = load_fleet(scenario, fleet)
    gc.collect(0)  # frees the tables that were read, whose rows refer back to them, while the collector is paused
    warn_of_doubts(scenario, plants)
    if replace and out is not None:
        header = header_of(scenario, plants)
        clear_earlier_run(Path(out))
        return Journal.start(Path(out) / LOG_NAME, header)
    return open_log(scenario, plants, out)


def open_log(scenario: Scenario, plants: Fleet, out: str | Path | None) -> Journal:
    """A new log in `out`, or else in a new folder under `runs`."""
    if out is not None:
        return start(scenario, plants, Path(out))
    header, claimed = header_of(scenario, plants), [] if RUNS.exists() else [RUNS]
    journal = Journal.start(free_folder(RUNS / folder_name(scenario)) / LOG_NAME, header)
    journal.made += [journal.path.parent, *claimed]
    return journal


def reopen(run: str | Path | Run, report: bool = True) -> Journal:
    path = open_run(run).log
    LogReader(path)  # refuses a file that is no log
    check_own(path.parent, path)
    check_ours(path.parent, FILES)
    if report:
        check_replaceable(path.parent / REPORT_NAME, is_page)
    journal = Journal.reopen(path)
    for draft in path.parent.glob(".*.part"):  # of a killed run; the lock shows that no other is writing here
        if re.fullmatch(rf"\.(({'|'.join(FILES)})\.csv|{REPORT_NAME})\.[0-9]+\.part", draft.name):
            draft.unlink()
    if not journal.finished:
        warn_of_other_writers(journal)
    return journal


def resolve(
    source: str | Path | Scenario, *, seed: int | None = None, until: int | None = None, settings: Sequence[str] = ()
) -> Scenario:
    """The scenario as the log will hold it: `until` becomes its `end_year`."""
    from msgspec.structs import replace

    from sim.inputs.scenario import amend, load_scenario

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


def warn_of_other_writers(journal: Journal) -> None:
    """Say so if another model, or other libraries, wrote the years that a journal carries on from."""
    if journal.model_change:
        logger().warning(model_notice(journal.model_change))
    if changed := other_versions(journal.header):
        logger().warning("other versions wrote this log, so later years may differ", versions=changed)


def start(scenario: Scenario, fleet: Fleet, folder: Path, fit: Fit | None = None) -> Journal:
    """Open a new log in a folder, which is made if need be."""
    check_free(folder)
    return Journal.start(folder / LOG_NAME, header_of(scenario, fleet, fit))


def header_of(scenario: Scenario, fleet: Fleet, fit: Fit | None = None) -> RunStarted:
    """A log's first line, with the base year fitted if the scenario has one and no `fit` of it is at hand."""
    from sim.inputs.fleet.pins import check_pins

    check_pins(scenario, fleet)
    if scenario.is_fitted and fit is None:
        from markets.errors import CaseError, SolveError
        from sim.engine.fitting.fit import fit_base_year

        try:
            fit = fit_base_year(scenario, fleet)
        except (CaseError, SolveError) as error:
            raise InputError(f"scenario '{scenario.name}', base_year: its market cannot be fitted: {error}") from None
    return RunStarted(
        year=scenario.start_year,
        format=FORMAT,
        versions=versions(),
        scenario=scenario,
        fleet=fleet,
        fit=fit,
        revision=REVISION,
        model=MODEL,
        digest_version=DIGEST_VERSION,
    )


def finish(journal: Journal, on_year: Callable[[Tables], None] | None = None, *, brief: bool = False) -> Run:
    """Step to the last year, write the CSV files beside the log, and close the journal.

    `on_year` is given the tables as they gain each year. A `markets.errors.SolveError` leaves the log intact.
    With `brief`, so are the tables, and the summary is the only file.
    """
    with journal:
        tables = tables_of(LogReader(journal.path), brief=brief)
        with GrowingFiles(tables, BRIEF_FILES if brief else FILES) as sheets:
            for events in further_years(journal):
                sheets.add_year(journal.state, events)
                if on_year:
                    on_year(tables)
            tables.state, tables.digest = journal.state, journal.chain.sha256
            sheets.save(journal.path.parent)
    return Run(journal.path, tables)


def years_of(journal: Journal) -> Iterator[list[Event]]:
    """Simulate on under the inputs now in force, giving each year's events once it is committed."""
    from markets.errors import CaseError
    from sim.engine.model import World

    quiet_unless_configured()
    world = World(journal)
    while world.running:
        try:
            world.simulate_year()
        except CaseError as error:
            raise InputError(f"The market of {journal.state.year} cannot be built from these inputs: {error}") from None
        yield world.events


def further_years(journal: Journal) -> Iterator[list[Event]]:
    """The years left. Some faults of the inputs show only in the first market, and then a new log is withdrawn."""
    try:
        yield from () if journal.finished else years_of(journal)
    except InputError:
        journal.withdraw()
        raise
