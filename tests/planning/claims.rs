//! Tasks on which a careless planner says "no plan", "fewest", "optimal" or "because" wrongly.

use crate::support::Folder;

/// The fewest steps are as given, by mplan's word and by its validator's.
#[track_caller]
fn takes_steps(steps: usize, domain: &str, problem: &str) {
    let folder = Folder::with_sections(domain, problem);
    let run = folder
        .run("domain problem --shortest")
        .expect(0, "(fewest possible)")
        .expect(0, &format!("; {steps} step"));
    folder.write("plan", run.out);
    folder.run("validate domain problem plan --semantics forall").expect(0, "valid");
}

const BOTH: &str = "(:goal (and (fed) (walked)))";

#[test]
fn sets_that_do_not_fire_keep_no_action_out_of_their_step() {
    let domain = "(:predicates (fed) (walked) (rain) (snow)) (:functions (mud) (paws))
        (:action feed :effect (and (fed) (when (rain) (assign (paws) (mud))) (when (snow) (assign (paws) 0))))
        (:action walk :effect (and (walked) (increase (mud) 1))) (:action storm :effect (and (rain) (snow)))";
    takes_steps(1, domain, &format!("(:init (= (mud) 0) (= (paws) 0)) {BOTH}"));
    takes_steps(2, domain, &format!("(:init (rain) (= (mud) 0) (= (paws) 0)) {BOTH}"));
}

#[test]
fn one_undisturbed_part_decides_a_condition() {
    let domain = "(:predicates (fed) (walked) (tin) (bag) (wet) (cold) (ill))
        (:action feed :precondition (or (tin) (bag)) :effect (and (fed) (when (and (wet) (cold)) (ill))))
        (:action walk :effect (and (walked) (not (tin)) (wet))) (:action wait :effect (and (cold) (not (bag))))";
    takes_steps(1, domain, &format!("(:init (tin) (bag)) {BOTH}"));
    takes_steps(2, domain, &format!("(:init (tin)) {BOTH}"));
    takes_steps(2, domain, &format!("(:init (tin) (bag) (cold)) {BOTH}"));
}

#[test]
fn a_nonlinear_condition_is_never_guessed_at() {
    let domain = "(:predicates (fed) (walked)) (:functions (age) (note))
        (:action feed :effect (and (fed) (when (> (* (age) (age)) 50) (assign (note) 1))))
        (:action walk :effect (and (walked) (assign (note) 2))) (:action wait :effect (increase (age) 1))";
    takes_steps(1, domain, &format!("(:init (= (age) 7) (= (note) 0)) {BOTH}"));
    let folder = Folder::with_sections(domain, &format!("(:init (= (age) 8) (= (note) 0)) {BOTH}"));
    folder.run("domain problem --horizon 1").expect(34, "decides which actions may share a step");
    folder.run("domain problem --shortest").expect(0, "; 2 steps, 2 actions");
}

#[test]
fn a_step_is_a_set_and_an_amount_that_can_change_is_a_change() {
    let domain = "(:functions (sum) (rate)) (:action add :effect (increase (sum) (rate)))
        (:action look :precondition (>= (sum) 0)) (:action speed :effect (increase (rate) 1))";
    let folder = Folder::with_sections(domain, "(:init (= (sum) 0) (= (rate) 0)) (:goal (and))");
    for (step, code, words) in
        [("0: (speed)\n0: (speed)", 0, "occurs twice"), ("0: (add)\n0: (look)", 1, "changes (sum)")]
    {
        folder.write("plan", step);
        folder.run("validate domain problem plan --semantics forall").expect(code, words);
        folder.run("validate domain problem plan").expect(0, "valid");
    }
}

#[test]
fn a_simultaneous_step_is_valued_as_it_runs_at_once() {
    let domain = "(:predicates (bought)) (:functions (rate) (spent))
        (:action inflate :effect (increase (rate) 5)) (:action buy :effect (and (bought) (increase (spent) (rate))))";
    let problem =
        "(:init (= (rate) 1) (= (spent) 0)) (:goal (and (bought) (> (rate) 1))) (:metric minimize (spent))";
    let run = Folder::with_sections(domain, problem)
        .run("domain problem --optimize --semantics simultaneous --horizon 1");
    run.expect(0, "(buy)\n(inflate)\n").expect(0, "(spent) = 1 (optimal within 1 step)");
}

#[test]
fn a_file_of_bare_actions_states_the_time_that_they_take() {
    let domain = "(:predicates (fed) (walked)) (:action feed :effect (fed)) (:action walk :effect (walked))";
    let folder = Folder::with_sections(domain, &format!("{BOTH} (:metric minimize (* 3 (total-time)))"));
    folder.run("domain problem --shortest --plan-file plan").expect(0, "(total-time)) = 3");
    assert!(folder.read("plan").ends_with("; cost = 6 (general cost)\n"));
    folder.run("validate domain problem plan").expect(0, "= 6");
    folder.run("domain problem --format ipc").expect(0, "; Cost: 6\n");
}

#[test]
fn dimacs_is_what_sat_tools_read_and_write() {
    let folder =
        Folder::with_sections("(:predicates (fed) (walked)) (:action go :effect (and (fed) (walked)))", BOTH);
    for (horizon, answer) in [(1, "s SATISFIABLE\nv 1 2 3"), (0, "s UNSATISFIABLE\n")] {
        let formula = folder.run(&format!("translate domain problem --horizon {horizon} --to dimacs")).out;
        assert!(!formula.split_once("p cnf").unwrap().1.contains('c'), "{formula}");
        folder.write("cnf", formula);
        assert!(folder.run("solve cnf --format dimacs").out.starts_with(answer));
    }
    folder.write("lcnf", "lcnf 1\nbool a\na");
    folder.run("solve lcnf --format dimacs").expect(36, "needs a DIMACS file");
}

#[test]
fn an_empty_temporal_problem_is_refused() {
    for text in ["", "# nothing yet\n"] {
        Folder::with_files(text, "").run("dtp domain").expect(31, "the file has none");
    }
}
