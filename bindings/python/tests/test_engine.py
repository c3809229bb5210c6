"""The engine on problems that are easy to translate wrongly, and its options and statuses."""

import io
import itertools
import math
import subprocess
from fractions import Fraction

import pytest
from unified_planning.engines import FailedValidationReason
from unified_planning.engines import PlanGenerationResultStatus as Status
from unified_planning.exceptions import UPUsageError
from unified_planning.io import PDDLReader
from unified_planning.plans import SequentialPlan
from unified_planning.shortcuts import (
    GE,
    GT,
    LE,
    LT,
    And,
    AnytimePlanner,
    Equals,
    Exists,
    Iff,
    InstantaneousAction,
    IntType,
    MaximizeExpressionOnFinalState,
    MinimizeActionCosts,
    MinimizeSequentialPlanLength,
    Not,
    Or,
    Problem,
    RealType,
    UserType,
    Variable,
)

from judge import assert_same_verdict, assert_solved, improve, our_verdict, solve, their_verdict
from up_mplan import Mplan
from up_mplan._names import RESERVED

THIRD = Fraction(1, 3)


def add_action(problem, name, /, **parameters):
    problem.add_action(action := InstantaneousAction(name, **parameters))
    return action


def counter(step=1, name="x", kind=None):
    problem = Problem("counter")
    x = problem.add_fluent(name, kind or RealType(), default_initial_value=0)
    add = add_action(problem, "add")
    add.add_precondition(And(LT(x, 2), GT(x, -2)))
    add.add_increase_effect(x, step)
    return problem, x, add


def assert_same_verdicts(problem, instances, longest=3):
    """On every short plan, of which some must be valid and some not."""
    plans = (it for length in range(longest + 1) for it in itertools.product(instances, repeat=length))
    assert {bool(assert_same_verdict(problem, SequentialPlan(list(it)))) for it in plans} == {True, False}


@pytest.mark.parametrize("step", [THIRD, -THIRD, Fraction(1, 10**30), Fraction(10**20 + 1, 3 * 10**20)])
def test_numbers_are_exact(step):
    problem, x, add = counter(step)
    problem.set_initial_value(x, step)
    problem.add_goal(Equals(x, 3 * step))
    problem.add_quality_metric(MinimizeActionCosts({add: Fraction(1, 7)}))
    plan = assert_solved(problem)
    assert list(assert_same_verdict(problem, plan).metric_evaluations.values()) == [Fraction(2, 7)]


def test_rounding_opens_no_gap():
    problem, x, _ = counter(THIRD)
    problem.add_goal(And(GT(x, Fraction(9, 10)), LT(x, 1)))
    assert solve(problem).status == Status.UNSOLVABLE_PROVEN


def test_an_undefined_value_breaks_no_bound():
    problem, x, add = counter()
    thing = UserType("thing")
    used, unused = problem.add_object("used", thing), problem.add_object("unused", thing)
    problem.add_fluent("never", IntType(0, 9))
    level = problem.add_fluent("level", IntType(0, 2), it=thing)
    start, grow = add_action(problem, "start"), add_action(problem, "grow")
    start.add_effect(level(used), 1)
    grow.add_increase_effect(level(used), 1)
    problem.add_goal(And(GE(x, 1), GE(level(used), 2)))
    assert our_verdict(problem, SequentialPlan([add(), start(), grow()]))
    too_far = SequentialPlan([add(), start(), grow(), grow(), start(), grow()])
    assert our_verdict(problem, too_far).inapplicable_action is too_far.actions[3]
    plan = solve(problem).plan
    # Their validator raises on an undefined bounded fluent, so it gets values that the plan never reads.
    defined = problem.clone()
    for term in problem.fluent("never"), level(used), level(unused):
        defined.set_initial_value(term, 0)
    assert their_verdict(defined, plan) and our_verdict(problem, plan)
    problem.add_goal(GE(level(used), 3))
    assert solve(problem).status == Status.UNSOLVABLE_PROVEN


@pytest.mark.parametrize("as_invariant", [False, True])
def test_a_bound_holds_between_actions(as_invariant):
    problem, x, add = counter(3, kind=IntType() if as_invariant else IntType(0, 3))
    if as_invariant:
        problem.add_state_invariant(And(GE(x, 0), LE(x, 3)))
    add_action(problem, "take").add_decrease_effect(x, 2)
    # From 1 the goal is reached only by way of 4 or of -1.
    problem.set_initial_value(x, 1)
    problem.add_goal(Equals(x, 2))
    assert solve(problem).status == Status.UNSOLVABLE_PROVEN
    problem.set_initial_value(x, 2)
    assert_same_verdicts(problem, [add(), problem.action("take")()])


def test_a_bound_holds_for_a_sum_of_effects():
    problem, thing = Problem("sum"), UserType("thing")
    things = [problem.add_object(name, thing) for name in "abc"]
    held = problem.add_fluent("held", it=thing, default_initial_value=True)
    load = problem.add_fluent("load", IntType(0, 2), default_initial_value=0)
    drop, lift, each = (
        add_action(problem, "drop", it=thing),
        add_action(problem, "lift"),
        Variable("it", thing),
    )
    drop.add_effect(held(drop.it), False)
    lift.add_increase_effect(load, 1, condition=held(each), forall=[each])
    problem.add_goal(GE(load, 2))
    assert len(assert_solved(problem).actions) > 1
    assert_same_verdicts(problem, [drop(things[0]), lift()])


def test_a_fluent_may_be_called_total_cost():
    problem, x, add = counter(name="total-cost")
    problem.add_goal(GE(x, 2))
    problem.add_quality_metric(MinimizeActionCosts({add: 5}))
    assert list(assert_same_verdict(problem, assert_solved(problem)).metric_evaluations.values()) == [10]


@pytest.mark.parametrize("role", ["fact", "number", "action", "object", "type"])
def test_any_name_will_do(role):
    names = [*RESERVED.split(), "a", "A", "a_1", "a b", "a(b", "é", "è", "1", "1/3", "-", "?x", ";", "#t", ""]
    problem = Problem("any (name)")
    for index, odd in enumerate(names):
        roles = "fact", "number", "action", "object", "type"
        name = {it: odd if it == role else f"{it}{index}" for it in roles}
        kind = UserType(name["type"])
        thing = problem.add_object(name["object"], kind)
        fact = problem.add_fluent(name["fact"], it=kind, default_initial_value=False)
        number = problem.add_fluent(name["number"], IntType(), default_initial_value=index)
        action = add_action(problem, name["action"], **{odd: kind})
        action.add_effect(fact(*action.parameters), True)
        action.add_increase_effect(number, 1)
        problem.add_goal(And(fact(thing), Equals(number, index + 1)))
    plan = assert_solved(problem)
    assert len(plan.actions) == len(names) and our_verdict(problem, plan)


def test_a_type_called_object_is_no_parent_of_others():
    problem, kind = Problem("types"), UserType("object")
    problem.add_object("other", UserType("thing"))
    done = problem.add_fluent("done", default_initial_value=False)
    add_action(problem, "look", it=kind).add_effect(done, True)
    problem.add_goal(done)
    assert solve(problem).status == Status.UNSOLVABLE_PROVEN
    problem.add_object("one", kind)
    assert_solved(problem)


def test_a_variable_does_not_hide_a_parameter_of_its_name():
    problem, kind = Problem("scopes"), UserType("thing")
    a, _ = (problem.add_object(name, kind) for name in "ab")
    done = problem.add_fluent("done", it=kind, default_initial_value=False)
    mark, other = add_action(problem, "mark", it=kind), Variable("it", kind)
    mark.add_precondition(Exists(Not(Equals(other, mark.it)), other))
    mark.add_effect(done(mark.it), True)
    problem.add_goal(done(a))
    assert_solved(problem)


@pytest.mark.parametrize(
    ("goal", "holds"), [(LE(1, 2), True), (LE(2, 1), False), (False, False), (Or(True, False), True)]
)
def test_constant_goals(goal, holds):
    problem, *_ = counter()
    problem.add_goal(goal)
    assert solve(problem).status == (Status.SOLVED_SATISFICING if holds else Status.UNSOLVABLE_PROVEN)
    assert bool(assert_same_verdict(problem, SequentialPlan([]))) == holds


def test_actions_that_never_apply_or_do_nothing_are_judged():
    problem, x, add = counter()
    never, idle = add_action(problem, "never"), add_action(problem, "idle")
    never.add_precondition(LE(2, 1))
    never.add_increase_effect(x, 1)
    problem.add_goal(GE(x, 1))
    assert_same_verdicts(problem, [add(), never(), idle()], longest=2)
    stranger = InstantaneousAction("stranger")()
    assert our_verdict(problem, SequentialPlan([add(), stranger])).inapplicable_action is stranger


def test_boolean_assignments_read_the_state_before():
    problem = Problem("bits")
    p, q = (problem.add_fluent(name, default_initial_value=name == "p") for name in "pq")
    swap, compare = add_action(problem, "swap"), add_action(problem, "compare")
    swap.add_effect(p, q)
    swap.add_effect(q, p)
    compare.add_effect(q, Iff(p, q), condition=Not(p))
    problem.add_goal(And(Not(p), Not(q)))
    assert_solved(problem)
    assert_same_verdicts(problem, [swap(), compare()])


def test_fluents_whose_values_are_objects():
    problem, place, thing = Problem("swap"), UserType("place"), UserType("thing")
    here, there = (problem.add_object(name, place) for name in ("here", "there"))
    a, b = (problem.add_object(name, thing) for name in "ab")
    at = problem.add_fluent("at", place, it=thing, default_initial_value=here)
    warm = problem.add_fluent("warm", it=place, default_initial_value=False)
    problem.set_initial_value(at(b), there)
    swap, heat = add_action(problem, "swap", x=thing, y=thing), add_action(problem, "heat")
    swap.add_precondition(Not(Equals(at(swap.x), at(swap.y))))
    swap.add_effect(at(swap.x), at(swap.y))
    swap.add_effect(at(swap.y), at(swap.x))
    heat.add_effect(warm(here), True, condition=Equals(at(b), here))
    problem.add_goal(And(warm(at(a)), Equals(at(b), there)))
    assert len(assert_solved(problem).actions) >= 3
    assert_same_verdicts(problem, [swap(a, b), swap(a, a), heat()])


def test_an_object_fluent_gets_one_value_at_a_time():
    problem, place = Problem("split"), UserType("place")
    here, there = (problem.add_object(name, place) for name in ("here", "there"))
    next_to = problem.add_fluent("next", place, it=place, default_initial_value=here)
    split = add_action(problem, "split", x=place, y=place)
    split.add_effect(next_to(split.x), here)
    split.add_effect(next_to(split.y), there)
    problem.add_goal(And(Equals(next_to(here), here), Equals(next_to(here), there)))
    assert solve(problem).status == Status.UNSOLVABLE_PROVEN
    problem.clear_goals()
    assert_same_verdicts(problem, [split(here, here), split(here, there)], longest=1)


def test_products_of_fluents():
    problem, x, _ = counter()
    add_action(problem, "square").add_effect(x, x * x)
    problem.add_goal(Equals(x * x, 256))
    assert_solved(problem)


def test_a_long_sum_is_no_deep_expression():
    problem, x, _ = counter()
    problem.add_goal(Equals(sum([x] * 1500), 3000))
    assert len(solve(problem).plan.actions) == 2


def test_a_plan_that_needs_simultaneous_steps_is_not_returned():
    problem = Problem("race")
    x, y = (problem.add_fluent(name, RealType(), default_initial_value=0) for name in "xy")
    for name, read, written in ("a", y, x), ("b", x, y):
        action = add_action(problem, name)
        action.add_precondition(LE(read, 0))
        action.add_increase_effect(written, 1)
        problem.add_goal(GE(written, 1))
    result = solve(problem, "--semantics", "simultaneous")
    assert (result.status, result.plan) == (Status.UNSOLVABLE_INCOMPLETELY, None)


@pytest.mark.parametrize("timeout", [0, -1, 1e-9, math.inf, Fraction(121, 2), None])
def test_any_timeout_will_do(timeout):
    problem, x, _ = counter()
    problem.add_goal(GE(x, 1))
    expected = Status.SOLVED_SATISFICING if timeout is None or timeout > 1 else Status.TIMEOUT
    assert solve(problem, timeout=timeout).status == expected


def test_the_timeout_stops_an_endless_search():
    problem = Problem("powers")
    for name, factor in ("x", 2), ("y", 3):
        fluent = problem.add_fluent(name, IntType(), default_initial_value=factor)
        add_action(problem, f"scale-{name}").add_effect(fluent, fluent * factor)
    problem.add_goal(Equals(*problem.fluents))
    assert solve(problem, timeout=0.3).status == Status.TIMEOUT


def test_flags_reach_the_planner():
    problem, x, _ = counter()
    problem.add_goal(GE(x, 2))
    assert solve(problem, "--horizon", "1").status == Status.UNSOLVABLE_INCOMPLETELY
    result = solve(problem, "--nonsense")
    assert result.status == Status.INTERNAL_ERROR and "--nonsense" in result.log_messages[0].message


def test_no_plan_is_explained_in_the_problems_names():
    problem, stream = Problem("idle"), io.StringIO()
    problem.add_goal(problem.add_fluent("x", default_initial_value=False))
    result = Mplan().solve(problem, output_stream=stream)
    assert result.status == Status.UNSOLVABLE_PROVEN
    assert any("(x)" in it.message for it in result.log_messages) and "(x)" in stream.getvalue()
    assert our_verdict(problem, SequentialPlan([])).reason == FailedValidationReason.UNSATISFIED_GOALS


def test_two_metrics_are_refused():
    problem, x, _ = counter()
    problem.add_quality_metric(MinimizeSequentialPlanLength())
    problem.add_quality_metric(MaximizeExpressionOnFinalState(x))
    assert solve(problem).status == Status.UNSUPPORTED_PROBLEM


def test_the_program_can_be_chosen(monkeypatch, tmp_path):
    other = tmp_path / "other"
    other.write_text("#!/bin/sh\necho the other program >&2\n")
    other.chmod(0o755)
    monkeypatch.setenv("MPLAN", str(other))
    result = solve(counter()[0])
    assert result.status == Status.INTERNAL_ERROR and "the other program" in result.log_messages[0].message
    with pytest.raises(UPUsageError, match="absent"):
        Mplan(executable="absent")


def test_no_plan_is_optimal_without_a_metric():
    problem, x, _ = counter(THIRD)
    problem.add_goal(GT(x, 0))
    *_, last = improve(problem)
    assert last.status == Status.SOLVED_SATISFICING and len(last.plan.actions) == 1


def test_anytime_plans_get_better():
    problem, x, _ = counter(THIRD)
    problem.add_goal(GT(x, 0))
    problem.add_quality_metric(metric := MaximizeExpressionOnFinalState(x))
    *better, last = improve(problem)
    values = [their_verdict(problem, it.plan).metric_evaluations[metric] for it in [*better, last]]
    assert {it.status for it in better} == {Status.INTERMEDIATE} and values[:-1] == sorted(set(values[:-1]))
    assert (last.status, values[-1]) == (Status.SOLVED_OPTIMALLY, 2)
    assert isinstance(AnytimePlanner(problem_kind=problem.kind, name="mplan"), Mplan)


def test_anytime_plans_come_during_the_search_and_leaving_ends_it(monkeypatch):
    started, start = [], subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **k: started.append(start(*a, **k)) or started[-1])
    problem = PDDLReader().parse_problem("domains/metric-logistics.pddl", "problems/m-log-a.pddl")
    results = improve(problem)
    first = next(results)
    assert first.status == Status.INTERMEDIATE and started[0].poll() is None
    results.close()
    assert started[0].poll() is not None and their_verdict(problem, first.plan)
