"""Folders of tasks: DOMAIN/TASK.pddl, beside TASK-domain.pddl or domain.pddl."""

import re
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path


@dataclass(frozen=True)
class Task:
    domain: Path
    problem: Path

    @property
    def name(self) -> str:
        return f"{self.problem.parent.name}/{self.problem.stem}"

    @property
    def has_time(self) -> bool:
        return ":durative-action " in re.sub(r";.*|\s", " ", self.domain.read_text(errors="replace").lower())

    @property
    def minimizes_makespan(self) -> bool:
        other_metric = re.search(r":metric(?!\s+minimize\s*\(\s*total-time)", self._problem_text())
        return self.has_time and not other_metric

    @property
    def maximizes(self) -> bool:
        return bool(re.search(r":metric\s+maximize", self._problem_text()))

    def _problem_text(self) -> str:
        return re.sub(";.*", "", self.problem.read_text(errors="replace").lower())


def selected(name: str, patterns: Sequence[str]) -> bool:
    """Whether a pattern matches `domain/task` or either half; no pattern selects everything."""
    spellings = [name, *name.split("/")]
    return not patterns or any(fnmatch(text, pattern) for text in spellings for pattern in patterns)


def find_tasks(folder: Path, patterns: Sequence[str] = ()) -> list[Task]:
    tasks = []
    for problem in sorted(folder.resolve().rglob("*.pddl")):
        candidates = (problem.with_stem(f"{problem.stem}-domain"), problem.with_stem("domain"))
        domain = next(filter(Path.exists, candidates), None)
        if domain and not problem.stem.endswith("domain"):
            tasks.append(Task(domain, problem))
    tasks = [task for task in tasks if selected(task.name, patterns)]
    if not tasks:
        sys.exit(f"error: no task selected in {folder}")
    return tasks
