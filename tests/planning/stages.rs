//! `translate`, `solve` and `decode`, one by one and in a pipe.

use crate::support::{Folder, MPLAN, Run};

const LOGISTICS: &str = include_str!("../../domains/metric-logistics.pddl");
const PARCEL: &str = include_str!("../../problems/parcel.pddl");

/// Translates with `options`, solves and decodes.
fn in_stages(folder: &Folder, options: &str) -> Run {
    folder.run(&format!("translate domain problem -o formula {options}")).expect(0, "");
    folder.run("solve formula -o solution").expect(0, "sat\n");
    folder.run("decode formula solution")
}

fn with_formula(text: &str) -> Folder {
    let folder = Folder::with_files("", "");
    folder.write("formula", text);
    folder
}

#[test]
fn a_decoded_plan_is_valid_under_every_encoding() {
    for folder in [Folder::with_files(LOGISTICS, PARCEL), Folder::bakery()] {
        for options in ["8", "12 --semantics sequential", "8 --semantics exists", "4 --encoding pattern"] {
            folder
                .write("plan", in_stages(&folder, &format!("--horizon {options}")).expect(0, "; step 1").out);
            folder.run("validate domain problem plan").expect(0, "");
        }
    }
}

#[test]
fn decoding_prints_what_planning_does_but_claims_no_fewest_steps() {
    let folder = Folder::with_sections(
        "(:functions (level)) (:action pour :precondition (< (level) 9) :effect (increase (level) 2.5))",
        "(:init (= (level) 0)) (:goal (= (level) 5)) (:metric minimize (level))",
    );
    let planned = folder.run("domain problem --horizon 2 --optimize").expect(0, "optimal").out;
    let planned = planned
        .replace(" (fewest possible)", "")
        .replace("; --best looks for a better plan of any length", "");
    assert_eq!(in_stages(&folder, "--horizon 2 --optimize").out, planned);
    in_stages(&folder, "--horizon 1").expect(13, "no plan exists within 1 step");
    in_stages(&folder, "--horizon 1 --encoding pattern").expect(0, "(level) 2.5 -> 5");
}

#[cfg(unix)]
#[test]
fn the_stages_work_in_a_pipe() {
    let script = r#""$0" translate domain problem --horizon 8 | tee f | "$0" solve - | "$0" decode f -"#;
    let folder = Folder::with_files(LOGISTICS, PARCEL);
    let run = Run::from(folder.program("sh").args(["-c", script, MPLAN]).output().unwrap());
    run.expect(0, "(fly plane pgh-airport bos-airport)");
}

#[test]
fn the_clauses_are_labelled() {
    let formula = Folder::with_files(LOGISTICS, PARCEL).run("translate domain problem --horizon 6").out;
    for label in [
        "initial state",
        "step 2: preconditions",
        "step 2: effects",
        "step 2: frame axioms",
        "step 2: mutex",
        "goal",
    ] {
        assert!(formula.contains(&format!("\n[{label}]\n")), "{label}");
    }
}

#[test]
fn a_solution_of_another_formula_is_refused() {
    let folder = Folder::with_files(LOGISTICS, PARCEL);
    in_stages(&folder, "--horizon 7").expect(0, "");
    folder.run("translate domain problem --horizon 8 -o longer").expect(0, "");
    folder.run("decode longer solution").expect(31, "another formula");
    folder.write("edited", folder.read("solution").replace("= true", "= false"));
    folder.run("decode formula edited").expect(31, "does not satisfy");
    folder.run("decode solution formula").expect(31, "takes the formula first");
    folder.run("solve formula -o formula").expect(36, "an input");
}

/// This file must decode for good, however later releases encode the task.
#[test]
fn a_file_of_version_1_decodes_by_its_symbols_alone() {
    let formula = r#"lcnf 1
        real amount heat
        int times
        bool other first second
        amount = 1/3
        heat = 7
        times = 2
        first
        second
        ~other
        symbol float "(heat)" heat
        symbol step "1"
        symbol action "(spill)" other
        symbol action "(pour jug)" first, amount
        symbol repeat "(stir)" second, times
        symbol domain "(define (domain d) (:constants jug) (:functions (level) (turns) - fluent (heat) - float)"
        symbol domain "  (:action spill :effect (assign (level) 0))"
        symbol domain "  (:action stir :precondition (> (heat) 5) :effect (increase (turns) 1))"
        symbol domain "  (:action pour :parameters (?x - float ?from) :effect (increase (level) ?x)))"
        symbol problem "(define (problem p) (:domain d) (:init (= (level) 0) (= (turns) 0))"
        symbol problem "  (:goal (and (= (* 3 (level)) 1) (= (turns) 2))))""#;
    let decoded = |formula: &str| {
        let folder = with_formula(formula);
        folder.run("solve formula -o solution").expect(0, "sat");
        folder.run("decode formula solution --format ipc")
    };
    assert_eq!(decoded(formula).out, "; float (heat) = 7\n; Cost: 3\n(pour 1/3 jug)\n(stir)\n(stir)\n");
    decoded(&formula.replace("times = 2", "times = 1")).expect(31, "does not describe the plans");
    decoded(&formula.replace("times = 2", "times = 1e30")).expect(34, "longer than the limit");
    decoded(&formula.replace("first, amount", "first")).expect(31, "does not fit the task");
    decoded("lcnf 1\nbool a").expect(31, "no symbol table");
}

#[test]
fn every_format_gives_the_same_answers() {
    let folder = Folder::with_sections(
        "(:predicates (a) (b)) (:action first :effect (a)) (:action second :precondition (a) :effect (b))",
        "(:init) (:goal (b))",
    );
    for format in ["lcnf", "smtlib", "dimacs"] {
        for (horizon, answer) in [(1, "unsat"), (2, "sat")] {
            folder
                .run(&format!("translate domain problem --horizon {horizon} --to {format} -o f"))
                .expect(0, "");
            assert_eq!(folder.run("solve f").expect(0, "").out.lines().next(), Some(answer), "{format}");
        }
    }
    Folder::with_files(LOGISTICS, PARCEL)
        .run("translate domain problem --horizon 8 --to dimacs")
        .expect(34, "DIMACS");
}

#[test]
fn what_is_known_of_the_optimum_is_said() {
    for (bound, lcnf, smtlib) in [
        ("<=", "2.5 optimal", "(x (/ 5.0 2.0))"),
        ("<", "approaches 2.5", "epsilon"),
        (">", "unbounded", "(x oo)"),
    ] {
        with_formula(&format!("lcnf 1\nreal x\nx {bound} 2.5\nmaximize x"))
            .run("solve formula")
            .expect(0, lcnf);
        let script = format!("(declare-const x Real) (assert ({bound} x 2.5)) (maximize x) (check-sat)");
        with_formula(&script).run("solve formula").expect(0, smtlib);
    }
}

#[test]
fn the_papers_options_reach_the_planner_and_keep_its_step_count() {
    let problem =
        include_str!("../../problems/easy-1.pddl").replace("package1 bos-po", "package1 bos-airport");
    let folder = Folder::with_files(LOGISTICS, problem);
    let effort = |options: &str| {
        let json =
            folder.run(&format!("domain problem --shortest --format json {options}")).expect(0, "").json();
        assert_eq!(json["steps"].as_array().unwrap().len(), 6, "{options}");
        json["statistics"]["ticks"].as_u64().unwrap()
    };
    let options = [
        "",
        "--learning none",
        "--learning global",
        "--learning best",
        "--splitting add",
        "--delayed-commitment off",
        "--restarts doubling --cutoff 1",
    ];
    let efforts: std::collections::BTreeSet<_> = options.into_iter().map(effort).collect();
    assert_eq!(efforts.len(), options.len());
}

#[test]
fn both_spellings_of_metric_logistics_give_the_same_plan() {
    let plan = |domain| {
        Folder::with_files(domain, include_str!("../../problems/easy-3.pddl"))
            .run("domain problem --shortest")
    };
    let dialect = plan(include_str!("../../domains/metric-logistics-dialect.pddl")).expect(0, "11 steps");
    assert_eq!(dialect, plan(LOGISTICS).expect(0, "(refuel"));
}
