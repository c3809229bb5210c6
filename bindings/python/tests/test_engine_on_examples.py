"""The engine on every example problem that unified-planning ships, with its own validators as judges."""

from pathlib import Path

import pytest
import unified_planning.test
from unified_planning.engines import PlanGenerationResultStatus as Status
from unified_planning.engines import ValidationResultStatus
from unified_planning.io import PDDLReader
from unified_planning.plans import SequentialPlan
from unified_planning.test import TestCase as Example
from unified_planning.test.examples import get_example_problems, multi_agent, tamp

from judge import assert_same_verdict, assert_solved, improve, our_verdict, solve, their_verdict
from up_mplan import Mplan


def from_files():
    for problem in sorted(Path(unified_planning.test.__file__).parent.glob("pddl/*/p*.pddl")):
        (domain,) = problem.parent.glob("d*.pddl")
        parsed = PDDLReader().parse_problem(str(domain), str(problem))
        yield f"{problem.parent.name}/{problem.stem}", Example(parsed, solvable=True)


EXAMPLES = get_example_problems() | multi_agent.get_example_problems() | tamp.get_example_problems()
EXAMPLES |= dict(from_files())
SUPPORTED = {name: it for name, it in EXAMPLES.items() if Mplan.supports(it.problem.kind)}


def test_no_example_drops_out_unnoticed():
    assert (len(EXAMPLES), len(SUPPORTED)) == (83, 42)


@pytest.mark.parametrize("name", SUPPORTED)
def test_plans_are_valid(name):
    assert SUPPORTED[name].solvable
    assert_solved(SUPPORTED[name].problem)


@pytest.mark.parametrize("name", [name for name, it in SUPPORTED.items() if it.optimum is not None])
def test_the_anytime_planner_ends_at_the_optimum(name):
    example = SUPPORTED[name]
    *_, last = improve(example.problem)
    assert last.status == Status.SOLVED_OPTIMALLY
    assert list(their_verdict(example.problem, last.plan).metric_evaluations.values()) == [example.optimum]


@pytest.mark.parametrize("name", [name for name, it in SUPPORTED.items() if it.valid_plans])
def test_verdicts_match(name):
    example = SUPPORTED[name]
    plans = [*example.valid_plans, *example.invalid_plans, SequentialPlan([])]
    for actions in (plan.actions for plan in example.valid_plans):
        plans += [SequentialPlan(actions[1:]), SequentialPlan(actions[::-1]), SequentialPlan(actions * 2)]
    for plan in plans:
        assert_same_verdict(example.problem, plan)


@pytest.mark.filterwarnings("ignore:We cannot establish")
@pytest.mark.parametrize("name", sorted(EXAMPLES.keys() - SUPPORTED.keys()))
def test_the_others_are_refused_by_name(name):
    problem = EXAMPLES[name].problem
    result = solve(problem)
    assert result.status == Status.UNSUPPORTED_PROBLEM
    assert any(feature in result.log_messages[0].message for feature in problem.kind.features)
    assert our_verdict(problem, SequentialPlan([])).status == ValidationResultStatus.UNKNOWN
