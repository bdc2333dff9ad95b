//! What a run can tell beyond its findings: each site's verdict, and the event-based call graph.

use super::{FORMAT_VERSION, Location};
use serde::Serialize;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Live,
    Dead,
    Undecided,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum NodeKind {
    Function,
    Call,
    Listen,
    Emit,
}

/// A listen or emit site.
#[derive(Clone, PartialEq, Eq, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Site {
    pub kind: NodeKind,
    #[serde(flatten)]
    pub location: Location,
    /// Empty when the name is not known.
    pub events: Vec<String>,
    pub verdict: Verdict,
    /// Why it is undecided, as a short phrase.
    pub reason: Option<&'static str>,
    pub explanation: String,
    /// Where Radar lost sight, if that is why it is undecided: a file, with a line and a column if they are known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gap: Option<String>,
    #[serde(skip)]
    pub emitters: Vec<Emitter>,
    pub channel: Option<String>,
    /// The object as the call spells it, such as `this.socket`.
    pub receiver: String,
    /// Its declared class.
    pub class: Option<String>,
    /// It stands in a test, an example or the like.
    pub is_test: bool,
    /// The emits that trigger this listener, or the listen sites that hear this emit.
    pub counterparts: Vec<Location>,
}

#[derive(Clone, PartialEq, Eq, Debug, Serialize)]
pub struct Emitter {
    pub label: String,
    /// `None` for a global such as `process`.
    pub created: Option<Location>,
}

#[derive(Clone, PartialEq, Eq, Debug, Serialize)]
pub struct Node {
    /// Its index in `Graph::nodes`.
    pub id: usize,
    pub kind: NodeKind,
    #[serde(flatten)]
    pub location: Location,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub event: Option<String>,
    /// A function's name, or the class of the emitter whose library makes an emit.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub verdict: Option<Verdict>,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum EdgeKind {
    Call,
    Listen,
    Emit,
    MayHappenBefore,
}

#[derive(Clone, PartialEq, Eq, Debug, Serialize)]
pub struct Edge {
    pub kind: EdgeKind,
    pub from: usize,
    pub to: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub event: Option<String>,
}

#[derive(Clone, PartialEq, Eq, Debug, Serialize)]
pub struct Graph {
    pub version: u32,
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
}

impl Default for Graph {
    fn default() -> Graph {
        Graph { version: FORMAT_VERSION, nodes: Vec::new(), edges: Vec::new() }
    }
}

impl Graph {
    pub fn append(&mut self, other: Graph) {
        let offset = self.nodes.len();
        self.nodes.extend(other.nodes.into_iter().map(|node| Node { id: node.id + offset, ..node }));
        self.edges.extend(other.edges.into_iter().map(|edge| Edge {
            from: edge.from + offset,
            to: edge.to + offset,
            ..edge
        }));
    }
}
