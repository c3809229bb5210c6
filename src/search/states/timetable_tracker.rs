//! Keeps a timetable in step with the node at which a search stands.

use super::paths::Paths;
use super::store::Node;
use crate::task::Occurrence;
use crate::transform::Timetable;

pub struct TimetableTracker<'g> {
    pub timetable: Timetable<'g>,
    /// The nodes from the root whose moves are in the timetable, each with the number of those moves so far.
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

    /// Takes back the moves up to the last ancestor that the two nodes share, and makes those from there.
    pub fn go_to(&mut self, node: Node, paths: &Paths) {
        let level = |node: Node| self.levels[node.index()] as usize;
        let is_on_path = |node: Node| self.path.get(level(node)).is_some_and(|entry| entry.0 == node);
        let missing: Vec<_> = paths.ancestry(node).take_while(|&node| !is_on_path(node)).collect();
        let shared = level(node) - missing.len();
        self.path.truncate(shared + 1);
        self.timetable.truncate(self.path[shared].1);
        for &node in missing.iter().rev() {
            for (action, count) in paths.edge_to(node) {
                for _ in 0..count {
                    self.timetable.push(&Occurrence::of(action));
                }
            }
            self.path.push((node, self.timetable.depth()));
        }
    }
}
