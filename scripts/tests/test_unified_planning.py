"""The unified-planning engine, on that package's own example problems. $MPLAN is the program."""

import pytest
import up_mplan
from unified_planning.engines import FailedValidationReason, ValidationResultStatus
from unified_planning.engines import PlanGenerationResultStatus as Status
from unified_planning.plans import SequentialPlan
from unified_planning.shortcuts import OneshotPlanner, PlanValidator, get_environment
from unified_planning.test.examples import get_example_problems

get_environment().credits_stream = None
up_mplan.register()
# The package's own validator does not declare that it handles undefined values, though it does.
pytestmark = pytest.mark.filterwarnings("ignore:We cannot establish whether sequential_plan_validator")
EXAMPLES = {
    name: it for name, it in get_example_problems().items() if up_mplan.Mplan.supports(it.problem.kind)
}


def test_classical_and_numeric_examples_are_supported() -> None:
    assert {"basic", "robot_loader_adv", "robot", "counter_to_50", "basic_with_costs"} <= set(EXAMPLES)


@pytest.mark.parametrize("name", EXAMPLES)
def test_plans_pass_the_packages_own_validator(name: str) -> None:
    example = EXAMPLES[name]
    result = OneshotPlanner(name="mplan").solve(example.problem, timeout=60)
    assert result.status == (Status.SOLVED_SATISFICING if example.solvable else Status.UNSOLVABLE_PROVEN)
    if example.solvable:
        verdict = PlanValidator(name="sequential_plan_validator").validate(example.problem, result.plan)
        assert verdict.status == ValidationResultStatus.VALID


@pytest.mark.parametrize("name", EXAMPLES)
def test_verdicts_match_the_packages_own_validator(name: str) -> None:
    example = EXAMPLES[name]
    plans = [*example.valid_plans, *example.invalid_plans, SequentialPlan([])]
    for actions in (plan.actions for plan in example.valid_plans):
        plans += [SequentialPlan(actions[1:]), SequentialPlan(actions[::-1])]
    for plan in plans:
        ours, theirs = (
            PlanValidator(name=validator).validate(example.problem, plan)
            for validator in ("mplan", "sequential_plan_validator")
        )
        assert (ours.status, ours.metric_evaluations) == (theirs.status, theirs.metric_evaluations), plan
        if not example.problem.kind.has_bounded_types():  # A broken bound shows one action later.
            assert (ours.reason, ours.inapplicable_action) == (theirs.reason, theirs.inapplicable_action)


def test_flags_reach_the_planner() -> None:
    planner = OneshotPlanner(name="mplan", params={"flags": ["--horizon", "1"]})
    assert planner.solve(EXAMPLES["robot_loader_adv"].problem).status == Status.UNSOLVABLE_INCOMPLETELY


def test_a_bad_flag_is_reported() -> None:
    result = OneshotPlanner(name="mplan", params={"flags": ["--nonsense"]}).solve(EXAMPLES["basic"].problem)
    assert result.status == Status.INTERNAL_ERROR
    assert "--nonsense" in result.log_messages[0].message


def test_a_problem_without_actions_is_proved_unsolvable() -> None:
    problem = EXAMPLES["basic"].problem.clone()
    problem.clear_actions()
    result = OneshotPlanner(name="mplan").solve(problem)
    assert result.status == Status.UNSOLVABLE_PROVEN
    assert any("(x)" in entry.message for entry in result.log_messages)
    verdict = PlanValidator(name="mplan").validate(problem, SequentialPlan([]))
    assert verdict.reason == FailedValidationReason.UNSATISFIED_GOALS
