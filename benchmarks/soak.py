"""Small ensembles in a row, each on a new local cluster. Usage: python -m benchmarks.soak [COUNT]

None may fail, or say anything: a notice is the watchdog's, or tells of a lost worker.
"""

import sys
import tempfile

from benchmarks.measure import Values, note, report
from sim.ensemble import run_ensemble
from sim.ensemble.running import Watcher


class Listener(Watcher):
    def __init__(self) -> None:
        self.notices: list[str] = []

    def notice(self, text: str) -> None:
        self.notices.append(text)


def measure(count: int) -> Values:
    listener = Listener()
    for _ in range(count):
        with tempfile.TemporaryDirectory() as folder:
            study = run_ensemble("tiny", seeds=4, until=2026, workers=2, out=folder, watcher=listener)
            listener.notices += study.errors.values()
    for notice in listener.notices:
        note(notice)
    return {"count": count, "notices": len(listener.notices)}


if __name__ == "__main__":
    report(measure(int(sys.argv[1]) if sys.argv[1:] else 50))
