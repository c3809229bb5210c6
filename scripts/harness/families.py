"""Tasks of any size, each of which leans on one part of the language."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Family:
    name: str
    usual_size: int
    domain: str
    # The initial state, from the size. The objects are o0, o1 and so on.
    initial: Callable[[int], str]
    goal: str = "(forall (?x) (done ?x))"

    def texts(self, size: int) -> tuple[str, str]:
        sections = f"(:objects {each('o{0}', size)}) (:init {self.initial(size)}) (:goal {self.goal})"
        return f"(define (domain d) {self.domain})", f"(define (problem p) (:domain d) {sections})"


def each(pattern: str, size: int) -> str:
    """The pattern for each number, which is {0}; the next is {1}."""
    return " ".join(pattern.format(number, number + 1) for number in range(size))


FAMILIES = [
    Family(
        "one `forall` with a `when`",
        2000,
        """(:predicates (ready ?x) (done ?x))
        (:action all :effect (forall (?x) (when (ready ?x) (done ?x))))
        (:action spoil :parameters (?x) :effect (not (ready ?x)))""",
        lambda size: each("(ready o{0})", size),
    ),
    Family(
        "durative actions in a row",
        1000,
        """(:predicates (done ?x) (next ?x ?y))
        (:durative-action go :parameters (?x ?y) :duration (= ?duration 2)
          :condition (at start (and (done ?x) (next ?x ?y))) :effect (at end (done ?y)))""",
        lambda size: "(done o0) " + each("(next o{0} o{1})", size - 1),
    ),
    Family(
        "a window for each action",
        200,
        """(:predicates (done ?x) (open ?x) (free))
        (:durative-action go :parameters (?x) :duration (= ?duration 2)
          :condition (and (at start (free)) (over all (open ?x)))
          :effect (and (at start (not (free))) (at end (free)) (at end (done ?x))))""",
        lambda size: "(free) " + each("(at {0}1 (open o{0})) (at {0}9 (not (open o{0})))", size),
    ),
    Family(
        "actions within one envelope",
        200,
        """(:predicates (done ?x) (lit))
        (:durative-action light :duration (= ?duration 9)
          :effect (and (at start (lit)) (at end (not (lit)))))
        (:durative-action go :parameters (?x) :duration (= ?duration 2)
          :condition (over all (lit)) :effect (at end (done ?x)))""",
        lambda _: "",
    ),
    Family(
        "a recursive rule",
        1000,
        """(:predicates (on) (source ?x) (done ?x) (next ?x ?y))
        (:derived (done ?y) (or (and (on) (source ?y)) (exists (?x) (and (next ?x ?y) (done ?x)))))
        (:action switch :effect (on))""",
        lambda size: "(source o0) " + each("(next o{0} o{1})", size - 1),
    ),
]
