"""Plans between unified-planning's classes and mplan's formats."""

import re
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import partial
from pathlib import Path

from unified_planning.model import DurativeAction, Problem
from unified_planning.plans import ActionInstance, Plan, SequentialPlan, TimeTriggeredPlan

from up_mplan._expressions import form
from up_mplan._program import Json, Run
from up_mplan._translation import Translation

PLAN_LINE = re.compile(
    r"^(?:(?P<time>[\d./]+): *)?\((?P<words>.*)\)(?: *\[(?P<duration>.*)\])?$", re.MULTILINE
)


def from_json(translation: Translation, actions: Iterable[Json]) -> Plan:
    def instance(it: Json) -> ActionInstance:
        objects = [translation.objects[word] for word in it["arguments"]]
        return ActionInstance(translation.actions[it["name"]], objects)

    def timed(it: Json) -> tuple[Fraction, ActionInstance, Fraction | None]:
        lasts = isinstance(translation.actions[it["name"]], DurativeAction)
        return Fraction(it["time"]), instance(it), Fraction(it["duration"]) if lasts else None

    if translation.has_time:
        return TimeTriggeredPlan(list(map(timed, actions)), translation.problem.environment)
    return SequentialPlan(list(map(instance, actions)), translation.problem.environment)


def from_file(translation: Translation, text: str) -> Plan:
    def action(line: re.Match[str]) -> Json:
        name, *arguments = line["words"].split()
        return {**line.groupdict(), "name": name, "arguments": arguments}

    return from_json(translation, map(action, PLAN_LINE.finditer(text)))


def as_they_come(translation: Translation, plan_file: Path, run: Run) -> Iterator[Plan]:
    """`--best` replaces the plan file, and then writes a line. A slow reader skips to the latest plan."""
    last = None
    for _ in run.progress():
        if plan_file.exists() and (text := plan_file.read_text(encoding="utf-8")) != last:
            last = text
            yield from_file(translation, text)


def makespan(problem: Problem, plan: TimeTriggeredPlan) -> Fraction:
    """As unified-planning counts it: timed effects too."""
    ends = (start + (duration or 0) for start, _, duration in plan.timed_actions)
    return Fraction(max([0, *ends, *(timing.delay for timing in problem.timed_effects)]))


def keeps_epsilon(problem: Problem, plan: Plan) -> bool:
    """A problem's epsilon separates all events, and mplan's only those that interfere."""
    if not (problem.epsilon and isinstance(plan, TimeTriggeredPlan)):
        return True
    closest = plan.extract_epsilon(problem)
    return bool(closest is None or closest >= problem.epsilon)


def _lines(plan: Plan, call: Callable[[ActionInstance], str]) -> list[tuple[str, ActionInstance | None]]:
    if not isinstance(plan, TimeTriggeredPlan):
        return [(call(instance), instance) for instance in plan.actions]
    return [
        (f"{start}: {call(instance)}" + ("" if duration is None else f" [{duration}]"), instance)
        for start, instance, duration in sorted(plan.timed_actions, key=lambda it: it[0])
    ]


def _call(translation: Translation, instance: ActionInstance) -> str:
    writer = translation.writer
    return form(
        writer.name("action", instance.action.name), *map(writer.expression, instance.actual_parameters)
    )


def to_draft(translation: Translation, plan: Plan) -> str:
    """The text of a plan file to start from. It may be of an earlier problem, with other objects."""
    return "".join(f"{line}\n" for line, _ in _lines(plan, partial(_call, translation)))


def to_lines(translation: Translation, plan: Plan) -> list[tuple[str, ActionInstance | None]]:
    """The lines of a plan file, each with the action, if any, that is to blame if it fails."""
    lines = _lines(plan, partial(_call, translation))
    if isinstance(plan, TimeTriggeredPlan):
        return [
            *lines,
            (f"0: ({translation.check_action}) [{makespan(translation.problem, plan) + 1}]", None),
        ]
    checks = [form(translation.check_action)] if translation.check_action else []
    return [(line, instance) for call, instance in lines for line in [call, *checks]]
