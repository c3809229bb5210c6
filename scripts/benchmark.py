#!/usr/bin/env python3
"""Race planners on a folder of tasks, one core each, and check every plan with VAL."""

import shlex
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from harness import comparison, options
from harness.peers import Peers
from harness.planners import QUESTIONS, Bench, Planner
from harness.process import pin
from harness.records import Store, write_csv, write_whole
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
    options.add_selection(reporting)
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


def report(arguments: Namespace) -> None:
    folder = arguments.results
    records = [run for run in Store(folder).records() if selected(run.task, arguments.only)]
    known = sorted({run.label for run in records}, key=lambda label: (label != "mplan", label))
    labels = arguments.labels or known
    if not labels or not set(labels) <= set(known):
        sys.exit(f"error: {folder} has selected runs of: {', '.join(known) or 'no planner'}")
    records = [run for run in records if run.label in labels]
    tables = [comparison.domain_table(records, labels), comparison.outcome_table(records, labels)]
    if any(run.cost is not None for run in records):
        tables.insert(1, comparison.cost_table(records, labels))
    write_csv(folder / "results.csv", records)
    write_whole(folder / "table.md", "\n".join(tables))
    title = f"{len({run.task for run in records})} tasks, one core"
    write_whole(folder / "cactus.svg", comparison.cactus(records, labels, title))
    print("\n".join(tables), end="")
    comparison.require_agreement(records)


if __name__ == "__main__":
    given = parse_arguments()
    given.command(given)
