"""Having the C library keep freed memory, for processes that are Heatlog's own.

Each year makes and frees arrays of a megabyte or so by the hundred. Left alone, glibc hands them back to the system and
has it clear new pages for the next, which takes a twentieth of a run.
"""

import ctypes
import sys

_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8  # glibc's codes
_SETTINGS = {_TRIM_THRESHOLD: 128 << 20, _MMAP_THRESHOLD: 16 << 20, _ARENA_MAX: 1}  # threads share what is kept


def keep_freed_memory() -> None:
    """Other C libraries are left as they are."""
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        for setting, value in _SETTINGS.items():
            mallopt(setting, value)
