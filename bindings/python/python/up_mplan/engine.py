"""The engine: it writes PDDL, runs the `mplan` program and reads its JSON."""

import tempfile
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import IO

from unified_planning.engines import (
    AnytimeGuarantee,
    Credits,
    Engine,
    OptimalityGuarantee,
    PlanGenerationResult,
    ValidationResult,
    ValidationResultStatus,
)
from unified_planning.engines import PlanGenerationResultStatus as Status
from unified_planning.engines.mixins import (
    AnytimePlannerMixin,
    OneshotPlannerMixin,
    PlanRepairerMixin,
    PlanValidatorMixin,
)
from unified_planning.model import Problem, ProblemKind
from unified_planning.plans import Plan, PlanKind

from up_mplan import _features, _plans, _program, _results
from up_mplan._expressions import UnsupportedError
from up_mplan._translation import Translation


def _epsilon_flags(translation: Translation) -> list[str]:
    epsilon = translation.problem.epsilon
    return [f"--epsilon={epsilon}"] if translation.has_time and epsilon else []


class Mplan(Engine, OneshotPlannerMixin, AnytimePlannerMixin, PlanRepairerMixin, PlanValidatorMixin):  # type: ignore[misc]
    """Runs `executable`, else $MPLAN, else this package's `mplan`. `flags` are passed on when planning."""

    def __init__(self, executable: str | None = None, flags: Sequence[str] = ()) -> None:
        Engine.__init__(self)
        OneshotPlannerMixin.__init__(self)
        AnytimePlannerMixin.__init__(self)
        PlanRepairerMixin.__init__(self)
        self._executable, self._flags = _program.find(executable), list(flags)

    @property
    def name(self) -> str:
        return _results.NAME

    @staticmethod
    def get_credits(**_: object) -> Credits:
        about = "A metric planner that compiles PDDL to LCNF and solves it with LPSAT."
        return Credits("mplan", "The mplan contributors", "", "", "MIT OR Apache-2.0", about, about)

    @staticmethod
    def supported_kind() -> ProblemKind:
        return _features.supported_kind()

    @staticmethod
    def supports(problem_kind: ProblemKind) -> bool:
        return bool(problem_kind <= Mplan.supported_kind())

    @staticmethod
    def supports_plan(plan_kind: PlanKind) -> bool:
        return plan_kind in (PlanKind.SEQUENTIAL_PLAN, PlanKind.TIME_TRIGGERED_PLAN)

    @staticmethod
    def satisfies(optimality_guarantee: OptimalityGuarantee) -> bool:
        return bool(optimality_guarantee == OptimalityGuarantee.SATISFICING)

    @staticmethod
    def ensures(anytime_guarantee: AnytimeGuarantee) -> bool:
        return bool(anytime_guarantee == AnytimeGuarantee.INCREASING_QUALITY)

    def _solve(
        self,
        problem: Problem,
        heuristic: Callable[..., float | None] | None = None,
        timeout: float | None = None,
        output_stream: IO[str] | None = None,
    ) -> PlanGenerationResult:
        return self._solve_with_params(problem, heuristic, timeout, output_stream)

    def _solve_with_params(
        self,
        problem: Problem,
        heuristic: Callable[..., float | None] | None = None,
        timeout: float | None = None,
        output_stream: IO[str] | None = None,
        warm_start_plan: Plan | None = None,
        **_: object,
    ) -> PlanGenerationResult:
        if heuristic is not None:
            warnings.warn("mplan has heuristics of its own, and ignores this one", stacklevel=2)
        (result,) = self._search(problem, timeout, output_stream, warm_start_plan, anytime=False)
        return result

    def _get_solutions(
        self, problem: Problem, timeout: float | None = None, output_stream: IO[str] | None = None
    ) -> Iterator[PlanGenerationResult]:
        return self._get_solutions_with_params(problem, timeout, output_stream)

    def _get_solutions_with_params(
        self,
        problem: Problem,
        timeout: float | None = None,
        output_stream: IO[str] | None = None,
        warm_start_plan: Plan | None = None,
        **_: object,
    ) -> Iterator[PlanGenerationResult]:
        return self._search(problem, timeout, output_stream, warm_start_plan, anytime=True)

    def _repair(self, problem: Problem, plan: Plan) -> PlanGenerationResult:
        return self._solve_with_params(problem, warm_start_plan=plan)

    def _search(
        self,
        problem: Problem,
        timeout: float | None,
        echo: IO[str] | None,
        old: Plan | None,
        *,
        anytime: bool,
    ) -> Iterator[PlanGenerationResult]:
        """Better plans, if `anytime`, and then the final result."""
        began = time.monotonic()
        try:
            _features.refuse_others(problem)
            translation = Translation(problem)
            if old is not None and not self.supports_plan(old.kind):
                raise UnsupportedError(old.kind.name)
        except UnsupportedError as error:
            yield _results.without_plan(Status.UNSUPPORTED_PROBLEM, f"mplan does not support {error}")
            return
        command = [self._executable, *self._flags]
        if not any(flag.startswith("--epsilon") for flag in self._flags):
            command += _epsilon_flags(translation)
        if timeout is not None:
            remaining = float(timeout) - (time.monotonic() - began)
            if remaining <= 0:
                yield _results.without_plan(Status.TIMEOUT, "the time ran out before the search began")
                return
            command.append(f"--time-limit={remaining}")
        with tempfile.TemporaryDirectory() as folder:
            plan_file = Path(folder, "plan")
            if old is not None:
                Path(folder, "old").write_text(_plans.to_draft(translation, old), encoding="utf-8")
                command.append(f"--from={Path(folder, 'old')}")
            if anytime:
                command += [f"--plan-file={plan_file}", *["--best"] * ("--best" not in command)]
            with _program.start(command, translation.files, echo) as run:
                for plan in _plans.as_they_come(translation, plan_file, run) if anytime else ():
                    if not translation.has_time or self._is_sound(problem, plan):
                        yield PlanGenerationResult(Status.INTERMEDIATE, plan, self.name)
                yield _results.of_search(translation, *run.finish(), anytime=anytime)

    def _is_sound(self, problem: Problem, plan: Plan) -> bool:
        """A plan file rounds times that have no finite decimal. The final plan is exact."""
        return _plans.keeps_epsilon(problem, plan) and bool(self._validate(problem, plan))

    def _validate(self, problem: Problem, plan: Plan) -> ValidationResult:
        try:
            _features.refuse_others(problem)
            if not self.supports_plan(plan.kind):
                raise UnsupportedError(plan.kind.name)
            translation = Translation(problem, to_validate=plan.kind)
            lines = _plans.to_lines(translation, plan)
        except UnsupportedError as error:
            log = _results.log([f"mplan does not support {error}"])
            return ValidationResult(ValidationResultStatus.UNKNOWN, self.name, log)
        files = {**translation.files, "plan": "".join(f"{line}\n" for line, _ in lines)}
        with _program.start([self._executable, "validate", *_epsilon_flags(translation)], files) as run:
            return _results.of_validation(translation, plan, *run.finish(), [action for _, action in lines])
