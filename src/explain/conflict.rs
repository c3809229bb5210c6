//! A minimal set of goals and numeric conditions that cannot hold together within a horizon.
//!
//! Each is an assumption of one formula. They are dropped one by one for as long as the rest stays
//! unsatisfiable; the engine's core tells which can go without another search.

use std::cmp::Reverse;

use itertools::{Either, Itertools};
use rustc_hash::{FxHashMap, FxHashSet};

use super::reason::{MOST_LISTED, Reason, list};
use super::waiver::with_waivers;
use crate::encode::StepEncoding;
use crate::encode::{Analysis, Clausify};
use crate::ground::{Grounding, ground_loosely};
use crate::input::count;
use crate::lcnf::Lit;
use crate::lpsat::{Answer, Options, Solver};
use crate::num::{Constraint, Linear, Relation};
use crate::pddl::Model;
use crate::search::Unrolling;
use crate::semantics::Semantics;

/// What grounding and analysing the task once more is taken to cost.
const TICKS_PER_ACTION: u64 = 500;

pub struct Conflict {
    /// Those that are shown. Quoting each of a large set could take far longer than finding it.
    pub first_members: Vec<Reason>,
    pub size: usize,
    pub is_minimal: bool,
}

impl Conflict {
    pub fn reasons(mut self, horizon: usize) -> Vec<Reason> {
        let within = format!("within {}", count(horizon, "step"));
        if let [only] = &mut self.first_members[..] {
            only.text += &format!(" cannot be reached {within}, even on its own");
            return self.first_members;
        }
        let minimal = if self.is_minimal { ", though without any one of them the others can" } else { "" };
        list(format!("{within} these cannot all hold{minimal}"), self.first_members, self.size)
    }
}

/// `None` if `ticks` do not suffice for a proof.
pub fn minimal_conflict(
    original: &Model,
    as_grounded: &Grounding,
    semantics: Semantics,
    horizon: usize,
    ticks: u64,
) -> Option<Conflict> {
    // The `exists` encoding fixes an order of its own for each task, and so misses plans.
    if semantics == Semantics::Exists {
        return None;
    }
    let mut ticks = ticks.checked_sub(TICKS_PER_ACTION * as_grounded.explored_actions as u64)?;
    let (model, mut conditions) = with_waivers(original);
    let grounding = ground_loosely(&model).ok()?;
    let mut unrolling = Unrolling::<StepEncoding>::new(
        (),
        Analysis::of(&grounding.task, semantics).into(),
        &Options::default(),
    );
    for _ in 0..horizon {
        ticks = ticks.checked_sub(unrolling.add_step(false).ticks)?;
    }
    let Unrolling { encoding, formula, solver, .. } = &mut unrolling;

    // What comes first is dropped first, so long conditions give way to short ones, and those to goals.
    conditions.sort_by_key(|condition| Reverse(condition.text.len()));
    let switches: FxHashMap<_, _> = (encoding.symbols(0, |_| false).chosen.into_iter())
        .filter_map(|(fluent, variable)| Some((grounding.function(fluent)?.symbol, variable)))
        .collect();
    let mut suspects = Vec::new();
    for condition in &conditions {
        if let Some(&switch) = switches.get(&condition.function) {
            let in_force = Constraint::new(&Linear::default(), Relation::Less, &Linear::variable(switch));
            suspects.push((formula.new_trigger(in_force, String::new), Either::Right(condition)));
        }
    }
    let in_force = suspects.iter().map(|suspect| suspect.0).collect_vec();
    for goal in &grounding.goals {
        let guard = formula.new_boolean(String::new);
        encoding.now.require(formula, guard, &goal.condition);
        suspects.push((guard, Either::Left(goal)));
    }
    solver.load(formula);

    let (core, is_minimal) = minimal_core(solver, suspects.iter().map(|suspect| suspect.0).collect(), ticks)?;
    let is_minimal =
        is_minimal && grounding.doubt.is_none() && each_goal_is_needed(solver, &core, &in_force, ticks / 2);
    let members = suspects.iter().filter(|suspect| core.contains(&suspect.0)).map(|suspect| suspect.1);
    let members = members
        .sorted_by_key(|member| member.either(|goal| (0, goal.source.span), |condition| (1, condition.span)));
    let size = members.len();
    let first_members = members.take(MOST_LISTED).map(|member| match member {
        Either::Left(goal) => Reason::of_goal(&model, goal, ""),
        Either::Right(condition) => Reason::at(&model, condition.span, condition.text.clone()),
    });
    Some(Conflict { first_members: first_members.collect(), size, is_minimal })
}

/// Whether the other goals of the core can be reached without any one of its goals, with all conditions in
/// force. While the core was shrunk, most were waived.
fn each_goal_is_needed(solver: &mut Solver, core: &FxHashSet<Lit>, in_force: &[Lit], ticks: u64) -> bool {
    let all = core.iter().chain(in_force).copied().sorted().dedup().collect_vec();
    let deadline = solver.statistics().ticks + ticks;
    all.len() == core.len()
        || all.iter().filter(|member| !in_force.contains(member)).all(|member| {
            let others = all.iter().copied().filter(|other| other != member).collect_vec();
            let left = deadline.checked_sub(solver.statistics().ticks);
            left.is_some_and(|left| solver.solve(&others, left) == Answer::Sat)
        })
}

/// Assumptions that cannot hold together, and whether the budget sufficed to prove each one needed.
fn minimal_core(solver: &mut Solver, mut kept: Vec<Lit>, ticks: u64) -> Option<(FxHashSet<Lit>, bool)> {
    let mut deadline = solver.statistics().ticks + ticks;
    let mut solve = |assumptions: &[Lit]| {
        // The engine counts nothing for taking assumptions in, though it may be all that a call does.
        deadline = deadline.saturating_sub(assumptions.len() as u64 / 4);
        match deadline.checked_sub(solver.statistics().ticks) {
            Some(left) => (solver.solve(assumptions, left), solver.core().iter().copied().collect()),
            None => (Answer::Unknown, FxHashSet::default()),
        }
    };
    let (Answer::Unsat, mut core) = solve(&kept) else { return None };
    let mut needed = 0;
    while needed < kept.len() {
        let candidate = kept.remove(needed);
        if !core.contains(&candidate) {
            continue;
        }
        match solve(&kept) {
            (Answer::Unsat, smaller) => core = smaller,
            (Answer::Unknown, _) => return Some((core, false)),
            (Answer::Sat, _) => {
                kept.insert(needed, candidate);
                needed += 1;
            }
        }
    }
    Some((kept.into_iter().collect(), true))
}
