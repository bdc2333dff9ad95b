//! The emitters and their sites as a Mermaid flowchart.

use super::diagram::{Cluster, clusters};
use super::{Graph, NodeKind, Site, inert};
use std::fmt::Write;

/// Mermaid's default `maxEdges` and `maxTextSize`.
const MOST_EDGES: usize = 500;
const MOST_CHARACTERS: usize = 50_000;

pub fn render(sites: &[Site], graph: &Graph) -> String {
    let mut text = String::from("flowchart LR\n  classDef dead stroke:#c81e1e,color:#c81e1e\n");
    for (number, Cluster { title, shapes, arrows }) in clusters(sites, graph).iter().enumerate() {
        _ = writeln!(text, "  subgraph g{number} [\"{}\"]\n    direction LR", label(title, ", "));
        for shape in shapes {
            let (open, close) = match shape.kind {
                None => ("([", "])"),
                Some(NodeKind::Listen) => ("(", ")"),
                Some(_) => ("[", "]"),
            };
            let class = if shape.is_dead { ":::dead" } else { "" };
            _ = writeln!(text, "    {}{open}\"{}\"{close}{class}", shape.id, label(&shape.lines, "<br>"));
        }
        for arrow in arrows {
            _ = writeln!(text, "    {} {} {}", arrow.from, if arrow.is_order { "-.->" } else { "-->" }, arrow.to);
        }
        text += "  end\n";
    }
    text
}

/// Whether Mermaid refuses to draw what `render` gave, unless its limits are raised.
pub fn is_too_large(text: &str) -> bool {
    text.matches("-> ").count() > MOST_EDGES || text.encode_utf16().count() > MOST_CHARACTERS
}

/// A label is read as HTML and as Markdown, so all but plain punctuation is written as an entity.
fn label(lines: &[String], separator: &str) -> String {
    let escape = |letter: char| match letter.is_alphanumeric() || " '.,:/-".contains(letter) {
        true => letter.to_string(),
        false => format!("#{};", letter as u32),
    };
    lines.iter().map(|line| inert(line).chars().map(escape).collect()).collect::<Vec<String>>().join(separator)
}
