"""Running a study from its inputs to its report."""

import importlib.util
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

from attrs import field, frozen

from events.errors import InputError, nearest
from events.inputs.scenario import Scenario
from sim.ensemble.folder import TABLES, StudyFolder, default_folder
from sim.ensemble.report import write_report
from sim.ensemble.spread import Spread, spread_of
from sim.ensemble.study import Member, Study, plan
from sim.ensemble.tables import write_tables
from sim.ensemble.worker import Failure
from sim.process.diagnostics import warn
from sim.results.folder import REPORT_NAME

if TYPE_CHECKING:
    from pandas import DataFrame


class Watcher:
    """A listener to a study's progress. This base passes on the notices alone."""

    def began(self, folder: Path, members: int, skipped: int) -> None:
        pass

    def ended(self, member: str, error: str | None) -> None:
        pass

    def notice(self, text: str) -> None:
        warn(text)


@frozen
class Ensemble:
    """A study whose members have all finished or failed."""

    folder: Path
    skipped: int  # members that had finished before
    errors: dict[str, str]  # by failed member
    study: Study = field(repr=False)
    spreads: tuple[Spread, ...] = field(repr=False)

    def frame(self, name: str) -> "DataFrame":
        """`members`, `percentiles` or `plants`, as in its CSV file."""
        import pandas as pd

        if name not in TABLES:
            raise InputError(f"There is no table '{name}'. {nearest(name, TABLES)}")
        texts = dict.fromkeys(("plant_id", "plant", "digest", "error"), "str")
        path = self.folder / f"{name}.csv"
        return pd.read_csv(path, dtype=texts, keep_default_na=False, na_values=[""])


def run_ensemble(
    scenario: str | Path | Scenario,
    *,
    seeds: int,
    vary: Sequence[str] = (),
    until: int | None = None,
    settings: Sequence[str] = (),
    fleet: Sequence[str | Path] = (),
    workers: int | None = None,
    scheduler: str | None = None,
    out: str | Path | None = None,
    compact: bool = False,
    watcher: Watcher | None = None,
) -> Ensemble:
    """Run `seeds` seeds of every combination of `vary`, each `KEY=A,B,...`. A failed member is in `errors`.

    Local workers import the calling script, so call this under `if __name__ == "__main__":`.
    """
    check_cluster_options(workers, scheduler)
    files = [Path(file) for file in listed(fleet)]
    study = plan(scenario, seeds=seeds, vary=listed(vary), until=until, settings=listed(settings), fleet=files)
    folder, watcher = StudyFolder(default_folder(study) if out is None else Path(out), study), watcher or Watcher()
    folder.check()
    from sim.ensemble import cluster
    from sim.ensemble.dispatching import dispatch

    with ExitStack() as held:
        client = None if scheduler is None else held.enter_context(cluster.existing_cluster(scheduler))
        held.enter_context(folder.claimed(watcher.notice))
        pending = [member for member in study.members() if not folder.has_finished(member, watcher.notice)]
        watcher.began(folder.path, study.size, study.size - len(pending))
        if pending and client is None:
            client = held.enter_context(cluster.local_cluster(min(workers or cluster.default_workers(), len(pending))))
        errors = {}
        for member, result in dispatch(client, pending, compact, watcher.notice) if client else ():
            if isinstance(result, Failure):
                errors[member.name] = result.error
            else:
                folder.keep(member, result, compact=compact)
            watcher.ended(member.name, errors.get(member.name))
        in_order = {member.name: errors[member.name] for member in pending if member.name in errors}
        return _summed_up(folder, study.size - len(pending), in_order)


def _summed_up(folder: StudyFolder, skipped: int, errors: dict[str, str]) -> Ensemble:
    """Write the tables and report from the disk in seed order, so no figure depends on when a member ended."""
    study, spreads = folder.study, []
    for variant in study.variants:
        members = (Member(variant, seed) for seed in study.seeds)
        spreads.append(spread_of(variant, (folder.outcome(member) for member in members if member.name not in errors)))
    write_tables(folder, spreads, errors)
    write_report(folder.path / REPORT_NAME, study, spreads, errors)
    return Ensemble(folder.path, skipped, errors, study, tuple(spreads))


def check_cluster_options(workers: int | None, scheduler: str | None, *, needs_dask: bool = True) -> None:
    if needs_dask and importlib.util.find_spec("distributed") is None:
        raise InputError('Ensembles need the extra `ensemble`. In Heatlog\'s folder, run: pip install ".[ensemble]"')
    if workers is not None and scheduler is not None:
        raise InputError("--workers sizes a local cluster, and --scheduler names one that exists. Give one of them.")
    if workers is not None and workers < 1:
        raise InputError(f"--workers {workers}: give 1 or more.")
    if scheduler is not None and not scheduler.strip():
        raise InputError("--scheduler: the address is blank. Give it as tcp://HOST:PORT.")


def listed(given: Sequence[Any]) -> Sequence[Any]:
    return [given] if isinstance(given, str | Path) else given
