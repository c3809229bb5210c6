"""The engine: it writes PDDL, runs the `mplan` program and reads its JSON."""

import json
import os
import shutil
import subprocess
import tempfile
import warnings
from collections.abc import Callable, Sequence
from fractions import Fraction
from pathlib import Path
from typing import IO, Any

from unified_planning.engines import (
    CompilationKind,
    Credits,
    Engine,
    FailedValidationReason,
    LogLevel,
    LogMessage,
    OptimalityGuarantee,
    PlanGenerationResult,
    ValidationResult,
    ValidationResultStatus,
)
from unified_planning.engines import PlanGenerationResultStatus as Status
from unified_planning.engines.compilers import BoundedTypesRemover
from unified_planning.engines.mixins import OneshotPlannerMixin, PlanValidatorMixin
from unified_planning.exceptions import UPUsageError
from unified_planning.io import PDDLWriter
from unified_planning.model import Problem, ProblemKind
from unified_planning.plans import ActionInstance, PlanKind, SequentialPlan

FEATURES = """
    ACTION_BASED SIMPLE_NUMERIC_PLANNING GENERAL_NUMERIC_PLANNING BOUNDED_TYPES
    FLAT_TYPING HIERARCHICAL_TYPING INT_FLUENTS REAL_FLUENTS UNDEFINED_INITIAL_NUMERIC
    NEGATIVE_CONDITIONS DISJUNCTIVE_CONDITIONS EQUALITIES EXISTENTIAL_CONDITIONS UNIVERSAL_CONDITIONS
    CONDITIONAL_EFFECTS FORALL_EFFECTS INCREASE_EFFECTS DECREASE_EFFECTS
    STATIC_FLUENTS_IN_BOOLEAN_ASSIGNMENTS FLUENTS_IN_BOOLEAN_ASSIGNMENTS
    STATIC_FLUENTS_IN_NUMERIC_ASSIGNMENTS FLUENTS_IN_NUMERIC_ASSIGNMENTS
    ACTIONS_COST FINAL_VALUE PLAN_LENGTH STATIC_FLUENTS_IN_ACTIONS_COST FLUENTS_IN_ACTIONS_COST
    INT_NUMBERS_IN_ACTIONS_COST REAL_NUMBERS_IN_ACTIONS_COST
"""
STATUSES = {
    "solved": Status.SOLVED_SATISFICING,
    "unsolvable": Status.UNSOLVABLE_PROVEN,
    "no-plan-within-horizon": Status.UNSOLVABLE_INCOMPLETELY,
    "out-of-time": Status.TIMEOUT,
    "out-of-memory": Status.MEMOUT,
    "unsupported": Status.UNSUPPORTED_PROBLEM,
}
VERDICTS = {"valid": ValidationResultStatus.VALID, "invalid": ValidationResultStatus.INVALID}

Json = dict[str, Any]


class Translation:
    """A problem as PDDL. PDDL has no bounded numbers, so their bounds become conditions."""

    def __init__(self, problem: Problem) -> None:
        self.original = self.problem = problem
        if problem.kind.has_bounded_types():
            remover = BoundedTypesRemover()
            remover.skip_checks = True
            self.problem = remover.compile(problem, CompilationKind.BOUNDED_TYPES_REMOVING).problem
        self.writer = PDDLWriter(self.problem, rewrite_bool_assignments=True)
        self.files = {"domain.pddl": self.writer.get_domain(), "problem.pddl": self.writer.get_problem()}

    def read_plan(self, steps: Sequence[Json]) -> SequentialPlan:
        def instance(name: str, arguments: Sequence[str]) -> ActionInstance:
            action = self.original.action(self.writer.get_item_named(name).name)
            return ActionInstance(action, [self.writer.get_item_named(word) for word in arguments])

        actions = [instance(it["name"], it["arguments"]) for step in steps for it in step["actions"]]
        return SequentialPlan(actions, self.original.environment)

    def write_plan(self, plan: SequentialPlan) -> str:
        def line(instance: ActionInstance) -> str:
            # The compiler drops actions that can never apply; mplan then rejects the unknown name.
            name = instance.action.name
            if self.problem.has_action(name):
                name = self.writer.get_pddl_name(self.problem.action(name))
            objects = (self.writer.get_pddl_name(it.object()) for it in instance.actual_parameters)
            return f"({' '.join([name, *objects])})\n"

        return "".join(map(line, plan.actions))


class Mplan(Engine, OneshotPlannerMixin, PlanValidatorMixin):  # type: ignore[misc]
    """Runs `executable`, else $MPLAN, else the `mplan` on PATH. `flags` are passed on when planning."""

    def __init__(self, executable: str | None = None, flags: Sequence[str] = ()) -> None:
        Engine.__init__(self)
        OneshotPlannerMixin.__init__(self)
        wanted = executable or os.environ.get("MPLAN", "mplan")
        found = shutil.which(wanted)
        if found is None:
            raise UPUsageError(f"cannot run {wanted}: install mplan with cargo, or set MPLAN to its path")
        self._executable, self._flags = found, list(flags)

    @property
    def name(self) -> str:
        return "mplan"

    @staticmethod
    def get_credits(**_: object) -> Credits:
        about = "A metric planner that compiles PDDL to LCNF and solves it with LPSAT."
        return Credits("mplan", "The mplan contributors", "", "", "MIT OR Apache-2.0", about, about)

    @staticmethod
    def supported_kind() -> ProblemKind:
        return ProblemKind(FEATURES.split(), version=3)

    @staticmethod
    def supports(problem_kind: ProblemKind) -> bool:
        return bool(problem_kind <= Mplan.supported_kind())

    @staticmethod
    def supports_plan(plan_kind: PlanKind) -> bool:
        return bool(plan_kind == PlanKind.SEQUENTIAL_PLAN)

    @staticmethod
    def satisfies(optimality_guarantee: OptimalityGuarantee) -> bool:
        return bool(optimality_guarantee == OptimalityGuarantee.SATISFICING)

    def _solve(
        self,
        problem: Problem,
        heuristic: Callable[..., float | None] | None = None,
        timeout: float | None = None,
        output_stream: IO[str] | None = None,
    ) -> PlanGenerationResult:
        if heuristic is not None:
            warnings.warn("mplan does not search states, so it ignores the heuristic", stacklevel=2)
        translation = Translation(problem)
        limit = [] if timeout is None else [f"--time-limit={timeout}"]
        result, log = self._run([*self._flags, *limit], translation.files)
        if output_stream is not None:
            output_stream.writelines(f"{entry.message}\n" for entry in log)
        status = STATUSES.get(result["status"], Status.INTERNAL_ERROR)
        plan = translation.read_plan(result["steps"]) if result["status"] == "solved" else None
        seconds = sum(result.get("statistics", {}).get("seconds", {}).values())
        return PlanGenerationResult(status, plan, self.name, {"engine_internal_time": str(seconds)}, log)

    def _validate(self, problem: Problem, plan: SequentialPlan) -> ValidationResult:
        translation = Translation(problem)
        result, log = self._run(["validate"], {**translation.files, "plan": translation.write_plan(plan)})
        status = VERDICTS.get(result["status"], ValidationResultStatus.UNKNOWN)
        if fault := result.get("fault"):
            messages = [fault["message"], *(reason["message"] for reason in fault["reasons"])]
            log += [LogMessage(LogLevel.INFO, message) for message in messages]
            if fault["action"] is None:
                reason, action = FailedValidationReason.UNSATISFIED_GOALS, None
            else:
                reason, action = FailedValidationReason.INAPPLICABLE_ACTION, plan.actions[fault["step"] - 1]
            return ValidationResult(status, self.name, log, reason=reason, inapplicable_action=action)
        value = (result.get("metric") or {}).get("value")
        values = None if value is None else {metric: Fraction(value) for metric in problem.quality_metrics}
        return ValidationResult(status, self.name, log, metric_evaluations=values)

    def _run(self, arguments: Sequence[str], files: dict[str, str]) -> tuple[Json, list[LogMessage]]:
        with tempfile.TemporaryDirectory() as folder:
            paths = [Path(folder, name) for name in files]
            for path in paths:
                path.write_text(files[path.name], encoding="utf-8")
            command = [self._executable, *arguments, "--format=json", *map(str, paths)]
            run = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
        # A bad flag, or a kill, leaves no JSON.
        result: Json = json.loads(run.stdout) if run.stdout.startswith("{") else {"status": "failed"}
        reasons = (reason["text"] for reason in result.get("explanation", []))
        texts = filter(None, [run.stderr, result.get("summary"), *reasons])
        return result, [LogMessage(LogLevel.INFO, text) for text in texts]
