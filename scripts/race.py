#!/usr/bin/env python3
"""Race `mplan solve` against Yices 2, Z3 and CaDiCaL on the formulas of planning tasks."""

import shlex
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from harness import comparison, options, peers
from harness.formulas import HORIZONS, PEERS, Collector
from harness.process import pin
from harness.records import Store, write_csv, write_whole
from harness.solvers import Solver, peer_command
from harness.tasks import find_tasks, selected

KINDS = {".smt2": "linear", ".cnf": "propositional"}


def parse_arguments() -> Namespace:
    parser = ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(required=True)
    collecting = commands.add_parser("collect", help="translate tasks and keep the hard formulas")
    collecting.set_defaults(command=collect)
    collecting.add_argument("tasks", type=Path)
    collecting.add_argument("formulas", type=Path)
    collecting.add_argument("--dimacs", action="store_true", help="write DIMACS, for tasks without numbers")
    collecting.add_argument("--encoding", nargs="+", choices=HORIZONS, default=list(HORIZONS))
    collecting.add_argument(
        "--window",
        nargs=2,
        type=float,
        default=(0.1, 2),
        metavar=("LEAST", "MOST"),
        help="CPU seconds that the faster peer may take (default: 0.1 2)",
    )
    collecting.add_argument(
        "--per-domain", type=int, default=4, metavar="N", help="for each encoding (default: 4)"
    )
    options.add_selection(collecting)
    options.add_programs(collecting)
    running = commands.add_parser("run", help="do the runs that RESULTS does not have yet; report")
    running.set_defaults(command=run)
    running.add_argument("formulas", type=Path)
    running.add_argument("results", type=Path)
    solvers = ["mplan", *(name for names in PEERS.values() for name in names)]
    running.add_argument("--solver", nargs="+", choices=solvers, default=solvers)
    running.add_argument("--flags", default="", help="more flags for `mplan solve`")
    options.add_selection(running)
    options.add_runs(running)
    return parser.parse_args()


def collect(arguments: Namespace) -> None:
    least, most = arguments.window
    suffix = ".cnf" if arguments.dimacs else ".smt2"
    mplan = peers.mplan(arguments.mplan)
    Collector(arguments.formulas, mplan, arguments.peers, least, most, arguments.per_domain, suffix).collect(
        find_tasks(arguments.tasks, arguments.only), arguments.encoding
    )


def solver(name: str, arguments: Namespace) -> Solver:
    if name != "mplan":
        return Solver(name, peer_command(name, arguments.peers))
    flags = shlex.split(arguments.flags)
    return Solver(name, [peers.mplan(arguments.mplan), "solve", "-q", *flags])


def run(arguments: Namespace) -> None:
    store = Store(arguments.results)
    files = {f"{path.parent.name}/{path.name}": path for path in sorted(arguments.formulas.rglob("*"))}
    files = {
        name: path for name, path in files.items() if path.suffix in PEERS and selected(name, arguments.only)
    }
    if not files:
        sys.exit(f"error: no formula selected in {arguments.formulas}")
    for name, path in files.items():
        for label in ("mplan", *PEERS[path.suffix]):
            if label in arguments.solver:
                solver(label, arguments).run_if_due(name, path, store, arguments)
    records = [record for record in store.records() if record.task in files]
    write_csv(store.folder / "results.csv", records)
    parts = []
    for suffix, kind in KINDS.items():
        labels = ["mplan", *PEERS[suffix]]
        if runs := [record for record in records if record.task.endswith(suffix)]:
            parts += [f"## {kind.capitalize()} formulas\n", comparison.domain_table(runs, labels)]
            parts.append(comparison.outcome_table(runs, labels))
            write_whole(store.folder / f"{kind}.svg", comparison.cactus(runs, labels, f"{kind} formulas"))
    write_whole(store.folder / "table.md", "\n".join(parts))
    print("\n".join(parts), end="")
    comparison.require_agreement(records)


if __name__ == "__main__":
    given = parse_arguments()
    pin(given.core)
    given.command(given)
