#!/usr/bin/env python3
"""Kautz and Selman's logistics problems: the fewest steps, and mplan's time against CaDiCaL's.

mplan's time is a whole run with --shortest, from parsing to printing. CaDiCaL's is for two exported
formulas: the shortest horizon with a plan, and the one before.
"""

import json
import statistics
import sys
import tempfile
from argparse import ArgumentParser
from pathlib import Path

from harness import comparison, options, peers
from harness.process import Command, Limits, measure, pin
from harness.tasks import Task, find_tasks

FEWEST_STEPS = {"log-easy": 9, "rocket-a": 7, "rocket-b": 7, "log-a": 11}
FEWEST_STEPS |= {"log-b": 13, "log-c": 13, "log-d": 14}
NO_PLAN_WITHIN_HORIZON = 13
SAT, UNSAT = 10, 20


def seconds(command: Command, expected_exit: int, log: Path, repeats: int = 1) -> float:
    """The median CPU time of a command that must end with `expected_exit`."""
    runs = [measure(command, Limits(seconds=300), log) for _ in range(repeats)]
    if any(run.exit_code != expected_exit for run in runs):
        sys.exit(f"error: expected exit {expected_exit} from {command}\n{log.read_text()}")
    return statistics.median(run.seconds for run in runs)


def row(mplan: Path, cadical: Path, task: Task, repeats: int, scratch: Path) -> list[object]:
    log, formula, files = scratch / "log", scratch / "formula.cnf", [task.domain, task.problem]
    own = seconds([mplan, *files, "--shortest", "--format=json", "-q"], 0, log, repeats)
    steps, expected = len(json.loads(log.read_text())["steps"]), FEWEST_STEPS[task.problem.stem]
    if steps != expected:
        sys.exit(f"error: {task.name} took {steps} steps, not {expected}")
    seconds([mplan, *files, f"--horizon={steps - 1}"], NO_PLAN_WITHIN_HORIZON, log)
    theirs = 0.0
    for horizon, answer in ((steps - 1, UNSAT), (steps, SAT)):
        seconds([mplan, "translate", *files, f"--horizon={horizon}", "--to=dimacs", "-o", formula], 0, log)
        theirs += seconds([cadical, "-q", "-n", formula], answer, log, repeats)
    return [task.problem.stem, steps, f"{1000 * own:.0f}", f"{1000 * theirs:.0f}", f"{own / theirs:.2f}"]


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("tasks", type=Path, help="the folder with domain.pddl, log-a.pddl and the others")
    parser.add_argument("--repeats", type=int, default=5, help="runs for each median (default: 5)")
    options.add_programs(parser)
    arguments = parser.parse_args()
    pin(arguments.core)
    mplan, cadical = peers.mplan(arguments.mplan), peers.program("cadical", "install CaDiCaL")
    with tempfile.TemporaryDirectory() as scratch:
        tasks = find_tasks(arguments.tasks, list(FEWEST_STEPS))
        rows = [row(mplan, cadical, task, arguments.repeats, Path(scratch)) for task in tasks]
    print(comparison.markdown(["problem", "steps", "mplan ms", "CaDiCaL ms", "ratio"], rows), end="")


if __name__ == "__main__":
    main()
