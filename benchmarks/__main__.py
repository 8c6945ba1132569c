"""Every benchmark in turn, or those named. Usage: python -m benchmarks [NAME]... Exits with 1 if an aim is missed."""

import subprocess
import sys

from benchmarks.measure import ROOT

NAMES = ("world", "replay", "market", "clustered", "ensemble", "soak", "budgeting", "dashboard")

if __name__ == "__main__":
    codes = []
    for name in sys.argv[1:] or NAMES:
        print(f"\n== {name}", flush=True)
        codes.append(subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], cwd=ROOT, check=False).returncode)
    sys.exit(1 if any(codes) else 0)
