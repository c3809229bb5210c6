"""Scores against a table of reference values, and the answers that contradict that table."""

import csv
import math
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean

from harness.comparison import VALUE_PRECISION, markdown
from harness.records import Record

# A plan with time may wait this long before each start and each end. References leave that out.
EPSILON = 0.01
# The references are whole numbers, so a cost that is a whole unit higher is never put down to waiting.
SEPARATIONS_LIMIT = 1


@dataclass(frozen=True)
class Reference:
    """The best known value of a task's metric. It is `None` if the task has no plan."""

    value: float | None
    maximize: bool
    proved: bool


def read(path: Path) -> dict[str, Reference]:
    try:
        lines = path.read_text().splitlines()
    except OSError as error:
        sys.exit(f"error: cannot read {path}: {error.strerror}")
    rows = csv.DictReader(lines, delimiter="\t", quoting=csv.QUOTE_NONE, restval="")
    references = {}
    for row in rows:
        try:
            references[row["task"]] = _parse(row)
        except KeyError as column:
            sys.exit(f"error: {path} has no column {column}")
        except ValueError as error:
            sys.exit(f"error: {path}:{rows.line_num}: {error}")
    return references


def _parse(row: Mapping[str, str]) -> Reference:
    direction = row["direction"]
    if direction not in ("min", "max", "none"):
        raise ValueError(f"the direction is {direction!r}, not min, max or none")
    value = None if direction == "none" else float(row["value"])
    return Reference(value, maximize=direction == "max", proved=row["proved"] == "yes")


def shortfall(cost: float, value: float, maximize: bool) -> float:
    """How much worse the cost is than the value; negative if it is better, and 0 within VAL's precision."""
    if math.isclose(cost, value, rel_tol=VALUE_PRECISION):
        return 0
    return value - cost if maximize else cost - value


def score(run: Record, reference: Reference) -> float:
    """The reference over the cost, or the inverse if more is better, within 0 and 1."""
    if not run.solved or run.cost is None or reference.value is None:
        return 0
    if shortfall(run.cost, reference.value, reference.maximize) <= 0:
        return 1
    smaller, larger = sorted([run.cost, reference.value])
    return smaller / larger if smaller > 0 else 0


def table(records: Sequence[Record], labels: Sequence[str], references: Mapping[str, Reference]) -> str:
    """A row for each family and label. A task counts if it has a reference and some label ran it."""
    known = [run for run in records if run.task in references]
    if not known:
        sys.exit("error: no selected run is of a task that has a reference")
    if unknown := sorted({run.task for run in records} - set(references)):
        print(f"warning: no reference, so not scored: {', '.join(unknown)}", file=sys.stderr)
    if any(run.solved and run.cost is None for run in known):
        sys.exit("error: a plan has no cost to score; runs with --validator record none")

    def row(name: str, runs: Sequence[Record], label: str) -> list[object]:
        tasks = {run.task for run in runs}
        solvable = {task for task in tasks if references[task].value is not None}
        unsolvable = tasks - solvable
        own = [run for run in runs if run.label == label]
        plans = {run.task: run for run in own if run.task in solvable and run.solved}
        scores = [score(plans[task], references[task]) if task in plans else 0 for task in solvable]
        proof_seconds = [run.seconds for run in own if run.task in unsolvable and run.outcome == "unsolvable"]
        return [
            name,
            label,
            f"{fmean(scores):.3f}" if scores else "-",
            f"{len(plans)}/{len(solvable)}",
            sum(run.proved_best for run in plans.values()),
            f"{len(proof_seconds)}/{len(unsolvable)}" if unsolvable else "-",
            f"{max(proof_seconds):.2f}" if proof_seconds else "-",
        ]

    header = ["family", "label", "score", "plans", "proved best", "proved unsolvable", "longest proof, s"]
    families = sorted({run.domain for run in known})
    groups = {name: [run for run in known if run.domain == name] for name in families} | {"**all**": known}
    return markdown(header, [row(name, runs, label) for name, runs in groups.items() for label in labels])


def contradiction(run: Record, reference: Reference) -> str | None:
    """What the run claims that the reference rules out, if anything."""
    if reference.value is None:
        has_plan = run.solved or run.actions is not None
        return "has a plan, but the reference says that none exists" if has_plan else None
    if run.outcome == "unsolvable":
        return f"calls it unsolvable, but the reference is {reference.value:g}"
    if not run.solved or run.cost is None:
        return None
    gap = shortfall(run.cost, reference.value, reference.maximize)
    separations = 0 if reference.maximize else 2 * EPSILON * (run.actions or 0)
    if run.proved_best and (gap > separations or gap >= SEPARATIONS_LIMIT):
        return f"calls {run.cost:g} best, but the reference is {reference.value:g}"
    if reference.proved and gap < 0:
        return f"has {run.cost:g}, which beats the proved reference {reference.value:g}"
    return None


def require_agreement(records: Sequence[Record], references: Mapping[str, Reference]) -> None:
    """Exit with an error if a run contradicts its task's reference."""
    faults = [
        f"error: on {run.task}, {run.label} {fault}"
        for run in records
        if run.task in references and (fault := contradiction(run, references[run.task]))
    ]
    if faults:
        sys.exit("\n".join(faults))
