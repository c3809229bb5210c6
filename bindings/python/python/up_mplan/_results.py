"""The program's JSON as unified-planning's results."""

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction

from unified_planning.engines import (
    FailedValidationReason,
    LogLevel,
    LogMessage,
    PlanGenerationResult,
    ValidationResult,
    ValidationResultStatus,
)
from unified_planning.engines import PlanGenerationResultStatus as Status
from unified_planning.plans import ActionInstance, Plan

from up_mplan import _plans
from up_mplan._program import Json
from up_mplan._translation import Translation

NAME = "mplan"
STATUSES = {
    "solved": Status.SOLVED_SATISFICING,
    "unsolvable": Status.UNSOLVABLE_PROVEN,
    "no-plan-within-horizon": Status.UNSOLVABLE_INCOMPLETELY,
    "out-of-time": Status.TIMEOUT,
    "out-of-memory": Status.MEMOUT,
    "unsupported": Status.UNSUPPORTED_PROBLEM,
}
# mplan's proofs keep happenings that interfere an epsilon apart. In unified-planning they may even coincide.
WITH_TIME = {
    Status.UNSOLVABLE_PROVEN: Status.UNSOLVABLE_INCOMPLETELY,
    Status.SOLVED_OPTIMALLY: Status.SOLVED_SATISFICING,
}
# PDDL forbids this, so the replay ends there. unified-planning lets the reader see the state before.
READ_AND_CHANGED_AT_ONCE = re.compile(r" reads .*at the same time$")


def log(texts: Iterable[str]) -> list[LogMessage]:
    return [LogMessage(LogLevel.INFO, text) for text in texts]


def without_plan(status: Status, *texts: str) -> PlanGenerationResult:
    return PlanGenerationResult(status, None, NAME, log_messages=log(texts))


def of_search(
    translation: Translation, result: Json, said: list[str], *, anytime: bool
) -> PlanGenerationResult:
    status, plan = STATUSES.get(result["status"], Status.INTERNAL_ERROR), None
    if status == Status.SOLVED_SATISFICING:
        plan = _plans.from_json(translation, (it for step in result["steps"] for it in step["actions"]))
        if objection := objection_to(translation, result, plan):
            status, plan, said = Status.UNSOLVABLE_INCOMPLETELY, None, [*said, objection]
        elif anytime and result["proved_best"] and translation.problem.quality_metrics:
            status = Status.SOLVED_OPTIMALLY
    if translation.has_time:
        status = WITH_TIME.get(status, status)
    seconds = sum(result.get("statistics", {}).get("seconds", {}).values())
    return PlanGenerationResult(status, plan, NAME, {"engine_internal_time": str(seconds)}, log(said))


def objection_to(translation: Translation, result: Json, plan: Plan) -> str | None:
    if not result["works_in_order"]:
        return "the plan works only in simultaneous steps, which unified-planning does not have"
    if not _plans.keeps_epsilon(translation.problem, plan):
        return "the plan has independent events that are closer than the problem's epsilon"
    return None


def of_validation(
    translation: Translation,
    plan: Plan,
    result: Json,
    said: list[str],
    blamed: Sequence[ActionInstance | None],
) -> ValidationResult:
    """`blamed` has an entry for each line of the plan file."""
    if fault := result.get("fault"):
        messages = log([*said, fault["message"], *(it["message"] for it in fault["reasons"])])
        if READ_AND_CHANGED_AT_ONCE.search(fault["message"]):
            return ValidationResult(ValidationResultStatus.UNKNOWN, NAME, messages)
        action = blamed[fault["location"]["line"] - 1] if fault["location"] else None
        reasons = FailedValidationReason
        reason = reasons.UNSATISFIED_GOALS if action is None else reasons.INAPPLICABLE_ACTION
        return ValidationResult(ValidationResultStatus.INVALID, NAME, messages, None, reason, action)
    if result["status"] != "valid":
        return ValidationResult(ValidationResultStatus.UNKNOWN, NAME, log(said))
    value = (result["metric"] or {}).get("value")
    if translation.has_time and translation.metric is not None and translation.metric.is_minimize_makespan():
        value = _plans.makespan(translation.problem, plan)
    values = None if value is None else {translation.metric: Fraction(value)}
    return ValidationResult(ValidationResultStatus.VALID, NAME, log(said), values)
