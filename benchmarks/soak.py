"""Small ensembles in a row, each on a new local cluster. Usage: python -m benchmarks.soak [COUNT]

None may fail, or say anything: a notice is the watchdog's, or tells of a lost worker.
"""

import sys
import tempfile
import time

from sim.ensemble import run_ensemble
from sim.ensemble.running import Watcher


class Listener(Watcher):
    def __init__(self) -> None:
        self.notices: list[str] = []

    def notice(self, text: str) -> None:
        self.notices.append(text)


def main(count: int) -> int:
    listener, seconds = Listener(), []
    for _ in range(count):
        with tempfile.TemporaryDirectory() as folder:
            start = time.perf_counter()
            study = run_ensemble("tiny", seeds=4, until=2026, workers=2, out=folder, watcher=listener)
            seconds.append(time.perf_counter() - start)
            listener.notices += study.errors.values()
    print(
        f"{count} ensembles of {min(seconds):.1f} to {max(seconds):.1f} s; {len(listener.notices)} notices or failures"
    )
    print(*listener.notices, sep="\n", end="")
    return int(bool(listener.notices))


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 50))
