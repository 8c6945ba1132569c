"""Handing members to a cluster's workers, one to each, and trying again elsewhere when a worker lets one down."""

import queue
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any

from distributed import Client, KilledWorker

from events.errors import InputError
from sim.engine.running import versions
from sim.ensemble.errors import ClusterError
from sim.ensemble.roster import Roster
from sim.ensemble.study import Member
from sim.ensemble.worker import Failure, Parcel, simulate

PATIENCE_S = 120  # for a finished member's files, for a paused cluster, and for a local worker to be replaced
PAUSED_S = 10  # before a paused worker's member goes to an idle one
MOST_TRIES = 4  # of one member, where workers die or its files do not arrive
_POLL_S = 1.0


def dispatch(
    client: Client, members: Iterable[Member], compact: bool, notify: Callable[[str], None], ledger: bool = False
) -> Iterator[tuple[Member, Parcel | Failure]]:
    """Run members on the cluster, and yield each as it ends."""
    try:
        yield from _Dispatcher(client, members, (versions(), compact, ledger), notify).run()
    except (CancelledError, OSError) as error:
        raise ClusterError("the connection to the scheduler was lost.") from error


class _Dispatcher:
    """Each member is tied to the worker that it was given, so that a fault can be laid at that worker's door."""

    def __init__(
        self,
        client: Client,
        members: Iterable[Member],
        terms: tuple[dict[str, str], bool, bool],
        notify: Callable[[str], None],
    ) -> None:
        self._client, self._terms, self._notify = client, terms, notify
        self._roster, self._waiting = Roster(client, notify), deque(members)
        self._flying: dict[str, tuple[Member, Any]] = {}  # by worker
        self._tries, self._undelivered = Counter[Member](), Counter[str]()
        self._ended: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def run(self) -> Iterator[tuple[Member, Parcel | Failure]]:
        while self._waiting or self._flying:
            self._roster.call()
            for address, (member, future) in list(self._flying.items()):
                if result := self._look_at(address, member, future):
                    yield member, result
            self._hand_out()
            if self._waiting or self._flying:
                self._roster.check_someone_can_run(PATIENCE_S)
                with suppress(queue.Empty):
                    self._ended.get(timeout=_POLL_S)

    def _hand_out(self) -> None:
        for address in self._idle()[: len(self._waiting)]:
            member = self._waiting.popleft()
            job = member.variant.inputs, member.seed, *self._terms
            future = self._client.submit(simulate, *job, pure=False, workers=[address], allow_other_workers=False)
            future.add_done_callback(self._ended.put)
            self._flying[address] = member, future

    def _idle(self) -> list[str]:
        return [x for x in self._roster.running if x not in self._flying and self._roster.has(x)]

    def _look_at(self, address: str, member: Member, future: Any) -> Parcel | Failure | None:
        """A member's end, if it has come. One that is to run again goes to the head of the queue."""
        if not self._roster.has(address):
            return self._again(
                address, "Every worker that tried this member died. It may need more memory than they have."
            )
        if not future.done():
            if self._roster.paused_s(address) > PAUSED_S and self._idle():
                self._notify(
                    f"The worker at {address} is paused at its memory limit, so {member.name} runs on another."
                )
                self._again(address)
            return None
        result = _collect(future)
        if result is None:
            self._notify(f"The files of {member.name} did not arrive, so it runs again.")
            self._undelivered[address] += 1
            self._roster.drop_the_unreachable([address])
            if self._undelivered[address] > 1:
                self._roster.drop(address, "its files do not arrive")
            return self._again(address, f"Its files did not arrive in {MOST_TRIES} tries. Check the workers' network.")
        if isinstance(result, Failure) and result.of_the_worker:
            self._roster.drop(address, f"it failed on {member.name} by a fault of its own ({result.error})")
            return self._again(address)
        self._flying.pop(address)[1].release()
        return result

    def _again(self, address: str, error: str = "") -> Failure | None:
        """Queue a worker's member again. With an `error` that counts as a try, and the last try fails with it."""
        member, future = self._flying.pop(address)
        future.release()
        self._tries[member] += bool(error)
        if self._tries[member] >= MOST_TRIES:
            return Failure(error)
        self._waiting.appendleft(member)
        return None


def _collect(future: Any) -> Parcel | Failure | None:
    """A member's result; None if it does not come, as when its worker dies between finishing and sending."""
    try:
        result: Parcel | Failure = future.result(timeout=PATIENCE_S)
    except (KilledWorker, TimeoutError):
        return None
    except (InputError, CancelledError, OSError):
        raise
    except Exception as error:
        fix = "The scheduler and every worker need the same Heatlog, Python and Dask as this machine."
        raise ClusterError(f"the cluster cannot run members ({type(error).__name__}: {error}). {fix}") from error
    return result
