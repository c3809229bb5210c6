//! The disabling graph, which fixes the order in which the actions of an `exists` step run.
//!
//! There is a path from one action to another if the first may disable the second, or change what it
//! does. Running the strongly connected components in reverse topological order puts every action
//! before those that disturb it, except within a component; only there does the encoding have to
//! forbid anything (Rintanen, Heljanko and Niemelä, 2006). Edges pass through one node for each
//! variable, which keeps the graph linear in the size of the task.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::switches::{Switch, Switches};
use crate::task::ActionId;

/// The writers of a variable and the readers that they disturb, each sorted by action.
pub struct Conflict {
    pub writers: Vec<Switch>,
    pub readers: Vec<Switch>,
}

pub fn execution_order(action_count: usize, switches: &Switches, conflicts: &[Conflict]) -> Vec<ActionId> {
    let mut graph = DiGraph::<(), ()>::new();
    let actions: Vec<_> = (0..action_count).map(|_| graph.add_node(())).collect();
    // By action: how many actions it disturbs, and how many disturb it.
    let mut degrees = vec![(1.0, 1.0); action_count];
    for conflict in conflicts {
        let variable = graph.add_node(());
        for writer in conflict.writers.iter().map(|&switch| switches.action(switch).index()) {
            graph.add_edge(actions[writer], variable, ());
            degrees[writer].0 += conflict.readers.len() as f64;
        }
        for reader in conflict.readers.iter().map(|&switch| switches.action(switch).index()) {
            graph.add_edge(variable, actions[reader], ());
            degrees[reader].1 += conflict.writers.len() as f64;
        }
    }
    let harm = |action: &ActionId| degrees[action.index()].0 / degrees[action.index()].1;
    let mut order = Vec::with_capacity(action_count);
    for component in kosaraju_scc(&graph) {
        let start = order.len();
        let members = component.iter().map(|node| node.index()).filter(|&node| node < action_count);
        order.extend(members.map(|action| ActionId(action as u32)));
        // Within a component, the harmless and fragile actions go first, so that most pairs stay allowed.
        order[start..].sort_by(|a, b| harm(a).total_cmp(&harm(b)).then(a.cmp(b)));
    }
    order
}
