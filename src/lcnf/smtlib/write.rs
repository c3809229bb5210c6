//! Writes a formula as an SMT-LIB script, in the form that suits SMT solvers best.
//!
//! A trigger that occurs only positively is replaced by its constraint, so that the solver sees plain
//! atoms and may propagate them. Names are short, and the formula's own stand in comments.

use std::io::{self, Write};

use itertools::Itertools;

use crate::lcnf::{Formula, Lit, NumVar, Sort};
use crate::num::{Constraint, Linear, Rational};

pub fn write(formula: &Formula, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "(set-info :smt-lib-version 2.6)\n(set-logic {})", logic(formula))?;
    let comment = |name: Option<&str>| name.map(|name| format!(" ; {name}")).unwrap_or_default();
    for (variable, sort) in formula.numerics().zip(formula.sorts()) {
        let sort = if *sort == Sort::Real { "Real" } else { "Int" };
        writeln!(out, "(declare-const x{} {sort}){}", variable.0, comment(formula.numeric_name(variable)))?;
    }
    let mut uses = vec![0_usize; 2 * formula.boolean_count()];
    for literal in formula.clauses().flatten() {
        uses[literal.index()] += 1;
    }
    let constraints = formula.constraints_by_variable();
    let mut terms = vec!["true".to_owned()];
    for variable in formula.booleans() {
        let (mut term, comment) = (format!("b{}", variable.0), comment(formula.boolean_name(variable)));
        let atom = constraints[variable.index()].map(|constraint| atom(constraint, formula));
        match (atom, uses[variable.positive().index()], uses[(!variable.positive()).index()]) {
            (Some(atom), 0 | 1, 0) => term = atom,
            (Some(atom), _, 0) => writeln!(out, "(define-fun {term} () Bool {atom}){comment}")?,
            (Some(atom), ..) => {
                writeln!(out, "(declare-const {term} Bool){comment}\n(assert (=> {term} {atom}))")?
            }
            (None, ..) => writeln!(out, "(declare-const {term} Bool){comment}")?,
        }
        terms.push(term);
    }
    let literal = |literal: &Lit| match &terms[literal.var().index()] {
        term if literal.is_positive() => term.clone(),
        term => format!("(not {term})"),
    };
    for (label, clause) in formula.labelled_clauses() {
        if let Some(label) = label {
            writeln!(out, "; {label}")?;
        }
        writeln!(out, "(assert {})", application("or", clause.iter().map(literal).collect(), "false"))?;
    }
    let Some(objective) = &formula.objective else { return writeln!(out, "(check-sat)") };
    let command = objective.direction.keyword();
    let constant = &objective.expression.constant;
    let sort = sort_of(&objective.expression, formula);
    let parts = [
        Some(sum(&objective.expression, sort, formula)),
        (!constant.is_zero()).then(|| numeral(constant, sort)),
    ];
    let term = application("+", parts.into_iter().flatten().collect(), "0");
    writeln!(out, "({command} {term})\n(check-sat)\n(get-objectives)")
}

fn sort_of(expression: &Linear<NumVar>, formula: &Formula) -> Sort {
    if formula.is_integral(expression) { Sort::Integer } else { Sort::Real }
}

fn logic(formula: &Formula) -> &'static str {
    let real_objective =
        formula.objective.iter().any(|goal| sort_of(&goal.expression, formula) == Sort::Real);
    match (formula.sorts().contains(&Sort::Integer), formula.sorts().contains(&Sort::Real) || real_objective)
    {
        (false, false) if formula.objective.is_none() => "QF_UF",
        (false, _) => "QF_LRA",
        (true, false) => "QF_LIA",
        (true, true) => "QF_LIRA",
    }
}

fn application(operator: &str, mut operands: Vec<String>, neutral: &str) -> String {
    match operands.len() {
        0 => neutral.to_owned(),
        1 => operands.swap_remove(0),
        _ => format!("({operator} {})", operands.join(" ")),
    }
}

pub(super) fn numeral(value: &Rational, sort: Sort) -> String {
    let point = if sort == Sort::Real { ".0" } else { "" };
    match value {
        _ if value.is_negative() => format!("(- {})", numeral(&value.abs(), sort)),
        _ if value.is_integer() => format!("{value}{point}"),
        _ => format!("(/ {}.0 {}.0)", value.numerator(), value.denominator()),
    }
}

/// The expression without its constant, as a term of `sort`.
fn sum(expression: &Linear<NumVar>, sort: Sort, formula: &Formula) -> String {
    let product = |(variable, weight): &(NumVar, Rational)| {
        let converted = formula.sorts()[variable.index()] != sort;
        let name = if converted { format!("(to_real x{})", variable.0) } else { format!("x{}", variable.0) };
        if weight.abs().is_one() { name } else { format!("(* {} {name})", numeral(&weight.abs(), sort)) }
    };
    let side = |positive| {
        expression.terms().iter().filter(move |term| term.1.is_positive() == positive).map(product)
    };
    let added = application("+", side(true).collect(), &numeral(&Rational::ZERO, sort));
    application("-", std::iter::once(added).chain(side(false)).collect_vec(), "0")
}

fn atom(constraint: &Constraint<NumVar>, formula: &Formula) -> String {
    let Constraint { expression, relation } = constraint;
    let on_integers =
        expression.variables().all(|variable| formula.sorts()[variable.index()] == Sort::Integer);
    let (sort, mut factor) =
        if on_integers { (Sort::Integer, whole_scale(expression)) } else { (Sort::Real, Rational::ONE) };
    let reversed = expression.terms().iter().all(|term| term.1.is_negative());
    if reversed {
        factor = -factor;
    }
    let relation = relation.symbol(reversed);
    let expression = expression.scaled(&factor);
    format!("({relation} {} {})", sum(&expression, sort, formula), numeral(&-&expression.constant, sort))
}

/// The least positive factor that makes every number in the expression whole, and is whole itself.
fn whole_scale(expression: &Linear<NumVar>) -> Rational {
    let numbers = expression.terms().iter().map(|term| &term.1).chain([&expression.constant]);
    numbers.fold(Rational::ONE, |divisor, number| divisor.gcd(number)).inverse()
}
