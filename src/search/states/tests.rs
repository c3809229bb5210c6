//! The space against the task's own states, and the parts that the searches share.

use super::space::Space;
use super::state_search::StateSearch;
use super::store::Node;
use super::zones::zone::Zone;
use super::*;
use crate::num::Rational;
use crate::search::technique::Technique;
use crate::task::{Analyses, Occurrence};
use crate::testing::{RING, action, applicable, task};
use crate::transform::{Costs, Transformation};

#[test]
fn the_space_has_the_successors_of_the_task_before_and_after_repacking() {
    let task = task(RING);
    let context = SearchContext::new(Analyses::new(&task), Technique::Dominance.into());
    for is_exact in [false, true] {
        let mut space = Space::new(Subproblem { is_exact, ..context.unpaid_subproblem() });
        let mut actions = Vec::new();
        for node in Node::below(300) {
            if node.index() == 100 {
                space.use_groups(context.analyses.clone().pay_for_variables(u64::MAX).0.unwrap());
            }
            let state = space.state_at(node);
            assert_eq!(space.path_to(node).unwrap().1, state);
            space.go_to(node);
            space.expand(&mut actions);
            actions.sort();
            assert_eq!(actions, applicable(&task, &state));
            for &action in &actions {
                let mut next = state.clone();
                next.apply(&task, &Occurrence::of(action));
                let is_known = Node::below(space.store.len()).any(|known| space.state_at(known) == next);
                assert_eq!(
                    space.child_of(node, action).map(|child| space.state_at(child)),
                    (!is_known).then_some(next)
                );
            }
            if space.store.len() > 150 && node.index() > 110 {
                break;
            }
        }
        assert_eq!(
            space.simulator.numbers.is_exact(),
            is_exact,
            "a term leaves the other fluents machine integers"
        );
    }
}

#[test]
fn a_state_with_worse_resources_is_refused_and_one_with_better_makes_the_old_stale() {
    let task = task([
        "(:functions (fuel)) (:action burn :effect (decrease (fuel) 1)) (:action fill :effect (and (increase (fuel) 2)))
         (:predicates (g)) (:action win :precondition (>= (fuel) 9) :effect (and (g) (decrease (fuel) 1)))",
        "(:init (= (fuel) 9)) (:goal (g))",
    ]);
    let context = SearchContext::new(Analyses::new(&task), Default::default());
    let mut space = Space::new(context.unpaid_subproblem());
    let won = space.child_of(Node::ROOT, action(&task, "win")).unwrap();
    assert_eq!(space.child_of(won, action(&task, "fill")).map(|_| space.store.is_stale(won)), Some(true));
    assert_eq!(space.child_of(Node::ROOT, action(&task, "win")), None);
}

#[test]
fn weighted_search_gives_ever_cheaper_plans_below_the_cost_to_beat() {
    // A free action that reaches ever new states would be a plateau without end.
    let domain = RING[0].replace("(increase (load) 1)", "(increase (load) 1) (increase (total-cost) 1)");
    let costs = Costs::of(&task([&domain, RING[1]]));
    let context = SearchContext::new(Analyses::new(costs.task()), Default::default());
    let mut search = Weighted::search(context.unpaid_subproblem(), 1.5, true, 0);
    let mut to_beat = Rational::from(1000);
    while let Finding::Plan(runs, cost) = search.improve(&to_beat, 2_000_000) {
        let end = costs.task().initial.after(costs.task(), &runs).unwrap();
        assert!(end.satisfies(&costs.task().goal) && costs.task().cost(&end) == cost && cost < to_beat);
        to_beat = cost;
    }
    assert!(to_beat < Rational::from(15), "{to_beat} after {} ticks", search.ticks());
}

#[test]
fn a_zone_keeps_the_differences_of_its_clocks_while_time_passes() {
    let mut zone = Zone::new(3);
    zone.let_time_pass();
    assert!(zone.at_least(1, &2.into()));
    let before = zone.clone();
    zone.reset(2);
    zone.let_time_pass();
    assert!(
        zone.at_least(2, &3.into())
            && !zone.clone().at_most(1, &4.into())
            && zone.clone().at_most(1, &5.into())
    );
    assert!(zone.includes(&zone) && !zone.includes(&before));
}
