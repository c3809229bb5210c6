"""The metric logistics problems m-log-a to m-log-d have the routes of Kautz and Selman's.

usage: logistics_routes.py MPLAN SHARED
"""

import re
import sys
from pathlib import Path

from harness import data
from harness.peers import ROOT

NAMES = ("log-a", "log-b", "log-c", "log-d")


def routes(problem: Path) -> list[list[tuple[str, str]]]:
    """Where everything starts, and where the packages must go."""
    halves = problem.read_text().lower().split("(:goal")
    return [sorted(re.findall(r"\(at (\S+) ([^\s)]+)\)", half)) for half in halves]


def main(shared: str) -> None:
    originals = data.require(shared, "benchmarks/att-logistics")
    for name in NAMES:
        if routes(ROOT / "problems" / f"m-{name}.pddl") != routes(originals / f"{name}.pddl"):
            sys.exit(f"m-{name}: expected the routes of {name}")
    print(f"{len(NAMES)} problems have the original routes")


if __name__ == "__main__":
    main(sys.argv[2])
