"""How each planner is called, and how one run of it is judged."""

import re
import shlex
import tempfile
from dataclasses import dataclass, replace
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
    "ferroplan": {1: "no-plan"},
    "lpg": {},
}
# How each planner is asked for any plan, for the best that it finds in the time, and for a proved best.
QUESTIONS = {
    "any": {"kairos": "--no-anytime", "enhsp": "-planner sat-hmrphj", "lama": "--alias lama-first"},
    "anytime": {"mplan": "--best", "kairos": "--anytime", "lama": "--alias lama"},
    "optimal": {"mplan": "--best", "enhsp": "-planner opt-hrmax", "lama": "--alias seq-opt-lmcut"},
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
    question: str = "any"

    def run(self, planner: Planner, task: Task) -> Record:
        log, plan = (self.store.path(planner.label, task.name, end) for end in (".log", ".plan"))
        plan.unlink(missing_ok=True)
        with tempfile.TemporaryDirectory() as scratch:
            command = self._command(planner, task, Path(scratch, "plan"))
            run = measure(command, self.limits, log, Path(scratch))
            counts = self.question == "anytime" or not run.exceeded
            actions = _found(planner, Path(scratch), log, task.has_time) if counts else None
        proved = self.question == "optimal"
        if planner.name == "mplan":
            proved = "best possible" in log.read_text(errors="replace")
        if actions is None or (self.question == "optimal" and not proved):
            return run.record(planner.label, task.name, _failure(planner, run))
        plan.write_text("".join(f"{action}\n" for action in actions))
        record = run.record(planner.label, task.name, self._validate(task, plan), len(actions))
        if self.validator or not record.solved:
            return record
        cost = val.final_value(plan.with_suffix(".validation"))
        if task.minimizes_makespan:  # For some of these VAL gives the number of actions.
            cost = _makespan(actions)
        return replace(record, cost=cost, maximize=task.maximizes, proved_best=proved)

    def _command(self, planner: Planner, task: Task, plan: Path) -> Command:
        # Planners' own time limits read the wall clock, so they are left unset where possible.
        files, memory, flags = [task.domain, task.problem], self.limits.megabytes, planner.flags
        asked = shlex.split(QUESTIONS[self.question].get(planner.name, ""))
        if planner.name == "mplan":
            defaults = {"--threads": "1", "--memory-limit": str(memory)}
            given = {flag.partition("=")[0] for flag in flags}
            rest = [f"{flag}={value}" for flag, value in defaults.items() if flag not in given]
            return [peers.mplan(self.mplan), *files, "--plan-file", plan, "-q", *asked, *rest, *flags]
        program = self.peers.locate(planner.name)
        if planner.name == "kairos":
            # It divides its time limit among its searches: with none, it never leaves the first.
            options = f"--threads 1 --timeout {self.limits.seconds:g} --memory {memory}".split()
            return [program, *files, *asked, *options, "--output", plan, *flags]
        if planner.name == "ferroplan":
            limit = f"FF_TIME_LIMIT={self.limits.seconds:g}"
            return ["env", limit, program, "-o", files[0], "-f", files[1], "--threads", "1", *flags]
        if planner.name == "lpg":
            return [program, "-o", files[0], "-f", files[1], "-n", "1", "-seed", "1", "-out", plan, *flags]
        search = list(flags) or asked
        if planner.name == "enhsp":
            java: Command = [peers.program("java", "ENHSP needs a Java runtime"), f"-Xmx{memory}m"]
            return [*java, "-jar", program, *search, "-o", files[0], "-f", files[1], "-sp", plan]
        # Fast Downward takes an alias before the files, and a search after them.
        rest_of_line: Command = [*search, *files] if search[0] == "--alias" else [*files, *search]
        return [self.peers.python, program, "--plan-file", plan, *rest_of_line]

    def _validate(self, task: Task, plan: Path) -> str:
        files, log = (task.domain, task.problem, plan), plan.with_suffix(".validation")
        if not self.validator:
            return val.verdict(self.peers.locate("val"), *files, log)
        run = measure([*shlex.split(self.validator), *files], val.LIMITS, log)
        return {0: "solved", 1: "invalid"}.get(run.exit_code, "unchecked")


def _found(planner: Planner, folder: Path, log: Path, has_time: bool) -> list[str] | None:
    """The actions of the last plan that a run wrote, without comments, and timed only if the task is."""
    if planner.name == "ferroplan":
        _, found, rest = log.read_text(errors="replace").partition("found legal plan")
        steps = re.findall(r"^(?:step)?\s+\d+: (.*)$", rest, re.MULTILINE)
        return [f"({step.lower()})" for step in steps if step != "REACH-GOAL"] if found else None
    # Anytime planners number their plans.
    numbered = sorted(folder.glob("plan.[0-9]*"), key=lambda path: int(path.suffix[1:]))
    last = next(filter(Path.exists, [*reversed(numbered), folder / "plan"]), None)
    if last is None:
        return None
    text = last.read_text(errors="replace")
    if "no solution" in text:  # LPG writes the file all the same.
        return None
    if has_time:
        return re.findall(r"^\s*([\d.]+:\s*\([^)\n]*\)(?:\s*\[[\d.]+\])?)", text, re.MULTILINE)
    return re.findall(r"^[^;(\n]*(\([^)\n]*\))", text, re.MULTILINE)


def _makespan(actions: list[str]) -> float:
    times = (re.findall(r"^[\d.]+|(?<=\[)[\d.]+", action) for action in actions)
    return max((sum(map(float, own)) for own in times), default=0.0)


def _failure(planner: Planner, run: Measurement) -> str:
    if run.exceeded:
        return run.exceeded
    return EXIT_CODES[planner.name].get(run.exit_code, "error" if run.exit_code else "no-plan")
