#!/usr/bin/env python3
"""Table 1 and Figure 2 of the CircuitTSAT paper, with mplan's engines, Yices 2 and Z3."""

import re
import subprocess
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from itertools import product
from pathlib import Path
from statistics import median

from harness import comparison, options, peers
from harness.plot import Series, figure
from harness.process import pin
from harness.records import Record, Store, write_csv, write_whole
from harness.solvers import Solver, peer_command

ENGINES = ("auto", "lpsat", "circuit")
PEERS = ("yices", "z3")


def parse_arguments() -> Namespace:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("results", type=Path, help="runs that it already has are not repeated")
    parser.add_argument("-K", nargs="+", type=int, default=[3, 5, 7], help="disjuncts in a constraint")
    parser.add_argument("-N", nargs="+", type=int, default=[50, 100, 150, 200], help="time points")
    parser.add_argument("--ratio", nargs="+", type=int, default=list(range(2, 15, 2)), help="M/N")
    parser.add_argument("--instances", type=int, default=1, help="at each grid point (the paper has 50)")
    parser.add_argument("--solver", nargs="+", choices=ENGINES + PEERS, default=ENGINES + PEERS)
    options.add_runs(parser)
    return parser.parse_args()


def solver(name: str, arguments: Namespace) -> Solver:
    if name in PEERS:
        return Solver(name, peer_command(name, arguments.peers))
    return Solver(name, [peers.mplan(arguments.mplan), "dtp", "-q", "--engine", name])


def run_grid(store: Store, arguments: Namespace) -> list[Record]:
    """All solvers read the same SMT-LIB files. Returns every result there is for the grid."""
    names = set()
    for seed, k, n, ratio in product(range(arguments.instances), arguments.K, arguments.N, arguments.ratio):
        name = f"K{k}/N{n}-R{ratio}-{seed}"
        names.add(name)
        problem = store.folder / "problems" / f"{name}.smt2"
        if not problem.exists():
            # With one seed for all, each problem would be the start of the next one.
            own_seed = f"{seed}{k:02}{n:04}{ratio:02}"
            flags = f"random-dtp -K {k} -N {n} -M {n * ratio} --to smtlib --seed {own_seed}".split()
            write_whole(problem, subprocess.check_output([peers.mplan(arguments.mplan), *flags], text=True))
        for label in arguments.solver:
            solver(label, arguments).run_if_due(name, problem, store, arguments)
    return [record for record in store.records() if record.task in names]


def grouped(records: Sequence[Record], *letters: str) -> dict[tuple[int, ...], list[Record]]:
    """By the values of some of K, N and R, the ratio."""
    groups: dict[tuple[int, ...], list[Record]] = {}
    for record in records:
        point = dict(re.findall(r"([KNR])(\d+)", record.task))
        groups.setdefault(tuple(int(point[letter]) for letter in letters), []).append(record)
    return dict(sorted(groups.items()))


def table_1(records: Sequence[Record], labels: Sequence[str]) -> str:
    """The percentages found satisfiable, found unsatisfiable and not finished."""

    def shares(runs: Sequence[Record]) -> str:
        sat, unsat = (sum(run.outcome == answer for run in runs) for answer in ("sat", "unsat"))
        counts = (sat, unsat, len(runs) - sat - unsat)
        return " / ".join(f"{100 * count / len(runs):.0f}" for count in counts) if runs else "-"

    rows = (
        [f"K = {k}, N = {n}", *(shares([run for run in runs if run.label == label]) for label in labels)]
        for (k, n), runs in grouped(records, "K", "N").items()
    )
    return comparison.markdown(["% sat / unsat / not finished", *labels], rows)


def race_table(records: Sequence[Record], labels: Sequence[str]) -> str:
    engines = [label for label in labels if label in ENGINES]
    rows = (
        [
            f"K = {k}",
            *(len(comparison.solved(runs, label)) for label in labels),
            *(comparison.mean(comparison.ratios(runs, engine, PEERS)) for engine in engines),
        ]
        for (k,), runs in grouped(records, "K").items()
    )
    return comparison.markdown(["solved", *labels, *(f"{name} / faster peer" for name in engines)], rows)


def figure_2(records: Sequence[Record], labels: Sequence[str]) -> str:
    """Median time against M/N; a run that did not finish counts as its time limit."""

    def curve(runs: Sequence[Record]) -> list[tuple[float, float]]:
        return [
            (ratio, median(comparison.seconds(run) if run.solved else run.time_limit for run in own))
            for (ratio,), own in grouped(runs, "R").items()
        ]

    panels: dict[str, Series] = {
        f"K = {k}, N = {n}": {label: curve([run for run in runs if run.label == label]) for label in labels}
        for (n, k), runs in grouped(records, "N", "K").items()
    }
    return figure(panels, "M/N", "median CPU seconds", columns=len(grouped(records, "K")))


def main() -> None:
    arguments = parse_arguments()
    pin(arguments.core)
    store = Store(arguments.results)
    records = run_grid(store, arguments)
    labels = [label for label in ENGINES + PEERS if any(run.label == label for run in records)]
    tables = [table(records, labels) for table in (table_1, race_table, comparison.outcome_table)]
    write_csv(store.folder / "results.csv", records)
    write_whole(store.folder / "table.md", "\n".join(tables))
    write_whole(store.folder / "runtimes.svg", figure_2(records, labels))
    print("\n".join(tables), end="")
    comparison.require_agreement(records)


if __name__ == "__main__":
    main()
