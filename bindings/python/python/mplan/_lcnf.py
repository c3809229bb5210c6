"""The engine by itself."""

from fractions import Fraction
from os import PathLike

from mplan import _native
from mplan._records import Optimality


class LcnfSolution:
    """Values that satisfy a formula. `solution[name]` is a `bool` or a `Fraction`."""

    # Otherwise Python would try to iterate by asking for items 0, 1 and so on.
    __iter__ = None

    def __init__(self, native: _native.Solution, /) -> None:
        self._native = native

    def __getitem__(self, name: str) -> bool | Fraction:
        value = self._native.value(name)
        if value is None:
            raise KeyError(name)
        return value

    def __contains__(self, name: str) -> bool:
        return self._native.value(name) is not None

    @property
    def objective(self) -> Fraction | None:
        """The value of the objective, if the formula has one."""
        return self._native.objective()

    @property
    def optimality(self) -> Optimality | None:
        """What was proved about that value."""
        return self._native.optimality()


class Lcnf:
    """Clauses whose variables trigger linear constraints, from `read` or `parse`."""

    def __init__(self, native: _native.Lcnf, /) -> None:
        if not isinstance(native, _native.Lcnf):
            raise TypeError("an Lcnf comes from Lcnf.read or Lcnf.parse")
        self._native = native

    @staticmethod
    def read(path: str | PathLike[str]) -> "Lcnf":
        """Reads a file in the LCNF format. Raises `InputError`."""
        return Lcnf(_native.Lcnf.read(path))

    @staticmethod
    def parse(text: str) -> "Lcnf":
        """Reads a text in the LCNF format. Raises `InputError`."""
        return Lcnf(_native.Lcnf.parse(text))

    def solve(self, *, time_limit: float | None = None) -> LcnfSolution | None:
        """A solution, the best one if there is an objective; `None` if the formula is unsatisfiable.

        After `time_limit` seconds it returns the best solution so far, or else raises `TimeoutError`.
        """
        solution = self._native.solve(time_limit=time_limit)
        return None if solution is None else LcnfSolution(solution)
