"""PDDL names for things whose own names may be any text."""

import itertools
import re
from collections.abc import Hashable

RESERVED = """
    and or not imply exists forall when either at over start end all define domain problem
    assign increase decrease scale-up scale-down set influence test minimize maximize
    object number numeric int integer float fluent undefined duration total-time total-cost
    abs sqrt exp log sin cos tan min max oneof probabilistic unknown preference is-violated
    always sometime within at-most-once sometime-after sometime-before always-within hold-during hold-after
"""


class Names:
    """Each thing keeps its name, as far as PDDL allows it and no other thing has it."""

    def __init__(self) -> None:
        self._given: dict[tuple[Hashable, str], str] = {}
        self._taken = set(RESERVED.split())

    def of(self, kind: Hashable, name: str) -> str:
        if (kind, name) not in self._given:
            stem = re.sub(r"[^a-z0-9_-]", "_", name.lower())
            stem = stem if stem[:1].isalpha() else f"n{stem}"
            candidates = itertools.chain([stem], (f"{stem}_{number}" for number in itertools.count(1)))
            self._given[kind, name] = free = next(it for it in candidates if it not in self._taken)
            self._taken.add(free)
        return self._given[kind, name]
