//! What is printed, and that `validate` reads all of it back.

use serde_json::json;

use crate::support::Folder;

const WELL: &str = "(:predicates (full)) (:functions (depth) (effort))
    (:action dig :effect (and (increase (depth) 1.5) (increase (effort) (/ 1 3))))
    (:action blast :effect (and (increase (depth) 3) (increase (effort) 5)))
    (:action draw :precondition (>= (depth) 3) :effect (full))";

fn well(metric: &str) -> Folder {
    Folder::with_sections(WELL, &format!("(:init (= (depth) 0) (= (effort) 0)) (:goal (full)) {metric}"))
}

#[test]
fn each_format_prints_the_best_plan() {
    let folder = well("(:metric minimize (effort))");
    let text = folder.run("domain problem --optimize --horizon 3 --plan-file plan").expect(0, "");
    let expected = "; step 1\n(dig)\n;   (depth) 0 -> 1.5\n;   (effort) 0 -> 1/3\n\
        ; step 2\n(dig)\n;   (depth) 1.5 -> 3\n;   (effort) 1/3 -> 2/3\n; step 3\n(draw)\n\
        ; 3 steps, 3 actions, (effort) = 2/3 (optimal within 3 steps); --best looks for a better plan of any length\n";
    assert_eq!(&*text.out, expected);
    assert!(text.errors.ends_with("best so far: 3 steps, 3 actions, (effort) = 2/3\n"), "{}", text.errors);
    assert!(folder.read("plan").starts_with("(dig)\n(dig)\n(draw)\n; cost = 0.66"));
    assert!(folder.read("plan").ends_with(" (general cost)\n"));
    let ipc = folder.run("domain problem --optimize --format ipc");
    assert_eq!(ipc.out, "; Cost: 5\n(blast)\n(draw)\n");
    let object = folder.run("domain problem --optimize --format json").json();
    assert_eq!(object["steps"][0]["changes"][0], json!({ "fluent": "(depth)", "before": "0", "after": "3" }));
    assert_eq!(object["steps"][1]["actions"], json!([{ "name": "draw", "arguments": [] }]));
    assert_eq!(
        (&object["metric"]["value"], &object["metric"]["optimality"]),
        (&json!("5"), &json!("optimal"))
    );
}

#[test]
fn a_summary_claims_only_what_was_proved() {
    let folder = well("(:metric minimize (effort))");
    folder
        .run("domain problem --shortest")
        .expect(0, "2 steps (fewest possible)")
        .expect(0, "(not optimized)");
    assert!(!folder.run("domain problem").expect(0, "(not optimized)").out.contains("fewest"));
    assert!(!folder.run("domain problem --shortest --semantics exists").expect(0, "").out.contains("fewest"));
    let tap = "(:functions (water))
        (:action fill :parameters (?x - float) :precondition (< ?x 2) :effect (increase (water) ?x))";
    let optimize = |direction| {
        let problem =
            format!("(:init (= (water) 0)) (:goal (not (= (water) 0))) (:metric {direction} (water))");
        Folder::with_sections(tap, &problem).run("domain problem --optimize")
    };
    assert!(optimize("maximize").errors.contains("best so far: 1 step, 1 action, (water) = "));
    optimize("minimize").expect(0, "unbounded within 1 step");
    optimize("maximize").expect(0, "2 is approached but never reached");
}

#[test]
fn every_format_is_a_valid_plan_with_its_floats() {
    let folder = Folder::bakery();
    for format in ["text", "ipc", "json"] {
        let run =
            folder.run(&format!("domain problem --format {format} --plan-file saved")).expect(0, "(heat)");
        folder.write("printed", run.out);
        folder.run("validate domain problem printed").expect(0, "valid: ");
        folder.run("validate domain problem saved").expect(0, "valid: ");
    }
}

#[test]
fn json_is_one_object_on_failure_too_and_no_plan_file_is_written() {
    let failures = [
        (well(""), "--horizon 1", 13, "no-plan-within-horizon"),
        (Folder::with_sections(WELL, "(:goal (full))"), "", 11, "unsolvable"),
        (Folder::with_sections(WELL, "(:goal (ful))"), "", 31, "invalid-input"),
        (Folder::with_sections("(:process drift :effect ())", "(:goal ())"), "", 34, "unsupported"),
    ];
    for (folder, options, code, status) in failures {
        let object = folder
            .run(&format!("domain problem --format json --plan-file plan {options}"))
            .expect(code, "")
            .json();
        assert_eq!(
            (&object["status"], &object["steps"], &object["version"]),
            (&json!(status), &json!([]), &json!(1))
        );
        assert_eq!(folder.file_count(), 2);
    }
}

#[test]
fn an_invalid_plan_is_told_its_step_condition_and_values() {
    let folder = well("");
    folder.write("plan", "(dig)\n(DRAW)\n");
    let run = folder.run("validate domain problem plan").expect(1, "step 2: (draw) is not applicable");
    run.expect(1, "domain:4:33: (>= (depth) 3) is false, as (depth) = 1.5").expect(1, "plan:2:1");
    let object = folder.run("validate domain problem plan --format json").expect(1, "").json();
    assert_eq!((&object["valid"], &object["fault"]["step"]), (&json!(false), &json!(2)));
    assert_eq!(object["fault"]["reasons"][0]["values"], json!({ "(depth)": "1.5" }));
    folder.write("plan", "");
    folder.run("validate domain problem plan").expect(1, "(full) is false");
}

#[test]
fn a_long_plan_is_validated() {
    let folder = well("(:metric minimize (effort))");
    folder.write("plan", "(dig)\n".repeat(30_000) + "(draw)");
    folder.run("validate domain problem plan").expect(0, "30001 actions, (effort) = 10000\n");
}

#[test]
fn verbosity_changes_only_standard_error() {
    let folder = Folder::with_files(format!("(define (domain d) {WELL})"), well("").read("problem"));
    let [quiet, plain, verbose] = ["-q", "", "-v"].map(|flag| folder.run(&format!("domain problem {flag}")));
    assert!(quiet.errors.is_empty() && plain.errors.starts_with("warning: `:requirements` lacks"));
    assert!(
        ["parsed", "grounded", "searched", "validated"].iter().all(|stage| verbose.errors.contains(stage))
    );
    assert!(quiet.out == plain.out && plain.out == verbose.out);
    assert!(!format!("{}{}", verbose.out, verbose.errors).contains(['\x1b', '\r']), "pipes get plain text");
}

#[test]
fn bad_options_exit_with_36() {
    let folder = well("");
    let lines = [
        ("", "Usage"),
        ("domain", "<PROBLEM>"),
        ("domain missing", "cannot read missing"),
        ("domain .", "cannot read ."),
        ("- -", "only one input"),
        ("domain problem --horizon -1", "--horizon"),
        ("domain problem --horizon 100001", "100000"),
        ("domain problem --time-limit nan", "positive number"),
        ("domain problem --threads 0", "--threads"),
        ("--horizon 3 check domain", "must come before"),
        ("validaet domain problem plan", "did you mean `validate`?"),
    ];
    for (line, words) in lines {
        folder.run(line).expect(36, words);
    }
    folder.run("-q check domain --seed 1").expect(0, "no errors");
    folder.run("completions bash").expect(0, "--plan-file");
}
