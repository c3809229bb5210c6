#!/usr/bin/env python3
"""The experiments of the LPSAT paper on metric logistics, and a race against Z3.

Each experiment writes a table and a plot; runs.csv has every run. Times are CPU seconds of the whole
`mplan solve`, reading included. Ticks are the engine's own count of its work, the same on every
machine. A curve ends at the first problem on which every run is cut off.
"""

import csv
import json
import math
import re
import subprocess
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from statistics import fmean, geometric_mean, median, stdev

from harness import comparison, options, peers
from harness.plot import ErrorBar, figure
from harness.process import Limits, measure, pin
from harness.records import write_whole
from harness.solvers import Solver, peer_command

VERSION = 1
DOMAIN = peers.ROOT / "domains" / "metric-logistics.pddl"
PROBLEMS = (*(f"easy-{number}" for number in "1234"), *(f"m-log-{letter}" for letter in "abcd"))
# The engine as the paper has it: the simplex finds every conflict, and nothing restarts.
SIMPLEX_ONLY = "--bound-propagation off"
PAPER = f"{SIMPLEX_ONLY} --restarts off"
FIRST_DOUBLING_CUTOFF = 16


@dataclass(frozen=True)
class Run:
    problem: str
    horizon: int
    flags: str
    seed: int
    outcome: str
    seconds: float
    cutoff: float
    # Unknown for a run that was cut off.
    conflicts: int | None
    theory_conflicts: int | None
    ticks: int | None

    @property
    def is_cut_off(self) -> bool:
        return self.outcome == "cut-off"


Curve = dict[str, list[Run]]


@dataclass
class Laboratory:
    arguments: Namespace
    mplan: Path
    steps: dict[str, int] = field(default_factory=dict)
    finished: dict[tuple[str, int, str], list[Run]] = field(default_factory=dict)

    def task(self, problem: str) -> list[Path]:
        return [DOMAIN, peers.ROOT / "problems" / f"{problem}.pddl"]

    def fewest_steps(self, problem: str) -> int:
        if problem not in self.steps:
            command = [self.mplan, *self.task(problem), "--shortest", "--format", "json"]
            self.steps[problem] = len(json.loads(subprocess.check_output(list(map(str, command))))["steps"])
        return self.steps[problem]

    def formula(self, problem: str, horizon: int, language: str = "lcnf") -> Path:
        suffix = "smt2" if language == "smtlib" else language
        path = Path(self.arguments.results, "formulas", f"{problem}-{horizon}.{suffix}")
        path.parent.mkdir(parents=True, exist_ok=True)
        flags = ["--horizon", str(horizon), "--to", language, "-o", str(path)]
        subprocess.run([self.mplan, "translate", *self.task(problem), *flags], check=True)
        return path

    def runs(self, problem: str, flags: str, fewer: int = 0, first_seed: int = 1) -> list[Run]:
        horizon = self.fewest_steps(problem) - fewer
        if (problem, horizon, flags) not in self.finished:
            print(f"{problem}, {horizon} steps: {flags}", file=sys.stderr)
            formula, seeds = (
                self.formula(problem, horizon),
                range(first_seed, first_seed + self.arguments.seeds),
            )
            self.finished[problem, horizon, flags] = [
                self.run(problem, horizon, formula, flags, s) for s in seeds
            ]
        return self.finished[problem, horizon, flags]

    def run(self, problem: str, horizon: int, formula: Path, flags: str, seed: int) -> Run:
        cutoff, log = self.arguments.cutoff, formula.with_name("log")
        command = [str(self.mplan), "solve", str(formula), "-v", "--seed", str(seed), *flags.split()]
        used = measure(command, Limits(cutoff), log)
        if used.exceeded:
            return Run(problem, horizon, flags, seed, "cut-off", cutoff, cutoff, None, None, None)
        said, expected = log.read_text(), "sat" if horizon == self.fewest_steps(problem) else "unsat"
        if used.exit_code or not re.search(f"^{expected}$", said, re.MULTILINE):
            sys.exit(f"error: {' '.join(command)} does not say {expected}")
        counters = {name: int(value) for name, value in re.findall(r" (\w+)=(\d+)", said)}
        effort = counters["conflicts"], counters["theory_conflicts"], counters["ticks"]
        return Run(problem, horizon, flags, seed, expected, round(used.seconds, 4), cutoff, *effort)

    def curve(self, flags: str | Callable[[str], str], fewer: int = 0, first_seed: int = 1) -> Curve:
        curve = {}
        for problem in PROBLEMS:
            curve[problem] = self.runs(
                problem, flags if isinstance(flags, str) else flags(problem), fewer, first_seed
            )
            if all(run.is_cut_off for run in curve[problem]):
                break
        return curve


def half_interval(values: Sequence[float]) -> float:
    """Of the 95% interval of the mean, with Student's quantile from Fisher's expansion."""
    z, freedom = 1.959964, len(values) - 1
    quantile = z + (z**3 + z) / (4 * freedom) + (5 * z**5 + 16 * z**3 + 3 * z) / (96 * freedom**2)
    return quantile * stdev(values) / math.sqrt(len(values))


def tuned_cutoff(runs: Sequence[Run]) -> int:
    """The cutoff, in conflicts, that minimizes the expected work of independent tries like these."""
    needed = [math.inf if run.conflicts is None else run.conflicts + 1 for run in runs]

    def expected_work(cutoff: float) -> float:
        return sum(min(need, cutoff) for need in needed) / sum(need <= cutoff for need in needed)

    return int(min((need for need in needed if need < math.inf), key=expected_work, default=1000))


def figure_8(lab: Laboratory) -> Mapping[str, Curve]:
    curves = {name: lab.curve(f"{PAPER} --learning {name}") for name in ("none", "global")}
    return curves | {
        "minimal": lab.curve(PAPER),
        "best": lab.curve(f"{PAPER} --learning best"),
        "defaults": lab.curve(""),
    }


def figure_9(lab: Laboratory) -> Mapping[str, Curve]:
    return {"fewest steps": lab.curve(PAPER), "one fewer": lab.curve(PAPER, fewer=1)}


def splitting(lab: Laboratory) -> Mapping[str, Curve]:
    rules = {
        "blind": "multiply 1",
        "plus 0.5": "add 0.5",
        "times 2": "multiply 2",
        "times 0.5": "multiply 0.5",
    }
    flags = PAPER + " --splitting {} --trigger-preference {}"
    return {name: lab.curve(flags.format(*rule.split())) for name, rule in rules.items()}


def figure_10(lab: Laboratory) -> Mapping[str, Curve]:
    def tuned(problem: str) -> str:
        return f"{SIMPLEX_ONLY} --restarts fixed --cutoff {tuned_cutoff(lab.runs(problem, PAPER))}"

    return {
        "raw": lab.curve(PAPER),
        # Other seeds than those that it was tuned on.
        "tuned": lab.curve(tuned, first_seed=1001),
        "doubling": lab.curve(f"{SIMPLEX_ONLY} --restarts doubling --cutoff {FIRST_DOUBLING_CUTOFF}"),
    }


def commitment(lab: Laboratory) -> Mapping[str, Curve]:
    return {"delayed": lab.curve(PAPER), "at once": lab.curve(f"{PAPER} --delayed-commitment off")}


# Each with its title, and the curve that the others are compared with.
EXPERIMENTS = {
    "figure-8": (figure_8, "Learning", "minimal"),
    "figure-9": (figure_9, "Finding a plan and refuting one step fewer", "fewest steps"),
    "splitting": (splitting, "The score of triggers as splitting variables", "blind"),
    "figure-10": (figure_10, "Restarts", "raw"),
    "commitment": (commitment, "Delayed commitment", "delayed"),
}


def time_cell(runs: Sequence[Run]) -> str:
    times, cut = [1000 * run.seconds for run in runs], sum(run.is_cut_off for run in runs)
    if cut == len(runs):
        return "cut off"
    return (
        f"{'>' if cut else ''}{fmean(times):.0f} ± {half_interval(times):.0f}{f' ({cut} cut)' if cut else ''}"
    )


def tick_cell(runs: Sequence[Run]) -> str:
    work = [run.ticks / 1e6 for run in runs if run.ticks is not None]
    if len(work) < len(runs):
        return "-"
    return f"{fmean(work):.2f} ± {half_interval(work):.2f} (at most {max(work):.2f})"


def conflict_cell(runs: Sequence[Run]) -> str:
    if any(run.is_cut_off for run in runs):
        return "-"
    total, metric = (
        fmean(run.conflicts or 0 for run in runs),
        fmean(run.theory_conflicts or 0 for run in runs),
    )
    return f"{total:.0f} ({metric:.0f})"


def tick_ratio(curve: Curve, base: Curve) -> str:
    """The geometric mean over all problems and seeds, with its 95% interval."""
    pairs = [pair for name in PROBLEMS for pair in zip(curve.get(name, []), base.get(name, []), strict=False)]
    logarithms = [math.log(own.ticks / other.ticks) for own, other in pairs if own.ticks and other.ticks]
    if curve is base or len(logarithms) < len(PROBLEMS) * len(base[PROBLEMS[0]]):
        return "-"
    mean, half = fmean(logarithms), half_interval(logarithms)
    return f"{math.exp(mean):.2f} ({math.exp(mean - half):.2f} to {math.exp(mean + half):.2f})"


def tables(curves: Mapping[str, Curve], base: str) -> Iterator[str]:
    def rows(cell: Callable[[Sequence[Run]], str]) -> list[list[str]]:
        return [
            [name, *(cell(own[name]) if name in own else "-" for own in curves.values())] for name in PROBLEMS
        ]

    ratios = [f"ratio to {base}", *(tick_ratio(curve, curves[base]) for curve in curves.values())]
    yield comparison.markdown(["milliseconds", *curves], rows(time_cell))
    yield comparison.markdown(["million ticks", *curves], [*rows(tick_cell), ratios])
    yield comparison.markdown(["conflicts (among constraints)", *curves], rows(conflict_cell))


def plot(title: str, curves: Mapping[str, Curve]) -> str:
    series: dict[str, list[tuple[float, float]]] = {name: [] for name in curves}
    bars = []
    for name, curve in curves.items():
        for x, runs in enumerate(curve.values()):
            times = [max(run.seconds, comparison.FLOOR_SECONDS) for run in runs]
            mean, half = fmean(times), half_interval(times)
            series[name].append((x, mean))
            bars.append(
                ErrorBar(
                    name, x, max(mean - half, min(times)), mean + half, any(run.is_cut_off for run in runs)
                )
            )
    caption = "mean and 95% interval; an arrowhead marks cut-off runs"
    return figure({title: series}, caption, "CPU seconds", x_names=PROBLEMS, bars=bars)


def race_z3(lab: Laboratory) -> str:
    """The whole planning run against Z3 on the last two horizons; medians of three runs."""
    z3, limits = Solver("z3", peer_command("z3", lab.arguments.peers)), Limits(600)
    log, rows, ratios = Path(lab.arguments.results, "formulas", "log"), [], []
    for problem in PROBLEMS:
        steps, theirs = lab.fewest_steps(problem), 0.0
        for horizon, expected in (steps - 1, "unsat"), (steps, "sat"):
            formula = lab.formula(problem, horizon, "smtlib")
            records = [z3.run(problem, formula, limits, log) for _ in range(3)]
            if any(record.outcome != expected for record in records):
                sys.exit(f"error: Z3 does not say {expected} to {formula}")
            theirs += median(record.seconds for record in records)
        ours = median(
            measure([lab.mplan, *lab.task(problem), "--shortest"], limits, log).seconds for _ in range(3)
        )
        ratios.append(ours / theirs)
        rows.append([problem, steps, f"{1000 * ours:.0f}", f"{1000 * theirs:.0f}", f"{ratios[-1]:.3f}"])
    total = ["geometric mean", "", "", "", f"{geometric_mean(ratios):.3f}"]
    return comparison.markdown(["problem", "steps", "mplan, ms", "Z3, ms", "ratio"], [*rows, total])


def parse_arguments() -> Namespace:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("results", type=Path, help="the folder to write to")
    parser.add_argument("--quick", action="store_true", help="5 seeds, and no race against Z3")
    parser.add_argument("--seeds", type=int, help="at least 3 (default: 20)")
    parser.add_argument("--cutoff", type=float, default=1, metavar="SECONDS", help="of CPU time (default: 1)")
    parser.add_argument("--only", nargs="+", choices=[*EXPERIMENTS, "z3"])
    options.add_programs(parser)
    arguments = parser.parse_args()
    if arguments.seeds is None:
        arguments.seeds = 5 if arguments.quick else 20
    if arguments.seeds < 3:
        parser.error("an interval takes at least 3 seeds")
    arguments.only = arguments.only or [*EXPERIMENTS, *([] if arguments.quick else ["z3"])]
    return arguments


def main() -> None:
    arguments = parse_arguments()
    pin(arguments.core)
    lab = Laboratory(arguments, peers.mplan(arguments.mplan))
    for name in arguments.only:
        if name == "z3":
            text = f"## Against Z3\n\n{race_z3(lab)}"
        else:
            experiment, title, base = EXPERIMENTS[name]
            curves = experiment(lab)
            write_whole(arguments.results / f"{name}.svg", plot(title, curves))
            setting = f"{arguments.seeds} seeds, cutoff {arguments.cutoff:g} s; mean ± 95% interval.\n"
            text = "\n".join([f"## {title}\n", setting, *tables(curves, base)])
        write_whole(arguments.results / f"{name}.md", text)
        print(text)
    if lab.finished:
        with (arguments.results / "runs.csv").open("w", newline="") as file:
            writer = csv.DictWriter(
                file, ["version", *(column.name for column in fields(Run))], lineterminator="\n"
            )
            writer.writeheader()
            writer.writerows(
                {"version": VERSION, **asdict(run)} for runs in lab.finished.values() for run in runs
            )


if __name__ == "__main__":
    main()
