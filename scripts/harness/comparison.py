"""Tables and cactus plots that compare programs on the same tasks."""

import sys
from collections.abc import Iterable, Sequence
from statistics import geometric_mean

from harness.plot import figure
from harness.records import Record

# Shorter times are noise, and count as this.
FLOOR_SECONDS = 0.001
# VAL prints six digits.
VALUE_PRECISION = 1e-5


def seconds(record: Record) -> float:
    return max(record.seconds, FLOOR_SECONDS)


def solved(records: Iterable[Record], *labels: str) -> dict[str, list[Record]]:
    """For each task that one of `labels` solved, the runs that did."""
    runs: dict[str, list[Record]] = {}
    for record in records:
        if record.solved and record.label in labels:
            runs.setdefault(record.task, []).append(record)
    return runs


def ratios(
    records: Sequence[Record], subject: str, rivals: Sequence[str], *, lengths: bool = False
) -> list[float]:
    """The subject's time or plan length over the best rival's, on the tasks that both solved."""

    def cost(record: Record) -> float:
        return max(record.actions or 0, 1) if lengths else seconds(record)

    theirs = solved(records, *rivals)
    return [
        cost(own) / min(map(cost, theirs[task]))
        for task, (own,) in solved(records, subject).items()
        if task in theirs
    ]


def mean(values: Sequence[float]) -> str:
    """The geometric mean, to three digits."""
    return f"{float(f'{geometric_mean(values):.3g}'):g}" if values else "-"


def markdown(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    cells = [[str(cell) for cell in row] for row in (header, *rows)]
    widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * widths[0], *("-" * (width - 1) + ":" for width in widths[1:])])
    lines = ([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])] for row in cells)
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def domain_table(records: Sequence[Record], labels: Sequence[str]) -> str:
    """Tasks solved by each label, and the first one's geometric-mean ratios to the others."""
    subject, *rivals = labels
    columns = {label: [label] for label in labels}
    versus = {f"time / {rival}": [rival] for rival in rivals}
    if len(rivals) > 1:
        columns["any other"] = versus["time / fastest"] = rivals
    plans = bool(rivals) and any(record.actions is not None for record in records)

    def row(name: str, runs: Sequence[Record]) -> list[object]:
        return [
            name,
            len({run.task for run in runs}),
            *(len(solved(runs, *group)) for group in columns.values()),
            *(mean(ratios(runs, subject, group)) for group in versus.values()),
            *([mean(ratios(runs, subject, rivals, lengths=True))] if plans else []),
        ]

    header = ["domain", "tasks", *columns, *versus, *(["length / shortest"] if plans else [])]
    domains = sorted({record.domain for record in records})
    rows = [row(name, [run for run in records if run.domain == name]) for name in domains]
    return markdown(header, [*rows, row("**all**", records)])


def loss(record: Record) -> float:
    """A plan's value, turned so that less is better."""
    return -(record.cost or 0) if record.maximize else record.cost or 0


def excess(one: Record, other: Record) -> float | None:
    """How many times worse the one's value is; `None` if a ratio would mean nothing."""
    if one.cost is None or other.cost is None:
        return None
    if one.cost == other.cost:
        return 1
    if min(one.cost, other.cost) <= 0:
        return None
    return other.cost / one.cost if one.maximize else one.cost / other.cost


def cost_table(records: Sequence[Record], labels: Sequence[str]) -> str:
    """The first label's cost over each other's, and the competition's score: best known / own, summed."""
    subject, *rivals = labels

    def row(name: str, runs: Sequence[Record]) -> list[object]:
        tasks = [
            {run.label: run for run in own}
            for own in solved([run for run in runs if run.cost is not None], *labels).values()
        ]

        def ratio(rival: str) -> str:
            both = [excess(task[subject], task[rival]) for task in tasks if {subject, rival} <= set(task)]
            return mean([value for value in both if value is not None])

        def score(label: str) -> str:
            own = [excess(task[label], min(task.values(), key=loss)) for task in tasks if label in task]
            return f"{sum(1 / value for value in own if value is not None):.2f}"

        proved = (sum(task[label].proved_best for task in tasks if label in task) for label in labels)
        return [name, *map(ratio, rivals), *map(score, labels), *proved]

    header = ["domain", *(f"cost / {rival}" for rival in rivals)]
    header += [f"{column}, {label}" for column in ("score", "proved") for label in labels]
    domains = sorted({record.domain for record in records})
    rows = [row(name, [run for run in records if run.domain == name]) for name in domains]
    return markdown(header, [*rows, row("**all**", records)])


def outcome_table(records: Sequence[Record], labels: Sequence[str]) -> str:
    """How each label's runs ended, and what the solved ones cost."""
    runs = [[record for record in records if record.label == label] for label in labels]
    good = [[run for run in own if run.solved] for own in runs]
    outcomes = {record.outcome for record in records}
    outcomes |= {"invalid"} if "solved" in outcomes else set()
    rows: list[list[object]] = [
        ["runs", *map(len, runs)],
        *([end, *(sum(run.outcome == end for run in own) for own in runs)] for end in sorted(outcomes)),
        ["geometric-mean seconds, solved", *(mean([seconds(run) for run in own]) for own in good)],
        ["solved in under 1 GB", *(sum(run.peak_mb < 1024 for run in own) for own in good)],
        ["CPU seconds allowed", *(_spread(run.time_limit for run in own) for own in runs)],
        ["megabytes allowed", *(_spread(run.memory_limit for run in own) for own in runs)],
    ]
    return markdown(["", *labels], rows)


def _spread(values: Iterable[float]) -> str:
    return ", ".join(f"{value:g}" for value in sorted(set(values)))


def cactus(records: Sequence[Record], labels: Sequence[str], title: str) -> str:
    times = {label: sorted(seconds(run) for (run,) in solved(records, label).values()) for label in labels}
    series = {label: list(enumerate(own, 1)) for label, own in times.items()}
    return figure({title: series}, "number solved", "CPU seconds allowed for each")


def require_agreement(records: Sequence[Record]) -> None:
    """Exit with an error if a plan is invalid, or one run found what another proved not to exist."""
    runs: dict[str, dict[str, str]] = {}
    for record in records:
        runs.setdefault(record.task, {})[record.label] = record.outcome
    wrong = ({"invalid"}, {"sat", "unsat"}, {"solved", "unsolvable"})
    faults = [
        f"error: a wrong answer on {task}: {outcomes}"
        for task, outcomes in runs.items()
        if any(sign <= set(outcomes.values()) for sign in wrong)
    ]
    valued = [record for record in records if record.solved and record.cost is not None]
    faults += [
        f"error: on {best.task}, {best.label} calls {best.cost} best, but {other.label} has {other.cost}"
        for best in valued
        for other in valued
        if best.proved_best
        and other.task == best.task
        and loss(other) < loss(best) - VALUE_PRECISION * abs(loss(best))
    ]
    if faults:
        sys.exit("\n".join(faults))
