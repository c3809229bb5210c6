//! `mplan dtp` and `mplan random-dtp`, run as a user runs them.
#![cfg(feature = "cli")]

use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::{Value, json};

const CHAIN: &str = "b - a >= 7\nc - b >= 7\nd - c >= 7\n";
const JOB_SHOP: &str = include_str!("../problems/job-shop.dtp");

/// The exit code, and standard output followed by standard error.
fn mplan(arguments: &str, input: impl AsRef<[u8]>) -> (i32, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_mplan"));
    command
        .args(arguments.split_whitespace())
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    // A refused option ends the program before it reads.
    _ = child.stdin.take().unwrap().write_all(input.as_ref());
    let output = child.wait_with_output().unwrap();
    (output.status.code().unwrap(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

fn answer(arguments: &str, input: &str) -> String {
    let (code, output) = mplan(arguments, input);
    assert_eq!(code, 0, "{output}");
    output.lines().next().unwrap().to_owned()
}

#[test]
fn the_job_shop_needs_125_minutes() {
    for engine in ["auto", "lpsat", "circuit"] {
        assert_eq!(answer(&format!("dtp - --engine {engine}"), JOB_SHOP), "sat");
    }
    assert_eq!(answer("dtp -", &JOB_SHOP.replace("done <= 125", "done < 125")), "unsat");
}

#[test]
fn a_printed_schedule_is_a_solution_in_the_input_format() {
    let (_, output) = mplan("dtp - --windows", JOB_SHOP);
    let schedule = output.strip_prefix("sat\n").unwrap();
    assert_eq!(schedule.lines().count(), 13);
    assert_eq!(answer("dtp -", &format!("{JOB_SHOP}{schedule}")), "sat");
}

#[test]
fn too_few_bits_never_give_unsat() {
    assert_eq!(answer("dtp - --bits 4", CHAIN), "unknown");
    assert_eq!(answer("dtp - --bits 5", CHAIN), "sat");
    let cycle = format!("{CHAIN}d - a <= 20");
    assert_eq!(answer("dtp - --bits 4", &cycle), "unknown");
    assert_eq!(answer("dtp - --bits 5", &cycle), "unsat");
}

#[test]
fn the_exported_circuit_has_the_same_answer() {
    for (flags, expected) in [("", "sat"), (" --bits 4", "unsat")] {
        let (_, circuit) = mplan(&format!("dtp - --dimacs -{flags}"), CHAIN);
        assert_eq!(answer("solve -", &circuit), expected);
    }
}

#[test]
fn json_has_exact_times_propositions_and_windows() {
    let script = "(set-logic QF_RDL)(declare-const a Real)(declare-const b Real)(declare-const late Bool)
        (assert (= a (/ 1 3)))(assert (= late (> (- b a) 1)))(assert (>= b 2))(assert (< b 2.5))";
    let result: Value = serde_json::from_str(&mplan("dtp - --windows --format json", script).1).unwrap();
    assert_eq!((&result["answer"], &result["schedule"]["a"]), (&json!("sat"), &json!("1/3")));
    assert_eq!(result["schedule"]["late"], true);
    let (earliest, latest) =
        (json!({"time": "2", "attained": true}), json!({"time": "2.5", "attained": false}));
    assert_eq!(result["windows"]["b"], json!({ "earliest": earliest, "latest": latest }));
}

#[test]
fn a_file_may_be_saved_in_any_way() {
    let untidy = format!("\u{feff}{}", JOB_SHOP.to_uppercase().replace('\n', "\r\n").replace(' ', "\u{a0}"));
    let utf16: Vec<u8> = untidy.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(mplan("dtp -", utf16), mplan("dtp -", JOB_SHOP));
}

#[test]
fn constant_constraints_have_answers() {
    for engine in ["auto", "lpsat", "circuit"] {
        for (text, expected) in [("a - a <= 0", "sat"), ("a < a", "unsat"), ("1 > 2 or a > 0", "sat")] {
            assert_eq!(answer(&format!("dtp - --engine {engine} --windows"), text), expected, "{text}");
        }
    }
}

#[test]
fn refusals_have_their_exit_codes() {
    let sum = "(declare-const a Int)(declare-const b Int)(assert (< (+ a b) 1))";
    for (arguments, input, code, words) in [
        ("dtp -", "a <= b +", 31, "<stdin>:1:9"),
        ("dtp -", sum, 34, "not a difference"),
        ("dtp -", "(check-sat)(assert false)(check-sat)", 34, "several queries"),
        ("dtp - --engine circuit", "a - b > 1e30", 34, "too large"),
        ("dtp - --engine lpsat --bits 3", CHAIN, 36, "--engine circuit"),
        ("dtp - --bits 0", CHAIN, 36, "--bits"),
        ("random-dtp -K 3 -N 2 -M 1 -L 0", "", 36, "different disjuncts"),
    ] {
        let (found, output) = mplan(arguments, input);
        assert!(found == code && output.contains(words), "{arguments}: {found}: {output}");
    }
}

#[test]
fn the_seed_fixes_the_random_problem_in_both_formats() {
    let draw = |flags: &str| mplan(&format!("random-dtp -K 2 -N 10 -M 30 {flags}"), "").1;
    let constraints = |flags| draw(flags).split_once('\n').unwrap().1.to_owned();
    assert_eq!(constraints("--seed 1").lines().count(), 30);
    assert_eq!(constraints("--seed 1"), constraints("--seed 1"));
    assert_ne!(constraints("--seed 1"), constraints("--seed 2"));
    let schedule = mplan("dtp -", draw("--to smtlib")).1;
    assert_eq!(answer("dtp -", &(draw("") + schedule.strip_prefix("sat\n").unwrap())), "sat");
}
