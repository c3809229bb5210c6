"""Collect the formulas of planning tasks that take the faster peer a given time."""

import shutil
import sys
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from harness.process import Limits, measure
from harness.solvers import Solver, peer_command
from harness.tasks import Task

# The peers that read each kind of file, the one that is usually faster first.
PEERS = {".smt2": ("yices", "z3"), ".cnf": ("cadical",)}
HORIZONS = {
    "step": (4, 6, 8, 11, 14, 18, 23, 30, 40, 56, 80),
    "pattern": (1, 2, 3, 4, 6, 8, 12, 16),
}
TRANSLATION_LIMITS = Limits(seconds=10)
# In larger files a race measures little but parsing.
MOST_BYTES = 16 << 20


@dataclass(frozen=True)
class Collector:
    folder: Path
    mplan: Path
    environment: Path
    least_seconds: float
    most_seconds: float
    per_domain: int
    suffix: str

    def collect(self, tasks: Sequence[Task], encodings: Sequence[str]) -> None:
        """Fill each domain's quota of each encoding. Tasks tried in an earlier call are skipped."""
        for task in tasks:
            for encoding in encodings:
                stem = self.folder / f"{task.name}-{encoding}"
                tried = stem.with_name(f".{stem.name}{self.suffix}.tried")
                if tried.exists() or not self._has_room(stem.parent, encoding):
                    continue
                stem.parent.mkdir(parents=True, exist_ok=True)
                self._keep_hardest(task, encoding, stem)
                tried.touch()

    def _has_room(self, domain: Path, encoding: str, answer: str | None = None) -> bool:
        """Whether the quota is open; one answer may not take its last place too."""
        kept = len(list(domain.glob(f"*-{encoding}-*-{answer or '*'}{self.suffix}")))
        return kept < (max(self.per_domain - 1, 1) if answer else self.per_domain)

    def _keep_hardest(self, task: Task, encoding: str, stem: Path) -> None:
        """Keep the last unsatisfiable formula in the window and the first satisfiable one."""
        for formula, horizon, answer in self._within_window(task, encoding):
            for easier in stem.parent.glob(f"{stem.name}-*-{answer}{self.suffix}"):
                easier.unlink()
            if self._has_room(stem.parent, encoding) and self._has_room(stem.parent, encoding, answer):
                print(shutil.copy(formula, f"{stem}-{horizon}-{answer}{self.suffix}"), file=sys.stderr)
            if answer == "sat":
                return

    def _within_window(self, task: Task, encoding: str) -> Iterator[tuple[Path, int, str]]:
        """Lengthen the horizon until the formula gets too hard or too large."""
        first, *others = (Solver(name, peer_command(name, self.environment)) for name in PEERS[self.suffix])
        with tempfile.TemporaryDirectory() as scratch:
            formula, log = Path(scratch, f"formula{self.suffix}"), Path(scratch, "log")
            for horizon in HORIZONS[encoding]:
                if not self._translate(task, encoding, horizon, formula, log):
                    return
                run = first.run(task.name, formula, Limits(self.most_seconds), log)
                if not run.solved:
                    return
                brief = Limits(self.least_seconds)
                if run.seconds >= self.least_seconds and not any(
                    other.run(task.name, formula, brief, log).solved for other in others
                ):
                    yield formula, horizon, run.outcome

    def _translate(self, task: Task, encoding: str, horizon: int, formula: Path, log: Path) -> bool:
        flags = ["--horizon", str(horizon), "--to", "dimacs" if self.suffix == ".cnf" else "smtlib"]
        flags += ["--encoding", encoding] if encoding != "step" else []
        command = [str(self.mplan), "translate", str(task.domain), str(task.problem), *flags]
        run = measure([*command, "-q", "-o", formula], TRANSLATION_LIMITS, log)
        if run.exit_code:
            reason = run.exceeded or log.read_text(errors="replace").partition("\n")[0]
            print(f"{task.name}: no {encoding} formula: {reason}", file=sys.stderr)
        return run.exit_code == 0 and formula.stat().st_size <= MOST_BYTES
