"""The engine on every example problem that unified-planning ships, with its own validators as judges."""

from pathlib import Path

import pytest
import unified_planning.test
from unified_planning.engines import PlanGenerationResultStatus as Status
from unified_planning.engines import ValidationResultStatus
from unified_planning.io import PDDLReader
from unified_planning.plans import SequentialPlan, TimeTriggeredPlan
from unified_planning.test import TestCase as Example
from unified_planning.test.examples import get_example_problems, multi_agent, tamp

from judge import assert_same_verdict, assert_solved, improve, our_verdict, solve, their_verdict
from up_mplan import Mplan


def from_files():
    for problem in sorted(Path(unified_planning.test.__file__).parent.glob("pddl/*/p*.pddl")):
        (domain,) = problem.parent.glob("d*.pddl")
        parsed = PDDLReader().parse_problem(str(domain), str(problem))
        # This one needs every fastener to be selected, and no action selects one.
        solvable = problem.parent.name != "robot_fastener"
        yield f"{problem.parent.name}/{problem.stem}", Example(parsed, solvable=solvable)


EXAMPLES = get_example_problems() | multi_agent.get_example_problems() | tamp.get_example_problems()
EXAMPLES |= dict(from_files())
SUPPORTED = {name: it for name, it in EXAMPLES.items() if Mplan.supports(it.problem.kind)}
SOLVABLE = [name for name, it in SUPPORTED.items() if it.solvable]
# Their validator leaves continuous effects out, and so rejects the examples' own plans.
FLOWING = ["robot_continuous", "robot_conditional_effects"]
# In their plans one happening changes what another reads at the same time.
SIMULTANEOUS = ["temporal_conditional", "logistic"]


def has_time(name):
    return EXAMPLES[name].problem.kind.has_continuous_time()


def test_no_example_drops_out_unnoticed():
    assert (len(EXAMPLES), len(SUPPORTED)) == (83, 59)


@pytest.mark.parametrize("name", [it for it in SOLVABLE if it not in FLOWING])
def test_plans_are_valid(name):
    problem = SUPPORTED[name].problem
    assert our_verdict(problem, assert_solved(problem))


@pytest.mark.parametrize("name", FLOWING)
def test_continuous_effects(name):
    problem, (their_plan,) = SUPPORTED[name].problem, SUPPORTED[name].valid_plans
    assert our_verdict(problem, solve(problem).plan) and our_verdict(problem, their_plan)
    assert not their_verdict(problem, their_plan)


@pytest.mark.parametrize("name", sorted(SUPPORTED.keys() - SOLVABLE))
def test_no_plan_is_made_up(name):
    assert solve(SUPPORTED[name].problem, timeout=1).status in (
        Status.UNSOLVABLE_INCOMPLETELY,
        Status.TIMEOUT,
    )


@pytest.mark.parametrize("name", [name for name, it in SUPPORTED.items() if it.optimum is not None])
def test_the_anytime_planner_ends_at_the_optimum(name):
    example = SUPPORTED[name]
    *_, last = improve(example.problem)
    assert last.status == Status.SOLVED_OPTIMALLY
    assert list(their_verdict(example.problem, last.plan).metric_evaluations.values()) == [example.optimum]


@pytest.mark.parametrize(
    "name", [name for name, it in SUPPORTED.items() if it.valid_plans and not has_time(name)]
)
def test_verdicts_match(name):
    example = SUPPORTED[name]
    plans = [*example.valid_plans, *example.invalid_plans, SequentialPlan([])]
    for actions in (plan.actions for plan in example.valid_plans):
        plans += [SequentialPlan(actions[1:]), SequentialPlan(actions[::-1]), SequentialPlan(actions * 2)]
    for plan in plans:
        assert_same_verdict(example.problem, plan)


@pytest.mark.parametrize("name", [it for it in SOLVABLE if has_time(it) and SUPPORTED[it].valid_plans])
def test_timed_verdicts_match(name):
    example = SUPPORTED[name]
    expected = ValidationResultStatus.UNKNOWN if name in SIMULTANEOUS else ValidationResultStatus.VALID
    assert {our_verdict(example.problem, it).status for it in example.valid_plans} == {expected}
    assert not any(our_verdict(example.problem, it) for it in [*example.invalid_plans, TimeTriggeredPlan([])])


@pytest.mark.filterwarnings("ignore:We cannot establish")
@pytest.mark.parametrize("name", sorted(EXAMPLES.keys() - SUPPORTED.keys()))
def test_the_others_are_refused_by_name(name):
    problem = EXAMPLES[name].problem
    result = solve(problem)
    assert result.status == Status.UNSUPPORTED_PROBLEM
    assert any(feature in result.log_messages[0].message for feature in problem.kind.features)
    assert our_verdict(problem, SequentialPlan([])).status == ValidationResultStatus.UNKNOWN
