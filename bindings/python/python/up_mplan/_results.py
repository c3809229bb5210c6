"""The program's JSON as unified-planning's results."""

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
from unified_planning.plans import ActionInstance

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


def log(texts: Iterable[str]) -> list[LogMessage]:
    return [LogMessage(LogLevel.INFO, text) for text in texts]


def without_plan(status: Status, *texts: str) -> PlanGenerationResult:
    return PlanGenerationResult(status, None, NAME, log_messages=log(texts))


def of_search(
    translation: Translation, result: Json, said: list[str], *, anytime: bool
) -> PlanGenerationResult:
    status, plan = STATUSES.get(result["status"], Status.INTERNAL_ERROR), None
    if status == Status.SOLVED_SATISFICING and not result["works_in_order"]:
        status = Status.UNSOLVABLE_INCOMPLETELY
        said = [*said, "the plan works only in simultaneous steps, which unified-planning does not have"]
    elif status == Status.SOLVED_SATISFICING:
        plan = _plans.from_json(translation, (it for step in result["steps"] for it in step["actions"]))
        status = Status.SOLVED_OPTIMALLY if anytime and result["proved_best"] else status
    seconds = sum(result.get("statistics", {}).get("seconds", {}).values())
    return PlanGenerationResult(status, plan, NAME, {"engine_internal_time": str(seconds)}, log(said))


def of_validation(
    translation: Translation, result: Json, said: list[str], blamed: Sequence[ActionInstance]
) -> ValidationResult:
    """`blamed` has an action for each line of the plan file."""
    if fault := result.get("fault"):
        messages = log([*said, fault["message"], *(it["message"] for it in fault["reasons"])])
        if fault["location"] is None:
            reason, action = FailedValidationReason.UNSATISFIED_GOALS, None
        else:
            reason, action = FailedValidationReason.INAPPLICABLE_ACTION, blamed[fault["location"]["line"] - 1]
        return ValidationResult(ValidationResultStatus.INVALID, NAME, messages, None, reason, action)
    if result["status"] != "valid":
        return ValidationResult(ValidationResultStatus.UNKNOWN, NAME, log(said))
    value = (result["metric"] or {}).get("value")
    values = None if value is None else {translation.metric: Fraction(value)}
    return ValidationResult(ValidationResultStatus.VALID, NAME, log(said), values)
