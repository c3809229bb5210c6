"""Every benchmark task passes `mplan check`, which also grounds it.

usage: benchmarks_check.py MPLAN SHARED
"""

import statistics
import sys
import tempfile
from pathlib import Path

from harness import data
from harness.process import Limits, measure
from harness.tasks import find_tasks


def main(mplan: str, shared: str) -> None:
    runs = {}
    with tempfile.TemporaryDirectory() as scratch:
        log = Path(scratch, "log")
        for task in find_tasks(data.require(shared, "benchmarks")):
            run = measure([mplan, "check", task.domain, task.problem], Limits(seconds=120), log)
            if run.exit_code:
                sys.exit(f"{task.problem}: exit {run.exit_code}\n{log.read_text()}")
            runs[task.problem] = run
    median = statistics.median(run.seconds for run in runs.values())
    slowest = max(runs, key=lambda problem: runs[problem].seconds)
    print(f"{len(runs)} tasks pass; CPU time: median {1000 * median:.1f} ms")
    print(f"slowest: {slowest}, {runs[slowest].seconds:.2f} s")
    print(f"most memory: {max(run.megabytes for run in runs.values())} MB")


if __name__ == "__main__":
    main(*sys.argv[1:])
