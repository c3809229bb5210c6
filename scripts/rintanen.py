#!/usr/bin/env python3
"""Repeat Table 1 of Rintanen's "Heuristics for Planning with SAT" on a sample of its tasks.

VSIDS and the planning heuristic both run exists steps under algorithm B, with LAMA beside them.
Runs that RESULTS already has are kept, so the script resumes and shares runs with benchmark.py.
"""

from argparse import ArgumentParser
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from harness import comparison, options
from harness.peers import Peers
from harness.planners import Bench, Planner
from harness.process import pin
from harness.records import Record, Store, write_whole
from harness.tasks import find_tasks

PLANNERS = ("vsids=mplan --schedule b --branching vsids", "goal=mplan --schedule b --branching goal", "lama")
LABELS = [Planner.parse(planner).label for planner in PLANNERS]

# The paper's counts at 300 s: tasks, then those solved by VSIDS, the planning heuristic and LAMA.
# LAMA failed on philosophers through a bug.
PAPER = {
    "airport": (50, 40, 42, 37),
    "blocks": (102, 71, 85, 51),
    "depots": (22, 21, 21, 16),
    "driverlog": (20, 15, 20, 20),
    "elevators": (30, 13, 30, 30),
    "freecell": (20, 4, 5, 18),
    "gripper": (20, 20, 20, 20),
    "logistics": (76, 76, 76, 76),
    "mprime": (20, 16, 18, 20),
    "mystery": (19, 16, 17, 19),
    "openstacks": (30, 15, 11, 30),
    "optical-telegraph": (14, 14, 14, 2),
    "parcprinter": (30, 30, 30, 28),
    "pegsol": (30, 25, 21, 29),
    "philosophers": (29, 29, 29, 0),
    "pipes-notankage": (50, 15, 20, 44),
    "pipesworld": (50, 9, 10, 38),
    "psr-small": (50, 50, 49, 50),
    "rovers": (40, 40, 40, 40),
    "satellite": (36, 29, 32, 30),
    "scanalyzer": (30, 19, 16, 27),
    "sokoban": (30, 2, 4, 18),
    "storage": (30, 29, 30, 18),
    "tpp": (30, 26, 26, 30),
    "transport": (30, 10, 12, 28),
    "trucks": (30, 19, 29, 8),
    "woodworking": (30, 30, 30, 28),
    "zenotravel": (20, 18, 20, 20),
}
PAPER_TOTAL = [sum(column) for column in zip(*PAPER.values(), strict=True)]


def within(run: Record, seconds: float) -> Record:
    """The run as it would have ended under a limit that may be lower than its own."""
    is_late = run.seconds > seconds and run.outcome != "invalid"
    return replace(run, outcome="out-of-time" if is_late else run.outcome, time_limit=seconds)


def disagreements(ours: Sequence[int], paper: Sequence[int]) -> str:
    """The pairs of neighbouring columns that we rank the other way round than the paper."""
    reversed_pairs = [
        f"{LABELS[left]} {'>' if ours[left] > ours[left + 1] else '<'} {LABELS[left + 1]}"
        for left in range(len(LABELS) - 1)
        if (ours[left] - ours[left + 1]) * (paper[left] - paper[left + 1]) < 0
    ]
    return ", ".join(reversed_pairs)


def row(name: str, runs: Sequence[Record], paper: Sequence[int]) -> list[object]:
    ours = [len(comparison.solved(runs, label)) for label in LABELS]
    total, *theirs = paper
    shares = [f"{count / total:.0%}" for count in theirs]
    return [name, len({run.task for run in runs}), *ours, *shares, disagreements(ours, theirs)]


def table(records: Sequence[Record]) -> str:
    header = ["domain", "tasks", *LABELS, *(f"paper: {label}" for label in LABELS), "unlike the paper"]
    domains = sorted({run.domain for run in records})
    rows = [row(name, [run for run in records if run.domain == name], PAPER[name]) for name in domains]
    return comparison.markdown(header, [*rows, row("**all**", records, PAPER_TOTAL)])


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("tasks", type=Path, help="a folder with a folder of tasks for each domain")
    parser.add_argument("results", type=Path)
    options.add_selection(parser)
    options.add_runs(parser)
    arguments = parser.parse_args()
    tasks = find_tasks(arguments.tasks, arguments.only)
    if unknown := {task.problem.parent.name for task in tasks} - PAPER.keys():
        parser.error(f"not domains of the paper: {', '.join(sorted(unknown))}")
    pin(arguments.core)
    store = Store(arguments.results)
    bench = Bench(store, options.limits(arguments), Peers(arguments.peers), arguments.mplan, None)
    for task in tasks:
        for planner in map(Planner.parse, PLANNERS):
            if options.is_due(store.get(planner.label, task.name), arguments):
                store.put(bench.run(planner, task))
    names = {task.name for task in tasks}
    runs = [run for run in store.records() if run.label in LABELS and run.task in names]
    records = [within(run, arguments.time_limit) for run in runs]
    report = f"{table(records)}\n{comparison.outcome_table(records, LABELS)}"
    write_whole(arguments.results / "rintanen.md", report)
    print(report, end="")
    comparison.require_agreement(records)


if __name__ == "__main__":
    main()
