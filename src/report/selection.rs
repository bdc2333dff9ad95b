//! Cuts a graph down to some events.

use super::{Edge, EdgeKind, Graph, Node, NodeKind, Site};
use rustc_hash::FxHashSet;

/// Keeps the sites of these events, the functions that they add or call, and the order among those sites.
pub fn select(sites: &mut Vec<Site>, graph: &mut Graph, events: &[String]) {
    sites.iter_mut().for_each(|site| site.events.retain(|event| events.contains(event)));
    sites.retain(|site| !site.events.is_empty());
    let places: FxHashSet<_> = sites.iter().map(|site| (&site.location, site.kind)).collect();
    let is_chosen = |event: &Option<String>| event.as_ref().is_some_and(|event| events.contains(event));
    let is_site = |node: &Node| node.event.is_none() && places.contains(&(&node.location, node.kind));
    let mut is_kept: Vec<bool> = graph.nodes.iter().map(|node| is_chosen(&node.event) || is_site(node)).collect();
    graph.edges.retain(|edge| edge.kind == EdgeKind::MayHappenBefore || is_chosen(&edge.event));
    for edge in graph.edges.iter().filter(|edge| graph.nodes[edge.to].kind == NodeKind::Function) {
        (is_kept[edge.from], is_kept[edge.to]) = (true, true);
    }

    let Graph { nodes, edges, .. } = std::mem::take(graph);
    let mut ids = vec![None; nodes.len()];
    for node in nodes.into_iter().filter(|node| is_kept[node.id]) {
        ids[node.id] = Some(graph.nodes.len());
        graph.nodes.push(Node { id: graph.nodes.len(), ..node });
    }
    graph.edges =
        edges.into_iter().filter_map(|it| Some(Edge { from: ids[it.from]?, to: ids[it.to]?, ..it })).collect();
}
