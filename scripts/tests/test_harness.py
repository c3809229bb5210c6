"""The measurements and the arithmetic that the published figures rest on."""

import sys
from dataclasses import replace
from pathlib import Path

import pytest

from harness import comparison
from harness.planners import Planner
from harness.process import Limits, measure
from harness.records import Record, Store


def record(label: str, task: str, outcome: str, seconds: float = 1, actions: int | None = None) -> Record:
    return Record(label, task, outcome, seconds, 10, 20, 8192, actions)


def test_the_time_limit_counts_grandchildren(tmp_path: Path) -> None:
    run = measure(["sh", "-c", "sh -c 'while :; do :; done'; true"], Limits(0.3), tmp_path / "log")
    assert run.exceeded == "out-of-time"
    assert run.seconds > 0.3


def test_waiting_costs_no_time(tmp_path: Path) -> None:
    run = measure(["sleep", "0.5"], Limits(0.2), tmp_path / "log")
    assert (run.exit_code, run.exceeded) == (0, None)


def test_the_memory_limit_ends_a_run(tmp_path: Path) -> None:
    hog = "import time; held = b'x' * (600 << 20); time.sleep(60)"
    run = measure([sys.executable, "-c", hog], Limits(30, 500), tmp_path / "log")
    assert run.exceeded == "out-of-memory"


def test_ratios_are_to_the_best_rival_on_common_tasks() -> None:
    records = [
        record("own", "d/1", "solved", 1, 30),
        record("fast", "d/1", "solved", 2, 20),
        record("short", "d/1", "solved", 8, 10),
        record("own", "d/2", "solved", 8, 5),
        record("fast", "d/2", "solved", 1, 15),
        record("short", "d/2", "invalid", 0.1, 1),
        record("own", "d/3", "solved", 9, 9),
    ]
    total = comparison.domain_table(records, ["own", "fast", "short"]).splitlines()[-1]
    assert total.replace("|", " ").split() == ["**all**", "3", "3", "2", "1", "2", "2", "0.125", "2", "1"]


@pytest.mark.parametrize("outcomes", [("sat", "unsat"), ("solved", "unsolvable"), ("invalid", "solved")])
def test_a_wrong_answer_fails_the_report(outcomes: tuple[str, str]) -> None:
    with pytest.raises(SystemExit, match="wrong answer on d/1"):
        comparison.require_agreement([record("a", "d/1", outcomes[0]), record("b", "d/1", outcomes[1])])


def valued(label: str, task: str, cost: float, maximize: bool = False, proved_best: bool = False) -> Record:
    return replace(record(label, task, "solved"), cost=cost, maximize=maximize, proved_best=proved_best)


def test_costs_are_compared_in_the_direction_of_the_metric() -> None:
    records = [
        valued("own", "d/1", 10, proved_best=True),
        valued("peer", "d/1", 40),
        valued("own", "d/2", 5, maximize=True),
        valued("peer", "d/2", 10, maximize=True),
        valued("own", "d/3", 0),
    ]
    total = comparison.cost_table(records, ["own", "peer"]).splitlines()[-1]
    assert total.replace("|", " ").split() == ["**all**", "0.707", "2.50", "1.25", "1", "0"]


def test_a_beaten_optimum_fails_the_report() -> None:
    comparison.require_agreement([valued("a", "d/1", 7, proved_best=True), valued("b", "d/1", 8)])
    with pytest.raises(SystemExit, match="a calls 7 best, but b has 6"):
        comparison.require_agreement([valued("a", "d/1", 7, proved_best=True), valued("b", "d/1", 6)])


def test_records_survive_a_restart(tmp_path: Path) -> None:
    Store(tmp_path).put(record("a", "d/1", "solved", 0.25, 7))
    assert Store(tmp_path).records() == [record("a", "d/1", "solved", 0.25, 7)]
    assert Store(tmp_path).get("a", "d/2") is None


def test_a_planner_is_printed_as_it_is_read() -> None:
    planner = Planner.parse("vsids=mplan --branching=vsids --report 'a b'")
    assert planner == Planner("vsids", "mplan", ("--branching=vsids", "--report", "a b"))
    assert Planner.parse(str(planner)) == planner
