//! Rintanen's heuristic, and the switches for its refinements.

use std::collections::BTreeSet;

use crate::support::Folder;

const REFINEMENTS: [&str; 4] = ["earliest-first", "candidates", "activity", "goal-memory"];

/// The ticks that it takes to solve a logistics problem, which tell one search from another.
fn effort(flags: &str) -> u64 {
    let domain = include_str!("../../domains/metric-logistics.pddl");
    let folder = Folder::with_files(domain, include_str!("../../problems/easy-1.pddl"));
    let run = folder.run(&format!("domain problem --schedule b --format json {flags}"));
    run.expect(0, "").json()["statistics"]["ticks"].as_u64().unwrap()
}

#[test]
fn each_refinement_changes_the_search() {
    let each = REFINEMENTS.map(|name| effort(&format!("--branching goal --without {name}")));
    let efforts: BTreeSet<_> = each.into_iter().chain([effort("--branching goal")]).collect();
    assert_eq!(efforts.len(), REFINEMENTS.len() + 1);
}

#[test]
fn the_base_heuristic_is_the_one_without_any_refinement() {
    let base = effort("--branching base");
    assert_eq!(base, effort(&format!("--branching goal --without {}", REFINEMENTS.join(","))));
    assert_ne!(base, effort("--branching goal"));
}
