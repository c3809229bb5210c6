"""The engine on one side, and unified-planning's own validators on the other."""

import warnings

from unified_planning.engines.plan_validator import SequentialPlanValidator, TimeTriggeredPlanValidator
from unified_planning.plans import SequentialPlan
from unified_planning.shortcuts import AnytimePlanner, OneshotPlanner, PlanValidator, get_environment

import up_mplan

get_environment().credits_stream = None
up_mplan.register()


def solve(problem, *flags, timeout=60):
    return OneshotPlanner(name="mplan", params={"flags": flags}).solve(problem, timeout=timeout)


def improve(problem, timeout=60):
    return AnytimePlanner(name="mplan").get_solutions(problem, timeout=timeout)


def our_verdict(problem, plan):
    return PlanValidator(name="mplan").validate(problem, plan)


def their_verdict(problem, plan):
    validator = (
        SequentialPlanValidator() if isinstance(plan, SequentialPlan) else TimeTriggeredPlanValidator()
    )
    # They do not declare that they handle undefined values, though they do.
    validator.skip_checks = True
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return validator.validate(problem, plan)


def assert_solved(problem):
    result = solve(problem)
    assert result.plan is not None, result.log_messages
    assert their_verdict(problem, result.plan), result.plan
    return result.plan


def assert_same_verdict(problem, plan):
    ours, theirs = our_verdict(problem, plan), their_verdict(problem, plan)
    fields = "status", "metric_evaluations", "reason", "inapplicable_action"
    assert [getattr(ours, it) for it in fields] == [getattr(theirs, it) for it in fields], (
        plan,
        ours.log_messages,
    )
    return ours
