//! Makes sure that all continuous change is linear in time.

use rustc_hash::FxHashSet;

use super::model::*;
use super::report::Report;

pub fn check_linearity(schemas: &[Schema], rules: &[Schema], report: &mut Report) {
    let duratives = || schemas.iter().filter_map(|schema| schema.durative.as_deref());
    let flows = || duratives().flat_map(|durative| Effect::updates(&durative.during));
    let flowing: FxHashSet<_> = flows().map(|flow| flow.fluent.symbol).collect();
    let moves = |expression: &Expression| expression.fluents().any(|atom| flowing.contains(&atom.symbol));
    for flow in flows().filter(|flow| moves(&flow.value)) {
        report.unsupported(flow.value.span, "rates that themselves change continuously");
    }
    for side in rules.iter().flat_map(|rule| rule.precondition.expressions()).filter(|side| moves(side)) {
        report.unsupported(side.span, "derived predicates that read continuously changing values");
    }
    let watched = duratives()
        .flat_map(|durative| &durative.during)
        .flat_map(|effect| Effect::nested(std::slice::from_ref(effect)));
    let watched = watched
        .filter_map(|effect| if let Effect::When(condition, _) = effect { Some(&**condition) } else { None });
    for side in watched.flat_map(Condition::expressions).filter(|side| moves(side)) {
        report.unsupported(side.span, "`when` effects that watch a continuously changing value `over all`");
    }
    for part in duratives().flat_map(|durative| durative.invariant.expressions()).flat_map(Expression::parts)
    {
        let ExpressionKind::Operation(operator, operands) = &part.kind else { continue };
        let moving = operands.iter().filter(|operand| moves(operand)).count();
        let is_linear = match operator {
            Operator::Add | Operator::Subtract => true,
            Operator::Multiply => moving <= 1,
            Operator::Divide => !moves(&operands[1]),
            Operator::Power | Operator::Absolute => moving == 0,
        };
        if !is_linear {
            report.unsupported(
                part.span,
                "`over all` conditions that are not linear in a continuously changing value",
            );
        }
    }
}
