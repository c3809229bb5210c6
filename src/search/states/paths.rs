//! How each stored state was reached: the search tree.

use super::store::Node;
use crate::task::{ActionId, Occurrence, Rows, Run};

/// An action, and how many times in a row it is applied.
pub type Repetition = (ActionId, u32);

/// Most edges are one action, and hold its number. With this bit, an edge holds the number of a longer sequence.
const SEQUENCE: u32 = 1 << 31;

#[derive(Clone, Copy)]
struct Link {
    parent: Node,
    edge: u32,
}

pub struct Paths {
    /// By node. The root's is never read.
    links: Vec<Link>,
    sequences: Rows<Repetition>,
}

impl Paths {
    /// With the root alone.
    pub fn new() -> Self {
        Self { links: vec![Link { parent: Node::ROOT, edge: 0 }], sequences: Rows::default() }
    }

    /// Records how the next node was reached.
    #[inline]
    pub fn push(&mut self, parent: Node, actions: &[Repetition]) {
        let edge = match *actions {
            [(action, 1)] => action.0,
            _ => SEQUENCE | self.sequences.push(actions.iter().copied()),
        };
        self.links.push(Link { parent, edge });
    }

    pub fn parent(&self, node: Node) -> Option<Node> {
        (node != Node::ROOT).then(|| self.links[node.index()].parent)
    }

    /// The node itself, its parent, and so on up to the root.
    pub fn ancestry(&self, node: Node) -> impl Iterator<Item = Node> {
        std::iter::successors(Some(node), |&node| self.parent(node))
    }

    /// The actions that lead from its parent to a node other than the root.
    pub fn edge_to(&self, node: Node) -> impl Iterator<Item = Repetition> {
        let edge = self.links[node.index()].edge;
        let is_single = edge & SEQUENCE == 0;
        let sequence = if is_single { &[] } else { self.sequences.row(edge & !SEQUENCE) };
        is_single.then_some((ActionId(edge), 1)).into_iter().chain(sequence.iter().copied())
    }

    /// The actions that lead from the root to the node.
    pub fn runs_to(&self, node: Node) -> Vec<Run> {
        let path: Vec<_> = self.ancestry(node).filter(|&node| node != Node::ROOT).collect();
        let actions = path.into_iter().rev().flat_map(|node| self.edge_to(node));
        Run::join(
            actions.map(|(action, count)| Run { occurrence: Occurrence::of(action), count: count.into() }),
        )
    }

    pub fn bytes(&self) -> usize {
        size_of::<Link>() * self.links.len()
            + size_of::<Repetition>() * self.sequences.item_count()
            + 4 * self.sequences.len()
    }
}
