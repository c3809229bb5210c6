"""The engine where unified-planning's time differs from PDDL's."""

from fractions import Fraction

import pytest
from unified_planning.engines import PlanGenerationResultStatus as Status
from unified_planning.engines import ValidationResultStatus
from unified_planning.plans import SequentialPlan, TimeTriggeredPlan
from unified_planning.shortcuts import (
    GE,
    LE,
    And,
    ClosedTimeInterval,
    DurativeAction,
    EndTiming,
    Equals,
    GlobalStartTiming,
    InstantaneousAction,
    MinimizeMakespan,
    Problem,
    RealType,
    StartTiming,
)

from judge import assert_same_verdict, assert_solved, improve, our_verdict, solve, their_verdict

THIRD = Fraction(1, 3)


def bakery(loaves, duration=THIRD, kind=None):
    problem, bake = Problem("bakery"), DurativeAction("bake")
    baked = problem.add_fluent("baked", kind or RealType(), default_initial_value=0)
    bake.set_fixed_duration(duration)
    bake.add_increase_effect(EndTiming(), baked, 1)
    problem.add_action(bake)
    problem.add_goal(GE(baked, loaves))
    return problem, baked, bake


def schedule(*entries):
    return TimeTriggeredPlan([(Fraction(start), action(), duration) for start, action, duration in entries])


@pytest.mark.parametrize("duration", [THIRD, 2])
def test_times_are_exact_in_every_plan(duration):
    problem, *_ = bakery(2, duration)
    problem.add_quality_metric(MinimizeMakespan())
    *better, last = improve(problem, timeout=3)
    assert last.status == Status.SOLVED_SATISFICING and (better or duration == THIRD)
    assert all(assert_same_verdict(problem, it.plan) for it in [*better, last])


def test_an_action_overlaps_itself_only_if_the_problem_says_so():
    problem, _, bake = bakery(2, duration=2)
    is_open = problem.add_fluent("open", default_initial_value=True)
    bake.add_condition(EndTiming(), is_open)
    problem.add_timed_effect(GlobalStartTiming(3), is_open, False)
    assert solve(problem).status == Status.UNSOLVABLE_INCOMPLETELY
    problem.self_overlapping = True
    assert_solved(problem)


def test_an_action_may_take_no_time():
    assert len(assert_solved(bakery(2, duration=0)[0]).timed_actions) == 2


@pytest.mark.parametrize("value", [False, True])
def test_no_two_happenings_set_a_fact_at_once(value):
    problem = Problem("chores")
    noisy = problem.add_fluent("noisy", default_initial_value=not value)
    for name in "sweep", "mow":
        problem.add_action(chore := DurativeAction(name))
        problem.add_goal(done := problem.add_fluent(f"{name}-done", default_initial_value=False))
        chore.set_fixed_duration(2)
        chore.add_effect(EndTiming(), done, True)
        chore.add_effect(EndTiming(), noisy, value)
    assert_solved(problem)
    problem.add_timed_effect(GlobalStartTiming(2), noisy, value)
    assert_solved(problem)


def test_durations_have_no_tolerance():
    problem, _, bake = bakery(1)
    bake.set_left_open_duration_interval(1, 2)
    lengths = 1, 1 + Fraction(1, 1000), 2, 2 + Fraction(1, 1000)
    verdicts = [assert_same_verdict(problem, schedule((0, bake, it))) for it in lengths]
    assert list(map(bool, verdicts)) == [False, True, True, False]
    assert_solved(problem)


def test_timed_effects_count_for_the_goal_and_the_makespan():
    problem, baked, bake = bakery(1)
    problem.add_timed_effect(GlobalStartTiming(5 * THIRD), baked, 0)
    problem.add_timed_effect(
        GlobalStartTiming(9), problem.add_fluent("late", default_initial_value=False), True
    )
    problem.add_quality_metric(metric := MinimizeMakespan())
    assert not assert_same_verdict(problem, schedule((0, bake, THIRD)))
    assert assert_same_verdict(problem, assert_solved(problem)).metric_evaluations[metric] >= 9
    problem.add_increase_effect(GlobalStartTiming(1), baked, 1)
    assert solve(problem).status == Status.UNSUPPORTED_PROBLEM


def test_an_invariant_holds_throughout_and_lets_changes_coincide():
    problem, baked, bake = bakery(2, duration=1)
    problem.add_state_invariant(LE(baked, 2))
    problem.add_action(eat := InstantaneousAction("eat"))
    eat.add_decrease_effect(baked, 1)
    twice = [(0, bake, 1)] * 2
    assert assert_same_verdict(problem, schedule(*twice))
    assert not assert_same_verdict(problem, schedule(*twice, (1, bake, 1), (3, eat, None)))
    assert_solved(problem)
    problem.add_goal(GE(baked, 3))
    assert solve(problem, timeout=1).plan is None


def test_a_continuous_effect_keeps_to_the_bounds():
    problem, fill = Problem("tank"), DurativeAction("fill")
    level = problem.add_fluent("level", RealType(0, 10), default_initial_value=0)
    fill.set_closed_duration_interval(1, 9)
    fill.add_increase_continuous_effect(ClosedTimeInterval(StartTiming(), EndTiming()), level, 3)
    problem.add_action(fill)
    problem.add_goal(GE(level, 10))
    assert sum(duration for *_, duration in solve(problem).plan.timed_actions) == 10 * THIRD
    verdicts = [bool(our_verdict(problem, schedule((0, fill, it)))) for it in (3, 10 * THIRD, 4)]
    assert verdicts == [False, True, False]


def test_the_problems_epsilon_separates_all_events():
    problem, *_ = bakery(2, duration=2)
    problem.epsilon = THIRD
    assert assert_solved(problem).extract_epsilon(problem) >= THIRD
    problem.epsilon = 3
    assert solve(problem).status == Status.UNSOLVABLE_INCOMPLETELY


def test_a_plan_has_times_if_the_problem_has():
    problem, _, bake = bakery(1)
    assert our_verdict(problem, SequentialPlan([bake()])).status == ValidationResultStatus.UNKNOWN
    assert not our_verdict(problem, schedule((0, bake, None)))


def test_times_on_a_problem_without_durations_make_actions_simultaneous():
    problem = Problem("steps")
    x, y = (problem.add_fluent(name, RealType(), default_initial_value=0) for name in "xy")
    problem.add_actions([add := InstantaneousAction("add"), copy := InstantaneousAction("copy")])
    add.add_increase_effect(x, 1)
    copy.add_effect(y, x)
    problem.add_goal(And(Equals(x, 1), Equals(y, 1)))
    assert assert_same_verdict(problem, schedule((0, add, None), (THIRD, copy, None)))
    at_once = schedule((0, add, None), (0, copy, None))
    assert not our_verdict(problem, at_once) and not their_verdict(problem, at_once)
