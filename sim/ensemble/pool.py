"""Members on this machine's cores, with no Dask."""

import multiprocessing
import os
import signal
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager

from sim.engine.running import versions
from sim.ensemble.errors import ClusterError
from sim.ensemble.study import Member
from sim.ensemble.worker import Failure, Parcel, import_the_model, simulate

_ONE_THREAD = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_MOST_WORKERS = 12  # unless more are asked for; each may take 1 GB
_STARTED_EARLY = 4  # the fewest members that an effect has
Ended = Iterator[tuple[Member, Parcel | Failure]]
_Job = tuple[bytes, int, dict[str, str], bool, bool]


def default_workers() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_WORKERS)


@contextmanager
def local_workers(count: int) -> Iterator[Callable[[Sequence[Member]], Ended]]:
    """A function that runs members, compact and with their ledgers. One worker is this process itself.

    More start at once, so that they import the model while the caller reads its inputs.
    """
    if count <= 1:
        yield lambda members: ((member, simulate(*job)) for member, job in _jobs(members).items())
        return
    context, others = multiprocessing.get_context("spawn"), set(multiprocessing.active_children())
    with single_threaded_children(), ProcessPoolExecutor(count, context, _set_up_worker) as pool:
        try:
            for _ in range(min(count, _STARTED_EARLY)):
                pool.submit(import_the_model)
            yield lambda members: _in_turn(pool, _jobs(members), count)
        except BrokenProcessPool:
            guard = 'A script must call this under `if __name__ == "__main__":`'
            raise ClusterError(f"a worker died. {guard}; if memory ran out, try fewer --workers.") from None
        finally:
            for child in set(multiprocessing.active_children()) - others:
                child.terminate()


def _set_up_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to answer


def _jobs(members: Sequence[Member]) -> dict[Member, _Job]:
    return {member: (member.variant.inputs, member.seed, versions(), True, True) for member in members}


def _in_turn(pool: Executor, jobs: Mapping[Member, _Job], workers: int) -> Ended:
    """Hand out each member only when a worker is free, so that it can take an earlier one's fit along.

    One side is often the slower, so a worker changes sides when it can, and all end at about the same time.
    """
    waiting, flying, fits = list(jobs), dict[Future[Parcel | Failure], Member](), dict[bytes, bytes]()

    def hand_out(member: Member) -> None:
        waiting.remove(member)
        flying[pool.submit(simulate, *jobs[member], fits.get(member.variant.inputs, b""))] = member

    for member in waiting[:workers]:
        hand_out(member)
    while flying:
        ended = wait(flying, return_when=FIRST_COMPLETED).done.pop()
        member, result = flying.pop(ended), ended.result()
        if isinstance(result, Parcel):
            fits[member.variant.inputs] = result.fit
        if waiting:
            fitted = [x for x in waiting if x.variant.inputs in fits] or waiting
            hand_out(next((x for x in fitted if x.variant is not member.variant), fitted[0]))
        yield member, result


@contextmanager
def single_threaded_children() -> Iterator[None]:
    """Give child processes one BLAS thread, then restore the environment, to which Dask adds too."""
    before = dict(os.environ)
    os.environ.update(dict.fromkeys(_ONE_THREAD, "1"))
    try:
        yield
    finally:
        for name in os.environ.keys() - before.keys():
            del os.environ[name]
        os.environ.update(before)
