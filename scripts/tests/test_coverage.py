"""The plot of coverage over time."""

import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

from harness import coverage, plot
from harness.peers import ROOT
from harness.records import Record, Store


def record(label: str, task: str, outcome: str, seconds: float, limit: float = 10) -> Record:
    return Record(label, task, outcome, seconds, 10, limit, 8192)


def test_a_line_rises_at_each_valid_plan_and_ends_where_a_run_was_cut_off() -> None:
    runs = [
        record("a", "d/1", "solved", 2),
        record("a", "d/2", "solved", 0.5),
        record("a", "d/3", "invalid", 1),
        record("a", "d/4", "out-of-time", 5.1, limit=5),
        record("a", "d/5", "solved", 8),
    ]
    assert coverage.staircase(runs, 0.1) == [(0.1, 0), (0.5, 0), (0.5, 1), (2, 1), (2, 2), (5, 2)]


def test_each_folder_is_a_panel_and_a_planner_keeps_its_colour(tmp_path: Path) -> None:
    Store(tmp_path / "one").put(record("mplan", "d/1", "solved", 0.1))
    Store(tmp_path / "one").put(record("peer", "d/1", "out-of-time", 10.1))
    Store(tmp_path / "two").put(record("peer", "e/1", "solved", 1))
    command = [sys.executable, str(ROOT / "scripts" / "benchmark.py"), "plot", "one", "two", "-o", "plot.svg"]
    subprocess.run(command, cwd=tmp_path, check=True)
    lines = ElementTree.parse(tmp_path / "plot.svg").findall(".//{*}polyline")
    assert [line.get("stroke") for line in lines] == [plot.COLOURS[0], plot.COLOURS[1], plot.COLOURS[1]]
    ends = [line.attrib["points"].split()[-1] for line in lines]
    assert ends == [f"{plot.RIGHT:.1f},{y:.1f}" for y in (plot.TOP, plot.BOTTOM, plot.TOP)]
    assert subprocess.run([*command, "--label", "mplan", "peer", "absent"], cwd=tmp_path).returncode == 1
