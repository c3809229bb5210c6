#!/usr/bin/env python3
"""Race planners on a folder of tasks, one core each, and check every plan with VAL."""

import shlex
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from pathlib import Path

from harness import comparison, coverage, options, references
from harness.peers import Peers
from harness.planners import QUESTIONS, Bench, Planner
from harness.process import pin
from harness.records import Record, Store, write_csv, write_whole
from harness.tasks import Task, find_tasks, selected

DEFAULT_PLANNERS = ("mplan", "kairos", "enhsp")


def parse_arguments() -> Namespace:
    parser = ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(required=True)
    running = commands.add_parser("run", help="do the runs that RESULTS does not have yet")
    running.set_defaults(command=run)
    running.add_argument("tasks", type=Path, help="a folder with a folder of tasks for each domain")
    running.add_argument("results", type=Path)
    running.add_argument(
        "--planner",
        action="append",
        type=Planner.parse,
        metavar="'[LABEL=]NAME [FLAGS]'",
        help="mplan, kairos, enhsp, ferroplan, lama or lpg; may be repeated (default: the first three)",
    )
    running.add_argument(
        "--question",
        choices=QUESTIONS,
        default="any",
        help="any plan, the best found within the time limit, or one proved best (default: any)",
    )
    running.add_argument(
        "--validator",
        metavar="COMMAND",
        help="gets DOMAIN PROBLEM PLAN, and exits 0 if valid, 1 if invalid (default: VAL)",
    )
    running.add_argument(
        "--print-commands", action="store_true", help="print one command for each run; run nothing"
    )
    options.add_selection(running)
    options.add_runs(running)
    reporting = commands.add_parser("report", help="write results.csv, table.md and cactus.svg")
    reporting.set_defaults(command=report)
    reporting.add_argument("results", type=Path)
    reporting.add_argument(
        "labels", nargs="*", help="the first is compared with the rest (default: mplan, then all)"
    )
    reporting.add_argument(
        "--reference", type=Path, metavar="FILE", help="a reference.tsv to score and check the runs against"
    )
    options.add_selection(reporting)
    plotting = commands.add_parser("plot", help="draw coverage over time, a panel for each RESULTS")
    plotting.set_defaults(command=plot)
    plotting.add_argument("results", type=Path, nargs="+")
    plotting.add_argument("-o", "--output", type=Path, required=True, metavar="FILE.svg")
    plotting.add_argument("--label", nargs="+", default=[], help="the lines (default: mplan, then all)")
    options.add_selection(plotting)
    return parser.parse_args()


def run(arguments: Namespace) -> None:
    store = Store(arguments.results)
    planners = arguments.planner or [Planner.parse(name) for name in DEFAULT_PLANNERS]
    if len({planner.label for planner in planners}) < len(planners):
        sys.exit("error: two planners share a label; write --planner 'LABEL=NAME FLAGS'")
    for planner in planners:
        if arguments.question != "any" and planner.name not in QUESTIONS[arguments.question]:
            sys.exit(f"error: {planner.name} has no {arguments.question} mode")
    due = [
        (planner, task)
        for task in find_tasks(arguments.tasks, arguments.only)
        for planner in planners
        if options.is_due(store.get(planner.label, task.name), arguments)
    ]
    if arguments.print_commands:
        for planner, task in due:
            print(single_run(planner, task, arguments))
        return
    pin(arguments.core)
    limits = options.limits(arguments)
    peers = Peers(arguments.peers)
    bench = Bench(store, limits, peers, arguments.mplan, arguments.validator, arguments.question)
    for planner, task in due:
        store.put(bench.run(planner, task))


def single_run(planner: Planner, task: Task, arguments: Namespace) -> str:
    """A shell command for one run, which works from any directory."""
    flags = {
        "planner": planner,
        "only": task.name,
        "mplan": arguments.mplan.absolute(),
        "peers": arguments.peers.absolute(),
        "time-limit": arguments.time_limit,
        "memory-limit": arguments.memory_limit,
        "validator": arguments.validator,
        "question": arguments.question,
        "redo": arguments.redo,
        "core": arguments.core,
    }
    script = [sys.executable, Path(__file__).absolute()]
    words = [*script, "run", arguments.tasks.absolute(), arguments.results.absolute()]
    words += [f"--{flag}={value}" for flag, value in flags.items() if value is not None]
    return shlex.join(map(str, words))


def selected_runs(folder: Path, labels: Sequence[str], patterns: Sequence[str]) -> list[Record]:
    """No labels stand for all."""
    records = [run for run in Store(folder).records() if selected(run.task, patterns)]
    chosen = [run for run in records if run.label in labels or not labels]
    if not chosen:
        sys.exit(f"error: {folder} has selected runs of: {', '.join(labels_of(records)) or 'no planner'}")
    return chosen


def labels_of(records: Sequence[Record], wanted: Sequence[str] = ()) -> Sequence[str]:
    known = sorted({run.label for run in records}, key=lambda label: (label != "mplan", label))
    if missing := [label for label in wanted if label not in known]:
        sys.exit(f"error: there are no selected runs of: {', '.join(missing)}")
    return wanted or known


def plot(arguments: Namespace) -> None:
    names = [folder.resolve().name for folder in arguments.results]
    sets = {
        name if names.count(name) == 1 else str(folder): selected_runs(
            folder, arguments.label, arguments.only
        )
        for name, folder in zip(names, arguments.results, strict=True)
    }
    labels = labels_of([run for records in sets.values() for run in records], arguments.label)
    write_whole(arguments.output, coverage.figure(sets, labels))
    for records in sets.values():
        comparison.require_agreement(records)


def report(arguments: Namespace) -> None:
    folder = arguments.results
    records = selected_runs(folder, arguments.labels, arguments.only)
    labels = labels_of(records, arguments.labels)
    tables = [comparison.domain_table(records, labels), comparison.outcome_table(records, labels)]
    if any(run.cost is not None for run in records):
        tables.insert(1, comparison.cost_table(records, labels))
    known = {}
    if arguments.reference:
        known = references.read(arguments.reference)
        tables.append(references.table(records, labels, known))
    write_csv(folder / "results.csv", records)
    write_whole(folder / "table.md", "\n".join(tables))
    title = f"{len({run.task for run in records})} tasks, one core"
    write_whole(folder / "cactus.svg", comparison.cactus(records, labels, title))
    print("\n".join(tables), end="")
    references.require_agreement(records, known)
    comparison.require_agreement(records)


if __name__ == "__main__":
    given = parse_arguments()
    given.command(given)
