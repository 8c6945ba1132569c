"""Pausing Python's cyclic garbage collector, which would walk every kept row again and again and free nothing."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collector_paused() -> Iterator[None]:
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            if not gc.get_freeze_count():  # moves all to the oldest generation, which spares one last walk
                gc.freeze()
                gc.unfreeze()
            gc.enable()
