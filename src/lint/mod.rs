//! The warnings of `mplan check` about a task that is valid, but probably not what its author meant.

mod uninitialized;
mod unreachable;

use itertools::Itertools;
pub use uninitialized::uninitialized_fluents;
pub use unreachable::unreachable_parts;

use crate::input::{Diagnostic, Severity, count};

/// Warnings of one kind, and names in one warning.
const SHOWN: usize = 5;

fn few(mut warnings: impl ExactSizeIterator<Item = Diagnostic>) -> Vec<Diagnostic> {
    let mut shown = warnings.by_ref().take(SHOWN).collect_vec();
    if warnings.len() > 0 {
        let message = format!("and {} of this kind", count(warnings.len(), "more warning"));
        shown.push(Diagnostic::new(Severity::Warning, message));
    }
    shown
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ground::ground;
    use crate::pddl::parse_text;

    const DOMAIN: &str = "(define (domain post)
      (:predicates (van ?v) (at ?v ?p) (licensed) (sorted))
      (:functions (charge ?v) (miles ?a ?b) (stamps))
      (:action drive :parameters (?v ?a ?b)
        :precondition (and (van ?v) (at ?v ?a) (>= (charge ?v) (miles ?a ?b))) :effect (at ?v ?b))
      (:action buy :effect (assign (stamps) 5))
      (:action sort :precondition (and (licensed) (> (stamps) 0)) :effect (sorted)))";

    fn messages(init: &str) -> Vec<String> {
        let problem = format!(
            "(define (problem p) (:objects red blue hill dale)
               (:init (van red) (van blue) (at red hill) (= (charge red) 9) {init}) (:goal (sorted)))"
        );
        let model = parse_text(DOMAIN, &problem);
        let all = [uninitialized_fluents(&model), unreachable_parts(&model, &ground(&model, false).unwrap())];
        all.concat().into_iter().map(|warning| warning.message).collect()
    }

    #[test]
    fn a_complete_task_has_no_warnings() {
        assert!(messages("(licensed) (= (charge blue) 1) (= (miles hill dale) 2)").is_empty());
    }

    #[test]
    fn many_reads_of_many_objects_are_not_multiplied() {
        const SIZE: usize = 10_000;
        let each = |text: &str| (0..SIZE).map(|number| text.replace('#', &number.to_string())).join("\n");
        let domain = format!(
            "(define (domain d) (:predicates (van ?v)) (:functions (charge ?v) {})
               (:action drive :parameters (?v) :precondition (and {})))",
            each("(load# ?v)"),
            each("(van ?v) (> (charge ?v) (load# ?v))"),
        );
        let problem = format!(
            "(define (problem p) (:objects {}) (:init {}) (:goal (and {})))",
            each("v#"),
            each("(van v#) (= (charge v#) 1)"),
            each("(forall (?w#) (> (charge ?w#) 0))"),
        );
        let warnings = uninitialized_fluents(&parse_text(&domain, &problem));
        assert!(warnings[0].message.ends_with("(load0 v4) and 9995 more"), "{}", warnings[0]);
        assert_eq!(warnings[SHOWN].message, "and 9995 more warnings of this kind");
    }

    #[test]
    fn each_omission_is_named() {
        let expected = [
            "read here, but never given a value: (charge blue)",
            "read here, but never given a value: `miles`",
            "the action `drive` can never apply in this problem",
            "the action `sort` can never apply in this problem",
            "the goal (sorted) can never hold",
        ];
        assert_eq!(messages(""), expected);
    }
}
