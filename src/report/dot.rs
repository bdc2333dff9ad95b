//! The emitters and their sites in Graphviz's language.

use super::diagram::{Cluster, clusters};
use super::{Graph, NodeKind, Site, inert};
use std::fmt::Write;

const HEAD: &str = "digraph radar {
  rankdir=LR;
  graph [fontname=\"sans-serif\", fontsize=11, labeljust=l, color=gray];
  node [fontname=\"monospace\", fontsize=10];
";

pub fn render(sites: &[Site], graph: &Graph) -> String {
    let mut text = String::from(HEAD);
    for (number, Cluster { title, shapes, arrows }) in clusters(sites, graph).iter().enumerate() {
        _ = writeln!(text, "  subgraph cluster_{number} {{\n    label=\"{}\";", label(title));
        for shape in shapes {
            let style = match shape.kind {
                None => "shape=ellipse",
                Some(NodeKind::Listen) => "shape=box, style=rounded",
                Some(_) => "shape=box",
            };
            let color = if shape.is_dead { ", color=red, fontcolor=red" } else { "" };
            _ = writeln!(text, "    {} [label=\"{}\", {style}{color}];", shape.id, label(&shape.lines));
        }
        for arrow in arrows {
            let style = if arrow.is_order { " [color=gray, style=dashed, constraint=false]" } else { "" };
            _ = writeln!(text, "    {} -> {}{style};", arrow.from, arrow.to);
        }
        text += "  }\n";
    }
    text + "}\n"
}

/// Graphviz reads entities in labels, as well as backslashes.
fn label(lines: &[String]) -> String {
    let escape = |line: &String| inert(line).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    lines.iter().map(escape).collect::<Vec<_>>().join("\\n")
}
