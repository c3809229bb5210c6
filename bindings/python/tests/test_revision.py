"""Starting from an old plan, in the module and in the engine."""

import pickle
from fractions import Fraction

import pytest
from unified_planning.engines import PlanGenerationResultStatus as Status
from unified_planning.io import PDDLReader
from unified_planning.model import Object, Problem
from unified_planning.plans import PartialOrderPlan, Plan, SequentialPlan, TimeTriggeredPlan
from unified_planning.shortcuts import (
    GE,
    AnytimePlanner,
    DurativeAction,
    EndTiming,
    InstantaneousAction,
    MinimizeSequentialPlanLength,
    OneshotPlanner,
    PlanRepairer,
    RealType,
    UserType,
)

import mplan
from judge import assert_solved, their_verdict

# Refuelling the van is needless, so no search would come up with this plan.
PARCEL_PLAN = """(load parcel van post-office)
(drive van post-office pgh-airport pittsburgh)
(refuel van pgh-airport)
(unload parcel van pgh-airport)
(refuel plane pgh-airport)
(load parcel plane pgh-airport)
(fly plane pgh-airport bos-airport)
(unload parcel plane bos-airport)
"""
WITHOUT_FUEL = PARCEL_PLAN.replace("(refuel plane pgh-airport)\n", "")


def parcel() -> mplan.Task:
    return mplan.Task.read("domains/metric-logistics.pddl", "problems/parcel.pddl")


def shop(problem: str) -> mplan.Task:
    return mplan.Task.read("domains/job-shop.pddl", f"problems/{problem}.pddl")


def test_a_plan_from_scratch_has_no_revision() -> None:
    assert parcel().solve().plan.revision is None


def test_a_valid_plan_is_kept_whole() -> None:
    plan = parcel().solve(start_from=PARCEL_PLAN).plan
    assert sorted(map(str, plan.actions)) == sorted(PARCEL_PLAN.splitlines())
    assert plan.revision == mplan.Revision(kept=8, dropped=0, added=0, fault=None, is_kept=(True,) * 8)
    assert pickle.loads(pickle.dumps(plan)).revision == plan.revision


def test_a_broken_plan_is_mended() -> None:
    task, heard = parcel(), []
    plan = task.solve(start_from=WITHOUT_FUEL, on_plan=heard.append).plan
    revision = plan.revision
    assert task.validate(plan) and heard == [plan]
    assert "fly" in revision.fault and revision.kept + revision.dropped == 7
    added = [str(action) for action, kept in zip(plan.actions, revision.is_kept, strict=True) if not kept]
    assert added == ["(refuel plane pgh-airport)"] and revision.added == 1


def test_without_time_keep_until_counts_actions() -> None:
    plan = parcel().solve(start_from=WITHOUT_FUEL, keep_until=3, best=True, time_limit=60).plan
    assert [str(action) for action in plan.actions[:3]] == WITHOUT_FUEL.splitlines()[:3]


@pytest.mark.parametrize("until", [0, 60, 60.5, Fraction(181, 3)])
def test_what_began_before_a_breakdown_stays(until: Fraction | float) -> None:
    old, task = shop("joinery").solve(threads=1).plan, shop("joinery-breakdown")
    new = task.solve(start_from=old, keep_until=until, time_limit=60).plan

    def past(plan: mplan.Plan) -> set[mplan.Action]:
        return {action for action in plan.actions if action.time < until}

    assert task.validate(new) and past(new) == past(old)
    assert (new.revision.kept, new.revision.dropped, new.revision.added) == (17, 0, 0)
    assert (new.revision.fault is None) == bool(task.validate(old))


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"start_from": 3}, TypeError, "start_from"),
        ({"start_from": PARCEL_PLAN, "keep_until": -1}, ValueError, "keep_until"),
        ({"start_from": PARCEL_PLAN, "keep_until": float("nan")}, ValueError, "keep_until"),
        ({"keep_until": 2}, ValueError, "keep_until"),
        ({"start_from": "(load parcel"}, mplan.InputError, None),
    ],
)
def test_bad_options_are_refused(
    options: dict[str, object], error: type[Exception], message: str | None
) -> None:
    with pytest.raises(error, match=message):
        parcel().solve(**options)


def errands(*names: str) -> Problem:
    """Each place must be visited, and may be visited again."""
    problem, place = Problem("errands"), UserType("place")
    visited = problem.add_fluent("visited", default_initial_value=False, it=place)
    problem.add_action(visit := InstantaneousAction("Go to", it=place))
    visit.add_effect(visited(visit.it), True)
    for name in names:
        problem.add_goal(visited(problem.add_object(name, place)))
    return problem


def visits(problem: Problem, *names: str) -> SequentialPlan:
    return SequentialPlan([problem.action("Go to")(Object(name, UserType("place"))) for name in names])


def visited(plan: Plan) -> list[str]:
    return sorted(str(instance.actual_parameters[0]) for instance in plan.actions)


def test_a_valid_warm_start_is_the_answer() -> None:
    problem = errands("Bank", "the shop")
    old = visits(problem, "Bank", "the shop", "Bank")
    result = OneshotPlanner(name="mplan").solve(problem, warm_start_plan=old)
    assert result.status == Status.SOLVED_SATISFICING and visited(result.plan) == visited(old)


def test_an_anytime_search_improves_on_its_warm_start() -> None:
    problem = errands("bank", "shop")
    problem.add_quality_metric(MinimizeSequentialPlanLength())
    old = visits(problem, "bank", "shop", "bank")
    results = list(AnytimePlanner(name="mplan").get_solutions(problem, timeout=60, warm_start_plan=old))
    assert all(their_verdict(problem, it.plan) and len(it.plan.actions) <= 3 for it in results)
    assert results[-1].status == Status.SOLVED_OPTIMALLY and visited(results[-1].plan) == ["bank", "shop"]


@pytest.mark.parametrize("old", [(), ("bank",), ("bank", "closed", "shop")])
def test_the_repairer_takes_a_plan_of_an_earlier_problem(old: tuple[str, ...]) -> None:
    problem = errands("bank", "shop")
    result = PlanRepairer(name="mplan").repair(problem, visits(problem, *old))
    assert result.plan is not None, result.log_messages
    assert visited(result.plan) == ["bank", "shop"]


def test_the_repairer_mends_a_schedule() -> None:
    before, after = (
        PDDLReader().parse_problem("domains/job-shop.pddl", f"problems/{name}.pddl")
        for name in ("joinery", "joinery-breakdown")
    )
    result = PlanRepairer(name="mplan").repair(after, assert_solved(before))
    assert result.plan is not None, result.log_messages
    assert their_verdict(after, result.plan) and len(result.plan.timed_actions) == 17


def test_a_warm_start_keeps_exact_times() -> None:
    problem, bake, third = Problem("bakery"), DurativeAction("bake"), Fraction(1, 3)
    baked = problem.add_fluent("baked", RealType(), default_initial_value=0)
    bake.set_fixed_duration(third)
    bake.add_increase_effect(EndTiming(), baked, 1)
    problem.add_action(bake)
    problem.add_goal(GE(baked, 1))
    old = TimeTriggeredPlan([(7 * third, bake(), third)])
    result = OneshotPlanner(name="mplan").solve(problem, warm_start_plan=old)
    assert [(start, duration) for start, _, duration in result.plan.timed_actions] == [(7 * third, third)]


def test_a_partial_order_is_no_warm_start() -> None:
    result = OneshotPlanner(name="mplan").solve(errands("bank"), warm_start_plan=PartialOrderPlan({}))
    assert result.status == Status.UNSUPPORTED_PROBLEM
