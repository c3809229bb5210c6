"""How each planner is called, and how one run of it is judged."""

import re
import shlex
import tempfile
from dataclasses import dataclass
from pathlib import Path

from harness import peers, val
from harness.process import Command, Limits, Measurement, measure
from harness.records import Record, Store
from harness.tasks import Task

# What exit codes other than 0 mean. mplan's are Fast Downward's.
DOWNWARD_CODES = {10: "unsolvable", 11: "unsolvable", 12: "no-plan", 13: "no-plan"}
DOWNWARD_CODES |= {20: "out-of-memory", 22: "out-of-memory", 23: "out-of-time", 34: "unsupported"}
EXIT_CODES = {
    "mplan": DOWNWARD_CODES,
    "lama": DOWNWARD_CODES,
    "kairos": {10: "unsolvable", 11: "out-of-time", 12: "out-of-memory", 13: "unsupported", 14: "no-plan"},
    "enhsp": {},
}


@dataclass(frozen=True)
class Planner:
    """A planner with extra flags, written `[LABEL=]NAME [FLAGS]`."""

    label: str
    name: str
    flags: tuple[str, ...]

    @staticmethod
    def parse(text: str) -> "Planner":
        head, *flags = shlex.split(text)
        label, _, name = head.rpartition("=")
        if name not in EXIT_CODES or not re.fullmatch(r"\w[\w.+-]*", label or name):
            raise ValueError(text)
        return Planner(label or name, name, tuple(flags))

    def __str__(self) -> str:
        return shlex.join([f"{self.label}={self.name}", *self.flags])


@dataclass(frozen=True)
class Bench:
    """All that runs have in common."""

    store: Store
    limits: Limits
    peers: peers.Peers
    mplan: Path
    validator: str | None

    def run(self, planner: Planner, task: Task) -> Record:
        log, plan = (self.store.path(planner.label, task.name, end) for end in (".log", ".plan"))
        plan.unlink(missing_ok=True)
        with tempfile.TemporaryDirectory() as scratch:
            found = Path(scratch, "plan")
            run = measure(self._command(planner, task, found), self.limits, log, Path(scratch))
            actions = _actions(found) if found.exists() and not run.exceeded else None
        if actions is None:
            return run.record(planner.label, task.name, _failure(planner, run))
        plan.write_text("".join(f"{action}\n" for action in actions))
        return run.record(planner.label, task.name, self._validate(task, plan), len(actions))

    def _command(self, planner: Planner, task: Task, plan: Path) -> Command:
        # Planners' own time limits read the wall clock, so they are left unset where possible.
        files, memory, flags = [task.domain, task.problem], self.limits.megabytes, planner.flags
        if planner.name == "mplan":
            defaults = {"--threads": "1", "--memory-limit": str(memory)}
            given = {flag.partition("=")[0] for flag in flags}
            rest = [f"{flag}={value}" for flag, value in defaults.items() if flag not in given]
            return [peers.mplan(self.mplan), *files, "--plan-file", plan, "-q", *rest, *flags]
        program = self.peers.locate(planner.name)
        if planner.name == "kairos":
            # It divides its time limit among its searches: with none, it never leaves the first.
            options = f"--no-anytime --threads 1 --timeout {self.limits.seconds:g} --memory {memory}".split()
            return [program, *files, *options, "--output", plan, *flags]
        if planner.name == "enhsp":
            java: Command = [peers.program("java", "ENHSP needs a Java runtime"), f"-Xmx{memory}m"]
            search = flags or ("-planner", "sat-hmrphj")
            return [*java, "-jar", program, *search, "-o", files[0], "-f", files[1], "-sp", plan]
        search = flags or ("--alias", "lama-first")
        return [self.peers.python, program, "--plan-file", plan, *search, *files]

    def _validate(self, task: Task, plan: Path) -> str:
        files, log = (task.domain, task.problem, plan), plan.with_suffix(".validation")
        if not self.validator:
            return val.verdict(self.peers.locate("val"), *files, log)
        run = measure([*shlex.split(self.validator), *files], val.LIMITS, log)
        return {0: "solved", 1: "invalid"}.get(run.exit_code, "unchecked")


def _actions(plan: Path) -> list[str]:
    """The actions of a plan file, without comments and time stamps."""
    return re.findall(r"^[^;(\n]*(\([^)\n]*\))", plan.read_text(errors="replace"), re.MULTILINE)


def _failure(planner: Planner, run: Measurement) -> str:
    if run.exceeded:
        return run.exceeded
    return EXIT_CODES[planner.name].get(run.exit_code, "error" if run.exit_code else "no-plan")
