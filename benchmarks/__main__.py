"""Every benchmark in turn, or those named. Exits with 1 if a figure is over its limit."""

import argparse
import sys
import tempfile
from pathlib import Path

from benchmarks import against
from benchmarks.measure import machine, run_benchmark
from benchmarks.tables import AGAINST, TABLES, table


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(TABLES))
    parser.add_argument("--against", type=Path, metavar="CHECKOUT", help="compare the world run with that checkout's")
    options = parser.parse_args()
    if unknown := [name for name in options.names if name not in TABLES]:
        parser.error(f"there is no benchmark '{unknown[0]}'. Choose from {', '.join(TABLES)}.")
    if options.against and not (options.against / "sim" / "__main__.py").is_file():
        parser.error(f"{options.against} is no checkout of Heatlog.")
    print(machine(), flush=True)
    passed = True
    with tempfile.TemporaryDirectory() as scratch:
        for name in options.names or ([] if options.against else TABLES):
            text, met = table(name, TABLES[name], run_benchmark(name, Path(scratch)))
            print(f"\n{text}", flush=True)
            passed &= met
    if options.against:
        print(f"\n{table('--against', AGAINST, against.measure(options.against))[0]}")
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
