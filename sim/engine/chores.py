"""Work that does not bear on a market, and that is done while its solver runs on a second core."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from markets.cores import may_use_two_cores


class Chores:
    """One at a time: a generator, which yields between its pieces."""

    def __init__(self) -> None:
        self.can_wait = may_use_two_cores()
        self._chore: Iterator[object] | None = None
        self._fault: BaseException | None = None

    @property
    def pending(self) -> bool:
        return self.can_wait and self._chore is not None

    @contextmanager
    def meanwhile(self, chore: Iterator[object]) -> Iterator[None]:
        """It is done by the end of the block, however that ends."""
        self._chore = chore
        try:
            yield
        finally:
            self.do_until(lambda: False)

    def do_until(self, enough: Callable[[], bool]) -> None:
        """A chore that has failed fails every later call, so that it cannot pass for done."""
        if self._fault:
            raise self._fault
        try:
            while self._chore is not None and not enough():
                if next(self._chore, self) is self:
                    self._chore = None
        except BaseException as fault:
            self._fault = fault
            raise
