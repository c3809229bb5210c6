"""Planning."""

from collections.abc import Callable
from fractions import Fraction
from os import PathLike
from typing import Literal

from mplan import _native
from mplan._records import Diagnostic, Plan, Result, Validation

Semantics = Literal["forall", "exists", "sequential", "simultaneous"]


class Task:
    """A checked PDDL domain and problem, from `read` or `parse`. Threads may share it."""

    def __init__(self, native: _native.Task, /) -> None:
        if not isinstance(native, _native.Task):
            raise TypeError("a Task comes from Task.read or Task.parse")
        self._native = native

    @staticmethod
    def read(domain: str | PathLike[str], problem: str | PathLike[str]) -> "Task":
        """Reads two files, in any common encoding. Raises `InputError`."""
        return Task(_native.Task.read(domain, problem))

    @staticmethod
    def parse(domain: str, problem: str) -> "Task":
        """Reads two texts, which messages call `domain` and `problem`. Raises `InputError`."""
        return Task(_native.Task.parse(domain, problem))

    @property
    def warnings(self) -> tuple[Diagnostic, ...]:
        """What is odd about the task, though it can be used."""
        return self._native.warnings()

    @property
    def has_time(self) -> bool:
        """Whether it has durative actions or timed literals. Its plans then have times."""
        return self._native.has_time()

    def solve(
        self,
        *,
        horizon: int | None = None,
        shortest: bool = False,
        optimize: bool = False,
        best: bool = False,
        start_from: Plan | str | None = None,
        keep_until: Fraction | float | None = None,
        search: Literal["auto", "lpsat", "forward"] = "auto",
        semantics: Semantics | None = None,
        epsilon: Fraction | float | None = None,
        time_limit: float | None = None,
        threads: int | None = None,
        seed: int = 0,
        on_plan: Callable[[Plan], object] | None = None,
    ) -> Result:
        """Searches until there is a plan or a proof that there is none, which may be never.

        The options are the command's: `horizon` and `shortest` ask for the fewest steps, `best` for the best
        metric of any length, `optimize` for the best within the steps. `time_limit` is in seconds.
        `epsilon` is the least time between happenings that interfere, by default 0.01.
        `start_from` is a plan, or the text of a plan file, to take if it is valid and else to mend. Its
        actions that start before `keep_until` stay as they are; without time, that is a number of actions.

        `on_plan` is called on this thread with each better plan, or with the only one. An exception from it
        stops the search and is raised here, as is the `KeyboardInterrupt` of Ctrl-C.
        """
        if on_plan is not None and not callable(on_plan):
            raise TypeError("on_plan: expected a function")
        if not isinstance(start_from, Plan | str | None):
            raise TypeError("start_from: expected a Plan or the text of a plan file")
        if keep_until is not None and start_from is None:
            raise ValueError("keep_until: needs start_from")
        return self._native.solve(
            on_plan,
            horizon=horizon,
            shortest=shortest,
            optimize=optimize,
            best=best,
            start_from=None if start_from is None else str(start_from),
            keep_until=keep_until,
            search=search,
            semantics=semantics,
            epsilon=epsilon,
            time_limit=time_limit,
            threads=threads,
            seed=seed,
        )

    def validate(
        self, plan: Plan | str, *, semantics: Semantics = "exists", epsilon: Fraction | float | None = None
    ) -> Validation:
        """Replays a plan, or the text of a plan file. By default the actions must work in the order listed.

        Happenings that interfere must be `epsilon` apart; without one they just may not be simultaneous.
        Raises `InputError` if the text is no plan at all.
        """
        if not isinstance(plan, Plan | str):
            raise TypeError(f"expected a Plan or the text of a plan file, not {type(plan).__name__}")
        return self._native.validate(str(plan), semantics=semantics, epsilon=epsilon)
