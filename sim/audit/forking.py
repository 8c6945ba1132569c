"""Forking a run: its history before a year, then changed inputs."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from msgspec.structs import replace

from events import codec
from events.base import RunForked
from events.errors import InputError
from events.inputs.scenario import Scenario
from events.journal import Journal, check_appendable
from events.log import LOG_NAME, LogReader
from events.state import State
from sim.engine.running import resolve, warn_of_other_writers
from sim.inputs.fleet.pins import check_pins
from sim.inputs.scenario.magnitudes import warn_of_doubts
from sim.process.diagnostics import logger, quiet_unless_configured
from sim.results.folder import check_free, clear_earlier_run, earlier_run
from sim.results.run import Run, open_run

_SHAPE_THE_FLEET = (
    *(("pipeline", key) for key in ("undated_years", "phase_mt", "phase_years")),
    *(("renovation_window", key) for key in ("furnace_mt", "years_apart")),
)


def branch(run: str | Path | Run, at: int, settings: Sequence[str], out: Path, replacing: bool = False) -> Journal:
    """The fork's log, ready for its first own year."""
    quiet_unless_configured()
    (earlier_run if replacing else check_free)(out)
    parent = LogReader(open_run(run).log)
    if replacing and out.resolve() == parent.path.parent.resolve():
        raise InputError(f"{out}: a fork cannot replace its own parent. Choose another folder.")
    check_appendable(parent)
    history, forks = _history(parent, at)
    before = LogReader(parent.path)
    state = before.replay(at - 1) if at > parent.header.year else before.state
    inputs = next((event.scenario for event in reversed(forks) if event.year <= at), parent.header.scenario)
    scenario = resolve(inputs, settings=settings)
    for fault in _cannot_apply(scenario, state):
        raise InputError(f"--set: a fork cannot {fault}. Start a new run for that.")
    if scenario.end_year < at:
        raise InputError(f"--at {at}: the scenario ends with {scenario.end_year}. Add --set end_year=YEAR to go on.")
    if later := [event.year for event in forks if event.year > at]:
        text = "the parent's inputs changed again after this year; the fork leaves those changes out"
        logger().warning(text, years=later)
    for section, key in _SHAPE_THE_FLEET:
        old, new = (getattr(getattr(x, section), key, None) for x in (inputs, scenario))
        if old and new and old != new:
            logger().warning(f"{section}.{key} is ignored in a fork, as it shapes the opening fleet. Start a new run.")
    check_pins(scenario, state.fleet, state)
    warn_of_doubts(scenario, state.fleet)
    event = RunForked(year=at, parent_sha256=parent.chain.sha256, scenario=scenario)
    if replacing:
        clear_earlier_run(out)
    journal = Journal.branch(out / LOG_NAME, b"".join([*history, codec.encode([event], len(history))]))
    warn_of_other_writers(journal)
    return journal


def _history(parent: LogReader, at: int) -> tuple[list[bytes], list[RunForked]]:
    """The parent's lines before a year, and all its own forks. It is read to its end, which gives its digest."""
    first = following = parent.header.year
    lines, forks = [parent.lines[0].rstrip(b"\n") + b"\n"], []
    for events in parent.years(refusals=False):
        forks += [event for event in events if isinstance(event, RunForked)]
        lines += parent.lines if following < at else []
        following += 1
    if not first <= at <= following:
        raise InputError(f"--at {at}: {parent.path} can be forked at {first} to {following}. Give one of those years.")
    return lines, [*forks, *filter(None, [parent.pending_fork()])]


def _cannot_apply(new: Scenario, state: State) -> Iterator[str]:
    """The changes that would give the history kept another meaning."""
    old, plants = state.scenario, state.fleet.plants
    if new.start_year != old.start_year:
        yield "change start_year"
    if new.fleet != old.fleet:
        yield "change `fleet`, as the opening fleet is history"
    if new.base_year and (
        not old.base_year or replace(new.base_year, as_it_was={}) != replace(old.base_year, as_it_was={})
    ):
        yield "change `base_year`, as its fit is history"
    if new.pipeline and not old.pipeline and not state.fleet.projects:
        yield "turn on `pipeline`, as its projects come with the opening fleet"
    if new.is_fitted and not state.fit:
        yield "fit a base year that its parent did not"
    countries = {plant.country for plant in plants} | {plant.country for plant in state.plants.values()}
    for iso3 in sorted(countries - new.countries.keys()):
        yield f"remove {iso3}, which has plants"
    for name in sorted(_technologies_in_use(state) & old.technologies.keys()):
        was, now = old.technologies[name], new.technologies.get(name)
        if now is None:
            yield f"remove {name}, which is in use (technologies.{name}.last_year bans it)"
        elif (now.product, now.tags, now.captured_t) != (was.product, was.tags, was.captured_t):
            yield f"change the product, tags or captured_t of {name}, which is in use"
    for name, commodity in old.commodities.items():
        other = new.commodities.get(name)
        if other is None or (other.product, other.cold) != (commodity.product, commodity.cold):
            yield f"remove the commodity {name}, or change its product or cold form"


def _technologies_in_use(state: State) -> set[str]:
    return {
        *(furnace.technology for plant in state.fleet.plants for furnace in plant.furnaces),
        *(furnace.technology for furnace in state.furnaces.values()),
        *(furnace.switch.technology for furnace in state.furnaces.values() if furnace.switch),
        *(name for project in state.fleet.projects for name in (unit.technology for unit in project.plant.furnaces)),
        *(prospect.technology for prospect in state.prospects.values()),
    }
