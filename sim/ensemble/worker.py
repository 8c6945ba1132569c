"""What a worker does: run one member in a scratch folder of its own, and send back the files."""

import gc
import hashlib
import importlib
import tempfile
import threading
from pathlib import Path

import msgspec
from attrs import frozen
from isal import igzip
from msgspec.structs import replace

from events.errors import InputError, LogError
from events.inputs.fit import Fit
from events.log import LOG_NAME
from sim.engine.running import BRIEF_FILES, finish, start, versions
from sim.ensemble.ledger import LEDGER_NAME, ledger_of
from sim.ensemble.outcome import outcome_of
from sim.ensemble.study import unpack
from sim.process.garbage import entry_point
from sim.results.tables import FILES

_GZIP_LEVEL = 2  # ISA-L's: as small as zlib's quickest, in a quarter of the time
# A run pauses the garbage collector and sizes HiGHS's thread pool for its whole process.
_ONE_AT_A_TIME = threading.Lock()
_OF_THE_WORKER = (ImportError, LogError, MemoryError, OSError)
_FITS_KEPT = 4
_fits: dict[bytes, Fit | None] = {}  # by inputs; no seed changes a fit


@frozen
class Parcel:
    files: dict[str, bytes]  # gzipped, by name
    outcome: bytes  # as JSON
    fit: bytes = b""  # as JSON, for other seeds of the same inputs


@frozen
class Failure:
    error: str
    of_the_worker: bool = False  # its disk, its memory or its installation failed, so another worker may succeed


def check_versions(worker: str, found: dict[str, str], wanted: dict[str, str]) -> None:
    if other := [f"{name} {found[name]}, not {wanted[name]}" for name in wanted if found.get(name) != wanted[name]]:
        raise InputError(
            f"{worker} has {'; '.join(other)}. Results would depend on which worker ran them: "
            "install the same versions on every machine."
        )


def import_the_model() -> None:
    importlib.import_module("sim.engine.model")


def simulate(
    inputs: bytes, seed: int, wanted: dict[str, str], compact: bool, ledger: bool = False, fit: bytes = b""
) -> Parcel | Failure:
    """A fault is returned, and the study goes on. Other versions than those `wanted` are raised, and stop it."""
    check_versions("A worker", versions(), wanted)
    with _ONE_AT_A_TIME:
        try:
            if fit:
                _fits[inputs] = msgspec.json.decode(fit, type=Fit | None)
            with tempfile.TemporaryDirectory(prefix="heatlog-") as scratch:
                return entry_point("member", _run)(inputs, seed, Path(scratch), compact, ledger)
        except Exception as error:
            return Failure(f"{type(error).__name__}: {error}", isinstance(error, _OF_THE_WORKER))
        finally:
            gc.collect()  # the model and its agents refer to each other, and would last through the next member


def _run(inputs: bytes, seed: int, folder: Path, compact: bool, ledger: bool) -> Parcel:
    scenario, fleet = unpack(inputs)
    journal = start(replace(scenario, seed=seed), fleet, folder, _fits.pop(inputs, None))
    _fits[inputs], journal.is_scratch = journal.header.fit, True
    if len(_fits) > _FITS_KEPT:
        del _fits[next(iter(_fits))]
    written = BRIEF_FILES if compact else FILES
    tables, names = finish(journal, brief=compact).tables, [*(f"{name}.csv" for name in written), LOG_NAME]
    files = {name: igzip.compress((folder / name).read_bytes(), _GZIP_LEVEL, mtime=0) for name in names}
    if ledger:
        files[LEDGER_NAME] = igzip.compress(msgspec.json.encode(ledger_of(tables)), _GZIP_LEVEL, mtime=0)
    stored = hashlib.sha256(files[LOG_NAME]).hexdigest() if compact else tables.digest
    return Parcel(files, msgspec.json.encode(outcome_of(tables, stored)), msgspec.json.encode(journal.header.fit))
