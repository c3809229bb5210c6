//! What the checker accepts, and what it says of the rest.

use super::*;
use crate::input::{Diagnostic, Diagnostics, Severity, Source, limits};

fn attempt(domain: &str, problem: &str) -> Result<(Model, Vec<Diagnostic>), Diagnostics> {
    parse(Source::new("domain.pddl", domain)?, Some(Source::new("problem.pddl", problem)?))
}

/// The model of a task that must be valid.
pub fn parse_text(domain: &str, problem: &str) -> Model {
    attempt(domain, problem).unwrap_or_else(|errors| panic!("{errors}")).0
}

const DOMAIN: &str = "(define (domain ferry)
  (:requirements :adl :fluents)
  (:types car port)
  (:predicates (at ?c - car ?p - port) (docked ?p - port))
  (:functions (fuel))
  (:action sail
    :parameters (?from ?to - port)
    :precondition (and (docked ?from)
                       (>= (fuel) 2))
    :effect (and (not (docked ?from)) (docked ?to)
                 (decrease (fuel) 2)))
  (:action wait :effect ()))";
const PROBLEM: &str = "(define (problem crossing) (:domain ferry)
  (:objects mini - car dover calais - port)
  (:init (docked dover) (= (fuel) 3))
  (:goal (docked calais)))";

/// The errors after one replacement in whichever file has the text.
fn errors(from: &str, to: &str) -> Vec<Diagnostic> {
    let outcome = attempt(&DOMAIN.replacen(from, to, 1), &PROBLEM.replacen(from, to, 1));
    outcome.err().unwrap_or_else(|| panic!("`{to}` was accepted")).0
}

#[test]
fn each_mistake_gets_one_message_at_its_line() {
    let mistakes = [
        ("(docked ?to)", "(dokced ?to)", 10, "did you mean `docked`?"),
        ("(docked ?to)", "(docked to)", 10, "did you mean `?to`?"),
        ("(docked ?to)", "(docked ?too)", 10, "did you mean `?to`?"),
        ("(docked ?to)", "(docked ?to ?from)", 10, "takes 1 argument, but has 2"),
        ("(docked ?to)", "(at ?to ?to)", 10, "(at ?c - car ?p - port)"),
        ("(docked ?to)", "(= (fuel) 1)", 10, "write `assign`"),
        ("?to - port", "?to - prot", 7, "did you mean `port`?"),
        (":precondition", ":preconditions", 8, "did you mean `:precondition`?"),
        ("(:predicates", "(:predicate", 4, "did you mean `:predicates`?"),
        ("(>= (fuel) 2)", "(>= (fuel) 2,5)", 9, "decimal comma"),
        ("(>= (fuel) 2)", "(>= (fuel) −2)", 9, "typographic minus"),
        ("(>= (fuel) 2)", "(>= (fuel) (1 + 1))", 9, "operator comes first"),
        ("(>= (fuel) 2)", "(fuel)", 9, "a function, not a predicate"),
        ("(:functions (fuel))", "(:functions (fuel) - float)", 11, "stays constant"),
        ("(:action wait", "(:action sail", 12, "a second action"),
        ("(docked dover)", "(docked mini)", 3, "has type `car`"),
        ("(docked dover)", "(docked dover) (not (docked dover))", 3, "both false and true"),
        ("(= (fuel) 3)", "(= (fuel) 3) (= (fuel) 4)", 3, "a second initial value"),
        ("(docked calais)", "(docked calias)", 4, "did you mean `calais`?"),
        ("(:goal (docked calais))", "", 1, "no `:goal`"),
        ("(and (docked ?from)", "(and (docked ?from", 8, "`(docked` is not closed"),
        ("(not (docked ?from))", "(not (docked ?from)", 10, "`(not` is not closed"),
        ("(>= (fuel) 2))", "(>= (fuel) 2)", 9, "`(and` is not closed"),
        ("(>= (fuel) 2))", "(>= (fuel) 2)))", 9, "`(:action` is closed before this `:effect`"),
        ("(docked calais)))", "(docked calais))", 4, "`(define` is not closed"),
        ("(docked ?from)\n", "(docked ?from))\n", 8, "a `)` too many"),
        ("(docked calais)))", "(docked calais))))", 4, "closes nothing"),
    ];
    for (from, to, line, words) in mistakes {
        let found = errors(from, to);
        let [error] = &found[..] else { panic!("{}", Diagnostics(found)) };
        assert!(error.to_string().contains(words), "{error}");
        assert_eq!(
            (error.severity, error.location.as_ref().unwrap().line),
            (Severity::Invalid, line),
            "{error}"
        );
    }
}

#[test]
fn features_beyond_ours_are_named_as_unsupported() {
    let features = [
        ("(:action wait :effect ())", "(:process drift :effect ())", "process"),
        ("(:action wait :effect ())", "(:event sink :effect ())", "event"),
        ("(:goal (docked calais))", "(:goal (preference p (docked calais)))", "preferences"),
        ("(>= (fuel) 2)", "(>= (sqrt (fuel)) 2)", "mathematical"),
    ];
    for (from, to, words) in features {
        let found = Diagnostics(errors(from, to));
        assert!(found.severity() == Severity::Unsupported && found.to_string().contains(words), "{found}");
    }
}

#[test]
fn all_errors_of_both_files_come_in_one_run() {
    let domain = DOMAIN.replace("(docked ?to)", "(moored ?to)").replace("(>= (fuel)", "(>= (oil)");
    let found = attempt(&domain, &PROBLEM.replace("(docked calais)", "(docked paris)")).unwrap_err();
    let places: Vec<_> = found.iter().map(|error| error.location.as_ref().unwrap().to_string()).collect();
    assert_eq!(places, ["domain.pddl:9:29", "domain.pddl:10:40", "problem.pddl:4:18"]);
}

#[test]
fn swapped_files_are_recognized() {
    assert!(attempt(PROBLEM, DOMAIN).unwrap_err().to_string().contains("swapped"));
}

#[test]
fn deep_nesting_is_refused() {
    let deep = "(and ".repeat(limits::NESTING) + &")".repeat(limits::NESTING);
    assert!(errors("(docked calais)", &deep)[0].message.contains("limit"));
}

#[test]
fn sloppy_files_get_few_warnings() {
    let domain = DOMAIN.replace(":adl :fluents", ":strips").replace("(fuel))", "(fuel) (total-cost))");
    let problem = PROBLEM.replace("(:init", "(:init (= (tide dover) 1) (= (tide calais) 2)");
    let (model, warnings) = attempt(&format!("(in-package \"PDDL\")\n{domain}"), &problem).unwrap();
    let messages: Vec<_> = warnings.iter().map(|warning| &warning.message).collect();
    let expected = [
        "`:requirements` lacks `:typing :numeric-fluents`",
        "`(total-cost)` has no initial value, and starts at 0",
        "the domain declares no function `tide`; its values are ignored",
    ];
    assert_eq!(messages, expected);
    assert_eq!(model.initial_values.len(), 2);
}

#[test]
fn types_collect_the_objects_of_their_subtypes() {
    let model = parse_text(
        "(define (domain d) (:types tablet - screen tablet - computer lamp)
           (:predicates (on ?x - (either lamp screen))))",
        "(define (problem p) (:objects Pad -TABLET bulb - lamp rack - computer) (:goal (on pad)))",
    );
    let objects = |name| &model.types.iter().find(|entry| entry.name == name).unwrap().objects;
    assert_eq!(objects("object"), &[0, 1, 2]);
    assert_eq!(objects("computer"), &[0, 2]);
    assert_eq!(objects("(either lamp screen)"), &[0, 1]);
}

#[test]
fn types_that_include_each_other_are_warned_of() {
    let domain = DOMAIN.replace("(:types car port)", "(:types car - van van - car port)");
    let (_, warnings) = attempt(&domain, PROBLEM).unwrap();
    assert!(warnings[0].message.contains("one of its own subtypes"));
}

#[test]
fn an_inner_variable_hides_an_outer_one() {
    let domain = DOMAIN
        .replace("(>= (fuel) 2)", "(exists (?to - car) (at ?to ?from)) (test (> fuel -1e1)) (docked?to)");
    let model = parse_text(&domain, PROBLEM);
    let schema = &model.schemas[0];
    assert_eq!(
        Printer::new(&model, Some(schema), &[1, 2, 0]).condition(&schema.precondition),
        "(and (docked dover) (exists (?to - car) (at ?to dover)) (> (fuel) -10) (docked calais))"
    );
}
