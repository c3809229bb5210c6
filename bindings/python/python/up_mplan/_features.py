"""The kinds of problem that the engine takes."""

from unified_planning.model import AbstractProblem, ProblemKind

from up_mplan._expressions import UnsupportedError

FEATURES = """
    ACTION_BASED SIMPLE_NUMERIC_PLANNING GENERAL_NUMERIC_PLANNING BOUNDED_TYPES STATE_INVARIANTS
    FLAT_TYPING HIERARCHICAL_TYPING INT_FLUENTS REAL_FLUENTS UNDEFINED_INITIAL_NUMERIC
    NEGATIVE_CONDITIONS DISJUNCTIVE_CONDITIONS EQUALITIES EXISTENTIAL_CONDITIONS UNIVERSAL_CONDITIONS
    CONDITIONAL_EFFECTS FORALL_EFFECTS INCREASE_EFFECTS DECREASE_EFFECTS
    STATIC_FLUENTS_IN_BOOLEAN_ASSIGNMENTS FLUENTS_IN_BOOLEAN_ASSIGNMENTS
    STATIC_FLUENTS_IN_NUMERIC_ASSIGNMENTS FLUENTS_IN_NUMERIC_ASSIGNMENTS
    ACTIONS_COST FINAL_VALUE PLAN_LENGTH STATIC_FLUENTS_IN_ACTIONS_COST FLUENTS_IN_ACTIONS_COST
    INT_NUMBERS_IN_ACTIONS_COST REAL_NUMBERS_IN_ACTIONS_COST
"""


def supported_kind() -> ProblemKind:
    return ProblemKind(FEATURES.split(), version=3)


def refuse_others(problem: AbstractProblem) -> None:
    """An engine that is asked for by name gets any problem, and a part left out would change the answer."""
    if others := sorted(problem.kind.features - supported_kind().features):
        raise UnsupportedError(", ".join(others))
