"""`benchmark.py report --reference`."""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from harness import references
from harness.peers import ROOT
from harness.records import Record, Store

TABLE = """task\tdirection\tvalue\tproved\tsource
shop/p1\tmin\t100\tyes\ta "book
shop/p2\tmin\t100\tno\ta solver
shop/none\tnone\t-\tyes\tcounting
sale/p1\tmax\t80\tno\ta solver
sale/none\tnone\t-\tyes\tcounting
"""


def ended(task: str, outcome: str, seconds: float = 1) -> Record:
    return Record("own", task, outcome, seconds, 10, 20, 8192)


def plan(task: str, cost: float, *, proved: bool = False, actions: int = 10) -> Record:
    run = replace(ended(task, "solved"), actions=actions, cost=cost, proved_best=proved)
    return replace(run, maximize=run.domain == "sale")


def report(folder: Path, *runs: Record, table: str = TABLE) -> subprocess.CompletedProcess[str]:
    (folder / "reference.tsv").write_text(table)
    for run in runs:
        Store(folder).put(run)
    command = [sys.executable, str(ROOT / "scripts" / "benchmark.py"), "report", "."]
    return subprocess.run([*command, "--reference=reference.tsv"], cwd=folder, capture_output=True, text=True)


def test_the_score_is_a_mean_over_the_tasks_that_have_plans(tmp_path: Path) -> None:
    done = report(
        tmp_path,
        plan("shop/p1", 200),
        plan("shop/p2", 90, proved=True),
        plan("sale/p1", 60),
        ended("shop/none", "unsolvable", 2.5),
        ended("sale/none", "out-of-time", 20),
        replace(ended("shop/p1", "out-of-time"), label="peer"),
        replace(plan("shop/p2", 100), label="peer"),
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout == (tmp_path / "table.md").read_text()
    assert [" ".join(line.replace("|", " ").split()) for line in done.stdout.splitlines()[-6:]] == [
        "sale own 0.750 1/1 0 0/1 -",
        "sale peer 0.000 0/1 0 0/1 -",
        "shop own 0.750 2/2 1 1/1 2.50",
        "shop peer 0.500 1/2 0 0/1 -",
        "**all** own 0.750 3/3 1 1/2 2.50",
        "**all** peer 0.333 1/3 0 0/2 -",
    ]


@pytest.mark.parametrize(
    ("run", "message"),
    [
        (plan("shop/none", 5), "has a plan"),
        (replace(ended("shop/none", "unchecked"), actions=3), "has a plan"),
        (ended("shop/p2", "unsolvable"), "calls it unsolvable"),
        (plan("shop/p2", 101, proved=True, actions=500), "calls 101 best"),
        (plan("shop/p2", 100.5, proved=True), "calls 100.5 best"),
        (plan("sale/p1", 79.9, proved=True), "calls 79.9 best"),
        (plan("shop/p1", 99), "has 99, which beats"),
    ],
)
def test_a_contradiction_fails_the_report(tmp_path: Path, run: Record, message: str) -> None:
    done = report(tmp_path, run)
    assert done.returncode == 1
    assert f"error: on {run.task}, own {message}" in done.stderr


def test_a_best_makespan_may_include_separations() -> None:
    reference = references.Reference(100, maximize=False, proved=True)
    assert references.contradiction(plan("shop/p1", 100.09, proved=True), reference) is None


def test_a_malformed_table_is_refused_with_its_line(tmp_path: Path) -> None:
    done = report(tmp_path, plan("shop/p1", 100), table=TABLE.replace("max", "most"))
    assert "reference.tsv:5: the direction is 'most'" in done.stderr
