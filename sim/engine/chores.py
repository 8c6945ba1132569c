"""Work that the year loop need not wait for, and that is done while the solver runs on a second core."""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from markets.cores import may_use_two_cores

_MOST_WAITING = 3


class Chores:
    """Each is a generator, which yields between its pieces. They are done in turn."""

    def __init__(self) -> None:
        self.can_wait = may_use_two_cores()
        self._waiting: deque[Iterator[object]] = deque()
        self._fault: BaseException | None = None

    @property
    def pending(self) -> bool:
        return bool(self._waiting)

    def add(self, chore: Iterator[object]) -> None:
        """Where one thread is asked for, it is done at once."""
        self._waiting.append(chore)
        self.do_until(lambda: len(self._waiting) <= _MOST_WAITING * self.can_wait)

    @contextmanager
    def meanwhile(self, chore: Iterator[object]) -> Iterator[None]:
        """This one comes before the others, and is done by the end of the block, however that ends."""
        self._waiting.appendleft(chore)
        try:
            yield
        finally:
            self.do_until(lambda: chore not in self._waiting)

    def do_until(self, enough: Callable[[], bool]) -> None:
        """A chore that has failed fails every later call, so that it cannot pass for done."""
        if self._fault:
            raise self._fault
        try:
            while self._waiting and not enough():
                if next(self._waiting[0], self) is self:
                    self._waiting.popleft()
        except BaseException as fault:
            self._fault = fault
            raise

    def finish(self) -> None:
        self.do_until(lambda: False)
