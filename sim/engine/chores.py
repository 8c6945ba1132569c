"""Work that the year loop need not wait for, and that a second core does while the solver runs."""

import os
from collections import deque
from collections.abc import Callable, Iterator

_MOST_WAITING = 2


class Chores:
    """Each is a generator, which yields between its pieces. They are done in turn."""

    def __init__(self) -> None:
        self._waiting: deque[Iterator[object]] = deque()
        self._most = 0 if os.environ.get("OMP_NUM_THREADS") == "1" else _MOST_WAITING

    @property
    def pending(self) -> bool:
        return bool(self._waiting)

    def add(self, chore: Iterator[object]) -> None:
        """Where one thread is asked for, it is done at once."""
        self._waiting.append(chore)
        self.do_until(lambda: len(self._waiting) <= self._most)

    def do_until(self, enough: Callable[[], bool]) -> None:
        while self._waiting and not enough():
            if next(self._waiting[0], self) is self:
                self._waiting.popleft()

    def finish(self) -> None:
        self.do_until(lambda: False)
