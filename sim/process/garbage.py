"""Pausing Python's cyclic garbage collector, which would walk every kept row again and again and free nothing.

It is paused where work enters Heatlog: a command, a public function, or a study's member.
"""

import functools
import gc
from collections.abc import Callable
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")
_MAKE_GARBAGE = ("budget", "effect", "ensemble", "run_ensemble", "serve")  # they last long, on Pyomo, Dask or Solara


def entry_point(name: str, function: Callable[P, T]) -> Callable[P, T]:
    """The function with the collector paused while it runs, unless work of that name needs it."""

    @functools.wraps(function)
    def paused(*arguments: P.args, **options: P.kwargs) -> T:
        was_on = gc.isenabled()
        gc.disable()
        try:
            return function(*arguments, **options)
        finally:
            if was_on:
                if not gc.get_freeze_count():  # moves all to the oldest generation, which spares one last walk
                    gc.freeze()
                    gc.unfreeze()
                gc.enable()

    return function if name in _MAKE_GARBAGE else paused
