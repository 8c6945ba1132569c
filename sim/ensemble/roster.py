"""Which of a cluster's workers can be given a member, and why the others cannot. No question waits without end."""

import asyncio
import time
from collections.abc import Callable, Iterable
from importlib.metadata import version
from typing import Any

from distributed import Client

from sim.ensemble.errors import ClusterError

ANSWER_S = 20  # for the scheduler, or a worker, to answer a question
_NAMED = 3  # workers in one message


def statuses(client: Client) -> dict[str, str]:
    """Workers' statuses by address: `running`, `paused`, or one of Dask's for starting and closing."""
    scheduler: Any = client.scheduler
    if scheduler is None:
        raise ClusterError("the connection to the scheduler was lost.")
    try:
        workers = client.sync(scheduler.identity, callback_timeout=ANSWER_S)["workers"]
    except TimeoutError:
        raise ClusterError(f"the scheduler did not answer within {ANSWER_S} s.") from None
    return {address: worker.get("status", "running") for address, worker in workers.items()}


def ask_version(client: Client, workers: Iterable[str], name: str) -> dict[str, str | None]:
    """Each worker's version of a library: `missing` if not installed, and None if the worker cannot be reached.

    It is asked by a function of the standard library, which a worker can run even if it lacks Heatlog.
    """

    async def ask(address: str) -> str | None:
        try:
            question = client.run(version, name, workers=[address], on_error="return", asynchronous=True)
            answer = (await asyncio.wait_for(question, ANSWER_S))[address]
        except (KeyError, OSError):  # a timeout is one
            return None
        return answer if isinstance(answer, str) else None if isinstance(answer, OSError) else "missing"

    async def ask_all(addresses: list[str]) -> dict[str, str | None]:
        return dict(zip(addresses, await asyncio.gather(*map(ask, addresses)), strict=True))

    answers: dict[str, str | None] = client.sync(ask_all, sorted(workers), callback_timeout=2 * ANSWER_S)
    return answers


class Roster:
    """`running` holds the workers that may be given a member."""

    def __init__(self, client: Client, notify: Callable[[str], None]) -> None:
        self._client, self._notify = client, notify
        self._present: dict[str, str] = {}
        self._dropped: dict[str, str] = {}  # with the reason
        self._paused_since: dict[str, float] = {}
        self._told = ""
        self._last_running = time.monotonic()
        self.running: list[str] = []

    def call(self) -> None:
        """See who is there, and tell what has changed."""
        before, self._present = self._present, statuses(self._client)
        for address in sorted(before.keys() - self._present.keys() - self._dropped.keys()):
            self._notify(f"The worker at {address} has gone. Any member that it had will run on another.")
        self.drop_the_unreachable(self._present.keys() - before.keys())
        now, kept = time.monotonic(), {x: status for x, status in self._present.items() if x not in self._dropped}
        self.running = [address for address, status in kept.items() if status == "running"]
        self._paused_since = {x: self._paused_since.get(x, now) for x, status in kept.items() if status == "paused"}
        if self.running or before.keys() != self._present.keys():
            self._last_running = now

    def drop(self, address: str, reason: str) -> None:
        """Give a worker no more members, but leave it in the cluster."""
        if address not in self._dropped:
            self._dropped[address] = reason
            self._notify(f"The worker at {address} is given no more members, as {reason}.")

    def drop_the_unreachable(self, addresses: Iterable[str]) -> None:
        if not (asked := set(addresses)):
            return
        silent = [address for address, answer in ask_version(self._client, asked, "dask").items() if answer is None]
        for address in sorted(statuses(self._client).keys() & silent) if silent else ():  # or it has just left
            self.drop(address, "the scheduler cannot reach it (check its --contact-address and any firewall)")

    def has(self, address: str) -> bool:
        return address in self._present and address not in self._dropped

    def paused_s(self, address: str) -> float:
        return time.monotonic() - self._paused_since.get(address, time.monotonic())

    def check_someone_can_run(self, patience_s: float) -> None:
        """With nothing to run on, say why. Only a batch queue, which may take days, is waited for without end."""
        if self.running:
            self._told = ""
            return
        is_local, waited = self._client.cluster is not None, time.monotonic() - self._last_running > patience_s
        if self._paused_since:
            why = f"No worker is running: {_some(self._paused_since)} paused at the memory limit. Raise --memory-limit."
            if waited:
                raise ClusterError(f"{why[0].lower()}{why[1:]}")
        elif self._present and self._present.keys() <= self._dropped.keys():
            reasons = [f"at {address}, {self._dropped[address]}" for address in sorted(self._present)]
            raise ClusterError(f"no worker is left that can run members: {'; '.join(reasons[:_NAMED])}.")
        elif is_local and waited:
            raise ClusterError("the local workers died and did not come back. Try fewer --workers.")
        else:
            why = "The cluster has no workers. Waiting for one to join."
        if why != self._told:
            self._notify(why)
            self._told = why


def _some(addresses: Iterable[str]) -> str:
    first, *others = sorted(addresses)
    return f"{first} and {len(others):,} more are" if others else f"{first} is"
