"""The arithmetic of the papers' experiments."""

from pathlib import Path

import dtp_experiments
import rintanen
from harness.records import Record, Store, write_whole


def record(label: str, task: str, outcome: str, seconds: float = 1, actions: int | None = None) -> Record:
    return Record(label, task, outcome, seconds, 10, 20, 8192, actions)


def rows(table: str) -> list[list[str]]:
    lines = [line for line in table.splitlines() if line.startswith("|")]
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines[2:]]


def test_the_widths_are_the_papers() -> None:
    problem = "; L = 100\n" + 3 * "(assert (or (<= (- x150 x2) (- 90)) (<= (- x1 x2) 25)))\n"
    assert [dtp_experiments.bits(width, problem) for width in ("min", "min+2")] == [7, 9]
    assert dtp_experiments.bits("max", 4 * problem) == 11
    assert dtp_experiments.bits("max", problem.replace("90", "80")) == 8


def test_a_miscue_needs_a_run_that_found_a_schedule() -> None:
    ends = [("unknown", "sat"), ("unknown", "out-of-time"), ("out-of-time", "unsat")]
    records = [
        record(label, f"K2/N150-R4-{seed}", outcome)
        for seed, outcomes in enumerate(ends)
        for label, outcome in zip(("min", "yices"), outcomes, strict=True)
    ]
    table = dtp_experiments.width_table(records, ["min", "yices"])
    assert rows(table) == [["K = 2", "0 / 1 / 1 / 1", "1 / 0 / 1 / 1"]]


def test_the_papers_figure_stands_beside_its_counterpart() -> None:
    records = [
        record("auto", "K5/N200-R2-0", "sat"),
        record("yices", "K5/N200-R2-0", "sat"),
        record("yices", "K5/N200-R4-0", "out-of-time"),
        record("yices", "K4/N200-R4-0", "unsat"),
    ]
    table = dtp_experiments.beside_the_paper(records, ["auto", "yices"])
    assert rows(table) == [["K = 4, N = 200", "-", "100", "-"], ["K = 5, N = 200", "100", "50", "*14.6*"]]


def test_a_refinement_is_compared_with_the_row_before(tmp_path: Path) -> None:
    store = Store(tmp_path)
    records = [
        record("base", "d/1", "solved", 0.5, 12),
        record("base", "d/2", "solved", 9, 99),
        record("more", "d/1", "solved", 0.25, 10),
        record("more", "d/2", "out-of-time"),
        record("more", "d/3", "solved", 9, 99),
        record("more", "d/4", "solved", 9, 99),
    ]
    for label, conflicts in (("base", 7), ("more", 0)):
        write_whole(store.path(label, "d/1", ".log"), f'{{"statistics": {{"conflicts": {conflicts}}}}}')
    table = rintanen.ladder(store, records, ["base", "more"])
    assert rows(table) == [["base", "2", "", "500", "8", "12.0"], ["more", "3", "+2 -1", "250", "1", "10.0"]]
