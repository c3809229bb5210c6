"""A problem as a PDDL domain and problem.

unified-planning's own writer rounds fractions, drops actions that it finds inapplicable, and lets names
collide with PDDL's. This one keeps the problem's plans and their metric values as they are.
"""

import itertools
from collections.abc import Iterable, Iterator, Sequence

from unified_planning.model import Action, DurativeAction, Effect, FNode, Problem, TimeInterval, Timing
from unified_planning.plans import PlanKind

from up_mplan._expressions import UPDATES, UnsupportedError, Writer, at, form
from up_mplan._invariants import Invariants

START, THROUGHOUT, END = "at start", "over all", "at end"
REQUIREMENTS = ":adl :fluents :object-fluents :action-costs"
TIME_REQUIREMENTS = ":durative-actions :duration-inequalities :continuous-effects :timed-initial-literals"


def block(head: str, lines: Iterable[str]) -> str:
    """One item a line, so that a message can quote it."""
    return "\n  ".join([f"({head}", *lines]) + ")"


def moment_of(timing: Timing) -> str:
    return START if timing.is_from_start() else END


def moments_of(interval: TimeInterval) -> list[str]:
    first, last = moment_of(interval.lower), moment_of(interval.upper)
    ends = [first] * (not interval.is_left_open()) + [last] * (not interval.is_right_open())
    return [*ends, THROUGHOUT] if first != last else ends[1:]


def effects_of(action: Action) -> Iterable[Effect]:
    if isinstance(action, DurativeAction):
        return itertools.chain(*action.effects.values(), *action.continuous_effects.values())
    return list(action.effects)


class Translation:
    """`files` holds the two texts. `to_validate` may add `check_action`, which tests the invariants."""

    def __init__(self, problem: Problem, *, to_validate: PlanKind | None = None) -> None:
        if len(problem.quality_metrics) > 1:
            raise UnsupportedError("more than one quality metric")
        self.problem, self.writer = problem, Writer()
        self.metric = next(iter(problem.quality_metrics), None)
        self._durative = [it for it in problem.actions if isinstance(it, DurativeAction)]
        # `check_action` then lasts throughout. With a test at each change, no two could be simultaneous.
        self._is_watched = to_validate == PlanKind.TIME_TRIGGERED_PLAN
        self.has_time = bool(self._durative or problem.timed_effects or self._is_watched)
        if self.has_time and to_validate == PlanKind.SEQUENTIAL_PLAN:
            raise UnsupportedError("a plan without times for a problem with time")
        # The first to ask for a name gets it unchanged, and plans and explanations show these.
        self.actions = {self.writer.name("action", it.name): it for it in problem.actions}
        self.objects = {self.writer.name("object", it.name): it for it in problem.all_objects}
        self._fluents = {self.writer.name("fluent", it.name): it for it in problem.fluents}
        effects = itertools.chain(*map(effects_of, problem.actions), *problem.timed_effects.values())
        self._invariants = Invariants(problem, self.writer, {it.fluent.fluent() for it in effects})
        self._counts_costs = self.metric is not None and (
            self.metric.is_minimize_action_costs() or self.metric.is_minimize_sequential_plan_length()
        )
        self._forbids_overlap = not problem.self_overlapping and to_validate is None
        needs_check = self._is_watched or (to_validate is not None and self._invariants.everywhere())
        self.check_action = self.writer.name("helper", "check-invariants") if needs_check else None
        try:
            self.files = {"domain.pddl": self._domain(), "problem.pddl": self._problem()}
        except RecursionError:
            raise UnsupportedError("an expression that is nested so deeply") from None

    def _domain(self) -> str:
        writer = self.writer
        predicates, functions = self._invariants.predicates(), ["(total-cost) - number"] * self._counts_costs
        for name, fluent in self._fluents.items():
            head = form(name, *writer.declare(fluent.signature))
            if fluent.type.is_bool_type():
                predicates.append(head)
            else:
                functions.append(
                    f"{head} - {writer.type(fluent.type) if fluent.type.is_user_type() else 'number'}"
                )
        if self._forbids_overlap:
            predicates += [self._running(it, writer.declare(it.parameters)) for it in self._durative]
        sections = [
            form(":requirements", REQUIREMENTS, *[TIME_REQUIREMENTS] * self.has_time),
            block(
                ":types", (f"{writer.type(it)} - {writer.type(it.father)}" for it in self.problem.user_types)
            ),
            block(":constants", (f"{name} - {writer.type(it.type)}" for name, it in self.objects.items())),
            block(":predicates", predicates),
            block(":functions", functions),
            *itertools.starmap(self._action, self.actions.items()),
        ]
        if self.check_action:
            sections.append(self._check(self.check_action))
        return block("define (domain translated)", sections)

    def _check(self, name: str) -> str:
        tests = block("and", self._invariants.everywhere())
        if self._is_watched:
            return form(
                ":durative-action", name, ":duration (> ?duration 0) :condition", at(THROUGHOUT, tests)
            )
        return form(":action", name, ":precondition", tests)

    def _before(self, effects: Sequence[Effect]) -> list[str]:
        return [] if self._is_watched else self._invariants.before(effects)

    def _guards(self, effects: Sequence[Effect]) -> list[str]:
        """What a happening with these effects tests, beside its own conditions."""
        needs_turns = self.has_time and not self._is_watched
        return [*self._before(effects), *(self._turns(effects) if needs_turns else ())]

    def _turns(self, effects: Sequence[Effect]) -> Iterator[str]:
        """PDDL lets two happenings add one fact at once, and unified-planning does not. So each reads it."""
        for effect in effects:
            if effect.fluent.type.is_bool_type():
                fact = self.writer.expression(effect.fluent)
                yield self.writer.forall(effect.forall, form("or", fact, form("not", fact)))

    def _running(self, action: Action, arguments: Iterable[str]) -> str:
        return form(self.writer.name("helper", f"{action.name}-is-running"), *arguments)

    def _action(self, name: str, action: Action) -> str:
        parameters = f":parameters {form(*self.writer.declare(action.parameters))}"
        if isinstance(action, DurativeAction):
            return block(f":durative-action {name}", [parameters, *self._durative_body(action)])
        conditions = [
            *map(self.writer.expression, action.preconditions),
            *self._guards(action.effects),
        ]
        effects = [*self._effects(action.effects, None), *self._cost(action)]
        body = [f":precondition {block('and', conditions)}", f":effect {block('and', effects)}"]
        return block(f":action {name}", [parameters, *body])

    def _durative_body(self, action: DurativeAction) -> list[str]:
        write, before = self.writer.expression, self._before
        conditions = [
            at(moment, write(condition))
            for interval, group in action.conditions.items()
            for moment, condition in itertools.product(moments_of(interval), group)
        ]
        effects = [at(START, it) for it in self._cost(action)]
        for timing, group in action.effects.items():
            conditions += [at(moment_of(timing), it) for it in self._guards(group)]
            effects += self._effects(group, moment_of(timing))
        for group in action.continuous_effects.values():
            conditions += [at(moment, it) for moment in (START, THROUGHOUT) for it in before(group)]
            effects += [
                form(UPDATES[it.kind], write(it.fluent), form("* #t", write(it.value))) for it in group
            ]
        if self._is_watched:
            # mplan lets a duration be a little off, but not a condition.
            conditions.append(at(START, self._duration(action)))
        # Without a length it overlaps nothing, and its start and end would clash over the fact.
        if self._forbids_overlap and self.writer.expression(action.duration.upper) != "0":
            running = self._running(action, map(self.writer.variable, action.parameters))
            conditions.append(at(START, form("not", running)))
            effects += [at(START, running), at(END, form("not", running))]
        return [
            f":duration {self._duration(action)}",
            f":condition {block('and', conditions)}",
            f":effect {block('and', effects)}",
        ]

    def _duration(self, action: DurativeAction) -> str:
        interval = action.duration
        lower, upper = map(self.writer.expression, (interval.lower, interval.upper))
        signs = ">" if interval.is_left_open() else ">=", "<" if interval.is_right_open() else "<="
        if lower == upper and signs == (">=", "<="):
            return form("= ?duration", lower)
        return form("and", form(signs[0], "?duration", lower), form(signs[1], "?duration", upper))

    def _effects(self, effects: Sequence[Effect], moment: str | None) -> Iterator[str]:
        for effect in effects:
            yield from self.writer.effect(effect, moment)
            if effect.is_assignment():
                facts = self._invariants.on_assignment(effect.fluent)
                yield from (self.writer.guarded(effect, moment, it) for it in facts)

    def _cost(self, action: Action) -> list[str]:
        if self.metric is None or not self._counts_costs:
            return []
        if self.metric.is_minimize_sequential_plan_length():
            return ["(increase (total-cost) 1)"]
        cost = self.metric.get_action_cost(action)
        return [] if cost is None else [form("increase (total-cost)", self.writer.expression(cost))]

    def _problem(self) -> str:
        facts = ["(= (total-cost) 0)"] * self._counts_costs
        for term, value in self._initial_values():
            if not value.is_false():
                facts += [self._fact(term, value), *self._invariants.on_assignment(term)]
        goals = [*map(self.writer.expression, self.problem.goals), *self._invariants.everywhere()]
        sections = [block(":init", [*facts, *self._timed_facts()]), form(":goal", block("and", goals))]
        return block("define (problem translated) (:domain translated)", [*sections, *self._metric()])

    def _initial_values(self) -> Iterator[tuple[FNode, FNode]]:
        """As `Problem.initial_values`, which would list every false fact too."""
        explicit = self.problem.explicit_initial_values
        yield from explicit.items()
        for fluent, default in self.problem.fluents_defaults.items():
            if not default.is_false():
                tuples = itertools.product(*(self.problem.objects(it.type) for it in fluent.signature))
                yield from ((it, default) for it in itertools.starmap(fluent, tuples) if it not in explicit)

    def _fact(self, term: FNode, value: FNode) -> str:
        text = self.writer.expression(term)
        if value.is_bool_constant():
            return text if value.is_true() else form("not", text)
        return form("=", text, self.writer.expression(value))

    def _timed_facts(self) -> Iterator[str]:
        for timing, effects in self.problem.timed_effects.items():
            for effect in (it for lifted in effects for it in lifted.expand_effect(self.problem)):
                value = effect.value.simplify()
                is_constant = all(it.is_constant() for it in [value, *effect.fluent.args])
                if (
                    not (timing.is_from_start() and effect.is_assignment() and is_constant)
                    or effect.is_conditional()
                ):
                    raise UnsupportedError(
                        f"the timed effect {effect}, which does not assign a constant at a fixed time"
                    )
                if self._before([effect]):
                    # It has no condition in which to test what it might mend.
                    raise UnsupportedError(f"the timed effect {effect} on a fluent with bounds or invariants")
                yield form("at", timing.delay, self._fact(effect.fluent, value))

    def _metric(self) -> list[str]:
        if self.metric is None:
            return []
        if self._counts_costs:
            return ["(:metric minimize (total-cost))"]
        if self.metric.is_minimize_makespan():
            return ["(:metric minimize (total-time))"]
        direction = "minimize" if self.metric.is_minimize_expression_on_final_state() else "maximize"
        return [form(":metric", direction, self.writer.expression(self.metric.expression))]
