"""Print each dependency at its lower bound, as pip takes constraints. Usage: python tools/lowest.py"""

import re
import tomllib
from pathlib import Path

if __name__ == "__main__":
    project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    for requirement in project["dependencies"]:
        print("==".join(re.split(r">=|,", requirement)[:2]))
