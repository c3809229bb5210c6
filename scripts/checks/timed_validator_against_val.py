"""`mplan validate` and VAL agree on plans with time, also with an action moved, dropped or stretched.

usage: timed_validator_against_val.py MPLAN SHARED [RESULTS]

The plans are mplan's for the first task of each domain, or else all that a benchmark has left in RESULTS.
"""

import itertools
import random
import re
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path

from harness import data, val
from harness.peers import Peers
from harness.tasks import Task, find_tasks

MUTANTS = 6
LEAST_PLANS = 15
# VAL takes happenings for simultaneous if they are less than a tenth of its tolerance apart.
TOLERANCE = 0.001
LINE = re.compile(r"^\s*([\d.]+):\s*(\([^)]*\))\s*(?:\[([\d.]+)\])?", re.MULTILINE)


@dataclass(frozen=True)
class Entry:
    start: Decimal
    action: str
    duration: Decimal | None

    def __str__(self) -> str:
        return f"{self.start}: {self.action}" + ("" if self.duration is None else f" [{self.duration}]")


def parse(text: str) -> list[Entry]:
    return [
        Entry(Decimal(start), action, Decimal(duration) if duration else None)
        for start, action, duration in LINE.findall(text)
    ]


def mutant(plan: list[Entry], choices: random.Random) -> list[Entry]:
    changed = list(plan)
    entry = changed.pop(choices.randrange(len(plan)))
    shift = Decimal(choices.choice(("-5", "-0.5", "0.05", "0.5", "5")))
    kind = choices.choice(("move", "move", "align", "drop", "stretch"))
    if kind == "move":
        changed.append(replace(entry, start=abs(entry.start + shift)))
    elif kind == "align":
        changed.append(replace(entry, start=choices.choice(plan).start))
    elif kind == "stretch":
        changed.append(replace(entry, duration=entry.duration and entry.duration + abs(shift)))
    return sorted(changed, key=lambda entry: entry.start) or plan


def plans(mplan: str, tasks: list[Task], results: str | None) -> Iterator[tuple[Task, list[Entry]]]:
    if results:
        for task in tasks:
            if subprocess.run([mplan, "check", task.domain, task.problem], capture_output=True).returncode:
                print(f"{task.name} is refused, so its plans are left out")
                continue
            for path in sorted(Path(results).glob(f"runs/*/{task.name}.plan")):
                yield task, parse(path.read_text())
        return
    for _, group in itertools.groupby(tasks, lambda task: task.problem.parent):
        task = next(group)
        command: list[str | Path] = [mplan, task.domain, task.problem, "--time-limit", "20", "-q"]
        yield task, parse(subprocess.run(command, capture_output=True, text=True, check=True).stdout)


def has_near_misses(plan: list[Entry]) -> bool:
    times = sorted({time for entry in plan for time in (entry.start, entry.start + (entry.duration or 0))})
    return any(
        later - earlier <= Decimal(str(TOLERANCE)) / 10 for earlier, later in itertools.pairwise(times)
    )


def compare(mplan: str, task: Task, plan: list[Entry], scratch: Path) -> str:
    """The verdict of both, or the documented reason for which they differ."""
    path, log = scratch / "plan", scratch / "log"
    path.write_text("".join(f"{entry}\n" for entry in plan))
    command: list[str | Path] = [mplan, "validate", task.domain, task.problem, path, "-q"]
    run = subprocess.run(command, capture_output=True, text=True)
    ours = {0: "solved", 1: "invalid"}.get(run.returncode, run.stderr)
    program = Peers(Path(sys.prefix)).locate("val")
    theirs = val.verdict(program, task.domain, task.problem, path, log, TOLERANCE)
    if ours == theirs:
        return ours
    if theirs == "invalid" and ours == "solved" and has_near_misses(plan):
        return "too close for VAL"
    sys.exit(f"{task.problem}\n{path.read_text()}mplan: {run.stdout}{run.stderr}VAL: {log.read_text()}")


def main(mplan: str, shared: str, results: str | None = None) -> None:
    originals: Counter[str] = Counter()
    mutants: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as scratch:
        for task, plan in plans(mplan, find_tasks(data.require(shared, "suites/temporal")), results):
            originals[compare(mplan, task, plan, Path(scratch))] += 1
            choices = random.Random(task.name)
            mutants.update(compare(mplan, task, mutant(plan, choices), Path(scratch)) for _ in range(MUTANTS))
    print(f"plans: {dict(originals)}\nmutants: {dict(mutants)}")
    if originals["solved"] < LEAST_PLANS or not mutants["solved"] or not mutants["invalid"]:
        sys.exit("too few plans to tell")


if __name__ == "__main__":
    main(*sys.argv[1:])
