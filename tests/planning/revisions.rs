//! `--from` and `--keep-until`.

use crate::everyday::{JOB_SHOP, JOINERY};
use crate::support::Folder;

const BREAKDOWN: &str = include_str!("../../problems/joinery-breakdown.pddl");

/// A shop whose drill breaks down at minute 90, with a plan `old` that has it at work from 80 to 120.
fn broken_shop() -> Folder {
    let folder = Folder::with_files(JOB_SHOP, BREAKDOWN);
    folder.write("intact", JOINERY);
    folder.write("old", "0: (work shelf-saw saw) [25]\n80: (work shelf-drill drill) [40]\n");
    folder
}

#[test]
fn a_valid_plan_is_the_answer() {
    let folder = broken_shop();
    folder.run("domain intact --plan-file first").expect(0, "");
    let answer =
        folder.run("domain intact --from first --plan-file second --format json").expect(0, "").json();
    assert_eq!([&answer["kept"], &answer["dropped"], &answer["added"]], [17, 0, 0]);
    assert!(answer["old_plan_fault"].is_null());
    assert_eq!(folder.read("first"), folder.read("second"));
}

#[test]
fn the_beginning_stays_and_nothing_else_starts_in_it() {
    let folder = broken_shop();
    folder.run("domain problem --from old --keep-until 50 --plan-file new").expect(0, "");
    folder.run("validate domain problem new").expect(0, "");
    let plan = folder.read("new");
    let is_early = |line: &&str| line.split(':').next().unwrap().parse().is_ok_and(|start: f64| start < 50.0);
    assert_eq!(plan.lines().filter(is_early).collect::<Vec<_>>(), ["0: (work shelf-saw saw) [25]"]);
}

#[test]
fn a_beginning_that_does_not_work_is_refused() {
    broken_shop().run("domain problem --from old --keep-until 85").expect(31, "(in-service drill) is false");
}

#[test]
fn an_action_under_way_may_need_a_later_one() {
    let folder = Folder::with_sections(
        "(:predicates (stirred) (cooked))
         (:durative-action cook :duration (= ?duration 5) :condition (at end (stirred)) :effect (at end (cooked)))
         (:durative-action stir :duration (= ?duration 1) :condition () :effect (at end (stirred)))",
        "(:init) (:goal (cooked))",
    );
    folder.write("old", "0: (cook) [5]\n3: (stir) [1]\n");
    folder.run("domain problem --from old --keep-until 2").expect(0, "3: (stir) [1]");
    folder.run("domain problem --from old --keep-until 4.5").expect(0, "3: (stir) [1]");
    folder.write("old", "0: (cook) [5]\n");
    folder.run("domain problem --from old --keep-until 4.5").expect(31, "(stirred) is false");
}

#[test]
fn the_plan_to_start_from_is_never_overwritten() {
    let folder = broken_shop();
    let old = folder.read("old");
    folder.run("domain problem --from old --plan-file old").expect(36, "it is an input");
    assert_eq!(folder.read("old"), old);
}

#[test]
fn the_report_tells_new_actions_from_kept_ones() {
    let folder = broken_shop();
    let answer = folder.run("domain problem --from old --report page --format json").expect(0, "").json();
    assert_eq!([&answer["kept"], &answer["added"]], [2, 15]);
    let page = folder.read("page");
    let marks = page.split(r#""is_kept":["#).nth(1).unwrap().split(']').next().unwrap();
    assert_eq!([marks.matches("true").count(), marks.matches("false").count()], [2, 15]);
}
