"""Regenerate the manual's figures and quoted outputs: every part in turn, or those named.

Exits with 1 if a figure misses its band or limit, and with 2 if a page must be edited.
"""

import argparse
import os
import sys
import tempfile
from pathlib import Path

from tools.figures.sources import ROOT, Workspace


def main() -> int:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command line does, before NumPy loads
    from tools.figures.parts import all_parts, run

    parts = all_parts()
    names = {name: {name, name.partition(":")[0]} for name in parts}
    listing = f"{', '.join(parts)}; or quotes or bench for all of theirs"
    parser = argparse.ArgumentParser(prog="python -m tools.figures", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=listing)
    parser.add_argument("--reuse", action="store_true", help="take hindcast, validate and bench as last measured")
    options = parser.parse_args()
    if unknown := set(options.parts).difference(*names.values()):
        parser.error(f"there is no part '{min(unknown)}'. Choose from {listing}.")
    chosen = {name: part for name, part in parts.items() if not options.parts or names[name] & set(options.parts)}
    with tempfile.TemporaryDirectory() as scratch:
        return run(chosen, Workspace(Path(scratch), ROOT / "build" / "figures", options.reuse))


if __name__ == "__main__":
    sys.exit(main())
