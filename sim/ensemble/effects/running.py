"""Running both sides of an effect, and writing what they come to."""

from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

import msgspec
from attrs import asdict, field, frozen

from events.base import MODEL
from events.errors import InputError
from sim.audit.story import Story
from sim.ensemble import pool
from sim.ensemble.effects.figures import EffectRow, Side, effect_rows
from sim.ensemble.effects.findings import ChangedFate, Findings, findings_of
from sim.ensemble.effects.report import write_report
from sim.ensemble.effects.sides import Sides, Source, sides_of
from sim.ensemble.effects.telling import as_story, cautions
from sim.ensemble.errors import ClusterError
from sim.ensemble.folder import MANIFEST, StudyFolder, set_aside
from sim.ensemble.running import Watcher, check_cluster_options, listed
from sim.ensemble.study import Member
from sim.ensemble.worker import Failure
from sim.files.writing import replacing, write_csv
from sim.results.folder import REPORT_NAME, RUNS, folder_name, numbered

if TYPE_CHECKING:
    from pandas import DataFrame

FILES = ("effects.csv", "plants.csv", "effect.json", REPORT_NAME)
_BASE, _POLICY = "base", "policy"


@frozen
class Effect:
    folder: Path
    findings: Findings = field(repr=False)
    rows: list[EffectRow] = field(repr=False)
    sides: Sides = field(repr=False)

    @property
    def effects(self) -> "DataFrame":
        """The rows of `effects.csv`."""
        import pandas as pd

        return pd.DataFrame(self.rows, columns=list(EffectRow._fields))

    @property
    def story(self) -> Story:
        return as_story(self.sides, self.findings)

    def as_document(self) -> dict[str, Any]:
        """What `effect.json` holds."""
        sides = self.sides
        return {
            "base": sides.names[0],
            "policy": sides.names[1],
            "seeds": list(sides.base.seeds),
            "home": asdict(sides.home),
            "inputs": [{"key": key, "base": a, "policy": b} for key, a, b in sides.changes],
            "summary": self.story.paragraphs,
            **{name: _plain(value) for name, value in asdict(self.findings, recurse=False).items()},
            "notices": list(cautions(sides)),
        }


def effect(
    base: Source,
    policy: Source | None = None,
    *,
    settings: Sequence[str] = (),
    seeds: int = 6,
    place: str | None = None,
    until: int | None = None,
    fleet: Sequence[str | Path] = (),
    out: str | Path | None = None,
    reuse: str | Path | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    watcher: Watcher | None = None,
) -> Effect:
    """What a policy does: a second scenario, `KEY=VALUE` settings on it or on the base, or both.

    Local workers import the calling script, so call this under `if __name__ == "__main__":`, or with `workers=1`.
    """
    check_cluster_options(workers, scheduler, needs_dask=scheduler is not None)
    files, watcher = [Path(file) for file in listed(fleet)], watcher or Watcher()
    with ExitStack() as held:
        run_here = held.enter_context(pool.local_workers(1 if scheduler else workers or pool.default_workers()))
        sides = sides_of(base, policy, settings=listed(settings), seeds=seeds, place=place, until=until, fleet=files)
        path = _default_folder(sides) if out is None else Path(out)
        folders = _folders(path, sides, None if reuse is None else Path(reuse), watcher)
        client = None
        if scheduler is not None:
            from sim.ensemble import cluster, dispatching

            client = held.enter_context(cluster.existing_cluster(scheduler))
        if (model := folders[1].model()) != MODEL and any((path / name).exists() for name in FILES):
            watcher.notice(f"The results of model {model} are kept in {set_aside(path, FILES, model)}.")
        for folder in folders:
            held.enter_context(folder.claimed(watcher.notice))
        if (own_base := StudyFolder(path / _BASE, sides.base)).path.resolve() != folders[0].path.resolve():
            held.enter_context(own_base.claimed(watcher.notice))  # it holds no runs, but names this effect's base
        twins = list(zip(sides.base.members(), sides.policy.members(), strict=True))
        homes = {member: folder for pair in twins for member, folder in zip(pair, folders, strict=True)}
        pending = [member for member, folder in homes.items() if not folder.has_finished(member, watcher.notice)]
        watcher.began(path, len(homes), len(homes) - len(pending))
        ended = (
            dispatching.dispatch(client, pending, True, watcher.notice, ledger=True) if client else run_here(pending)
        )
        for member, result in ended:
            name = f"{_BASE if homes[member] is folders[0] else _POLICY}, seed {member.seed}"
            if isinstance(result, Failure):
                if result.error.startswith(f"{InputError.__name__}: "):
                    raise InputError(f"The {name}: {result.error.partition(': ')[2]}")
                raise ClusterError(f"the {name} failed, and leaving it out would bias the effect: {result.error}")
            homes[member].keep(member, result, compact=True)
            watcher.ended(name, None)
        return _summed_up(path, sides, folders, twins)


def _summed_up(
    path: Path, sides: Sides, folders: Sequence[StudyFolder], twins: Sequence[tuple[Member, Member]]
) -> Effect:
    base, policy = (Side([folder.ledger(member) for member in folder.study.members()]) for folder in folders)
    fates = [(folders[0].outcome(a).fates, folders[1].outcome(b).fates) for a, b in twins]
    rows = list(effect_rows(base, policy, sides.places()))
    found = Effect(path, findings_of(sides, base, policy, fates), rows, sides)
    write_csv(path / "effects.csv", EffectRow._fields, ((*row[:-1], str(row.distinct).lower()) for row in found.rows))
    write_csv(path / "plants.csv", ChangedFate._fields, found.findings.plants)
    with replacing(path / "effect.json") as draft:
        draft.write_bytes(msgspec.json.format(msgspec.json.encode(found.as_document())))
    write_report(path / REPORT_NAME, sides, found.findings, base, policy, found.rows)
    return found


def _folders(path: Path, sides: Sides, reuse: Path | None, watcher: Watcher) -> tuple[StudyFolder, StudyFolder]:
    """Where each side's runs are kept. `reuse` is another effect, or an ensemble of the base alone."""
    base = path / _BASE
    if reuse is not None:
        base = reuse if (reuse / MANIFEST).is_file() else reuse / _BASE
        if not (base / MANIFEST).is_file():
            raise InputError(
                f"--reuse {reuse}: it holds no runs of a base. Name an earlier effect's or ensemble's folder."
            )
        if obstacle := StudyFolder(base, sides.base).obstacle():
            raise InputError(
                f"--reuse {reuse}: it {obstacle}. Give the same base, --until and --fleet, or drop --reuse."
            )
        if (model := StudyFolder(base, sides.base).model()) != MODEL:
            watcher.notice(f"Model {model} ran {reuse}, so it is not reused, and model {MODEL} runs the base anew.")
            base = path / _BASE
    if path.exists() and not path.is_dir():
        raise InputError(f"{path}: this is a file. Choose another folder with --out.")
    if not (path / _POLICY / MANIFEST).is_file() and (taken := [name for name in FILES if (path / name).exists()]):
        raise InputError(f"{path}: holds {taken[0]}, but no effect. Choose another folder with --out.")
    folders = StudyFolder(base, sides.base), StudyFolder(path / _POLICY, sides.policy)
    for folder in (*folders, StudyFolder(path / _BASE, sides.base)):
        folder.check()
    return folders


def _default_folder(sides: Sides) -> Path:
    """The first of `runs/POLICY-effect`, `-2`, `-3`... that holds this effect or is free."""
    for path in numbered(RUNS / f"{folder_name(sides.policy.scenario)}-effect"):
        own = StudyFolder(path / _BASE, sides.base), StudyFolder(path / _POLICY, sides.policy)
        if not path.exists() or ((own[1].path / MANIFEST).is_file() and not any(folder.obstacle() for folder in own)):
            break
    return path


def _plain(value: Any) -> Any:
    """Named tuples as objects."""
    if hasattr(value, "_asdict"):
        return value._asdict()
    if isinstance(value, dict):
        return {key: _plain(one) for key, one in value.items()}
    return [_plain(one) for one in value] if isinstance(value, list) else value
