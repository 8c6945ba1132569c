"""A study's folder: which study it holds, and which members it has finished."""

import gzip
import hashlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

import msgspec
from attrs import frozen
from filelock import FileLock, Timeout

from events.base import MODEL
from events.errors import InputError, LogError
from events.log import LOG_NAME, LOG_NAMES, LogReader
from sim.engine.running import versions
from sim.ensemble.ledger import LEDGER_NAME, Ledger, ledger_of
from sim.ensemble.outcome import Outcome, outcome_of
from sim.ensemble.study import Member, Study, fingerprint
from sim.ensemble.worker import Parcel
from sim.files.writing import replacing
from sim.inputs.scenario.base_year import described_by, remembering
from sim.results.folder import REPORT_NAME, RUNS, folder_name, logs_in, numbered
from sim.results.tables.tables import tables_of

MEMBERS = "members"
TABLES = ("members", "percentiles", "plants")
MANIFEST = "study.json"
_OUTCOME = "outcome.json"
_RESULTS = (REPORT_NAME, MEMBERS, *(f"{name}.csv" for name in TABLES))


class Manifest(msgspec.Struct, frozen=True, kw_only=True):
    """What makes a study this one. The number of seeds does not, so that it can be raised."""

    scenario: str
    first_seed: int
    versions: dict[str, str]
    fingerprints: list[str]  # by variant
    variants: list[dict[str, str]]  # for people: 50 and 50.0 are the same variant
    model: int = 0

    @classmethod
    def of(cls, study: Study) -> "Manifest":
        return cls(
            scenario=study.scenario.name,
            first_seed=study.seeds[0],
            versions=versions(),
            fingerprints=[variant.fingerprint for variant in study.variants],
            variants=[variant.values for variant in study.variants],
            model=MODEL,
        )


def default_folder(study: Study) -> Path:
    """The first of `runs/NAME-ensemble`, `-2`, `-3`... that holds this study; or else the first that is free."""
    base = RUNS / f"{folder_name(study.scenario)}-ensemble"
    for folder in sorted(RUNS.glob(f"{base.name}*")):
        if (folder / MANIFEST).is_file() and not _obstacle(folder, study):
            return folder
    return next(folder for folder in numbered(base) if not folder.exists())


@frozen
class StudyFolder:
    path: Path
    study: Study

    def obstacle(self) -> str:
        return _obstacle(self.path, self.study)

    def model(self) -> int:
        """The number of the model that ran the study held here; today's, if there is none."""
        return _manifest(self.path).model if (self.path / MANIFEST).exists() else MODEL

    def check(self) -> None:
        if obstacle := self.obstacle():
            raise InputError(f"{self.path}: {obstacle}. Choose another folder with --out.")

    @contextmanager
    def claimed(self, notify: Callable[[str], None]) -> Iterator[None]:
        """The folder, made if need be and closed to any other process. What another model ran in it is set aside."""
        self.path.mkdir(parents=True, exist_ok=True)
        try:
            lock = FileLock(self.path / f".{MANIFEST}.lock").acquire(timeout=0)
        except Timeout:
            raise InputError(f"{self.path}: another process is running this study. Wait for it, or stop it.") from None
        with lock:
            self.check()
            if (model := self.model()) != MODEL:
                aside = set_aside(self.path, (*_RESULTS, MANIFEST), model)
                notify(f"Model {model} ran this study, so model {MODEL} runs it anew. The old one is kept in {aside}.")
            _write(self.path / MANIFEST, msgspec.json.format(msgspec.json.encode(Manifest.of(self.study))))
            yield

    def of(self, member: Member) -> Path:
        return self.path / MEMBERS / member.name

    def outcome(self, member: Member) -> Outcome:
        return msgspec.json.decode((self.of(member) / _OUTCOME).read_bytes(), type=Outcome)

    def ledger(self, member: Member) -> Ledger:
        """A finished member's ledger. An ensemble's member has none yet, so it is drawn from the log."""
        path = self.of(member) / LEDGER_NAME
        with suppress(FileNotFoundError, msgspec.MsgspecError, UnicodeDecodeError):
            if (held := msgspec.json.decode(path.read_bytes(), type=Ledger)).digest == self.outcome(member).digest:
                return held
        log = logs_in(self.of(member))[0]
        _write(path, data := msgspec.json.encode(ledger_of(tables_of(LogReader(log)))))
        return msgspec.json.decode(data, type=Ledger)

    def keep(self, member: Member, parcel: Parcel, *, compact: bool) -> None:
        """The log comes after the tables, so a member that has its log has them too."""
        if (model := msgspec.json.decode(parcel.outcome, type=Outcome).model) != MODEL:
            raise InputError(f"A worker has model {model}, not {MODEL}. Install the same Heatlog on every machine.")
        for name, zipped in sorted(parcel.files.items(), key=lambda file: file[0] == LOG_NAME):
            if compact and name == LOG_NAME:
                _write(self.of(member) / f"{name}.gz", zipped)
            else:
                _write(self.of(member) / name, gzip.decompress(zipped))
        _write(self.of(member) / _OUTCOME, parcel.outcome)

    def has_finished(self, member: Member, notify: Callable[[str], None]) -> bool:
        """Whether a member's log is whole and holds its inputs. A broken one is set aside, never overwritten."""
        for log in logs_in(self.of(member)):
            with log.open("rb") as file:
                stored = hashlib.file_digest(file, "sha256").hexdigest()
            if self._is_as_delivered(member, stored):
                return True
            if (model := _model_of(log)) != MODEL:
                aside = set_aside(self.path / MEMBERS, (member.name,), model)
                notify(
                    f"Model {model} ran {member.name}, so model {MODEL} runs it anew. The old one is kept in {aside}."
                )
                return False
            if outcome := _reread(log, member, stored):
                _write(self.of(member) / _OUTCOME, msgspec.json.encode(outcome))
                return True
            aside = log.replace(log.with_name(f"{log.name}.{stored[:8]}.broken"))
            notify(f"The log of {member.name} is cut short or damaged, so it runs again. The old one is {aside}.")
        return False

    def _is_as_delivered(self, member: Member, stored: str) -> bool:
        with suppress(FileNotFoundError, msgspec.MsgspecError, UnicodeDecodeError):
            held = self.outcome(member)
            wanted = stored, member.variant.fingerprint, member.seed, MODEL
            return (held.stored_sha256, held.fingerprint, held.seed, held.model) == wanted
        return False


def set_aside(folder: Path, names: Sequence[str], model: int) -> Path:
    """Move those of `names` that exist into the first of `model-N`, `model-N-2`... that holds none of them."""
    present = [name for name in names if (folder / name).exists()]
    homes = numbered(folder / f"model-{model}")
    aside = next(home for home in homes if not home.is_file() and not any((home / name).exists() for name in present))
    aside.mkdir(exist_ok=True)
    for name in present:
        (folder / name).rename(aside / name)
    return aside


def _model_of(log: Path) -> int:
    """The model that wrote a log; today's, if it is too damaged to tell."""
    try:
        return LogReader(log).header.model
    except LogError:
        return MODEL


def _manifest(folder: Path) -> Manifest:
    return msgspec.json.decode((folder / MANIFEST).read_bytes(), type=Manifest)


def _reread(log: Path, member: Member, stored: str) -> Outcome | None:
    foreign = InputError(f"{log}: holds other inputs than the member {member.name}. Move its folder out of the study.")
    try:
        reader = LogReader(log)
        header = reader.header
        held = fingerprint(header.scenario, header.fleet), header.scenario.seed, header.versions
        if held != (member.variant.fingerprint, member.seed, versions()):
            raise foreign
        tables = tables_of(reader)
    except LogError:
        return None
    if tables.forks or {*tables.models} - {MODEL}:
        raise foreign
    whole = tables.summary and tables.state.year == header.scenario.end_year and not reader.uncommitted
    return outcome_of(tables, stored) if whole else None


def _obstacle(folder: Path, study: Study) -> str:
    """Why this study cannot use a folder; empty if it can."""
    if folder.exists() and not folder.is_dir():
        return "this is a file"
    if not (folder / MANIFEST).exists():
        ours = (*LOG_NAMES, *_RESULTS)
        return next((f"holds {name}, but no study" for name in ours if (folder / name).exists()), "")
    try:
        held = _manifest(folder)
    except (msgspec.MsgspecError, UnicodeDecodeError):
        return f"its {MANIFEST} cannot be read"
    own = Manifest.of(study)
    same_model = held.model == own.model
    if held.fingerprints != own.fingerprints and (same_model or not _has_same_inputs(folder, held, study)):
        return f"holds another study, of '{held.scenario}' with other inputs, years or --vary values"
    if held.first_seed != own.first_seed:
        return f"holds another study, whose seeds start at {held.first_seed}"
    if same_model and held.versions != own.versions:
        then = ", ".join(
            f"{name} {number}" for name, number in held.versions.items() if own.versions.get(name) != number
        )
        return f"holds this study as run with other versions ({then}), and members must not be mixed"
    return ""


def _has_same_inputs(folder: Path, held: Manifest, study: Study) -> bool:
    """Whether another model's study is this one. That model had other keys, so its members' inputs are read anew."""
    if (held.scenario, len(held.variants)) != (study.scenario.name, len(study.variants)):
        return False
    for variant in study.variants:
        members = sorted((folder / MEMBERS).glob(f"v{variant.number}-seed*"))
        if log := next((log for member in members for log in logs_in(member)), None):
            try:
                header = LogReader(log).header
            except LogError:
                return False
            scenario = remembering(header.scenario, described_by(header.scenario))
            if fingerprint(scenario, header.fleet) != variant.fingerprint:
                return False
    return True


def _write(path: Path, data: bytes) -> None:
    with replacing(path) as draft:
        draft.write_bytes(data)
