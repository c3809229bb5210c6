"""What the calls return: plain frozen values, which the native module fills in."""

import html
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Literal

Optimality = Literal["not-optimized", "best-found", "optimal", "unbounded", "not-attained"]


def fraction(text: str) -> Fraction:
    """By way of `Decimal`, since Python refuses to read an `int` of more than 4,300 digits."""
    numerator, _, denominator = text.partition("/")
    value = Fraction(Decimal(numerator))
    return value / Fraction(Decimal(denominator)) if denominator else value


def in_frame(page: str) -> str:
    """The sandbox keeps the report's styles and script apart from the notebook's."""
    style = "width: 100%; height: 44em; border: 0; resize: vertical"
    source = html.escape(page)
    return f'<iframe title="mplan report" sandbox="allow-scripts" style="{style}" srcdoc="{source}"></iframe>'


@dataclass(frozen=True, kw_only=True)
class Location:
    """A place in a file. `line` and `column` count from 1, and `source` is the text of the line."""

    file: str
    line: int
    column: int
    source: str

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}"


@dataclass(frozen=True, kw_only=True)
class Diagnostic:
    """One error or warning. It prints as a compiler's message does."""

    severity: Literal["error", "unsupported", "warning"]
    message: str
    help: str | None
    location: Location | None
    _text: str = field(repr=False, compare=False)

    def __str__(self) -> str:
        return self._text


@dataclass(frozen=True, kw_only=True)
class Action:
    """One use of an action. An argument is an object, or an exact number for a `float` parameter."""

    name: str
    arguments: tuple[str, ...]
    time: Fraction | None = None
    """When it starts, in a task with time."""
    duration: Fraction | None = None
    """How long it lasts, if it is durative."""

    def __str__(self) -> str:
        return f"({' '.join([self.name, *self.arguments])})"


@dataclass(frozen=True, kw_only=True)
class Change:
    """A new value of a fluent. `before` is `None` if it was undefined."""

    fluent: str
    before: Fraction | None
    after: Fraction


@dataclass(frozen=True, kw_only=True)
class Step:
    """Actions that run together, and how the state after them differs from the state before.

    In a task with time it is a time point. Its actions are those that start there, which may be none.
    """

    time: Fraction | None
    actions: tuple[Action, ...]
    flows: tuple[Change, ...]
    """What continuous effects have changed since the time point before."""
    changes: tuple[Change, ...]
    added: tuple[str, ...]
    deleted: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Metric:
    """The problem's `:metric` at the end of a plan. `value` is `None` if it is undefined there."""

    expression: str
    minimize: bool
    value: Fraction | None
    optimality: Optimality


@dataclass(frozen=True, kw_only=True)
class Revision:
    """How many actions of the plan in `start_from` were kept and dropped, and how many were added."""

    kept: int
    dropped: int
    added: int
    fault: str | None
    """What was wrong with the old plan, if anything."""
    is_kept: tuple[bool, ...]
    """One for each action of the new plan."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Plan:
    """A valid plan. It prints as the command does, and that text is a plan file."""

    steps: tuple[Step, ...]
    floats: Mapping[str, Fraction] = field(hash=False)
    """The values picked for `float` functions."""
    metric: Metric | None
    makespan: Fraction | None
    """When the last action ends, in a task with time."""
    cost: Fraction
    """The value of the metric, or else the makespan, or else the number of actions."""
    fewest_steps: bool
    """Whether it was proved that no plan has fewer steps."""
    proved_best: bool
    """Whether it was proved that no plan of any length has a better cost."""
    best_bound: Fraction | None
    """A cost that no plan beats, if one was proved."""
    works_in_order: bool
    """Whether the actions work one after another; only `simultaneous` steps may fail to."""
    warnings: tuple[Diagnostic, ...]
    revision: Revision | None = None
    """How it differs from the plan that the search started from."""
    _summary: str = field(compare=False)
    _text: str = field(compare=False)
    _report: str = field(compare=False)

    @property
    def actions(self) -> tuple[Action, ...]:
        """The actions of all steps, in order."""
        return tuple(action for step in self.steps for action in step.actions)

    def report(self) -> str:
        """A web page that shows the plan, and needs no other file."""
        return self._report

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        return f"<Plan: {self._summary}>"

    def _repr_html_(self) -> str:
        return in_frame(self._report)


@dataclass(frozen=True, kw_only=True)
class Reason:
    """One line of an explanation, with the place of the goal or condition that it is about."""

    text: str
    location: Location | None

    def __str__(self) -> str:
        return f"{self.text}  [{self.location.file}:{self.location.line}]" if self.location else self.text


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """How a search ended. It is true if there is a plan."""

    status: Literal["solved", "unsolvable", "no-plan-within-horizon", "out-of-time", "out-of-memory"]
    summary: str
    plan: Plan | None = None
    explanation: tuple[Reason, ...] = ()
    """Why there is no plan, or how far the search came."""
    _report: str = field(default="", compare=False)

    def report(self) -> str:
        """A web page that shows the plan, or why there is none."""
        return self.plan.report() if self.plan else self._report

    def __bool__(self) -> bool:
        return self.plan is not None

    def __str__(self) -> str:
        return str(self.plan) if self.plan else "\n  ".join([self.summary, *map(str, self.explanation)])

    def __repr__(self) -> str:
        return f"<Result {self.status}: {self.summary}>"

    def _repr_html_(self) -> str:
        return in_frame(self.report())


@dataclass(frozen=True, kw_only=True)
class Fault:
    """Where a plan first goes wrong. It prints with the conditions that fail, and the values in them."""

    message: str
    step: int | None
    """Counted from 1; `None` if no one step is to blame, as when the goal is not met."""
    action: str | None
    location: Location | None
    _text: str = field(repr=False, compare=False)

    def __str__(self) -> str:
        return self._text


@dataclass(frozen=True, kw_only=True)
class Validation:
    """The replayed `plan` if it is valid, else its `fault`. It is true if the plan is valid."""

    plan: Plan | None
    fault: Fault | None

    def __bool__(self) -> bool:
        return self.fault is None
