"""A program against the Python interface of 215703f. It may never be edited to make it pass."""

import dataclasses
import inspect
from fractions import Fraction

import pytest

import mplan

FIELDS = {
    "Action": "name arguments time duration",
    "Change": "fluent before after",
    "Diagnostic": "severity message help location",
    "Fault": "message step action location",
    "Location": "file line column source",
    "Metric": "expression minimize value optimality",
    "Plan": "steps floats metric makespan cost fewest_steps proved_best best_bound works_in_order warnings",
    "Reason": "text location",
    "Result": "status summary plan explanation",
    "Step": "time actions flows changes added deleted",
    "Validation": "plan fault",
}
OPTIONS = "horizon shortest optimize best search semantics epsilon time_limit threads seed on_plan"
DOMAIN = """(define (domain d) (:requirements :durative-actions :fluents) (:functions (x))
  (:durative-action fill :duration (= ?duration 2) :condition (at start (< (x) 1))
    :effect (at end (increase (x) 3))))"""


def task(goal):
    return mplan.Task.parse(DOMAIN, f"(define (problem p) (:domain d) (:init (= (x) 0)) (:goal {goal}))")


@pytest.mark.parametrize("record", FIELDS)
def test_records_keep_their_fields(record):
    present = {field.name for field in dataclasses.fields(getattr(mplan, record))}
    assert present >= set(FIELDS[record].split())


def test_solve_keeps_its_options():
    assert set(inspect.signature(mplan.Task.solve).parameters) >= set(OPTIONS.split())


def test_planning_and_validating():
    tank, heard = task("(= (x) 3)"), []
    result = tank.solve(epsilon=Fraction(1, 2), time_limit=60, threads=1, seed=3, on_plan=heard.append)
    assert result and result.status == "solved" and heard == [result.plan]
    assert tank.has_time and tank.warnings == () and "<html" in result.report()
    assert [(str(one), one.time, one.duration) for one in result.plan.actions] == [("(fill)", 0, 2)]
    assert tank.validate(result.plan, semantics="exists", epsilon=0.5).plan.makespan == 2
    assert "duration" in tank.validate("0: (fill) [7]").fault.message
    assert task("(< (x) 0)").solve().status == "unsolvable"


def test_errors_and_formulas():
    with pytest.raises(mplan.InputError):
        mplan.Task.read("no such file", "nor this")
    errors = mplan.InputError, mplan.InternalError, mplan.UnsupportedError
    assert all(issubclass(error, mplan.Error) for error in errors)
    solution = mplan.Lcnf.parse("lcnf 1\nreal x\na => x <= 2\na\nmaximize x").solve()
    assert isinstance(solution, mplan.LcnfSolution)
