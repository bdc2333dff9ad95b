//! Turns may-happen-before, which is dense and has cycles, into an order that can be drawn.

use petgraph::algo::{kosaraju_scc, tred};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{EdgeRef, IntoEdgeReferences};
use std::collections::BTreeSet;

/// The transitive reduction of the pairs that hold in one direction only, and lie on no cycle of such pairs.
pub fn strict_order(size: usize, pairs: &BTreeSet<(usize, usize)>) -> Vec<(usize, usize)> {
    let mut graph = DiGraph::<(), ()>::new();
    (0..size).for_each(|_| _ = graph.add_node(()));
    for &(first, second) in pairs.iter().filter(|&&(first, second)| !pairs.contains(&(second, first))) {
        graph.add_edge(NodeIndex::new(first), NodeIndex::new(second), ());
    }
    let (components, mut component_of) = (kosaraju_scc(&graph), vec![0; size]);
    for (number, component) in components.iter().enumerate() {
        component.iter().for_each(|node| component_of[node.index()] = number);
    }
    graph.retain_edges(|graph, edge| {
        graph.edge_endpoints(edge).is_some_and(|(from, to)| component_of[from.index()] != component_of[to.index()])
    });
    let sorted: Vec<NodeIndex> = components.into_iter().rev().flatten().collect();
    let (list, _) = tred::dag_to_toposorted_adjacency_list::<_, u32>(&graph, &sorted);
    let (reduction, _) = tred::dag_transitive_reduction_closure(&list);
    let original = |rank: u32| sorted[rank as usize].index();
    let mut order: Vec<_> =
        reduction.edge_references().map(|it| (original(it.source()), original(it.target()))).collect();
    order.sort_unstable();
    order
}
