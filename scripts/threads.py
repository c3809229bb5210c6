#!/usr/bin/env python3
"""The speed-up of planning on two threads, by the wall clock. Run it on an idle machine."""

import subprocess
import time
from argparse import ArgumentParser
from pathlib import Path
from statistics import geometric_mean

from harness import options, peers
from harness.tasks import Task, find_tasks

TIME_LIMIT = 3
# Below this, reading the task and starting the threads outweigh the search.
LONG_RUN = 0.1


def seconds(mplan: Path, task: Task, threads: int) -> float | None:
    flags = [f"--threads={threads}", f"--time-limit={TIME_LIMIT}", "--memory-limit=7168"]
    started = time.monotonic()
    run = subprocess.run([mplan, task.domain, task.problem, *flags], capture_output=True)
    return None if run.returncode else time.monotonic() - started


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("tasks", type=Path, help="a folder with a folder of tasks for each domain")
    parser.add_argument("--mplan", type=Path, default=peers.DEFAULT_MPLAN)
    options.add_selection(parser)
    arguments = parser.parse_args()
    mplan, pairs = peers.mplan(arguments.mplan), []
    for task in find_tasks(arguments.tasks, arguments.only):
        if (one := seconds(mplan, task, 1)) and (two := seconds(mplan, task, 2)):
            pairs.append((one, two))
    for least in 0, LONG_RUN:
        if speed_ups := [one / two for one, two in pairs if one >= least]:
            print(f"{len(speed_ups)} tasks of {least} to {TIME_LIMIT} s: {geometric_mean(speed_ups):.2f}")


if __name__ == "__main__":
    main()
