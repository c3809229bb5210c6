//! The semantics of actions and steps, and the plan formats.

use super::*;
use crate::pddl::parse_text;

const DOMAIN: &str = "(define (domain cellar) (:types vat)
  (:predicates (open ?v - vat) (lit) (rung))
  (:functions (level ?v - vat) (spare) (rate) - number (alcohol) - float)
  (:action pour :parameters (?a - vat ?litres - float ?b - vat)
    :precondition (and (open ?a) (>= (level ?a) ?litres))
    :effect (and (decrease (level ?a) ?litres) (increase (level ?b) ?litres)))
  (:action swap :parameters (?a ?b - vat)
    :effect (and (assign (level ?a) (level ?b)) (assign (level ?b) (level ?a))))
  (:action muddle :parameters (?a ?b - vat) :effect (and (assign (level ?a) 1) (assign (level ?b) 2)))
  (:action refill :parameters (?a ?b - vat) :effect (and (assign (level ?a) 1) (increase (level ?b) 2)))
  (:action flicker :effect (and (lit) (not (lit))))
  (:action shut :effect (forall (?v - vat) (when (> (level ?v) 0) (not (open ?v)))))
  (:action guess :precondition (or (lit) (not (> (spare) 0))) :effect (rung))
  (:action maybe :effect (when (and (lit) (> (spare) 0)) (rung)))
  (:action hoard :effect (increase (spare) 1))
  (:action dilute :parameters (?v - vat) :effect (scale-down (level ?v) (rate)))
  (:action square :parameters (?v - vat) :effect (scale-up (level ?v) (level ?v)))
  (:action taste :precondition (> (alcohol) 11) :effect (rung)))";

fn judge_file(goal: &str, plan: &str, semantics: Semantics) -> Result<Verdict, Diagnostics> {
    let problem = format!(
        "(define (problem p) (:objects oak steel - vat cat) (:goal (and {goal})) (:metric minimize (total-time))
           (:init (open oak) (= (level oak) 3) (= (level steel) 0) (= (rate) 0)))"
    );
    validate_file(&parse_text(DOMAIN, &problem), &Source::new("plan", plan).unwrap(), semantics, None)
}

fn judge(goal: &str, plan: &str, semantics: Semantics) -> Verdict {
    judge_file(goal, plan, semantics).unwrap()
}

#[test]
fn valid_plans_reach_exactly_these_states() {
    let plans = [
        ("(pour oak 0.1 steel) (pour oak 1/5 steel)", "(= (level steel) 0.3)"),
        ("(pour oak 2 oak)", "(= (level oak) 3)"),
        ("(swap oak steel)", "(= (level oak) 0) (= (level steel) 3)"),
        ("(swap oak oak)", "(= (level oak) 3)"),
        ("(flicker)", "(lit)"),
        ("(shut)", "(not (exists (?v - vat) (open ?v)))"),
        ("(flicker) (guess)", "(rung)"),
        ("(maybe)", "(not (rung))"),
        ("; float (alcohol) = 12.5\n(taste)", "(rung)"),
    ];
    for (plan, goal) in plans {
        assert_eq!(judge(goal, plan, Semantics::Exists).err(), None, "{plan}");
        assert!(judge(&format!("(not (and {goal}))"), plan, Semantics::Exists).is_err(), "{plan}");
    }
}

#[test]
fn a_fault_names_its_step_and_cause() {
    let plans = [
        ("(pour oak 2 steel)\n(pour oak 2 steel)", 2, "is false, as (level oak) = 1, ?litres = 2"),
        ("(pour steel 0 oak)", 1, "(open steel) is false"),
        ("(muddle oak oak)", 1, "disagrees"),
        ("(refill oak oak)", 1, "disagrees"),
        ("(guess)", 1, "(spare) is undefined"),
        ("(flicker) (maybe)", 2, "(spare) is undefined"),
        ("(hoard)", 1, "(spare) is undefined"),
        ("(dilute oak)", 1, "divides by zero"),
        ("(taste)", 1, "`; float (alcohol) = NUMBER`"),
        ("(flicker) (flikcer)", 2, "did you mean `flicker`?"),
        ("(dilute cat)", 1, "not of type `vat`"),
        ("(dilute)", 1, "takes 1 argument"),
        ("(pour oak 1,5 steel)", 1, "decimal comma"),
    ];
    for (plan, step, words) in plans {
        let fault = judge("", plan, Semantics::Exists).unwrap_err();
        assert!(fault.step == Some(step) && fault.to_string().contains(words), "{fault}");
    }
    assert!(
        judge("", "; float (spare) = 1\n(hoard)", Semantics::Exists)
            .unwrap_err()
            .message
            .contains("cannot pick")
    );
}

#[test]
fn the_rules_differ_on_what_may_share_a_step() {
    let steps = [
        ("(flicker) (shut)", [true, true, false, true]),
        ("(pour oak 1 steel) (pour oak 1 steel)", [false, true, false, true]),
        ("(pour oak 2 steel) (pour oak 2 steel)", [false, false, false, true]),
        ("(pour oak 1 steel) (shut)", [false, true, false, false]),
        ("(pour oak 1 steel) (swap oak steel)", [false, true, false, false]),
        ("(flicker) (guess)", [false, true, false, false]),
    ];
    for (step, expected) in steps {
        let rules = [Semantics::Forall, Semantics::Exists, Semantics::Sequential, Semantics::Simultaneous];
        assert_eq!(
            rules.map(|semantics| judge("", &format!("; step 1\n{step}"), semantics).is_ok()),
            expected,
            "{step}"
        );
    }
}

#[test]
fn a_simultaneous_step_without_an_order_is_warned_of() {
    let warning =
        |plan| judge("", plan, Semantics::Simultaneous).unwrap().warnings.pop().map(|found| found.message);
    assert_eq!(warning("0: (pour oak 1 steel)\n0: (pour oak 2 steel)"), None);
    assert!(
        warning("0: (pour oak 2 steel)\n0: (pour oak 2 steel)").unwrap().contains("no order of them works")
    );
    assert!(warning("0: (pour oak 2 steel)\n0: (pour oak 3 oak)").unwrap().contains("another order"));
}

#[test]
fn other_planners_formats_read_alike() {
    let files = [
        "(FLICKER )\n(Dilute\tOak) ; why not\n; cost = 2 (unit cost)",
        "0.001: (dilute oak) [1.0]\n0.000: (flicker) [D:1.00; C:0.1]\n",
        "step    0: FLICKER\n        1: DILUTE OAK\n",
        r#"{"steps": [{"actions": [{"name": "flicker", "arguments": []}]},
                      {"actions": [{"name": "dilute", "arguments": ["oak"]}]}]}"#,
    ];
    for file in files {
        let fault = judge("", file, Semantics::Exists).unwrap_err();
        assert_eq!((fault.step, fault.action.as_deref()), (Some(2), Some("(dilute oak)")), "{file}");
    }
}

#[test]
fn what_is_not_a_plan_is_an_input_error() {
    for file in [
        "(flicker",
        "found a plan:\n(flicker)",
        "0: (flicker)\n(shut)",
        "{",
        r#"{"status":"unsolvable","steps":[]}"#,
    ] {
        assert_eq!(
            judge_file("", file, Semantics::Exists).unwrap_err().severity(),
            Severity::Invalid,
            "{file}"
        );
    }
}

#[test]
fn runaway_numbers_are_refused() {
    let refusal = judge_file("", &"(square oak)".repeat(40), Semantics::Exists).unwrap_err();
    assert_eq!(refusal.severity(), Severity::Unsupported);
}

#[test]
fn steps_list_their_net_changes() {
    let plan =
        judge("", "; step 1\n(pour oak 1 steel)\n(pour oak 1 steel)\n(shut)", Semantics::Exists).unwrap();
    let changes: Vec<_> = plan.steps[0].changes.iter().map(ToString::to_string).collect();
    assert_eq!(changes, ["(level oak) 3 -> 1", "(level steel) 0 -> 2"]);
    assert_eq!((&plan.steps[0].deleted[..], plan.cost()), (&["(open oak)".to_owned()][..], 1.into()));
}

#[test]
fn a_disjunction_that_holds_whatever_the_step_does_is_no_interference() {
    let domain = "(define (domain d) (:requirements :adl) (:predicates (dark) (lamp) (read))
        (:action dusk :effect (dark))
        (:action study :precondition (or (not (dark)) (lamp)) :effect (read)))";
    let is_valid = |initial: &str| {
        let model =
            parse_text(domain, &format!("(define (problem p) (:domain d) (:init {initial}) (:goal (read)))"));
        let plan = Source::new("plan", "; step 1\n(study)\n(dusk)").unwrap();
        validate_file(&model, &plan, Semantics::Forall, None).unwrap().is_ok()
    };
    assert!(is_valid("(lamp)") && !is_valid(""));
}
