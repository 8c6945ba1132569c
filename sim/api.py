"""The public functions that join several layers. Each imports only what it needs."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from events.errors import InputError, nearest

if TYPE_CHECKING:
    from agents.budgeting import Solution
    from events.inputs.fleet import Fleet
    from events.inputs.scenario import Scenario
    from events.journal import Journal
    from markets.propagation import Chain
    from markets.result import Clearing
    from sim.audit.story import Story
    from sim.inputs.history.folder import History
    from sim.results.run import Run
    from sim.results.scores import Hindcast
    from sim.results.tables import Tables


def run(
    scenario: "str | Path | Scenario",
    *,
    out: str | Path | None = None,
    seed: int | None = None,
    until: int | None = None,
    settings: Sequence[str] = (),
    fleet: Sequence[str | Path] = (),
    report: bool = True,
    replace: bool = False,
) -> "Run":
    """Simulate a scenario: a file, a bundled name or a loaded one. `settings` are `KEY=VALUE`, as for `--set`.

    With `replace`, an earlier run in `out` gives way, once the new inputs have passed their checks.
    """
    from sim.engine.running import begin

    journal = begin(scenario, out=out, seed=seed, until=until, settings=settings, fleet=fleet, replace=replace)
    return complete(journal, report=report)


def resume(run: "str | Path | Run", *, report: bool = True) -> "Run":
    """Carry on after the last committed year, and write the tables anew."""
    from sim.engine.running import reopen

    return complete(reopen(run, report), report=report)


def fork(
    run: "str | Path | Run",
    at: int,
    *,
    out: str | Path,
    settings: Sequence[str] = (),
    report: bool = True,
    replace: bool = False,
) -> "Run":
    """Keep the years before `at`, and simulate on under the inputs of that year with `KEY=VALUE` settings."""
    from sim.audit.forking import branch

    return complete(branch(run, at, settings, Path(out), replace), report=report)


def complete(journal: "Journal", on_year: "Callable[[Tables], None] | None" = None, report: bool = True) -> "Run":
    """Carry an open journal to its end, and write the tables and the report beside it."""
    from sim.engine.running import finish
    from sim.results.folder import REPORT_NAME

    finished = finish(journal, on_year)
    if report:
        report_run(finished, finished.folder / REPORT_NAME)
    return finished


def hindcast(
    history: str | Path,
    start: int,
    *,
    fleet: Sequence[str | Path] = (),
    real_fleet: bool = False,
    seed: int | None = None,
    settings: Sequence[str] = (),
    out: str | Path | None = None,
) -> "Hindcast":
    """Run the world from a past year on a history's demand and input prices, and score it against what happened."""
    journal, past = begin_hindcast(history, start, fleet, real_fleet, seed, settings, out)
    return score_hindcast(complete(journal), past)


def begin_hindcast(
    history: str | Path,
    start: int,
    fleet: Sequence[str | Path],
    real_fleet: bool,
    seed: int | None,
    settings: Sequence[str],
    out: str | Path | None,
) -> "tuple[Journal, History]":
    from sim.engine.running import open_log, resolve
    from sim.inputs.history import fleet as past_fleet
    from sim.inputs.history.folder import read_history
    from sim.inputs.history.scenario import EXAMPLE, past_scenario, past_world
    from sim.results.folder import check_free

    if out is not None:
        check_free(Path(out), ("score.csv", "comparison.csv", "hindcast.html"))
    world, files = past_world(), [Path(file) for file in ([fleet] if isinstance(fleet, str | Path) else fleet)]
    past = read_history(
        EXAMPLE if str(history) == "example" and not Path(history).exists() else Path(history), world.countries
    )
    scenario = resolve(past_scenario(world, past, start, real_fleet), seed=seed, settings=settings)
    plants = past_fleet.real_fleet(scenario, world, files) if real_fleet else load_fleet(files, scenario)
    if plants.kind == "stand-in":
        past.notes.append("The stand-in fleet knows no past closures, so this score says little. Give the tracker.")
    return open_log(scenario, plants, out), past


def score_hindcast(run: "Run", history: "History") -> "Hindcast":
    """Score a run of past years, and write score.csv, comparison.csv and hindcast.html beside it."""
    from sim.pages.report.hindcast_report import write_hindcast_report
    from sim.results import scores

    state, rows = run.tables.state, scores.comparisons(run.tables, history)
    score = scores.score(rows, [*history.notes, *state.fleet.notes, *(state.fit.notes if state.fit else ())])
    scores.write_scores(run.folder, score, rows)
    write_hindcast_report(run.folder / "hindcast.html", run.scenario, score, rows)
    return scores.Hindcast(run, score, rows)


def explain(run: "str | Path | Run", id: str, year: int | None = None) -> "Story":
    """The story of a furnace, plant or company, found by its id or by part of its name."""
    from sim.audit.explain import story

    return story(run, id, year)


def report_run(run: "str | Path | Run", path: str | Path, other: "str | Path | Run | None" = None) -> Path:
    """Write a run's report, or its comparison with another, as one HTML file."""
    from sim.pages.report import write_report
    from sim.results.run import open_run

    if Path(path).suffix.casefold() not in (".html", ".htm"):
        raise InputError(f"{path}: a report is an HTML file. Give it a name that ends in .html.")
    write_report(open_run(run).tables, Path(path), None if other is None else open_run(other).tables)
    return Path(path)


def load_fleet(files: Sequence[str | Path] = (), scenario: "str | Path | Scenario" = "world") -> "Fleet":
    """The plants that a scenario would start with: those of tracker workbooks or fleet tables, or else its own."""
    from events.inputs.scenario import Scenario
    from sim.inputs import fleet
    from sim.inputs.scenario import load_scenario

    return fleet.load_fleet(scenario if isinstance(scenario, Scenario) else load_scenario(scenario), files)


def market(file: str | Path, engine: str = "hubs", *, price_ceiling: float | None = None) -> "tuple[Clearing, Chain]":
    """Clear a market case: its flows, and its bills and trade. A price ceiling in USD/t adds marginal prices."""
    from markets.clearing import ENGINES, clear
    from markets.errors import CaseError
    from markets.propagation import propagate
    from sim.inputs.market_file import read_case
    from sim.process.diagnostics import quiet_unless_configured

    if engine not in ENGINES:
        raise InputError(f"There is no engine '{engine}'. {nearest(engine, ENGINES)}")
    quiet_unless_configured()
    case = read_case(Path(file))
    try:
        clearing = clear(case, engine, price_ceiling=price_ceiling)
    except CaseError as error:
        raise InputError(f"{file}: {error}") from None
    return clearing, propagate(case, clearing)


def budget(file: str | Path, *, time_limit_s: float | None = None) -> "Solution":
    """Solve a capital-budgeting problem in LOGOS's XML. This runs any Python modules that the file names."""
    from agents.budgeting.solver import solve
    from sim.inputs.budget_file import load_budget

    return solve(load_budget(file), time_limit_s=time_limit_s)
