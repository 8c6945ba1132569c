"""Members on this machine's cores, with no Dask."""

import multiprocessing
import os
import signal
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager

from sim.engine.running import versions
from sim.ensemble.errors import ClusterError
from sim.ensemble.study import Member
from sim.ensemble.worker import Failure, Parcel, simulate

_ONE_THREAD = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_MOST_WORKERS = 12  # unless more are asked for; each may take 1 GB
_Job = tuple[bytes, int, dict[str, str], bool, bool]


def default_workers() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_WORKERS)


def dispatch(members: Sequence[Member], workers: int) -> Iterator[tuple[Member, Parcel | Failure]]:
    """Each member as it ends, compact and with its ledger. One worker is this process itself."""
    jobs = {member: (member.variant.inputs, member.seed, versions(), True, True) for member in members}
    if min(workers, len(jobs)) <= 1:
        yield from ((member, simulate(*job)) for member, job in jobs.items())
        return
    context, others = multiprocessing.get_context("spawn"), set(multiprocessing.active_children())
    quiet = signal.SIGINT, signal.SIG_IGN  # Ctrl-C is for the parent to answer
    with single_threaded_children(), ProcessPoolExecutor(workers, context, signal.signal, quiet) as pool:
        try:
            yield from _in_turn(pool, jobs, workers)
        except BrokenProcessPool:
            guard = 'A script must call this under `if __name__ == "__main__":`'
            raise ClusterError(f"a worker died. {guard}; if memory ran out, try fewer --workers.") from None
        except BaseException:
            for child in set(multiprocessing.active_children()) - others:
                child.terminate()
            raise


def _in_turn(pool: Executor, jobs: Mapping[Member, _Job], workers: int) -> Iterator[tuple[Member, Parcel | Failure]]:
    """Each is handed out only when a worker is free, so that it can take the fit of an earlier one along."""
    waiting, flying, fits = deque(jobs), dict[Future[Parcel | Failure], Member](), dict[bytes, bytes]()

    def hand_out() -> None:
        while waiting and len(flying) < workers:
            member = waiting.popleft()
            flying[pool.submit(simulate, *jobs[member], fits.get(member.variant.inputs, b""))] = member

    hand_out()
    while flying:
        ended = wait(flying, return_when=FIRST_COMPLETED).done.pop()
        member, result = flying.pop(ended), ended.result()
        if isinstance(result, Parcel):
            fits[member.variant.inputs] = result.fit
        hand_out()
        yield member, result


@contextmanager
def single_threaded_children() -> Iterator[None]:
    """BLAS reads these as it loads. Dask sets more of its own, and would leave them in the caller's environment."""
    before = dict(os.environ)
    os.environ.update(dict.fromkeys(_ONE_THREAD, "1"))
    try:
        yield
    finally:
        for name in os.environ.keys() - before.keys():
            del os.environ[name]
        os.environ.update(before)
