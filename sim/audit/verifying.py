"""Verifying a log: its chain, its state digests, the conservation rules, and on request a second simulation."""

from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

import msgspec

from events.base import MODEL, Event, RunForked
from events.errors import DamagedLogError, InputError
from events.log import LogReader
from sim.audit.rules import RULES
from sim.audit.rules.year import Lookup, Opening, Year
from sim.audit.wording import spans
from sim.results.run import Run, open_run

BREAKAGE = (LookupError, ArithmeticError, ValueError, TypeError, AssertionError, MemoryError)
"""What a forged log can make the code raise."""

_KEPT = 5  # breaches of one rule in one year
_SHOWN = 20


class Fault(msgspec.Struct, frozen=True):
    year: int | None  # none if the log is too damaged to tell
    check: str  # `chain`, `ending`, `rerun`, or the name of a rule
    text: str


class Verdict(msgspec.Struct):
    ok: bool = False
    digest: str = ""  # SHA-256 of the log, given only if all is well
    first_year: int | None = None
    last_year: int | None = None  # the last whose chain and state digest hold
    events: int = 0
    rules: tuple[str, ...] = tuple(RULES)
    rerun: bool = False  # whether a second simulation of every year gave the same events
    faults: list[Fault] = []
    notes: list[str] = []
    models: dict[int, int] = {}  # by year: the number of the model that wrote it


def verify(run: str | Path | Run, *, rerun: bool = False) -> Verdict:
    """Damage is a fault of the verdict. Only a log that is missing, or of a newer format, raises."""
    verdict = Verdict()
    try:
        reader = LogReader(open_run(run).log)
        _check(reader, verdict)
        if rerun and verdict.last_year is not None:
            _rerun(reader, verdict)
    except DamagedLogError as error:
        verdict.faults.append(Fault(error.year, "chain", str(error)))
    if not verdict.faults:
        verdict.ok, verdict.digest = True, reader.chain.sha256
    return verdict


def as_text(verdict: Verdict) -> str:
    if not verdict.ok:
        lines = [f"FAILED {fault.year or 'opening'} [{fault.check}] {fault.text}" for fault in verdict.faults]
        more = [f"And {len(lines) - _SHOWN:,} more; --json lists them."] * (len(lines) > _SHOWN)
        return "\n".join([*lines[:_SHOWN], *more, *verdict.notes])
    passed = [
        f"Verified {verdict.first_year}-{verdict.last_year}, {verdict.events:,} events: "
        f"the hash chain, the state digests and {len(verdict.rules)} conservation rules hold.",
        *["A second simulation from the log's own inputs gave the same events."] * verdict.rerun,
    ]
    return "\n".join([*passed, *verdict.notes, f"Digest: {verdict.digest}"])


def invalid_inputs(run: Path) -> str:
    """What `check` would refuse in a log's scenarios; empty if nothing."""
    from sim.inputs.scenario import amend

    reader = LogReader(run)
    forks = [event for events in reader.years(refusals=False) for event in events if isinstance(event, RunForked)]
    for event in (reader.header, *forks, reader.pending_fork()):
        if event:
            entries = msgspec.to_builtins(event.scenario)
            (entries["base_year"] or {}).pop("as_it_was", None)
            try:
                amend(
                    event.scenario, [f"{key}={msgspec.json.encode(value).decode()}" for key, value in entries.items()]
                )
            except InputError as error:
                return f"its scenario of {event.year} is not valid ({error})."
    return ""


def _check(reader: LogReader, verdict: Verdict) -> None:
    state, verdict.first_year = reader.state, reader.header.year
    opening, lookup = Opening.of(state), None
    _check_numbering(reader)
    for events in reader.applied():
        reader.check_state(events[-1])
        _check_numbering(reader)
        _check_frame(reader, events)
        verdict.models[state.year] = state.model
        if state.year > state.scenario.end_year:
            raise reader.damaged(f"the scenario ends with {state.scenario.end_year}")
        try:
            with reader.making_sense():
                lookup = lookup if lookup and lookup.scenario is state.scenario else Lookup(state.scenario)
                verdict.faults += _breaches(Year(opening, events, state, lookup))
        except DamagedLogError:
            raise
        except InputError as error:
            raise reader.damaged(f"its scenario is not valid ({error})") from None
        opening, verdict.last_year, verdict.events = Opening.of(state), state.year, reader.chain.lines
    verdict.faults += _ending(reader)


def _check_numbering(reader: LogReader) -> None:
    for seq, line in enumerate(reader.lines, reader.chain.lines - len(reader.lines)):
        if not line.startswith(b'{"seq":%d,' % seq):
            raise reader.damaged(f"line {seq + 1} does not have the seq {seq}")


def _check_frame(reader: LogReader, events: Sequence[Event]) -> None:
    kinds = [type(event).__name__ for event in events]
    opening = [kind for kind in ("RunForked", "ModelChanged") if kind in kinds] + ["YearOpened"]
    opens, rest = kinds[: len(opening)] == opening, {*kinds[len(opening) :]}
    once = all(kinds.count(kind) == 1 for kind in ("YearOpened", "MarketCleared", "PricesSet", "YearCommitted"))
    if not opens or not once or {"RunStarted", *opening} & rest or len(events) != len(reader.lines):
        raise reader.damaged("it does not have one opening, one market and one set of prices")
    if any(event.year != reader.state.year for event in events):
        raise reader.damaged("it holds an event of another year")


def _breaches(year: Year) -> Iterator[Fault]:
    for name, rule in RULES.items():
        found = rule(year)
        yield from (Fault(year.year, name, text) for text in islice(found, _KEPT))
        if rest := sum(1 for _ in found):
            yield Fault(year.year, name, f"and {rest:,} more")


def _ending(reader: LogReader) -> Iterator[Fault]:
    year, fork = reader.state.year, reader.pending_fork()
    end_year = (fork or reader.state).scenario.end_year
    if year < end_year:
        yield Fault(year + 1, "ending", f"{year + 1} has no commit, and the run goes to {end_year}. Resume it.")
    elif reader.uncommitted:
        yield Fault(year, "ending", f"the log goes on for {len(reader.uncommitted):,} line(s) after its last commit.")
    elif reader.lacks_newline:
        yield Fault(year, "ending", "the last commit lacks its newline. Resuming the run adds it.")


def _rerun(reader: LogReader, verdict: Verdict) -> None:
    from sim.audit.rerunning import first_difference
    from sim.engine.running import other_versions

    own = [year for year, model in verdict.models.items() if model == MODEL]
    for other in sorted({*verdict.models.values()} - {MODEL}):
        years = spans(year for year, model in verdict.models.items() if model == other)
        verdict.notes.append(
            f"Model {other} wrote {years}, and this is model {MODEL}, so that was not simulated again."
        )
    if not own:
        return
    if changed := other_versions(reader.header):
        verdict.notes.append(f"Other versions wrote this log, so a rerun may differ with no fault in it: {changed}.")
    try:
        found = first_difference(reader.path)
    except BREAKAGE:
        if not (reason := "see the faults above." if verdict.faults else invalid_inputs(reader.path)):
            raise
        found = reader.header.year, f"the log's inputs cannot be simulated: {reason}"
    if found:
        verdict.faults.append(Fault(found[0], "rerun", found[1]))
    elif len(own) < len(verdict.models):
        verdict.notes.append(f"A second simulation of {spans(own)} gave the same events.")
    else:
        verdict.rerun = True
