"""Results on disk: one small file a run, so that runs resume and can go side by side."""

import csv
import json
import os
import sys
from collections.abc import Iterable
from dataclasses import asdict, dataclass, fields
from pathlib import Path

VERSION = 1


@dataclass(frozen=True)
class Record:
    """One program's run on one task or formula."""

    label: str
    task: str
    outcome: str
    seconds: float
    peak_mb: int
    time_limit: float
    memory_limit: int
    actions: int | None = None
    # The plan's metric as VAL gives it, or its length if the task has none.
    cost: float | None = None
    maximize: bool = False
    proved_best: bool = False

    @property
    def domain(self) -> str:
        return self.task.partition("/")[0]

    @property
    def solved(self) -> bool:
        return self.outcome in ("solved", "sat", "unsat")


@dataclass(frozen=True)
class Store:
    folder: Path

    def path(self, label: str, task: str, suffix: str) -> Path:
        return self.folder.absolute() / "runs" / label / f"{task}{suffix}"

    def get(self, label: str, task: str) -> Record | None:
        path = self.path(label, task, ".json")
        return _read(path) if path.exists() else None

    def put(self, record: Record) -> None:
        text = json.dumps({"version": VERSION, **asdict(record)})
        write_whole(self.path(record.label, record.task, ".json"), text + "\n")
        print(f"{record.label} {record.task}: {record.outcome}, {record.seconds:.3f} s", file=sys.stderr)

    def records(self) -> list[Record]:
        return [_read(path) for path in sorted(self.folder.glob("runs/**/*.json"))]


def _read(path: Path) -> Record:
    content = json.loads(path.read_text())
    if content.pop("version", None) != VERSION:
        sys.exit(f"error: {path} is not a result of format version {VERSION}")
    return Record(**content)


def write_whole(path: Path, text: str) -> None:
    """Write by rename, so that an interruption leaves no half file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f"{path.name}.{os.getpid()}.partial")
    partial.write_text(text)
    partial.replace(path)


def write_csv(path: Path, records: Iterable[Record]) -> None:
    with path.open("w", newline="") as file:
        columns = ["version", *(field.name for field in fields(Record))]
        writer = csv.DictWriter(file, columns, lineterminator="\n")
        writer.writeheader()
        writer.writerows({"version": VERSION, **asdict(record)} for record in records)
