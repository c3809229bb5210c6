"""`import mplan`."""

import html
import itertools
import math
import pickle
import re
import signal
import threading
import time
from fractions import Fraction
from pathlib import Path

import pytest

import mplan

KETTLE = """(define (domain kettle) (:requirements :fluents) (:functions (degrees))
  (:action heat :precondition (< (degrees) 2) :effect (increase (degrees) 1/3)))"""
STOVE = """(define (domain kettle) (:requirements :fluents :durative-actions :continuous-effects)
  (:predicates (hot) (served)) (:functions (degrees))
  (:durative-action boil :duration (= ?duration 1/3)
    :effect (and (increase (degrees) (* #t 300)) (at end (hot))))
  (:action serve :precondition (hot) :effect (served)))"""
HOLES = 16


def tea(goal, rest=""):
    return f"(define (problem tea) (:domain kettle) (:init (= (degrees) 0))\n(:goal {goal}) {rest})"


def logistics(problem="parcel"):
    return mplan.Task.read("domains/metric-logistics.pddl", Path(f"problems/{problem}.pddl"))


def endless_task():
    """No power of 2 is a power of 3, and no search can tell."""
    domain = """(define (domain powers) (:requirements :fluents) (:functions (x) (y))
      (:action double :effect (scale-up (x) 2)) (:action triple :effect (scale-up (y) 3)))"""
    problem = "(define (problem p) (:domain powers) (:init (= (x) 2) (= (y) 3)) (:goal (= (x) (y))))"
    return mplan.Task.parse(domain, problem)


def pigeons(last_may_stay_out=False):
    """One pigeon more than there are holes: resolution takes ages to refute that."""
    rows = [[f"p{pigeon}h{hole}" for hole in range(HOLES)] for pigeon in range(HOLES + 1)]
    lines = ["lcnf 1", "bool " + " ".join(itertools.chain(*rows)), *map(" | ".join, rows)]
    lines += [f"~{a} | ~{b}" for hole in zip(*rows, strict=True) for a, b in itertools.combinations(hole, 2)]
    if last_may_stay_out:
        lines[2] += " | out"
        lines[1:1] = ["real x", "out => x <= 1", "x <= 2", "maximize x"]
    return mplan.Lcnf.parse("\n".join(lines))


ENDLESS = {"task": endless_task, "formula": pigeons}


def assert_the_search_ends():
    for _ in range(100):
        before = time.process_time()
        time.sleep(0.2)
        if time.process_time() - before < 0.005:
            return
    pytest.fail("a thread is still at work")


def test_a_plan_has_exact_values():
    result = mplan.Task.parse(KETTLE, tea("(= (degrees) 1)")).solve(horizon=8)
    assert result and result.status == "solved"
    assert [str(action) for action in result.plan.actions] == ["(heat)"] * 3
    change = mplan.Change(fluent="(degrees)", before=Fraction(1, 3), after=Fraction(2, 3))
    assert result.plan.steps[1].changes == (change,)
    assert (result.plan.fewest_steps, result.plan.metric, result.plan.cost) == (True, None, 3)


def test_a_plan_names_objects_facts_and_the_metric():
    plan = logistics().solve(horizon=8).plan
    assert (plan.actions[0].name, plan.actions[0].arguments) == ("load", ("parcel", "van", "post-office"))
    assert any("parcel" in it for it in plan.steps[0].added) and plan.steps[0].deleted
    metric = mplan.Metric(
        expression="(total-fuel)", minimize=True, value=plan.cost, optimality="not-optimized"
    )
    assert plan.metric == metric


def test_a_plan_with_time():
    task = mplan.Task.parse(STOVE, tea("(and (hot) (served))"))
    plan = task.solve(best=True, epsilon=0.001).plan
    boil, serve = plan.actions
    assert (boil.time, boil.duration, serve.duration) == (0, Fraction(1, 3), None)
    assert serve.time == plan.makespan == plan.cost == Fraction(1, 3) + Fraction(1, 1000)
    assert [step.time for step in plan.steps] == [0, boil.duration, serve.time]
    assert plan.steps[1].flows == (mplan.Change(fluent="(degrees)", before=Fraction(0), after=Fraction(100)),)
    assert task.validate(plan) and not task.validate(plan, epsilon=Fraction(1, 100))
    assert task.has_time and not logistics().has_time and logistics().solve().plan.makespan is None


def test_floats_are_picked():
    plan = mplan.Task.read("domains/truck.pddl", "problems/truck-deliver.pddl").solve(horizon=2).plan
    assert plan.floats["(fuel)"] >= 7 + Fraction(plan.actions[0].arguments[0]) / 2


def test_the_empty_plan_counts_as_a_plan():
    result = mplan.Task.parse(KETTLE, tea("(= (degrees) 0)")).solve()
    assert result and result.plan and result.plan.steps == ()


def test_values_may_have_more_digits_than_python_reads():
    task = mplan.Task.parse(KETTLE.replace("1/3", "(/ 1e5000 3)"), tea("(> (degrees) 0)"))
    assert task.solve().plan.steps[0].changes[0].after == Fraction(10**5000, 3)


def test_no_plan_comes_with_its_reasons():
    result = mplan.Task.read("domains/truck.pddl", "problems/truck-too-big.pddl").solve(horizon=8)
    assert (bool(result), result.status, result.plan) == (False, "unsolvable", None)
    places = {(it.location.file, it.location.line) for it in result.explanation if it.location}
    assert ("domains/truck.pddl", 14) in places
    assert "[domains/truck.pddl:14]" in str(result)
    assert logistics().solve(horizon=2).status == "no-plan-within-horizon"


def test_options_reach_the_search():
    assert len(logistics().solve(shortest=True, semantics="sequential").plan.steps) == 7
    assert logistics().solve(optimize=True).plan.metric.optimality == "optimal"
    assert (
        logistics().solve(search="forward", threads=1, seed=3).plan
        == logistics().solve(search="forward", seed=3).plan
    )


def test_best_tells_each_better_plan_on_the_calling_thread():
    heard = []
    task = mplan.Task.parse(KETTLE, tea("(> (degrees) 0)", "(:metric maximize (degrees))"))
    plan = task.solve(best=True, on_plan=lambda it: heard.append((it.cost, threading.get_ident()))).plan
    costs, threads = zip(*heard, strict=True)
    assert len(costs) > 1 and list(costs) == sorted(set(costs)) and set(threads) == {threading.get_ident()}
    assert (costs[-1], plan.cost, plan.proved_best, plan.best_bound) == (2, 2, True, 2)


def test_on_plan_hears_the_only_plan_of_a_plain_search():
    heard = []
    assert [logistics().solve(on_plan=heard.append).plan] == heard


def test_an_exception_in_on_plan_stops_the_search():
    with pytest.raises(ZeroDivisionError):
        logistics("m-log-a").solve(best=True, on_plan=lambda _: 1 / 0)
    assert_the_search_ends()


@pytest.mark.parametrize("seconds", [0, 0.2])
def test_the_time_limit_is_a_status(seconds):
    result = endless_task().solve(time_limit=seconds)
    assert (result.status, result.plan) == ("out-of-time", None)


@pytest.mark.parametrize("kind", ENDLESS)
def test_other_threads_run_and_ctrl_c_stops_the_search(kind):
    subject = ENDLESS[kind]()
    # A job in the background starts with the signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # The timer's thread can only fire while the search does not hold the GIL.
    threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
    began = time.monotonic()
    with pytest.raises(KeyboardInterrupt):
        subject.solve(time_limit=60)
    assert time.monotonic() - began < 10
    assert_the_search_ends()


@pytest.mark.parametrize(
    ("options", "error"),
    [
        ({"horizon": -1}, ValueError),
        ({"horizon": 10**30}, ValueError),
        ({"horizon": 2.5}, TypeError),
        ({"threads": 0}, ValueError),
        ({"epsilon": 0}, ValueError),
        ({"epsilon": math.inf}, ValueError),
        ({"seed": -1}, ValueError),
        ({"time_limit": -1}, ValueError),
        ({"time_limit": math.nan}, ValueError),
        ({"time_limit": "1"}, TypeError),
        ({"semantics": "all"}, ValueError),
        ({"search": 1}, TypeError),
        ({"on_plan": 1}, TypeError),
        ({"best": True, "horizon": 3}, ValueError),
    ],
)
def test_a_bad_option_is_named(options, error):
    with pytest.raises(error, match=next(iter(options))):
        logistics().solve(**options)


def test_an_error_has_its_place():
    with pytest.raises(mplan.InputError) as caught:
        mplan.Task.parse(KETTLE, tea("(= (degres) 1)"))
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.location.file, error.location.line) == ("problem", 2)
    assert error.location.source[error.location.column - 1 :].lstrip("(").startswith("degres")
    assert "degrees" in error.diagnostics[0].help and str(error.location) in str(error)


def test_unreadable_and_unsupported_input():
    with pytest.raises(mplan.InputError, match=r"absent\.pddl") as caught:
        mplan.Task.read("absent.pddl", "absent.pddl")
    assert caught.value.location is None
    with pytest.raises(mplan.UnsupportedError, match="process"):
        mplan.Task.parse(KETTLE[:-1] + "(:process cool :effect (decrease (degrees) #t)))", tea("(and)"))
    with pytest.raises(TypeError, match=r"Task\.read"):
        mplan.Task("domain.pddl")


def test_warnings_are_kept():
    (warning,) = mplan.Task.parse(KETTLE, tea("(and)").replace("kettle", "pot")).warnings
    assert warning.severity == "warning" and "pot" in str(warning)


def test_validation():
    task = mplan.Task.parse(KETTLE, tea("(= (degrees) 1)"))
    plan = task.solve().plan
    assert task.validate(plan) and task.validate("(heat)\n" * 3).plan.steps == plan.steps
    verdict = task.validate("(heat)\n" * 7)
    assert not verdict and verdict.plan is None
    assert (verdict.fault.step, verdict.fault.action, verdict.fault.location.line) == (7, "(heat)", 7)
    assert "(degrees) = 2" in str(verdict.fault)
    assert task.validate("").fault.step is None
    at_once = "0: (heat)\n" * 3
    assert task.validate(at_once) and not task.validate(at_once, semantics="sequential")
    with pytest.raises(mplan.InputError):
        task.validate("(heat")
    with pytest.raises(TypeError, match="NoneType"):
        task.validate(None)


def test_results_can_pass_between_processes():
    result = logistics().solve()
    copy = pickle.loads(pickle.dumps(result))
    assert copy == result and hash(copy) == hash(result) and str(copy) == str(result)


@pytest.mark.parametrize("horizon", [2, 8])
def test_a_notebook_shows_the_report(horizon):
    result = logistics().solve(horizon=horizon)
    frame = re.fullmatch(
        r'<iframe [^<>]* srcdoc="([^"<>]*)"></iframe>', (result.plan or result)._repr_html_()
    )
    assert html.unescape(frame[1]) == result.report()
    assert result.report().startswith("<!doctype html>") and result.summary in result.report()


def test_a_formula_is_solved():
    solution = mplan.Lcnf.read("problems/figure-2.lcnf").solve()
    assert solution["Deliver"] is True and solution["GoodTrip"] is False and solution["load"] <= 30
    assert (solution.objective, solution.optimality, "load" in solution, "x" in solution) == (
        None,
        None,
        True,
        False,
    )
    with pytest.raises(KeyError):
        solution["x"]
    assert mplan.Lcnf.parse("lcnf 1\nreal x\nx > 1\nx < 1").solve() is None
    with pytest.raises(mplan.InputError) as caught:
        mplan.Lcnf.parse("lcnf 1\nreal x\nx > > 1")
    assert caught.value.location.line == 3


@pytest.mark.parametrize(
    ("bound", "optimality"),
    [("3 * x <= 1", "optimal"), ("3 * x < 1", "not-attained"), ("x > 1", "unbounded")],
)
def test_an_objective_comes_with_what_was_proved(bound, optimality):
    solution = mplan.Lcnf.parse(f"lcnf 1\nreal x\n{bound}\nmaximize x").solve()
    assert (solution.objective, solution.optimality) == (solution["x"], optimality)
    assert (solution.objective == Fraction(1, 3)) == (optimality == "optimal")


def test_the_time_limit_of_a_formula():
    with pytest.raises(TimeoutError):
        pigeons().solve(time_limit=0.1)
    solution = pigeons(last_may_stay_out=True).solve(time_limit=1)
    assert (solution.objective, solution.optimality) == (1, "best-found")
