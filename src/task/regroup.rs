//! Packs a sequential plan into `forall` steps.

use super::{Access, GroundPlan, Occurrence, State, Task};

/// Puts each action of a valid plan into the step after the last earlier action that it interferes
/// with or depends on. That gives the fewest steps that keep those orders, in linear time.
pub fn regroup(task: &Task, plan: GroundPlan) -> GroundPlan {
    let mut state = State::before(task, &plan);
    // By variable and access: the number of steps up to the last such access.
    let mut latest = vec![[0; Access::COUNT]; task.variable_count()];
    // By fact: the same for the action that gave it its present value.
    let mut settled = vec![0; task.facts.len()];
    // By action: the same for its last use, since a step is a set of actions.
    let mut used = vec![0; task.actions.len()];
    let mut steps: Vec<Vec<Occurrence>> = Vec::new();
    let (mut touches, mut firing) = (Vec::new(), Vec::new());
    for occurrence in plan.steps.into_iter().flatten() {
        let action = task.action(occurrence.action);
        state.bind_arguments(task, &occurrence);
        firing.clear();
        firing.extend(action.effects.iter().map(|effect| state.satisfies(&effect.condition)));
        touches.clear();
        action.visit_footprint(|touch, effect| {
            if effect.is_none_or(|effect| firing[effect]) {
                touches.push((task.variable_index(touch.variable), touch.access));
            }
        });
        let earliest = |&(variable, access): &(usize, Access)| {
            let conflicts = access.conflicts().iter().map(|&other| latest[variable][other as usize]);
            let needs = matches!(access, Access::NeedsTrue | Access::NeedsFalse);
            conflicts.chain(settled.get(variable).copied().filter(|_| needs)).max()
        };
        let step = touches.iter().filter_map(earliest).fold(used[occurrence.action.index()], usize::max);
        used[occurrence.action.index()] = step + 1;
        for &(variable, access) in &touches {
            let entry = &mut latest[variable][access as usize];
            *entry = (step + 1).max(*entry);
        }
        let fired = action.effects.iter().zip(&firing).filter(|(_, fires)| **fires);
        for &literal in fired.flat_map(|(effect, _)| &effect.facts) {
            let entry = &mut settled[literal.fact().index()];
            *entry = if state.has(literal) { (step + 1).min(*entry) } else { step + 1 };
        }
        let applied = state.apply(task, &occurrence);
        debug_assert!(applied, "only valid plans are regrouped");
        steps.resize_with(steps.len().max(step + 1), Vec::new);
        steps[step].push(occurrence);
    }
    GroundPlan { steps, ..plan }
}
