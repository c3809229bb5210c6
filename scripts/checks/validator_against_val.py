"""`mplan validate` and VAL agree on plans for benchmark tasks, and on seeded mutants of those plans.

usage: validator_against_val.py MPLAN SHARED
"""

import itertools
import random
import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from harness import data, val
from harness.peers import Peers
from harness.tasks import Task, find_tasks

MUTANTS = 12
LEAST_DOMAINS = 30

Plan = list[list[str]]


def mutant(plan: Plan, choices: random.Random) -> Plan:
    """Drops, repeats or moves an action, or gives it an argument that another use of it has."""
    changed = [list(action) for action in plan]
    action = changed.pop(at := choices.randrange(len(plan)))
    kind = choices.choice(("drop", "repeat", "move", "nudge", "argument"))
    if kind == "repeat":
        changed[at:at] = [action, action]
    elif kind == "move":
        changed.insert(choices.randint(0, len(changed)), action)
    elif kind == "nudge":
        changed.insert(at + 1, action)
    elif kind == "argument":
        position = choices.randrange(len(action))
        action[position] = choices.choice([other for other in plan if other[0] == action[0]])[position]
        changed.insert(at, action)
    return changed


def find_plan(mplan: str, task: Task) -> Plan:
    command: list[str | Path] = [mplan, task.domain, task.problem, "--time-limit", "3"]
    run = subprocess.run(command, capture_output=True, text=True)
    if run.returncode not in (0, 11, 23):
        sys.exit(f"{task.problem}: exit {run.returncode}\n{run.stderr}")
    if run.returncode == 0:
        command = [mplan, "validate", task.domain, task.problem, "-", "--semantics", "forall", "-q"]
        check = subprocess.run(command, input=run.stdout, capture_output=True, text=True)
        if check.returncode:
            sys.exit(f"{task.problem}: the printed steps are not forall steps\n{check.stdout}")
    return [line[1:-1].split() for line in run.stdout.splitlines() if line.startswith("(")]


def our_verdict(mplan: str, domain: Path, problem: Path, plan: Path) -> str:
    run = subprocess.run([mplan, "validate", domain, problem, plan], capture_output=True, text=True)
    return {0: "solved", 1: "invalid"}.get(run.returncode, run.stderr)


def agreed_verdict(mplan: str, task: Task, plan: Plan, scratch: Path) -> str:
    path, log, lenient = scratch / "plan", scratch / "log", scratch / "domain"
    path.write_text("".join(f"({' '.join(action)})\n" for action in plan))
    ours = our_verdict(mplan, task.domain, task.problem, path)
    theirs = val.verdict(Peers(Path(sys.prefix)).locate("val"), task.domain, task.problem, path, log)
    if ours == theirs:
        return ours
    # VAL compares with a tolerance, and so takes 4 > 4 for true.
    lenient.write_bytes(re.sub(rb"\(\s*([<>])(?!=)", rb"(\1=", task.domain.read_bytes()))
    if ours == "invalid" and our_verdict(mplan, lenient, task.problem, path) == theirs:
        return "strict"
    sys.exit(f"{task.problem}\n{path.read_text()}mplan: {ours}\nVAL: {log.read_text()}")


def main(mplan: str, shared: str) -> None:
    verdicts: Counter[str] = Counter()
    domains = 0
    tasks = find_tasks(data.require(shared, "benchmarks"))
    with tempfile.TemporaryDirectory() as scratch:
        for _, group in itertools.groupby(tasks, lambda task: task.problem.parent):
            task = next(group)
            if plan := find_plan(mplan, task):
                domains += 1
                if agreed_verdict(mplan, task, plan, Path(scratch)) != "solved":
                    sys.exit(f"{task.problem}: both validators reject mplan's plan")
                choices = random.Random(task.name)
                for _ in range(MUTANTS):
                    verdicts[agreed_verdict(mplan, task, mutant(plan, choices), Path(scratch))] += 1
    print(f"agreed on {domains} plans, {verdicts['solved']} valid and {verdicts['invalid']} invalid mutants")
    print(f"{verdicts['strict']} mutants meet a strict bound exactly, which only VAL accepts")
    if domains < LEAST_DOMAINS or not verdicts["solved"] or not verdicts["invalid"]:
        sys.exit("too few plans to tell")


if __name__ == "__main__":
    main(*sys.argv[1:])
