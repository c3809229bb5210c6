#!/usr/bin/env python3
"""States a second and bytes a state of mplan's forward search and of Fast Downward's, on one core.

The task must keep both busy for the whole time. Bytes are the peak memory of the process over its states.
"""

import json
import re
import tempfile
from argparse import ArgumentParser, Namespace
from pathlib import Path

from harness import comparison, options, peers
from harness.process import Command, Limits, measure, pin

# By heuristic: the techniques that mplan does without, and Fast Downward's search.
SEARCHES = {
    "blind": ("greedy,width,counting", "eager(single(g()), max_time={})"),
    "FF": ("width,exhaustive,counting,preferred,lookahead", "lazy_greedy([ff()], max_time={})"),
}


def parse_arguments() -> Namespace:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("domain", type=Path)
    parser.add_argument("problem", type=Path)
    options.add_runs(parser)
    return parser.parse_args()


def output(command: Command, limits: Limits) -> tuple[str, int]:
    """What the command printed, and its peak memory in megabytes."""
    with tempfile.TemporaryDirectory() as scratch:
        log = Path(scratch, "log")
        run = measure(command, Limits(2 * limits.seconds + 60, limits.megabytes), log, Path(scratch))
        return log.read_text(), run.megabytes


def main(arguments: Namespace) -> None:
    pin(arguments.core)
    limits, installed = options.limits(arguments), peers.Peers(arguments.peers)
    files = [arguments.domain.absolute(), arguments.problem.absolute()]
    rows = []
    for heuristic, (without, search) in SEARCHES.items():
        flags = f"--search forward --without {without} --threads 1 -q --format json".split()
        flags += [f"--time-limit={limits.seconds}", f"--memory-limit={limits.megabytes}"]
        text, megabytes = output([peers.mplan(arguments.mplan), *files, *flags], limits)
        own = json.loads(next(line for line in text.splitlines() if line.startswith("{")))["statistics"]
        figures = {"mplan": (own["states"], own["seconds"]["searching"], megabytes << 20)}
        downward = [installed.python, installed.locate("lama"), *files]
        text, _ = output([*downward, "--search", search.format(limits.seconds)], limits)
        patterns = r"registered states: (\d+)", r"Search time: ([\d.]+)", r"Peak memory: (\d+) KB"
        states, seconds, kilobytes = (float(re.findall(pattern, text)[-1]) for pattern in patterns)
        figures["Fast Downward"] = (states, seconds, int(kilobytes) << 10)
        for name, (states, seconds, size) in figures.items():
            rows.append([heuristic, name, int(states), round(states / seconds), round(size / states)])
    print(comparison.markdown(["heuristic", "planner", "states", "a second", "bytes each"], rows), end="")


if __name__ == "__main__":
    main(parse_arguments())
