"""Expressions and effects as PDDL, exactly as they stand: nothing is rounded or simplified away."""

from collections.abc import Iterable, Iterator, Sequence

from unified_planning.model import Effect, EffectKind, FNode, OperatorKind, Parameter, Type, Variable

from up_mplan._names import Names

ASSOCIATIVE = {
    OperatorKind.AND: "and",
    OperatorKind.OR: "or",
    OperatorKind.PLUS: "+",
    OperatorKind.TIMES: "*",
}
OPERATORS = {
    OperatorKind.NOT: "not",
    OperatorKind.IMPLIES: "imply",
    OperatorKind.MINUS: "-",
    OperatorKind.DIV: "/",
    OperatorKind.LE: "<=",
    OperatorKind.LT: "<",
    OperatorKind.EQUALS: "=",
}
UPDATES = {
    EffectKind.ASSIGN: "assign",
    EffectKind.INCREASE: "increase",
    EffectKind.DECREASE: "decrease",
    EffectKind.CONTINUOUS_INCREASE: "increase",
    EffectKind.CONTINUOUS_DECREASE: "decrease",
}


class UnsupportedError(Exception):
    """The problem has a part that mplan's PDDL cannot say."""


def form(*words: object) -> str:
    return f"({' '.join(map(str, words))})"


def at(moment: str | None, text: str) -> str:
    """`moment` is `at start`, `over all` or `at end`; `None` in an action without a duration."""
    return form(moment, text) if moment else text


def operands(node: FNode) -> Iterator[FNode]:
    """Flattened without recursion, since Python's `sum` nests as deep as it has terms."""
    pending = [node]
    while pending:
        top = pending.pop()
        if top.node_type == node.node_type:
            pending.extend(reversed(top.args))
        else:
            yield top


class Writer:
    def __init__(self) -> None:
        self.name = Names().of

    def type(self, kind: Type | None) -> str:
        return "object" if kind is None else self.name("type", kind.name)

    def variable(self, it: Parameter | Variable) -> str:
        # Variables of one name and two types are two variables.
        return "?" + self.name((isinstance(it, Variable), it.type), it.name)

    def declare(self, variables: Iterable[Parameter | Variable]) -> list[str]:
        return [f"{self.variable(it)} - {self.type(it.type)}" for it in variables]

    def forall(self, variables: Sequence[Parameter | Variable], body: str) -> str:
        return form("forall", form(*self.declare(variables)), body) if variables else body

    def expression(self, node: FNode) -> str:
        kind = node.node_type
        if kind == OperatorKind.FLUENT_EXP:
            return form(self.name("fluent", node.fluent().name), *map(self.expression, node.args))
        if kind == OperatorKind.OBJECT_EXP:
            return self.name("object", node.object().name)
        if kind in (OperatorKind.PARAM_EXP, OperatorKind.VARIABLE_EXP):
            return self.variable(node.parameter() if node.is_parameter_exp() else node.variable())
        if kind == OperatorKind.BOOL_CONSTANT:
            return "(and)" if node.is_true() else "(or)"
        if kind in (OperatorKind.INT_CONSTANT, OperatorKind.REAL_CONSTANT):
            return str(node.constant_value())
        if kind in ASSOCIATIVE:
            return form(ASSOCIATIVE[kind], *map(self.expression, operands(node)))
        if kind in OPERATORS:
            return form(OPERATORS[kind], *map(self.expression, node.args))
        if kind == OperatorKind.IFF:
            left, right = map(self.expression, node.args)
            return form("and", form("imply", left, right), form("imply", right, left))
        if kind in (OperatorKind.EXISTS, OperatorKind.FORALL):
            return form(
                kind.name.lower(), form(*self.declare(node.variables())), self.expression(node.arg(0))
            )
        raise UnsupportedError(f"the expression {node}")

    def guarded(self, effect: Effect, moment: str | None, change: str, *conditions: str) -> str:
        """`change`, made wherever `effect` fires and the further conditions hold."""
        if effect.is_conditional():
            conditions = (self.expression(effect.condition), *conditions)
        text = at(moment, change)
        if conditions:
            text = form("when", at(moment, form("and", *conditions)), text)
        return self.forall(effect.forall, text)

    def effect(self, effect: Effect, moment: str | None) -> list[str]:
        target, value = self.expression(effect.fluent), self.expression(effect.value)
        if not effect.fluent.type.is_bool_type():
            return [self.guarded(effect, moment, form(UPDATES[effect.kind], target, value))]
        if effect.value.is_bool_constant():
            return [self.guarded(effect, moment, target if effect.value.is_true() else form("not", target))]
        return [
            self.guarded(effect, moment, target, value),
            self.guarded(effect, moment, form("not", target), form("not", value)),
        ]
