//! Picks a part of a plan to solve again: a stretch of it, or the actions of a few objects within one.

use rand::{Rng, RngExt};

use crate::task::{Access, Run, Task};

/// A plan in an order that has the chosen runs together.
pub struct Window {
    pub before: Vec<Run>,
    pub runs: Vec<Run>,
    pub after: Vec<Run>,
}

/// Marks each run that must keep its order with an earlier one that is marked.
fn dependents<'r>(task: &Task, runs: impl Iterator<Item = (&'r Run, bool)>) -> Vec<bool> {
    let mut accesses = vec![0u8; task.variable_count()];
    let mark = |(run, is_chosen): (&Run, bool)| {
        let (action, mut depends) = (task.action(run.occurrence.action), is_chosen);
        action.visit_footprint(|touch, _| {
            let earlier = accesses[task.variable_index(touch.variable)];
            // Beside those that interfere, one may give what the other needs.
            let partner = match touch.access {
                Access::Adds => Some(Access::NeedsTrue),
                Access::NeedsTrue => Some(Access::Adds),
                Access::Deletes => Some(Access::NeedsFalse),
                Access::NeedsFalse => Some(Access::Deletes),
                _ => None,
            };
            depends |=
                touch.access.conflicts().iter().chain(&partner).any(|&other| earlier >> other as u8 & 1 == 1);
        });
        if depends {
            action.visit_footprint(|touch, _| {
                accesses[task.variable_index(touch.variable)] |= 1 << touch.access as u8
            });
        }
        depends
    };
    runs.map(mark).collect()
}

impl Window {
    /// Of about `size` runs.
    pub fn pick(task: &Task, plan: &[Run], size: usize, random: &mut impl Rng) -> Self {
        let objects = |run: &Run| &task.action(run.occurrence.action).objects;
        let centre = random.random_range(0..plan.len().max(1));
        // No object at all stands for a plain stretch.
        let mut focus = Vec::new();
        for _ in 0..random.random_range(0..4).min(plan.len()) {
            let near =
                (centre + random.random_range(0..=4 * size)).saturating_sub(2 * size).min(plan.len() - 1);
            let own = objects(&plan[if focus.is_empty() { centre } else { near }]);
            focus.extend(own.get(random.random_range(0..own.len().max(1))));
        }
        let is_chosen =
            |run: &Run| focus.is_empty() || objects(run).iter().any(|object| focus.contains(object));
        let mut places: Vec<_> = (0..plan.len()).filter(|&place| is_chosen(&plan[place])).collect();
        let middle = places.partition_point(|&place| place < centre);
        places.drain(..middle.saturating_sub(size / 2).min(places.len().saturating_sub(size)));
        places.truncate(size);
        loop {
            let window = Self::around(task, plan, &places);
            if window.runs.len() <= 2 * size || places.len() <= 1 {
                return window;
            }
            places.truncate(places.len() * 2 / 3);
        }
    }

    /// The runs at `places`, and those that come after one of them and before another.
    fn around(task: &Task, plan: &[Run], places: &[usize]) -> Self {
        let (first, end) = (places.first().copied().unwrap_or(0), places.last().map_or(0, |last| last + 1));
        let stretch = || (first..end).map(|place| (&plan[place], places.binary_search(&place).is_ok()));
        let (follows, precedes) = (dependents(task, stretch()), dependents(task, stretch().rev()));
        let mut window = Self { before: plan[..first].to_vec(), runs: Vec::new(), after: Vec::new() };
        for ((run, follows), precedes) in plan[first..end].iter().zip(follows).zip(precedes.into_iter().rev())
        {
            match (follows, precedes) {
                (false, _) => window.before.push(run.clone()),
                (true, true) => window.runs.push(run.clone()),
                (true, false) => window.after.push(run.clone()),
            }
        }
        window.after.extend_from_slice(&plan[end..]);
        window
    }
}
