"""Seeded random formulas, each spelt for mplan and, independently of mplan's writers, for Z3."""

from dataclasses import dataclass, field
from fractions import Fraction
from random import Random

RELATIONS = ("<", "<=", "<=", "=", ">=", ">=", ">")


@dataclass(frozen=True)
class Case:
    suffix: str
    text: str
    sorts: dict[str, str]
    # SMT-LIB definitions and assertions over the variables of `sorts`.
    body: str
    # A term to minimize (sign 1) or maximize (sign -1).
    objective: str | None = None
    sign: int = 1


def numeral(value: Fraction | int) -> str:
    size = abs(Fraction(value))
    text = str(size) if size.denominator == 1 else f"(/ {size.numerator} {size.denominator})"
    return f"(- {text})" if value < 0 else text


def declarations(sorts: dict[str, str]) -> str:
    return "".join(f"(declare-const {name} {sort})\n" for name, sort in sorts.items())


def lcnf(random: Random, *, integers: bool, optimize: bool) -> Case:
    """Clauses over plain variables and triggers, both of either sign."""
    sorts = {f"x{i}": random.choice(["Int", "Int", "Real"]) if integers else "Real" for i in range(4)}
    numbers = list(sorts)
    lines = ["lcnf 1", *(f"{sort.lower()} {name}" for name, sort in sorts.items()), "bool p0 p1 p2 p3"]
    assertions = []

    def linear() -> tuple[str, str]:
        weights = [-3, -2, -1, -1, 1, 1, 2, Fraction(1, 2), Fraction(-5, 3)]
        terms = [
            (Fraction(str(random.choice(weights))), x) for x in random.sample(numbers, random.randint(1, 3))
        ]
        products = " ".join(f"(* {numeral(weight)} (to_real {name}))" for weight, name in terms)
        return " + ".join(f"{weight}*{name}" for weight, name in terms), f"(+ 0 {products})"

    for name in numbers:
        if random.random() < 0.85 or sorts[name] == "Int":
            lines += [f"{name} >= -9", f"{name} <= 12"]
            assertions.append(f"(<= (- 9) {name} 12)")
    triggers = [f"t{i}" for i in range(random.randint(6, 16))]
    for trigger in triggers:
        (ours, theirs), relation, bound = linear(), random.choice(RELATIONS), random.randint(-8, 8)
        lines.append(f"{trigger} => {ours} {relation} {bound}")
        assertions.append(f"(=> {trigger} ({relation} {theirs} {numeral(bound)}))")
    booleans = [*triggers, "p0", "p1", "p2", "p3"]
    for _ in range(random.randint(6, 16 if optimize else 30)):
        names = random.sample(booleans, random.choice([1, 2, 2, 2, 3]))
        clause = [(name, random.random() < (0.9 if name in triggers else 0.5)) for name in names]
        lines.append(" | ".join(name if positive else f"~{name}" for name, positive in clause))
        assertions.append(f"(or {' '.join(n if positive else f'(not {n})' for n, positive in clause)})")
    objective, sign = None, random.choice([1, -1])
    if optimize:
        ours, objective = linear()
        lines.append(f"{'minimize' if sign > 0 else 'maximize'} {ours}")
    body = "".join(f"(assert {assertion})\n" for assertion in assertions)
    return Case(".lcnf", "\n".join(lines), sorts | dict.fromkeys(booleans, "Bool"), body, objective, sign)


@dataclass
class Terms:
    """Terms of every operator. A script has numbers of one sort, so that each term is well sorted."""

    random: Random
    sort: str
    booleans: list[str]
    numbers: list[str]
    functions: list[str] = field(default_factory=list)

    def constant(self) -> str:
        if self.sort == "Real" and self.random.random() < 0.3:
            return self.random.choice(["0.5", "2.25", "(/ 1 3)", "(- 1.5)"])
        whole = self.random.choice([-5, -3, -2, -1, 1, 2, 3, 4, 7])
        size = f"{abs(whole)}.0" if self.sort == "Real" else str(abs(whole))
        return f"(- {size})" if whole < 0 else size

    def term(self, kind: str, depth: int) -> str:
        """`kind` is B for a Boolean, N for a number, or C for a constant other than zero."""
        if kind == "C" or (kind == "N" and self.random.random() < 0.15):
            return self.constant()
        if depth <= 0:
            return self.random.choice(self.booleans if kind == "B" else self.numbers)
        if self.random.random() < 0.1:
            # Binds names that are in use, so that they must be hidden and bound side by side.
            names = [*((x, "N") for x in self.random.sample(self.numbers, 2)), (self.booleans[0], "B")]
            bindings = " ".join(f"({name} {self.term(sort, depth - 2)})" for name, sort in names)
            return f"(let ({bindings}) {self.term(kind, depth - 1)})"
        operator, _, arguments = self.random.choice(self.shapes(kind)).rpartition(" ")
        operands = (self.term(argument, depth - self.random.randint(1, 2)) for argument in arguments)
        return f"({operator} {' '.join(operands)})"

    def shapes(self, kind: str) -> list[str]:
        whole = self.sort == "Int"
        if kind == "N":
            own = ["div NC", "mod NC", "abs N"] if whole else ["/ NC", "abs N"]
            calls = [shape for shape in self.functions if shape.startswith("f")]
            return ["+ NN", "+ NNN", "- N", "- NN", "- NNN", "* CN", "* NC", "ite BNN", *own, *calls]
        logic = ["not B", "and BB", "and BBB", "or BB", "or BBB", "=> BB", "=> BBB", "xor BB", "xor BBB"]
        logic += ["ite BBB", "= BB", "= BBB", "distinct BB", "distinct NN", "distinct NNN"]
        relations = [f"{relation} {arguments}" for relation in RELATIONS for arguments in ("NN", "NN", "NNN")]
        return [*logic, *relations, *(shape for shape in self.functions if shape.startswith("g"))]


def smtlib(random: Random, *, integers: bool, optimize: bool) -> Case:
    sort = "Int" if integers else "Real"
    terms = Terms(random, sort, ["p", "q", "r"], ["x", "y", "z"])
    sorts = dict.fromkeys(terms.booleans, "Bool") | dict.fromkeys(terms.numbers, sort)
    commands = [f"(define-fun f ((x {sort}) (q Bool)) {sort} {terms.term('N', 2)})"]
    terms.functions.append("f NB")
    commands.append(f"(define-fun g ((z {sort}) (x {sort})) Bool {terms.term('B', 3)})")
    terms.functions.append("g NN")
    commands.append(f"(define-fun shared () Bool {terms.term('B', 3)})")
    terms.booleans.append("shared")
    if integers or optimize:
        commands += [f"(assert (<= (- 20) {name} 20))" for name in terms.numbers]
    elif random.random() < 0.3:
        commands.append("(assert (or (is_int (* 2 x)) (= (to_real (to_int y)) (- z 0.5))))")
        commands += [f"(assert (< (- 20) {name} 20))" for name in terms.numbers]
    commands += [f"(assert {terms.term('B', 4)})" for _ in range(random.randint(1, 3 if optimize else 6))]
    body, sign = "\n".join(commands) + "\n", random.choice([1, -1])
    objective = terms.term("N", 2) if optimize else None
    goal = f"({'minimize' if sign > 0 else 'maximize'} {objective})" if optimize else ""
    return Case(
        ".smt2", f"{declarations(sorts)}{body}{goal}(check-sat)(get-model)", sorts, body, objective, sign
    )
