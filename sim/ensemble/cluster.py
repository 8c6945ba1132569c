"""The Dask side: a local cluster or somebody's own, and members handed to it a few at a time."""

import asyncio
import logging
import queue
import tempfile
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from importlib.metadata import version
from typing import Any

import dask
from dask.system import CPU_COUNT
from distributed import Client, KilledWorker, LocalCluster, Security, rpc
from distributed.system import MEMORY_LIMIT

from events.errors import InputError
from sim.engine.running import versions
from sim.ensemble.errors import ClusterError
from sim.ensemble.pool import single_threaded_children
from sim.ensemble.study import Member
from sim.ensemble.worker import Failure, Parcel, check_versions, simulate

CONNECT_TIMEOUT_S = 5
PATIENCE_S = 120  # for a finished member's files, and for a local worker to be replaced
_LOOPBACK = "127.0.0.1"
_BYTES_A_WORKER = 10**9  # a world run, with room to spare
_POLL_S = 2.0
_LEAVE_CTRL_C_TO_THE_CLIENT = "import signal; signal.signal(signal.SIGINT, signal.SIG_IGN)"
_LOCAL_CONFIG: dict[str, Any] = {
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
    "distributed.worker.profile.enabled": False,
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": None,  # it slows work on arrays
}


def default_workers() -> int:
    return max(1, min(int(CPU_COUNT), int(MEMORY_LIMIT) // _BYTES_A_WORKER))


@contextmanager
def local_cluster(workers: int) -> Iterator[Client]:
    """Worker processes of one thread each, which only this machine can reach. A worker that dies is replaced."""
    with (
        single_threaded_children(),
        tempfile.TemporaryDirectory(prefix="heatlog-", ignore_cleanup_errors=True) as scratch,
        dask.config.set({**_LOCAL_CONFIG, "temporary-directory": scratch}),
        _start_local(workers, scratch) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


def _start_local(workers: int, scratch: str) -> LocalCluster:
    try:
        return LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            processes=True,
            host=_LOOPBACK,
            dashboard_address=None,
            # With no address, the scheduler would still take port 8787 for its empty web server.
            scheduler_kwargs={"dashboard": False, "dashboard_address": f"{_LOOPBACK}:0"},
            memory_limit=0,  # Dask would pause a worker to spill data, and a run has none to spill
            env=dict.fromkeys(("TMPDIR", "TEMP", "TMP"), scratch),  # so that a killed worker leaves nothing behind
            preload=[_LEAVE_CTRL_C_TO_THE_CLIENT],
            silence_logs=logging.CRITICAL,
        )
    except RuntimeError as error:
        guard = 'A script must call run_ensemble under `if __name__ == "__main__":`.'
        raise ClusterError(f"the local workers did not start ({error}) {guard}") from error


@contextmanager
def existing_cluster(address: str) -> Iterator[Client]:
    """The cluster is left running."""
    with ThreadPoolExecutor(1) as thread:  # a notebook's own thread has an event loop already
        fault = thread.submit(asyncio.run, _fault_of(address)).result()
    if fault:
        raise InputError(
            f"--scheduler {address}: no Dask scheduler answers there ({fault}). "
            "Check that it is running, and give its address as tcp://HOST:PORT."
        )
    with Client(address, timeout=2 * CONNECT_TIMEOUT_S, set_as_default=False) as client:
        _check_workers(client)
        yield client


async def _fault_of(address: str) -> str:
    """Asked first, because a `Client` waits for ever on a port that is open but silent."""
    try:
        async with rpc(address, connection_args=Security().get_connection_args("client")) as server:
            kind = (await asyncio.wait_for(server.identity(), CONNECT_TIMEOUT_S))["type"]
    except TimeoutError:
        return f"waited {CONNECT_TIMEOUT_S} s"
    except Exception as error:  # whatever listens there may answer anything
        return str(error) or type(error).__name__
    return f"it is a {kind}" if kind in ("Worker", "Nanny") else ""


def dispatch(
    client: Client, members: Iterable[Member], compact: bool, notify: Callable[[str], None], ledger: bool = False
) -> Iterator[tuple[Member, Parcel | Failure]]:
    """Each member as it ends. Dask itself hands a lost worker's member to another.

    One member a worker is in flight: Dask would blame a worker's death on those queued behind it too.
    """
    waiting, wanted, roster = deque(members), versions(), _Roster(client, notify)
    flying: dict[Any, Member] = {}
    ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
    with _stopping_on_faults():
        while waiting or flying:
            for _ in range(min(max(roster.count(), 1) - len(flying), len(waiting))):
                member = waiting.popleft()
                job = member.variant.inputs, member.seed, wanted, compact, ledger
                future = client.submit(simulate, *job, pure=False)
                flying[future] = member
                future.add_done_callback(ended.put)
            with suppress(queue.Empty):
                future = ended.get(timeout=_POLL_S)
                member, result = flying.pop(future), _collect(future)
                if result is None:
                    notify(f"The files of {member.name} did not arrive, so it runs again.")
                    waiting.appendleft(member)
                else:
                    yield member, result


class _Roster:
    """Tells of workers that go."""

    def __init__(self, client: Client, notify: Callable[[str], None]) -> None:
        self._client, self._notify = client, notify
        self._workers: set[str] | None = None
        self._last_seen = time.monotonic()

    def count(self) -> int:
        before, self._workers = self._workers, set(self._client.nthreads())
        for address in sorted((before or set()) - self._workers):
            self._notify(f"The worker at {address} has gone. Any member that it had will run on another.")
        if self._workers or before != self._workers:
            self._last_seen = time.monotonic()
        if not self._workers and before != self._workers:
            self._notify("The cluster has no workers. Waiting for one to join.")
        # A batch queue may take days. A local worker that died as it started is never replaced.
        if isinstance(self._client.cluster, LocalCluster) and time.monotonic() - self._last_seen > PATIENCE_S:
            raise ClusterError("the local workers died and did not come back. Try fewer --workers.")
        return len(self._workers)


def _collect(future: Any) -> Parcel | Failure | None:
    """None if the result does not come, as when its worker dies between finishing and sending."""
    try:
        result: Parcel | Failure | None = future.result(timeout=PATIENCE_S)
    except TimeoutError:
        result = None
    except KilledWorker:
        result = Failure("Every worker that tried this member died. It may need more memory than they have.")
    except (InputError, CancelledError, OSError):
        raise
    except Exception as error:
        fix = "The scheduler and every worker need the same Heatlog, Python and Dask as this machine."
        raise ClusterError(f"the cluster cannot run members ({type(error).__name__}: {error}). {fix}") from error
    future.release()
    return result


@contextmanager
def _stopping_on_faults() -> Iterator[None]:
    try:
        yield
    except (CancelledError, OSError) as error:
        raise ClusterError("the connection to the scheduler was lost.") from error


def _check_workers(client: Client) -> None:
    """By a function of the standard library, which a worker can run even if it lacks Heatlog."""
    wanted = versions()
    found = {name: client.run(version, name, on_error="return") for name in wanted}
    for address in set.intersection(*map(set, found.values())):
        answers = {name: found[name][address] for name in wanted}
        if not any(isinstance(answer, OSError) for answer in answers.values()):  # or it has just left
            held = {name: answer if isinstance(answer, str) else "missing" for name, answer in answers.items()}
            check_versions(f"The worker at {address}", held, wanted)
