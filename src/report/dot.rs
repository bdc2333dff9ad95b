//! The event-based call graph in Graphviz's language.

use super::{EdgeKind, Graph, NodeKind, Verdict, inert};
use std::fmt::Write;

pub fn render(graph: &Graph) -> String {
    let mut text = String::from("digraph radar {\n  rankdir=LR;\n  node [fontname=\"monospace\", fontsize=10];\n");
    for node in &graph.nodes {
        let (word, shape) = match node.kind {
            NodeKind::Function => ("function", "box"),
            NodeKind::Call => ("call", "ellipse"),
            NodeKind::Listen => ("listen", "house"),
            NodeKind::Emit => ("emit", "invhouse"),
        };
        let subject =
            node.event.as_ref().or(node.name.as_ref()).map(|name| format!(" {}", escape(name))).unwrap_or_default();
        let color = if node.verdict == Some(Verdict::Dead) { ", color=red, fontcolor=red" } else { "" };
        let place = escape(&node.location.to_string());
        _ = writeln!(text, "  n{} [label=\"{word}{subject}\\n{place}\", shape={shape}{color}];", node.id);
    }
    for edge in &graph.edges {
        let style = match edge.kind {
            EdgeKind::Call => "color=black",
            EdgeKind::Listen => "color=blue",
            EdgeKind::Emit => "color=darkgreen",
            EdgeKind::MayHappenBefore => "color=gray, style=dashed",
        };
        let label = edge.event.as_ref().map(|event| format!(", label=\"{}\"", escape(event))).unwrap_or_default();
        _ = writeln!(text, "  n{} -> n{} [{style}{label}];", edge.from, edge.to);
    }
    text + "}\n"
}

/// Graphviz reads entities in labels, as well as backslashes.
fn escape(text: &str) -> String {
    inert(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}
