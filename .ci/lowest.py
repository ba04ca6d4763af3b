"""Print a pin for the lowest allowed version of each required dependency."""

import re
import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
for requirement in project["dependencies"]:
    if not (floor := re.match(r"([\w.-]+)[^;]*>=\s*([\w.]+)[^;]*(;.*)?$", requirement)):
        sys.exit(f"{requirement!r} has no lowest version; give it one with >=")
    print(f"{floor[1]}=={floor[2]}{floor[3] or ''}")
