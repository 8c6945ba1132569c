"""A Dask cluster to run on: a local one, or somebody's own."""

import asyncio
import logging
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

import dask
from dask.system import CPU_COUNT
from distributed import Client, LocalCluster, Security, rpc
from distributed.system import MEMORY_LIMIT

from events.errors import InputError
from sim.engine.running import versions
from sim.ensemble.errors import ClusterError
from sim.ensemble.pool import single_threaded_children
from sim.ensemble.roster import ask_version, statuses
from sim.ensemble.worker import check_versions

CONNECT_TIMEOUT_S = 5
_LOOPBACK = "127.0.0.1"
_BYTES_A_WORKER = 10**9  # a world run, with room to spare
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
    """A client of the user's own cluster, which is left running."""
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
    """Why no scheduler answers, or "". Asked first, as a `Client` waits for ever on an open but silent port."""
    try:
        async with rpc(address, connection_args=Security().get_connection_args("client")) as server:
            kind = (await asyncio.wait_for(server.identity(), CONNECT_TIMEOUT_S))["type"]
    except TimeoutError:
        return f"waited {CONNECT_TIMEOUT_S} s"
    except Exception as error:  # whatever listens there may answer anything
        return str(error) or type(error).__name__
    return f"it is a {kind}" if kind in ("Worker", "Nanny") else ""


def _check_workers(client: Client) -> None:
    """Refuse workers with other versions. A silent one is named once members are handed out."""
    wanted = versions()
    found: dict[str, dict[str, str]] = {address: {} for address in statuses(client)}
    for name in wanted:
        found = {x: found[x] | {name: answer} for x, answer in ask_version(client, found, name).items() if answer}
    for address, held in found.items():
        check_versions(f"The worker at {address}", held, wanted)
