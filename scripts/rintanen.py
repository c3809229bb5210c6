#!/usr/bin/env python3
"""Repeat the comparisons of Rintanen's "Heuristics for Planning with SAT" on a sample of its tasks.

table: VSIDS, the refined heuristic and LAMA, by domain (Table 1). refinements: VSIDS, the paper's heuristic,
and one more refinement in each row (as in Figure 5). sequential: the first two, proving the fewest steps
(Figure 4). All search exists steps, the first two experiments under algorithm B.

Runs that RESULTS already has are kept, so the script resumes and shares runs with benchmark.py.
"""

import re
import sys
from argparse import ArgumentParser
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from statistics import fmean

from harness import comparison, coverage, options
from harness.peers import Peers
from harness.planners import Bench, Planner
from harness.process import pin
from harness.records import Record, Store, write_whole
from harness.tasks import find_tasks

REFINEMENTS = ("earliest-first", "candidates", "activity", "goal-memory")


def mplan(label: str, schedule: str, branching: str, without: Sequence[str] = ()) -> Planner:
    flags = f"--schedule {schedule} --branching {branching} --format json".split()
    flags += ["--semantics=exists"] if schedule == "sequential" else []
    return Planner(label, "mplan", (*flags, *(f"--without={name}" for name in without)))


VSIDS = mplan("vsids", "b", "vsids")
EXPERIMENTS = {
    "table": [VSIDS, mplan("goal", "b", "goal"), Planner.parse("lama")],
    "refinements": [
        VSIDS,
        mplan("base", "b", "base"),
        *(mplan(name, "b", "goal", REFINEMENTS[index + 1 :]) for index, name in enumerate(REFINEMENTS)),
    ],
    "sequential": [mplan(f"sequential-{name}", "sequential", name) for name in ("vsids", "base")],
}
LABELS = [planner.label for planner in EXPERIMENTS["table"]]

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


def conflicts(store: Store, run: Record) -> int:
    log = store.path(run.label, run.task, ".log")
    found = re.search(r'"conflicts": *(\d+)', log.read_text())
    if not found:
        sys.exit(f"error: {log} has no statistics; use --redo solved")
    return int(found[1])


def ladder(store: Store, records: Sequence[Record], labels: Sequence[str]) -> str:
    """Each label against the one before. The means are over the tasks that all of them solved."""
    solved = [{task: run for task, (run,) in comparison.solved(records, label).items()} for label in labels]
    common = sorted(set.intersection(*map(set, solved)))

    def rung(index: int) -> list[object]:
        own, before = solved[index], solved[max(index - 1, 0)]
        runs = [own[task] for task in common]
        return [
            labels[index],
            len(own),
            f"+{len(own.keys() - before.keys())} -{len(before.keys() - own.keys())}" if index else "",
            comparison.mean([1000 * comparison.seconds(run) for run in runs]),
            comparison.mean([conflicts(store, run) + 1 for run in runs]),
            f"{fmean(run.actions or 0 for run in runs):.1f}" if runs else "-",
        ]

    header = ["", "solved", "won, lost", "ms", "conflicts + 1", "actions"]
    rows = comparison.markdown(header, map(rung, range(len(labels))))
    return f"{rows}\nThe last three columns are over the {len(common)} tasks that all solved.\n"


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("tasks", type=Path, help="a folder with a folder of tasks for each domain")
    parser.add_argument("results", type=Path)
    parser.add_argument("--experiment", choices=EXPERIMENTS, default="table", help="default: table")
    options.add_selection(parser)
    options.add_runs(parser)
    arguments = parser.parse_args()
    tasks = find_tasks(arguments.tasks, arguments.only)
    if unknown := {task.problem.parent.name for task in tasks} - PAPER.keys():
        parser.error(f"not domains of the paper: {', '.join(sorted(unknown))}")
    pin(arguments.core)
    store = Store(arguments.results)
    bench = Bench(store, options.limits(arguments), Peers(arguments.peers), arguments.mplan, None)
    planners = EXPERIMENTS[arguments.experiment]
    labels = [planner.label for planner in planners]
    for task in tasks:
        for planner in planners:
            if options.is_due(store.get(planner.label, task.name), arguments):
                store.put(bench.run(planner, task))
    names = {task.name for task in tasks}
    runs = [run for run in store.records() if run.label in labels and run.task in names]
    records = [within(run, arguments.time_limit) for run in runs]
    is_table = arguments.experiment == "table"
    summary = table(records) if is_table else ladder(store, records, labels)
    report = f"{summary}\n{comparison.outcome_table(records, labels)}"
    stem = arguments.results / ("rintanen" if is_table else f"rintanen-{arguments.experiment}")
    write_whole(stem.with_suffix(".md"), report)
    write_whole(stem.with_suffix(".svg"), coverage.figure({arguments.experiment: records}, labels))
    print(report, end="")
    comparison.require_agreement(records)


if __name__ == "__main__":
    main()
