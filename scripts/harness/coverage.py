"""Coverage over time: how many tasks each program would have solved under each time limit."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from harness import comparison, plot
from harness.records import Record


def staircase(runs: Sequence[Record], start: float) -> list[tuple[float, float]]:
    """The corners of one program's line. It ends at the lowest limit that cut a run off."""
    cut_off = [run.time_limit for run in runs if run.outcome == "out-of-time"]
    end = min(cut_off, default=max(run.time_limit for run in runs))
    # An anytime run counts as solved, though it is stopped just after its limit.
    times = sorted(min(comparison.seconds(run), run.time_limit) for run in runs if run.solved)
    times = [time for time in times if time <= end]
    steps = [(time, count + rise) for count, time in enumerate(times) for rise in (0, 1)]
    return [(start, 0), *steps, (end, len(times))]


def panel(records: Sequence[Record], labels: Sequence[str]) -> plot.Panel:
    limit = max(run.time_limit for run in records)
    x = plot.logarithmic("CPU seconds", min(limit / 10, *map(comparison.seconds, records)), limit)
    x = replace(x, ticks={**x.ticks, limit: f"{limit:g}"})
    runs = {label: [run for run in records if run.label == label] for label in labels}
    series = {label: staircase(own, x.low) for label, own in runs.items() if own}
    return plot.Panel(series, x, plot.linear("tasks solved", len({run.task for run in records})))


def figure(sets: Mapping[str, Sequence[Record]], labels: Sequence[str]) -> str:
    """One panel for each set of tasks."""
    panels = {
        f"{name}, {len({run.task for run in records})} tasks": panel(records, labels)
        for name, records in sets.items()
    }
    return plot.draw(panels, columns=min(len(panels), 2))
