#!/usr/bin/env python3
"""The experiments of the CircuitTSAT paper, with mplan's engines, Yices 2 and Z3.

grid: its Table 1 and Figure 2. widths: its Figure 3, the circuit at several numbers of bits.
"""

import math
import re
import subprocess
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from dataclasses import asdict, dataclass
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
# The circuit at the paper's q_min, at one and two bits more, and at its q_max.
WIDTHS = ("min", "min+1", "min+2", "max")
LARGEST_CONSTANT = 100


@dataclass(frozen=True)
class Grid:
    K: Sequence[int]
    N: Sequence[int]
    ratio: Sequence[int]
    solver: Sequence[str]


EXPERIMENTS = {
    "grid": Grid((3, 5, 7), (50, 100, 150, 200), range(2, 15, 2), ENGINES + PEERS),
    "widths": Grid((2, 3, 5), (150,), (1, 2, 3, 4, 6, 8), (*WIDTHS, "lpsat", "yices")),
}
# For each of our solvers, the one of the paper that works the same way.
COUNTERPARTS = {"circuit": "CircuitTSAT", "lpsat": "TSAT++", "yices": "Yices"}
# The paper's Table 1: for K and N, the percentage that each of those solved in ten minutes. All were sat.
PAPER = {
    (3, 50): (66.9, 68.1, 86.3),
    (3, 100): (49.4, 45.0, 67.7),
    (3, 150): (40.3, 35.2, 57.4),
    (3, 200): (30.9, 28.6, 50.9),
    (5, 50): (100, 100, 100),
    (5, 100): (99.7, 68.1, 100),
    (5, 150): (98.6, 41.8, 36.9),
    (5, 200): (92.0, 30.8, 14.6),
    (7, 50): (100, 100, 100),
    (7, 100): (100, 89.0, 99.1),
    (7, 150): (100, 51.7, 34.6),
    (7, 200): (100, 34.1, 19.4),
}


def parse_arguments() -> Namespace:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("results", type=Path, help="runs that it already has are not repeated")
    parser.add_argument(
        "--experiment", choices=EXPERIMENTS, default="grid", help="sets the defaults of the next four"
    )
    parser.add_argument("-K", nargs="+", type=int, help="disjuncts in a constraint")
    parser.add_argument("-N", nargs="+", type=int, help="time points")
    parser.add_argument("--ratio", nargs="+", type=int, help="M/N")
    parser.add_argument("--solver", nargs="+", choices=ENGINES + WIDTHS + PEERS)
    parser.add_argument(
        "--instances", type=int, default=5, help="at each point (default: 5; the paper has 50, or 20)"
    )
    options.add_runs(parser)
    parser.set_defaults(**asdict(EXPERIMENTS[parser.parse_args().experiment]))
    return parser.parse_args()


def bits(width: str, problem: str) -> int:
    """q_max is the paper's Eq. 11: the bits of the sum of each constraint's largest constant."""
    if width != "max":
        return math.ceil(math.log2(LARGEST_CONSTANT)) + WIDTHS.index(width)
    constraints = (line for line in problem.splitlines() if line.startswith("(assert"))
    return math.ceil(math.log2(sum(max(map(int, re.findall(r"\b\d+", line))) for line in constraints)))


def solver(name: str, problem: Path, arguments: Namespace) -> Solver:
    if name in PEERS:
        return Solver(name, peer_command(name, arguments.peers))
    flag = f"--bits={bits(name, problem.read_text())}" if name in WIDTHS else f"--engine={name}"
    return Solver(name, [peers.mplan(arguments.mplan), "dtp", "-q", flag])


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
            sizes = f"-K {k} -N {n} -M {n * ratio} -L {LARGEST_CONSTANT}"
            flags = f"random-dtp {sizes} --to smtlib --seed {own_seed}".split()
            write_whole(problem, subprocess.check_output([peers.mplan(arguments.mplan), *flags], text=True))
        for label in arguments.solver:
            solver(label, problem, arguments).run_if_due(name, problem, store, arguments)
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


def beside_the_paper(records: Sequence[Record], labels: Sequence[str]) -> str:
    """The percentage solved, with the paper's after each solver that has a counterpart there."""

    def cells(point: tuple[int, ...], runs: Sequence[Record], label: str) -> list[str]:
        own = [run.solved for run in runs if run.label == label]
        ours = f"{100 * sum(own) / len(own):.0f}" if own else "-"
        theirs = dict(zip(COUNTERPARTS, PAPER.get((point[0], point[1]), ()), strict=False))
        return [ours, f"*{theirs[label]:g}*" if theirs else "-"] if label in COUNTERPARTS else [ours]

    header = ["% solved"]
    for label in labels:
        header += [label, f"*paper: {COUNTERPARTS[label]}*"] if label in COUNTERPARTS else [label]
    rows = (
        ["K = {}, N = {}".format(*point), *(cell for label in labels for cell in cells(point, runs, label))]
        for point, runs in grouped(records, "K", "N").items()
    )
    return comparison.markdown(header, rows)


def width_table(records: Sequence[Record], labels: Sequence[str]) -> str:
    """A miscue is a width without a solution, on a problem that another run solved."""
    satisfiable = {run.task for run in records if run.outcome == "sat"}

    def counts(runs: Sequence[Record]) -> str:
        refuted = [run for run in runs if run.outcome in ("unsat", "unknown")]
        miscued = sum(run.task in satisfiable for run in refuted)
        sat = sum(run.outcome == "sat" for run in runs)
        return f"{sat} / {miscued} / {len(refuted) - miscued} / {len(runs) - sat - len(refuted)}"

    rows = (
        [f"K = {k}", *(counts([run for run in runs if run.label == label]) for label in labels)]
        for (k,), runs in grouped(records, "K").items()
    )
    return comparison.markdown(["sat / miscued / other refutations / not finished", *labels], rows)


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


def runtimes(records: Sequence[Record], labels: Sequence[str]) -> str:
    """Median time against M/N; a run that did not finish counts as its time limit."""

    def time(run: Record) -> float:
        # As in the paper, a miscue has finished.
        return comparison.seconds(run) if run.solved or run.outcome == "unknown" else run.time_limit

    def curve(runs: Sequence[Record]) -> list[tuple[float, float]]:
        return [(ratio, median(map(time, own))) for (ratio,), own in grouped(runs, "R").items()]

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
    is_grid = arguments.experiment == "grid"
    shown = dict.fromkeys([*EXPERIMENTS[arguments.experiment].solver, *arguments.solver])
    labels = [label for label in shown if any(run.label == label for run in records)]
    kinds = (table_1, beside_the_paper, race_table) if is_grid else (width_table,)
    tables = [table(records, labels) for table in (*kinds, comparison.outcome_table)]
    prefix = "" if is_grid else "widths-"
    write_csv(store.folder / f"{prefix}results.csv", records)
    write_whole(store.folder / f"{prefix}table.md", "\n".join(tables))
    write_whole(store.folder / f"{prefix}runtimes.svg", runtimes(records, labels))
    print("\n".join(tables), end="")
    comparison.require_agreement(records)


if __name__ == "__main__":
    main()
