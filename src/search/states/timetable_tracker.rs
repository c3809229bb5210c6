//! Keeps a timetable in step with the node at which a search stands.

use super::store::Node;
use crate::task::{ActionId, Occurrence};
use crate::timed::Timetable;

pub struct TimetableTracker<'g> {
    pub timetable: Timetable<'g>,
    /// The nodes from the root whose moves are in the timetable, each with the number of those so far.
    path: Vec<(Node, usize)>,
    /// By node, its distance from the root.
    levels: Vec<u32>,
}

impl<'g> TimetableTracker<'g> {
    pub fn new(timetable: Timetable<'g>) -> Self {
        Self { path: vec![(Node::ROOT, timetable.depth())], levels: vec![0], timetable }
    }

    /// To be called for each new node.
    pub fn add_child_of(&mut self, parent: Node) {
        self.levels.push(self.levels[parent.index()] + 1);
    }

    /// `link` gives the parent of a node, and the runs that lead from there.
    pub fn go_to<R: Iterator<Item = (ActionId, u32)>>(
        &mut self,
        mut node: Node,
        link: impl Fn(Node) -> (Node, R),
    ) {
        let mut missing = Vec::new();
        while self.path.get(self.levels[node.index()] as usize).is_none_or(|entry| entry.0 != node) {
            missing.push(node);
            node = link(node).0;
        }
        self.path.truncate(self.levels[node.index()] as usize + 1);
        self.timetable.truncate(self.path[self.path.len() - 1].1);
        for &node in missing.iter().rev() {
            for (action, count) in link(node).1 {
                for _ in 0..count {
                    self.push(action);
                }
            }
            self.path.push((node, self.timetable.depth()));
        }
    }

    pub fn push(&mut self, action: ActionId) -> bool {
        self.timetable.push(&Occurrence { action, arguments: Vec::new() })
    }
}
