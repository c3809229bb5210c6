"""What must hold in every state: the bounds of number types, and state invariants.

PDDL has neither. But a broken invariant stays broken until one of its fluents changes, so it is enough to
test it before each such change and in the goal. Actions that have nothing to do with it stay independent.
"""

import math
from collections.abc import Iterable, Sequence

from unified_planning.model import Effect, Fluent, FNode, Problem

from up_mplan._expressions import Writer, form


def is_bounded(fluent: Fluent) -> bool:
    kind = fluent.type
    is_number = kind.is_int_type() or kind.is_real_type()
    return is_number and (kind.lower_bound is not None or kind.upper_bound is not None)


class Invariants:
    def __init__(self, problem: Problem, writer: Writer, changing: set[Fluent]) -> None:
        self._writer = writer
        read_by = problem.environment.free_vars_extractor.get
        self._stated = [
            (writer.expression(it), {term.fluent() for term in read_by(it)})
            for it in problem.state_invariants
        ]
        self._bounded = [it for it in problem.fluents if it in changing and is_bounded(it)]
        # An undefined value breaks no bound, so a fact tells for these fluents whether there is a value.
        self._partial = [it for it in self._bounded if self._has_gaps(problem, it)]

    @staticmethod
    def _has_gaps(problem: Problem, fluent: Fluent) -> bool:
        size = math.prod(len(list(problem.objects(it.type))) for it in fluent.signature)
        given = sum(term.fluent() == fluent for term in problem.explicit_initial_values)
        return fluent not in problem.fluents_defaults and given < size

    def _has_value(self, fluent: Fluent, arguments: Iterable[str]) -> str:
        return form(self._writer.name("helper", f"{fluent.name}-has-value"), *arguments)

    def _within(self, fluent: Fluent, arguments: Sequence[str]) -> str:
        term = form(self._writer.name("fluent", fluent.name), *arguments)
        limits = (">=", fluent.type.lower_bound), ("<=", fluent.type.upper_bound)
        tests = form("and", *(form(sign, term, limit) for sign, limit in limits if limit is not None))
        return form("imply", self._has_value(fluent, arguments), tests) if fluent in self._partial else tests

    def _arguments(self, term: FNode) -> list[str]:
        return [self._writer.expression(it) for it in term.args]

    def predicates(self) -> list[str]:
        return [self._has_value(it, self._writer.declare(it.signature)) for it in self._partial]

    def on_assignment(self, term: FNode) -> list[str]:
        """The facts that become true when `term` gets a value."""
        fluent = term.fluent()
        return [self._has_value(fluent, self._arguments(term))] if fluent in self._partial else []

    def _bounds_of(self, effect: Effect) -> list[str]:
        fluent = effect.fluent.fluent()
        if fluent not in self._bounded:
            return []
        return [self._writer.forall(effect.forall, self._within(fluent, self._arguments(effect.fluent)))]

    def before(self, effects: Sequence[Effect]) -> list[str]:
        written = {it.fluent.fluent() for it in effects}
        stated = [text for text, read in self._stated if read & written]
        return list(dict.fromkeys([*stated, *(test for it in effects for test in self._bounds_of(it))]))

    def everywhere(self) -> list[str]:
        writer = self._writer
        bounds = (
            writer.forall(it.signature, self._within(it, [*map(writer.variable, it.signature)]))
            for it in self._bounded
        )
        return [*(text for text, _ in self._stated), *bounds]
