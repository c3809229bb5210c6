//! Limits, signals and failing output: each ends the run cleanly, with its own exit code.

use std::io::{BufRead, BufReader};

use itertools::Itertools;
use rustix::process::{Pid, Signal, kill_process};

use crate::support::{Folder, MPLAN, Run};

/// Every extra step gives a better plan, so with a long horizon there is always a best so far.
fn endless_improvement() -> Folder {
    let domain = "(:functions (laps)) (:action run :effect (increase (laps) 1))";
    Folder::with_sections(domain, "(:init (= (laps) 0)) (:goal (> (laps) 0)) (:metric maximize (laps))")
}

fn billions_of_actions() -> Folder {
    let domain = "(:predicates (met ?a ?b ?c ?d ?e ?f))
        (:action meet :parameters (?a ?b ?c ?d ?e ?f) :effect (met ?a ?b ?c ?d ?e ?f))";
    let objects = (0..50).map(|number| format!("o{number}")).join(" ");
    Folder::with_sections(domain, &format!("(:objects {objects}) (:goal (met o1 o2 o3 o4 o5 o6))"))
}

/// Runs under a `ulimit` of the shell.
fn restricted(folder: &Folder, limit: &str, arguments: &str) -> Run {
    let script = format!("ulimit {limit}; exec \"$0\" {arguments}");
    folder.program("sh").args(["-c", &script, MPLAN]).output().unwrap().into()
}

/// Sends a signal once the log of `-v` has shown `cue`. Standard input stays open and silent.
fn interrupted(folder: &Folder, arguments: &str, cue: &str, signal: Signal) -> Run {
    let mut child = folder.command(arguments).arg("-v").spawn().unwrap();
    let (_input, mut log) = (child.stdin.take(), BufReader::new(child.stderr.take().unwrap()).lines());
    assert!(log.any(|line| line.unwrap().contains(cue)));
    kill_process(Pid::from_child(&child), signal).unwrap();
    let errors = log.map(Result::unwrap).join("\n");
    Run { errors, ..child.wait_with_output().unwrap().into() }
}

#[test]
fn the_time_limit_holds_while_reading_and_grounding() {
    let folder = billions_of_actions();
    for line in ["domain -", "check -", "validate domain problem -", "domain problem", "check domain problem"]
    {
        let mut child = folder.command(&format!("{line} --time-limit 0.05 --format json")).spawn().unwrap();
        let _input = child.stdin.take();
        let run = Run::from(child.wait_with_output().unwrap()).expect(23, "out of time");
        assert_eq!(run.json()["status"], "out-of-time");
    }
}

#[test]
fn running_out_of_memory_is_exit_22() {
    let folder = billions_of_actions();
    folder.run("domain problem --memory-limit 30 --format json").expect(22, "out-of-memory");
    if cfg!(target_os = "linux") {
        restricted(&folder, "-v 300000", "domain problem --format json").expect(22, "out-of-memory");
    }
}

#[test]
fn many_quantifiers_take_linear_space() {
    let conjuncts = "(forall (?x) (lit ?x))\n".repeat(20_000);
    let domain = format!(
        "(:predicates (lit ?x) (done)) (:action finish :precondition (and {conjuncts}) :effect (done))"
    );
    for goal in [&*conjuncts, "(done)"] {
        let folder = Folder::with_sections(&domain, &format!("(:objects lamp) (:goal (and {goal}))"));
        folder.run("domain problem --memory-limit 300").expect(11, "(lit lamp) is not in :init");
    }
}

#[test]
fn a_signal_ends_the_run_with_the_best_plan_so_far() {
    let folder = endless_improvement();
    // A shell stops a loop only if its command died of Ctrl-C, and then reports 130.
    for (signal, code) in [(Signal::INT, -2), (Signal::TERM, 143), (Signal::XCPU, 23)] {
        interrupted(&folder, "validate domain problem -", "parsed", signal).expect(code, "error: ");
        let line = "domain problem --optimize --horizon 100000 --plan-file plan";
        interrupted(&folder, line, "better plan", signal).expect(0, "best found, not proved optimal");
        folder.run("validate domain problem plan").expect(0, "valid");
        std::fs::remove_file(folder.path("plan")).unwrap();
    }
}

#[test]
fn a_closed_pipe_ends_the_run_in_silence() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let folder = Folder::bakery();
    let run = Run::from(folder.command("domain problem --plan-file plan").stdout(writer).output().unwrap());
    assert_eq!((run.code, &*run.errors), (141, ""));
    folder.run("validate domain problem plan").expect(0, "valid");
}

#[test]
fn a_full_disk_leaves_the_old_file_and_no_other() {
    let folder = Folder::bakery();
    folder.write("plan", "the old plan");
    restricted(&folder, "-f 0", "domain problem --plan-file plan")
        .expect(36, "cannot write plan")
        .expect(36, "(bake)");
    assert_eq!((&*folder.read("plan"), folder.file_count()), ("the old plan", 3));
    restricted(&folder, "-f 0", "domain problem > printed").expect(36, "cannot write the output");
}

#[test]
fn the_deepest_input_allowed_is_planned_and_a_deeper_one_refused() {
    let nested = |pairs: usize| {
        let sum = "(+ 1 ".repeat(pairs) + "(n)" + &")".repeat(pairs);
        let goal =
            "(and (q) (or (p) ".repeat(pairs / 2) + &format!("(> {sum} {pairs})") + &"))".repeat(pairs / 2);
        let domain = "(:predicates (p) (q)) (:functions (n)) (:action go :effect (and (q) (increase (n) 1)))
            (:action stay :precondition (q) :effect (p))";
        Folder::with_sections(domain, &format!("(:init (= (n) 0)) (:goal {goal})"))
    };
    restricted(&nested(498), "-s 1024", "domain problem --shortest").expect(0, "1 step");
    nested(498).run("domain problem").expect(0, "(go)");
    nested(100_000).run("domain problem").expect(31, "deeper than the limit of 1000");
}

#[test]
fn a_plan_file_that_is_an_open_descriptor_loses_nothing() {
    let folder = Folder::bakery();
    for (path, number) in [("/dev/stderr", 2), ("/dev/fd/3", 3), ("/dev/stdout", 1), ("log", 2)] {
        for arrow in [">>", ">"] {
            folder.write("log", "old\n");
            let script = format!(
                "exec {number}{arrow}log; echo before >&{number}
                 \"$0\" domain problem -q --plan-file {path}; echo after >&{number}"
            );
            Run::from(folder.program("sh").args(["-c", &script, MPLAN]).output().unwrap()).expect(0, "");
            let (log, start) = (folder.read("log"), if arrow == ">>" { "old\nbefore\n" } else { "before\n" });
            assert!(
                log.starts_with(start) && log.contains("(bake)\n") && log.ends_with("\nafter\n"),
                "{path}: {log}"
            );
        }
    }
    folder.run("domain problem --plan-file /dev/fd/77").expect(36, "not open");
}

#[test]
fn the_time_limit_holds_at_a_pipe_that_nobody_reads() {
    let folder = Folder::bakery();
    assert!(folder.program("mkfifo").arg("pipe").status().unwrap().success());
    for option in ["--plan-file", "--report"] {
        let run = folder.run(&format!("domain problem {option} pipe --time-limit 1"));
        run.expect(23, "has no reader").expect(23, "(bake)");
    }
    let reader = folder.program("cat").arg("pipe").spawn().unwrap();
    folder.run("domain problem --plan-file pipe --time-limit 60").expect(0, "");
    Run::from(reader.wait_with_output().unwrap()).expect(0, "(bake)");
}
